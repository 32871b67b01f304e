// Says what is wrong with YAML or JSON text, in its author's terms.
#ifndef FEINT_CORE_FILES_YAML_HINTS_H_
#define FEINT_CORE_FILES_YAML_HINTS_H_

#include <optional>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace feint {

// yaml-cpp's messages name its own states. This turns one, from line `index` (from 0) of `text`,
// into an error that gives the likely cause and the line.
absl::Status ExplainYamlError(const std::string& message, int index, absl::string_view text,
                              absl::string_view name);

// An error for the first thing in `text` that YAML misreads far from where it stands: a comment in
// the style of C, or a no-break space. For a file that has failed to read, since both are legal in
// some places.
std::optional<absl::Status> FindStrayText(absl::string_view text, absl::string_view name);

}  // namespace feint

#endif  // FEINT_CORE_FILES_YAML_HINTS_H_
