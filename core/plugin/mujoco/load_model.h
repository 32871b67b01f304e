// Compiles MuJoCo models. These functions throw std::invalid_argument.
#ifndef FEINT_CORE_PLUGIN_MUJOCO_LOAD_MODEL_H_
#define FEINT_CORE_PLUGIN_MUJOCO_LOAD_MODEL_H_

#include <mujoco/mujoco.h>

#include <filesystem>
#include <memory>
#include <string>

namespace feint::mujoco {

using ModelPtr = std::unique_ptr<mjModel, decltype(&mj_deleteModel)>;

// From MJCF text that has been screened.
ModelPtr CompileText(const std::string& xml);

// From a file that a scenario names. It must lie in the operator's `folder`, which is canonical or
// empty. What that file includes or refers to is the operator's too, and is trusted.
ModelPtr CompileFile(const std::filesystem::path& folder, const std::string& name);

}  // namespace feint::mujoco

#endif  // FEINT_CORE_PLUGIN_MUJOCO_LOAD_MODEL_H_
