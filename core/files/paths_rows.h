#ifndef FEINT_CORE_FILES_PATHS_ROWS_H_
#define FEINT_CORE_FILES_PATHS_ROWS_H_

#include <cstddef>
#include <string>
#include <vector>

#include "core/files/csv.h"
#include "core/files/paths_header.h"

namespace feint {

struct PathsRow {
  size_t line = 0;
  std::string label;   // empty with no episode column
  absl::Status error;  // unless OK, the rest is not set
  double clock = 0;    // the step, or the time in the column's unit
  v1::Vector state;    // NaN for a blank cell, and empty if all are
  v1::Vector action;
};

// Turns the records after a header into rows.
class PathsRowReader {
 public:
  PathsRowReader(const v1::Scenario& scenario, PathsHeader header, absl::string_view name,
                 size_t first_line);

  // Reads whole lines, and may be called again with those that follow.
  absl::StatusOr<std::vector<PathsRow>> Read(absl::string_view text);

  absl::Status CheckUnambiguous() const { return numbers_.CheckUnambiguous(name_); }
  const PathsHeader& header() const { return header_; }

 private:
  absl::string_view Cell(size_t column) const;
  bool HoldsData() const;
  bool HoldsUnits() const;
  bool HoldsTotals(absl::string_view rest) const;
  absl::Status ReadRow(PathsRow& row);
  absl::StatusOr<double> ReadClock();
  absl::Status ReadVector(size_t first, size_t end, v1::Vector& vector);

  const std::vector<std::string> columns_;
  const size_t first_control_;
  const PathsHeader header_;
  const std::string name_;
  CsvNumbers numbers_;
  size_t line_;
  size_t rows_ = 0;
  bool has_label_total_ = false;
  std::vector<std::string> fields_;
};

// Adds a row to a path at a step that is not before its end, with empty rows for any gap.
void AppendRow(PathsRow row, uint32_t step, v1::Path& path);

}  // namespace feint

#endif  // FEINT_CORE_FILES_PATHS_ROWS_H_
