// Makes a MuJoCo model that came over the network safe to compile. These functions throw
// std::invalid_argument, as MuJoCo's errors do here; the plugin's entry points catch it.
#ifndef FEINT_CORE_PLUGIN_MUJOCO_SCREEN_MODEL_H_
#define FEINT_CORE_PLUGIN_MUJOCO_SCREEN_MODEL_H_

#include <string>
#include <string_view>

namespace feint::mujoco {

// The MJCF text without the parts that cannot move a body, such as textures. Refuses
// whatever could open a file or take unbounded memory or time, and any element it does not know.
std::string ScreenModel(std::string_view xml, bool with_sensors);

// The setting called `name`, which must be plain digits for a number from `least` to `most`.
int ParseCount(std::string_view name, std::string_view text, int least, int most);

}  // namespace feint::mujoco

#endif  // FEINT_CORE_PLUGIN_MUJOCO_SCREEN_MODEL_H_
