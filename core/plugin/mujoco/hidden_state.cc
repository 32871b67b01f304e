#include "core/plugin/mujoco/hidden_state.h"

#include <stdexcept>
#include <string>

namespace feint::mujoco {
namespace {

// The functions that take `auto` look only at the fields which this release of MuJoCo has.

[[noreturn, maybe_unused]] void RefuseState(const std::string& cause, const std::string& advice) {
  throw std::invalid_argument(cause + ", which needs more state than qpos, qvel and act; " +
                              advice);
}

[[maybe_unused]] std::string NameOf(const mjModel& m, mjtObj type, int id) {
  const char* name = mj_id2name(&m, type, id);
  return name != nullptr && *name != '\0' ? name : "number " + std::to_string(id);
}

int CountActuators(const auto& m) {
  if constexpr (requires { m.nactuator; }) {
    return m.nactuator;
  } else {
    return m.nu;
  }
}

void RefuseMotionWithHistory(const auto& m) {
  if constexpr (requires { m.actuator_delay; }) {
    for (int i = 0; i < CountActuators(m); ++i) {
      if (m.actuator_delay[i] > 0) {
        RefuseState("the actuator " + NameOf(m, mjOBJ_ACTUATOR, i) + " has a delay",
                    "send pending_actions, or give it a lag with dyntype filter");
      }
    }
  }
  if constexpr (requires { m.nplastic; }) {
    if (m.nplastic > 0) RefuseState("the model has plasticity", "make it elastic");
  }
  if constexpr (requires { m.npluginstate; }) {
    if (m.npluginstate > 0) RefuseState("a MuJoCo plugin keeps values of its own", "leave it out");
  }
}

void RefuseReadingWithHistory(const auto& m, int sensor) {
  if constexpr (requires { m.sensor_delay; }) {
    const bool delayed = m.sensor_delay[sensor] > 0;
    if (delayed || m.sensor_interval[2 * sensor] > 0) {
      RefuseState("the sensor " + NameOf(m, mjOBJ_SENSOR, sensor) + " has " +
                      (delayed ? "a delay" : "an interval"),
                  "remove that, or leave it out of sensors");
    }
  }
}

template <typename Flag>
void KeepAwake(mjModel& m) {
  if constexpr (requires { Flag::mjENBL_SLEEP; }) m.opt.enableflags &= ~Flag::mjENBL_SLEEP;
}

}  // namespace

void RuleOutHiddenState(mjModel& model) {
  KeepAwake<mjtEnableBit>(model);
  RefuseMotionWithHistory(model);
}

void RefuseSensorWithHistory(const mjModel& model, int sensor) {
  RefuseReadingWithHistory(model, sensor);
}

}  // namespace feint::mujoco
