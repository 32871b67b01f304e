// The `mujoco` simulator. A state is qpos, qvel and act, and an action is ctrl.
#include "feint/plugin.h"

#include <mujoco/mujoco.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <memory>
#include <mutex>
#include <span>
#include <stdexcept>
#include <string>

#include "core/plugin/mujoco/screen_model.h"

namespace feint::mujoco {
namespace {

constexpr int kMostSubsteps = 100;

using ModelPtr = std::unique_ptr<mjModel, decltype(&mj_deleteModel)>;
using DataPtr = std::unique_ptr<mjData, decltype(&mj_deleteData)>;

ModelPtr Compile(const std::string& xml) {
  constexpr char kName[] = "model.xml";
  const auto files = std::make_unique<mjVFS>();
  mj_defaultVFS(files.get());
#if mjVERSION_HEADER >= 320
  mj_addBufferVFS(files.get(), kName, xml.data(), xml.size());
#else
  mj_makeEmptyFileVFS(files.get(), kName, xml.size());
  std::ranges::copy(xml, static_cast<char*>(files->filedata[0]));
#endif

  static std::mutex last_model;  // MuJoCo keeps the last one in a global
  const std::lock_guard lock(last_model);
  std::array<char, 500> error = {};
  ModelPtr model(mj_loadXML(kName, files.get(), error.data(), error.size()), mj_deleteModel);
  mj_freeLastXML();
  mj_deleteVFS(files.get());
  if (model != nullptr) return model;
  std::ranges::replace(error, '\n', ' ');
  throw std::invalid_argument(error.data());
}

class Simulator {
 public:
  explicit Simulator(const FeintSimulatorSpec& spec) {
    using std::to_string;
    for (const auto& [key, value] : std::span(spec.settings, spec.setting_count)) {
      if (key == std::string_view("model")) {
        model_ = Compile(ScreenModel(value));
      } else if (key == std::string_view("substeps")) {
        substeps_ = ParseCount(key, value, 1, kMostSubsteps);
      } else {
        throw std::invalid_argument(std::string("the settings are model and substeps, not ") + key);
      }
    }
    if (model_ == nullptr) throw std::invalid_argument("the setting model is missing");
    const mjModel& m = *model_;
    state_count_ = m.nq + m.nv + m.na;
    if (spec.state_count != state_count_ || spec.control_count != static_cast<size_t>(m.nu)) {
      throw std::invalid_argument("the model has " + to_string(state_count_) + " states (qpos " +
                                  to_string(m.nq) + ", qvel " + to_string(m.nv) + ", act " +
                                  to_string(m.na) + ") and " + to_string(m.nu) +
                                  " controls, but the scenario has " + to_string(spec.state_count) +
                                  " and " + to_string(spec.control_count));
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
  bool StepOne(int step, double* state, const double* action) {
    const mjModel& m = *model_;
    mjData& d = *data_;
    std::copy_n(state, m.nq, d.qpos);
    std::copy_n(state + m.nq, m.nv, d.qvel);
    std::copy_n(state + m.nq + m.nv, m.na, d.act);
    std::copy_n(action, m.nu, d.ctrl);
    std::fill_n(d.qacc_warmstart, m.nv, 0);  // or the previous row would sway this one
    d.time = m.opt.timestep * substeps_ * step;
    for (int i = 0; i < substeps_; ++i) {
      try {
        mj_step(&m, &d);
      } catch (const std::invalid_argument&) {
        return false;
      }
      // After a warning MuJoCo drops contacts, or carries on from the model's initial pose.
      if (std::ranges::any_of(d.warning, &mjWarningStat::number)) return false;
    }
    std::copy_n(d.act, m.na, std::copy_n(d.qvel, m.nv, std::copy_n(d.qpos, m.nq, state)));
    return true;
  }

  ModelPtr model_{nullptr, mj_deleteModel};
  DataPtr data_{nullptr, mj_deleteData};
  size_t state_count_ = 0;
  int substeps_ = 1;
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
