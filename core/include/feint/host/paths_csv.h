// Paths files: the CSV format of docs/paths.md.
#ifndef FEINT_HOST_PATHS_CSV_H_
#define FEINT_HOST_PATHS_CSV_H_

#include <filesystem>
#include <ostream>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "feint/v1/controller.pb.h"
#include "feint/v1/scenario.pb.h"

namespace feint {

// One path per episode, in order of first appearance. The scenario gives the names of the columns.
// A missing file is NOT_FOUND, and a malformed one is INVALID_ARGUMENT, as in "log.csv:12: ...".
absl::StatusOr<std::vector<v1::Path>> ReadPaths(const std::filesystem::path& file,
                                                const v1::Scenario& scenario);

// The same for the bytes of a file called `name`.
absl::StatusOr<std::vector<v1::Path>> ParsePaths(absl::string_view bytes, absl::string_view name,
                                                 const v1::Scenario& scenario);

// A file is its header and then each path. Numbers read back exactly, and a spreadsheet takes no
// label for a formula. The caller checks the stream for errors.
void WritePathsHeader(const v1::Scenario& scenario, std::ostream& out);
void WritePath(const v1::Path& path, const v1::Scenario& scenario, std::ostream& out);

}  // namespace feint

#endif  // FEINT_HOST_PATHS_CSV_H_
