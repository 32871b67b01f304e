#ifndef FEINT_CORE_FILES_INLINE_CELLS_H_
#define FEINT_CORE_FILES_INLINE_CELLS_H_

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "core/files/yaml_tree.h"
#include "feint/v1/scenario.pb.h"

namespace feint {

// Reads a map's `cells`: base64, a list of numbers, or rows of numbers. Rows set the width and
// height, or must agree with those that `map` has. Errors name the file `name` and the field
// `path`.
absl::Status ReadInlineCells(const YamlNode& node, absl::string_view name, absl::string_view path,
                             v1::Map& map);

}  // namespace feint

#endif  // FEINT_CORE_FILES_INLINE_CELLS_H_
