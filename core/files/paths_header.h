#ifndef FEINT_CORE_FILES_PATHS_HEADER_H_
#define FEINT_CORE_FILES_PATHS_HEADER_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/files/column_formula.h"
#include "feint/host/paths_csv.h"

namespace feint {

// "episode", "step", the states and the controls.
std::vector<std::string> PathsColumns(const v1::Scenario& scenario);

// Where a log has each of PathsColumns. A `column` is an index into those, and a `position` is an
// index into the file's own `fields`.
struct PathsHeader {
  static constexpr size_t kEpisode = 0;
  static constexpr size_t kStep = 1;
  static constexpr size_t kFirstState = 2;
  static constexpr size_t kAbsent = SIZE_MAX;

  bool Has(size_t column) const {
    return positions[column] != kAbsent || formulas.contains(column);
  }

  char separator = ',';
  std::vector<std::string> fields;
  std::vector<size_t> positions;             // in `fields`, of each of PathsColumns
  std::map<size_t, ColumnFormula> formulas;  // for those of them that are computed
  bool timed = false;                        // the position for the step is that of a time
  size_t bytes = 0;                          // of the text, up to the first row
  std::vector<std::string> warnings;
};

// Finds the header among the first lines of a file called `name`: the first line and separator that
// give a state, the step or a time, and all the columns that the options name.
absl::StatusOr<PathsHeader> FindPathsHeader(absl::string_view text, absl::string_view name,
                                            const v1::Scenario& scenario,
                                            const PathsOptions& options);

}  // namespace feint

#endif  // FEINT_CORE_FILES_PATHS_HEADER_H_
