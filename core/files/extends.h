// The key `extends`, by which a scenario file builds on others.
#ifndef FEINT_CORE_FILES_EXTENDS_H_
#define FEINT_CORE_FILES_EXTENDS_H_

#include <filesystem>
#include <vector>

#include "core/files/yaml_tree.h"
#include "feint/host/scenario_source.h"

namespace feint {

// The document, laid over the files that it extends. Mappings merge by key, `null` removes an
// entry, and anything else replaces it. A file that is reached twice counts once, at its first
// place.
//
// The document stands in `folder`. Each file is added to `source.bases` before it is opened.
absl::StatusOr<YamlNode> ResolveExtends(YamlNode root, const std::filesystem::path& folder,
                                        ScenarioSource& source);

}  // namespace feint

#endif  // FEINT_CORE_FILES_EXTENDS_H_
