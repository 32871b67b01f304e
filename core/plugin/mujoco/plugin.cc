// The `mujoco` simulator. A state is qpos, qvel, act and any sensors, and an action is ctrl.
#include "feint/plugin.h"

#include <mujoco/mujoco.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <map>
#include <memory>
#include <span>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "core/plugin/mujoco/hidden_state.h"
#include "core/plugin/mujoco/load_model.h"
#include "core/plugin/mujoco/screen_model.h"

namespace feint::mujoco {
namespace {

constexpr int kMostSubsteps = 100;

using DataPtr = std::unique_ptr<mjData, decltype(&mj_deleteData)>;

// Set before any simulator is made.
std::filesystem::path& ModelFolder() {
  static std::filesystem::path folder;
  return folder;
}

class Simulator {
 public:
  explicit Simulator(const FeintSimulatorSpec& spec) {
    using std::to_string;
    std::map<std::string, std::string> settings;
    for (const auto& [key, value] : std::span(spec.settings, spec.setting_count)) {
      const std::string name = key;
      if (name != "model" && name != "file" && name != "substeps" && name != "sensors") {
        throw std::invalid_argument("the settings are model, file, substeps and sensors, not " +
                                    name);
      }
      settings[name] = value;
    }
    if (settings.contains("substeps"))
      substeps_ = ParseCount("substeps", settings["substeps"], 1, kMostSubsteps);
    if (settings.contains("model") == settings.contains("file")) {
      throw std::invalid_argument("give one of the settings model and file");
    }
    model_ = settings.contains("file")
                 ? CompileFile(ModelFolder(), settings["file"])
                 : CompileText(ScreenModel(settings["model"], settings.contains("sensors")));
    RuleOutHiddenState(*model_);
    FindSensors(settings["sensors"]);
    const mjModel& m = *model_;
    state_count_ = m.nq + m.nv + m.na + readings_.size();
    if (spec.state_count != state_count_ || spec.control_count != static_cast<size_t>(m.nu)) {
      throw std::invalid_argument("the model has " + to_string(state_count_) + " states (qpos " +
                                  to_string(m.nq) + ", qvel " + to_string(m.nv) + ", act " +
                                  to_string(m.na) + ", sensors " + to_string(readings_.size()) +
                                  ") and " + to_string(m.nu) + " controls, but the scenario has " +
                                  to_string(spec.state_count) + " and " +
                                  to_string(spec.control_count));
    }
    data_.reset(mj_makeData(&m));
  }

  void Step(int step, size_t count, double* states, const double* actions) {
    for (size_t row = 0; row < count; ++row) {
      double* state = states + row * state_count_;
      if (StepOne(step, state, actions + row * model_->nu)) continue;
      std::fill_n(state, state_count_, NAN);
      mj_resetData(model_.get(), data_.get());
    }
  }

 private:
  void FindSensors(std::string names) {
    std::ranges::replace(names, ',', ' ');
    std::istringstream words(names);
    for (std::string name; words >> name;) {
      const int id = mj_name2id(model_.get(), mjOBJ_SENSOR, name.c_str());
      if (id < 0) throw std::invalid_argument("the model has no sensor called " + name);
      RefuseSensorWithHistory(*model_, id);
      for (int i = 0; i < model_->sensor_dim[id]; ++i)
        readings_.push_back(model_->sensor_adr[id] + i);
      needs_forces_ = needs_forces_ || model_->sensor_needstage[id] == mjSTAGE_ACC;
    }
  }

  // Computes the sensors at the new state. mj_step leaves them as they were before the step.
  void UpdateSensors() {
    if (needs_forces_) return mj_forward(model_.get(), data_.get());
    mj_step1(model_.get(), data_.get());
  }

  bool StepOne(int step, double* state, const double* action) {
    const mjModel& m = *model_;
    mjData& d = *data_;
    std::copy_n(state, m.nq, d.qpos);
    std::copy_n(state + m.nq, m.nv, d.qvel);
    std::copy_n(state + m.nq + m.nv, m.na, d.act);
    std::copy_n(action, m.nu, d.ctrl);
    std::fill_n(d.qacc_warmstart, m.nv, 0);  // or the previous row would affect this one
    d.time = m.opt.timestep * substeps_ * step;
    for (int i = 0; i < substeps_; ++i) {
      try {
        mj_step(&m, &d);
        if (i + 1 == substeps_ && !readings_.empty()) UpdateSensors();
      } catch (const std::invalid_argument&) {
        return false;
      }
      // After a warning MuJoCo drops contacts, or carries on from the model's initial pose.
      if (std::ranges::any_of(d.warning, &mjWarningStat::number)) return false;
    }
    state = std::copy_n(d.qpos, m.nq, state);
    state = std::copy_n(d.qvel, m.nv, state);
    state = std::copy_n(d.act, m.na, state);
    for (const int reading : readings_) *state++ = d.sensordata[reading];
    return true;
  }

  ModelPtr model_{nullptr, mj_deleteModel};
  DataPtr data_{nullptr, mj_deleteData};
  size_t state_count_ = 0;
  int substeps_ = 1;
  std::vector<int> readings_;  // in sensordata
  bool needs_forces_ = false;
};

constexpr FeintPlugin kPlugin = {
    .abi_version = FEINT_PLUGIN_ABI_VERSION,
    .name = "mujoco",
    .create = [](const FeintSimulatorSpec* spec, char* error, size_t error_size) -> void* {
      try {
        return new Simulator(*spec);
      } catch (const std::exception& cause) {
        std::snprintf(error, error_size, "%s", cause.what());
        return nullptr;
      }
    },
    .step =
        [](void* simulator, int32_t step, size_t count, double* states, const double* actions) {
          static_cast<Simulator*>(simulator)->Step(step, count, states, actions);
        },
    .destroy = [](void* simulator) { delete static_cast<Simulator*>(simulator); },
};

}  // namespace
}  // namespace feint::mujoco

const FeintPlugin* feint_plugin() {
  // MuJoCo's own handlers write MUJOCO_LOG.TXT and, after an error, end the process.
  mju_user_warning = [](const char*) {};
  mju_user_error = [](const char* message) { throw std::invalid_argument(message); };
  return &feint::mujoco::kPlugin;
}

void feint_plugin_model_folder(const char* folder) { feint::mujoco::ModelFolder() = folder; }
