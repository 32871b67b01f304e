#ifndef FEINT_CORE_FILES_INLINE_ARRAY_H_
#define FEINT_CORE_FILES_INLINE_ARRAY_H_

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "core/files/yaml_tree.h"
#include "feint/v1/scenario.pb.h"

namespace feint {

// Reads an array that is a list of numbers or of rows, at the field `path` of the file `name`.
absl::Status ReadInlineArray(const YamlNode& list, absl::string_view name, absl::string_view path,
                             v1::Array& array);

// Many values are written as the base64 of their doubles, each little-endian.
std::string PackValues(const v1::Array& array);
absl::Status UnpackValues(const YamlNode& text, v1::Array& array);

}  // namespace feint

#endif  // FEINT_CORE_FILES_INLINE_ARRAY_H_
