#ifndef FEINT_LOAD_PLUGIN_H_
#define FEINT_LOAD_PLUGIN_H_

#include <filesystem>

#include "absl/status/status.h"
#include "feint/simulator.h"

namespace feint {

// Loads a shared library that implements feint/plugin.h, and adds its simulator to `simulators`
// under the name that the library declares. The library stays loaded until the process ends.
//
// This runs the library's code, so the path must come from the operator and never from a request.
// A missing file is NOT_FOUND. A library that is no plugin, has another ABI version or repeats a
// name is INVALID_ARGUMENT.
absl::Status LoadPlugin(const std::filesystem::path& library, Simulators& simulators);

// The same, and tells the plugin that scenarios may name files inside `model_folder`. An empty path
// allows none. Any other path that is not a folder is INVALID_ARGUMENT.
absl::Status LoadPlugin(const std::filesystem::path& library, Simulators& simulators,
                        const std::filesystem::path& model_folder);

}  // namespace feint

#endif  // FEINT_LOAD_PLUGIN_H_
