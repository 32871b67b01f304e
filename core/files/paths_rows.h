#ifndef FEINT_CORE_FILES_PATHS_ROWS_H_
#define FEINT_CORE_FILES_PATHS_ROWS_H_

#include <algorithm>
#include <cstddef>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "core/files/csv.h"
#include "core/files/paths_header.h"

namespace feint {

// One row of a log.
struct PathsRow {
  size_t line = 0;
  std::string label;   // empty with no episode column
  absl::Status error;  // unless OK, the rest is not set
  double clock = 0;    // the step, or the time in the column's unit, which is NaN if it is wrong
  v1::Vector state;    // NaN for a blank cell, and empty if all are
  v1::Vector action;
};

// Whether two have the same values and the same blanks.
bool SameValues(const v1::Vector& a, const v1::Vector& b);
inline bool SameCells(const PathsRow& a, const PathsRow& b) {
  return SameValues(a.state, b.state) && SameValues(a.action, b.action);
}

// Copies values to where `to` has none. Returns whether it had room for any.
bool FillBlanks(const v1::Vector& from, v1::Vector& to);

// For an error about rows that share their steps or times.
inline constexpr char kSeveralRobots[] =
    "; if the file has several robots, name their column with --column episode=COLUMN";

// A time above this is taken for a date. Among dates, a time of 0 is a stamp that was never set.
inline constexpr double kEarliestDate = 1e8;

// Counts the rows that are left out for their times.
struct WrongTimes {
  void Add(const PathsRow& row) {
    first_line = count == 0 ? row.line : std::min(first_line, row.line);
    ++count;
  }
  std::vector<std::string> Notes() const;

  size_t count = 0;
  size_t first_line = 0;
  size_t repeated = 0;  // besides those: exact copies
};

// What the time column tells of its unit.
struct TimeColumn {
  std::string name;
  std::optional<double> unit;  // in ticks per second, as its name or its dates give it
  bool has_fractions = false;
};

// Turns the records after a header into rows.
class PathsRowReader {
 public:
  PathsRowReader(const v1::Scenario& scenario, PathsHeader header, absl::string_view name,
                 size_t first_line);

  // Reads whole lines, and may be called again with those that follow.
  absl::StatusOr<std::vector<PathsRow>> Read(absl::string_view text);

  absl::Status CheckUnambiguous() const { return numbers_.CheckUnambiguous(name_); }
  // Fails if times were to be read, and none could be.
  absl::Status CheckAnyTime() const { return last_time_ ? absl::OkStatus() : first_bad_time_; }

  // A warning for each expression that no row has had the cells for.
  std::vector<std::string> ColumnsNeverComputed() const;

  bool HasControls() const;
  const TimeColumn& time_column() const { return time_column_; }
  const PathsHeader& header() const { return header_; }

 private:
  absl::string_view Field(size_t position) const;
  absl::string_view Cell(size_t column) const { return Field(header_.positions[column]); }
  bool HoldsData() const;
  bool HoldsUnits() const;
  bool HoldsTotals(absl::string_view rest) const;
  absl::Status ReadRow(PathsRow& row);
  absl::StatusOr<double> ReadStep();
  double ReadTime();
  absl::StatusOr<double> ReadNumber(size_t column);
  absl::StatusOr<double> ReadField(size_t position, absl::string_view name);
  absl::Status ReadVector(size_t first, size_t end, v1::Vector& vector);

  const std::vector<std::string> columns_;
  const size_t first_control_;
  const PathsHeader header_;
  const std::string name_;
  CsvNumbers numbers_;
  size_t line_;
  size_t rows_ = 0;
  bool has_label_total_ = false;  // a row of data has started with "total"
  std::vector<std::string> fields_;
  std::set<size_t> computed_;  // the columns whose expression has had a value
  TimeColumn time_column_;
  std::optional<double> last_time_;
  absl::Status first_bad_time_;
};

// Adds a row to a path at a step that is not before its end, with empty rows for any gap.
void AppendRow(PathsRow row, uint32_t step, v1::Path& path);

}  // namespace feint

#endif  // FEINT_CORE_FILES_PATHS_ROWS_H_
