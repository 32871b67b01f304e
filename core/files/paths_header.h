#ifndef FEINT_CORE_FILES_PATHS_HEADER_H_
#define FEINT_CORE_FILES_PATHS_HEADER_H_

#include <cstddef>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "feint/v1/scenario.pb.h"

namespace feint {

// "episode", "step", the states and the controls.
std::vector<std::string> PathsColumns(const v1::Scenario& scenario);

struct PathsHeader {
  char separator = ',';
  std::vector<std::string> fields;
  std::vector<size_t> positions;  // in `fields`, of each wanted column
  absl::string_view rows;         // the text after the header
};

// Finds the header among the first lines of a file called `name`: the line and separator that give
// most of the `wanted` columns. Fails unless that line has each of them exactly once.
absl::StatusOr<PathsHeader> FindPathsHeader(absl::string_view text, absl::string_view name,
                                            const std::vector<std::string>& wanted);

}  // namespace feint

#endif  // FEINT_CORE_FILES_PATHS_HEADER_H_
