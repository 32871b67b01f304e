#include "core/files/paths_rows.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/time/time.h"
#include "core/errors/status_macros.h"
#include "feint/host/limits.h"
#include "feint/host/scenario_message.h"
#include "feint/host/text_file.h"

namespace feint {
namespace {

// An empty cell, as spreadsheets, NumPy, R and databases write it.
bool IsBlank(absl::string_view field) {
  return std::ranges::any_of(
      std::initializer_list<absl::string_view>{"", "nan", "na", "n/a", "#n/a", "null", "none", "-"},
      [&](absl::string_view blank) { return absl::EqualsIgnoreCase(field, blank); });
}

// A date and time as in ISO 8601, or a time of day, in seconds.
std::optional<double> ParseTimestamp(absl::string_view cell) {
  std::string text(cell);
  std::ranges::replace(text, ',', '.');
  for (const char* format : {"%Y-%m-%d%ET%H:%M:%E*S%Ez", "%Y-%m-%d%ET%H:%M:%E*S",
                             "%Y-%m-%d %H:%M:%E*S%Ez", "%Y-%m-%d %H:%M:%E*S", "%H:%M:%E*S"}) {
    absl::Time time;
    if (text.size() < 64 && absl::ParseTime(format, text, &time, nullptr) &&
        absl::ascii_isdigit(text[0])) {
      return absl::ToDoubleSeconds(time - absl::UnixEpoch());
    }
  }
  return std::nullopt;
}

}  // namespace

PathsRowReader::PathsRowReader(const v1::Scenario& scenario, PathsHeader header,
                               absl::string_view name, size_t first_line)
    : columns_(PathsColumns(scenario)),
      first_control_(PathsHeader::kFirstState + StateNames(scenario).size()),
      header_(std::move(header)),
      name_(name),
      numbers_(header_.separator),
      line_(first_line) {}

absl::StatusOr<std::vector<PathsRow>> PathsRowReader::Read(absl::string_view text) {
  std::vector<PathsRow> rows;
  while (!text.empty()) {
    const char* start = text.data();
    const absl::Status taken = TakeRecord(text, header_.separator, fields_);
    if (!taken.ok()) return LineError(name_, line_, taken.message());
    if (HoldsData() && !(rows_ == 0 && HoldsUnits()) && !HoldsTotals(text)) {
      if (rows.size() == limits::kAuditedStates)
        return LineError(name_, line_, "over ", limits::kAuditedStates, " rows");
      ++rows_;
      has_label_total_ = has_label_total_ || absl::EqualsIgnoreCase(fields_[0], "total");
      PathsRow row{line_, std::string(FieldToText(Cell(PathsHeader::kEpisode)))};
      if (!IsUtf8(row.label)) {
        return LineError(name_, line_, "episode: ", Quote(row.label),
                         " is not UTF-8; save the file as UTF-8");
      }
      if (const absl::Status status = ReadRow(row); !status.ok())
        row.error = LineError(name_, line_, status.message());
      if (!row.error.ok() || !row.state.values().empty() || !row.action.values().empty())
        rows.push_back(std::move(row));
    }
    line_ += std::count(start, text.data(), '\n');
  }
  return rows;
}

absl::string_view PathsRowReader::Cell(size_t column) const {
  const size_t position = header_.positions[column];
  return position < fields_.size() ? fields_[position] : absl::string_view();
}

// Not an empty row, a comment, the end of a pasted code block, or the header again where logs were
// joined.
bool PathsRowReader::HoldsData() const {
  return !std::ranges::all_of(fields_, &std::string::empty) && fields_ != header_.fields &&
         fields_[0] != "```" &&
         (!fields_[0].starts_with('#') || ParseNumber(Cell(PathsHeader::kStep)));
}

// A second header: none of the cells that should be numbers is one.
bool PathsRowReader::HoldsUnits() const {
  for (size_t column = PathsHeader::kStep; column < columns_.size(); ++column) {
    if (CsvNumbers(header_.separator).Parse(Cell(column), line_)) return false;
  }
  return true;
}

// A spreadsheet's last row, which would otherwise pass for an episode.
bool PathsRowReader::HoldsTotals(absl::string_view rest) const {
  return absl::EqualsIgnoreCase(fields_[0], "total") && !has_label_total_ && rows_ > 0 &&
         rest.find_first_not_of(",;|\t \n") == rest.npos;
}

absl::Status PathsRowReader::ReadRow(PathsRow& row) {
  while (fields_.size() > header_.fields.size() && fields_.back().empty()) fields_.pop_back();
  if (fields_.size() > header_.fields.size()) {
    return absl::InvalidArgumentError(absl::StrCat(
        "the row has ", fields_.size(), " fields, but the header has ", header_.fields.size(),
        header_.separator == ',' ? "; a decimal comma needs quotes or semicolons" : ""));
  }
  if (header_.positions[PathsHeader::kEpisode] != PathsHeader::kAbsent &&
      Cell(PathsHeader::kEpisode).empty()) {
    return FieldError("episode", "the value is missing");
  }
  FEINT_ASSIGN_OR_RETURN(row.clock, ReadClock());
  FEINT_RETURN_IF_ERROR(ReadVector(PathsHeader::kFirstState, first_control_, row.state));
  return ReadVector(first_control_, columns_.size(), row.action);
}

absl::StatusOr<double> PathsRowReader::ReadClock() {
  const absl::string_view cell = Cell(PathsHeader::kStep);
  if (header_.timed) {
    const double time =
        (absl::StrContains(cell, ':') ? ParseTimestamp(cell) : numbers_.Parse(cell, line_))
            .value_or(NAN);
    if (std::isfinite(time)) return time;
    return FieldError("time", "expected a number, or a time such as 2026-01-31T12:00:00.25, found ",
                      Quote(cell));
  }
  const double step = numbers_.Parse(cell, line_).value_or(NAN);
  if (step >= 0 && step <= limits::kStep && step == std::floor(step)) return step;
  return FieldError("step", "expected a whole number from 0 to ", limits::kStep, ", found ",
                    Quote(cell));
}

absl::Status PathsRowReader::ReadVector(size_t first, size_t end, v1::Vector& vector) {
  bool any = false;
  for (size_t column = first; column < end; ++column) any = any || !IsBlank(Cell(column));
  if (!any) return absl::OkStatus();
  vector.mutable_values()->Reserve(end - first);
  for (size_t column = first; column < end; ++column) {
    const absl::string_view cell = Cell(column);
    const double value = numbers_.Parse(cell, line_).value_or(NAN);
    if (!std::isfinite(value) && !IsBlank(cell)) {
      return FieldError(columns_[column],
                        "expected a finite number without units or grouping, found ", Quote(cell));
    }
    vector.add_values(value);
  }
  return absl::OkStatus();
}

void AppendRow(PathsRow row, uint32_t step, v1::Path& path) {
  if (path.states().empty()) path.set_step(step);
  while (path.step() + path.states_size() < step) path.add_states();
  while (path.actions_size() < path.states_size()) path.add_actions();
  *path.add_states() = std::move(row.state);
  if (!row.action.values().empty()) *path.add_actions() = std::move(row.action);
}

}  // namespace feint
