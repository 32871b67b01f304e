// A row holds qpos, qvel and act. Whatever else mjData kept from step to step would pass from one
// row to the next, since the rows share it.
#ifndef FEINT_CORE_PLUGIN_MUJOCO_HIDDEN_STATE_H_
#define FEINT_CORE_PLUGIN_MUJOCO_HIDDEN_STATE_H_

#include <mujoco/mujoco.h>

namespace feint::mujoco {

// Turns off MuJoCo's sleeping of bodies, which keeps such state and is only an optimisation. Throws
// std::invalid_argument if the model's motion needs any other such state.
void RuleOutHiddenState(mjModel& model);

// Throws std::invalid_argument if the sensor's reading comes from an earlier step.
void RefuseSensorWithHistory(const mjModel& model, int sensor);

}  // namespace feint::mujoco

#endif  // FEINT_CORE_PLUGIN_MUJOCO_HIDDEN_STATE_H_
