#include "core/files/paths_rows.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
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

constexpr double kSecondsOfADay = 86'400;

// A date and time in seconds. It is as in ISO 8601, but the date may have slashes or points, and a
// space may come before the time or its zone. A time of day alone is on the first day of 1970.
std::optional<double> ParseTimestamp(absl::string_view cell) {
  constexpr size_t kLongest = 64;
  constexpr size_t kYearDigits = 4;
  if (cell.size() >= kLongest || !absl::ascii_isdigit(cell[0])) return std::nullopt;
  std::string text(absl::StripSuffix(cell, " UTC"));
  std::ranges::replace(text, ',', '.');
  if (text.size() > kYearDigits && text.find_first_not_of("0123456789") == kYearDigits) {
    const char separator = text[kYearDigits];
    const auto date_end = text.begin() + std::min(text.find_first_of(" T_"), text.size());
    std::replace(text.begin(), date_end, separator, '-');
    if (date_end != text.end()) *date_end = 'T';
  }
  for (const char* format : {"%Y-%m-%d%ET%H:%M:%E*S", "%Y-%m-%d%ET%H:%M:%E*S %Ez", "%H:%M:%E*S"}) {
    absl::Time time;
    if (absl::ParseTime(format, text, &time, nullptr))
      return absl::ToDoubleSeconds(time - absl::UnixEpoch());
  }
  return std::nullopt;
}

// As in "time_ms", "Time (s)" and "seconds".
std::optional<double> UnitInName(absl::string_view name) {
  const std::vector<std::string> words =
      absl::StrSplit(absl::AsciiStrToLower(name), absl::ByAnyChar(" _-.([/])"), absl::SkipEmpty());
  const auto ends_in = [&](std::initializer_list<absl::string_view> units) {
    return !words.empty() && std::ranges::count(units, words.back()) > 0;
  };
  if (ends_in({"s", "sec", "secs", "seconds"}) || name == "__time") return 1;
  if (ends_in({"ms", "msec", "millis"})) return 1e3;
  if (ends_in({"us", "usec", "µs", "micros"})) return 1e6;
  if (ends_in({"ns", "nsec", "nanos"})) return 1e9;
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
      line_(first_line) {
  if (const size_t time = header_.positions[PathsHeader::kStep]; time != PathsHeader::kAbsent)
    time_column_ = {header_.fields[time], UnitInName(header_.fields[time])};
}

bool PathsRowReader::HasControls() const {
  for (size_t column = first_control_; column < columns_.size(); ++column) {
    if (header_.Has(column)) return true;
  }
  return false;
}

std::vector<std::string> PathsRowReader::ColumnsNeverComputed() const {
  std::vector<std::string> warnings;
  for (const auto& [column, formula] : header_.formulas) {
    if (!computed_.contains(column))
      warnings.push_back("no row has all the columns of the expression for " + columns_[column]);
  }
  return warnings;
}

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

absl::string_view PathsRowReader::Field(size_t position) const {
  return position < fields_.size() ? fields_[position] : absl::string_view();
}

// Whether the record is data. It is not if it is empty, a comment, the end of a pasted code block,
// or the header again where logs were joined.
bool PathsRowReader::HoldsData() const {
  return !std::ranges::all_of(fields_, &std::string::empty) && fields_ != header_.fields &&
         fields_[0] != "```" &&
         (!fields_[0].starts_with('#') || ParseNumber(Cell(PathsHeader::kStep)));
}

// Whether the record is a second header, such as one of units: none of the cells that should be
// numbers is one.
bool PathsRowReader::HoldsUnits() const {
  std::vector<size_t> read(header_.positions.begin() + PathsHeader::kStep, header_.positions.end());
  for (const auto& [column, formula] : header_.formulas)
    read.insert(read.end(), formula.inputs().begin(), formula.inputs().end());
  return std::ranges::none_of(read, [&](size_t position) {
    return CsvNumbers(header_.separator).Parse(Field(position), line_).has_value();
  });
}

// Whether the record is a spreadsheet's last row of totals, which would otherwise pass for an
// episode.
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
  FEINT_ASSIGN_OR_RETURN(row.clock, header_.timed ? ReadTime() : ReadStep());
  FEINT_RETURN_IF_ERROR(ReadVector(PathsHeader::kFirstState, first_control_, row.state));
  return ReadVector(first_control_, columns_.size(), row.action);
}

absl::StatusOr<double> PathsRowReader::ReadStep() {
  const double step = ReadNumber(PathsHeader::kStep).value_or(NAN);
  if (step >= 0 && step <= limits::kStep && step == std::floor(step)) return step;
  return FieldError(
      "step", "expected a whole number from 0 to ", limits::kStep, ", found ",
      Quote(header_.formulas.contains(PathsHeader::kStep) ? FormatNumber(step)
                                                          : Cell(PathsHeader::kStep)));
}

double PathsRowReader::ReadTime() {
  const absl::string_view cell = Cell(PathsHeader::kStep);
  const bool is_stamp = absl::StrContains(cell, ':');
  double time =
      is_stamp ? ParseTimestamp(cell).value_or(NAN) : ReadNumber(PathsHeader::kStep).value_or(NAN);
  if (std::isnan(time)) {
    first_bad_time_.Update(LineError(
        name_, line_, "time: expected a number, or a time such as 2026-01-31T12:00:00.25, found ",
        Quote(cell)));
    return time;
  }
  if (is_stamp) time_column_.unit = 1;
  // A time of day starts again at midnight.
  if (is_stamp && last_time_ && time >= 0 && time <= kSecondsOfADay && cell.find(':') <= 2)
    time += kSecondsOfADay * std::round((*last_time_ - time) / kSecondsOfADay);
  time_column_.has_fractions = time_column_.has_fractions || time != std::floor(time) ||
                               cell.find_first_of(".,") != cell.npos;
  last_time_ = time;
  return time;
}

// NaN for a blank.
absl::StatusOr<double> PathsRowReader::ReadField(size_t position, absl::string_view name) {
  const absl::string_view cell = Field(position);
  if (cell.empty()) return NAN;
  const double value = numbers_.Parse(cell, line_).value_or(NAN);
  if (std::isfinite(value) || IsBlank(cell)) return value;
  return FieldError(name, "expected a finite number without units or grouping, found ",
                    Quote(cell));
}

// An expression is blank where any of its cells is.
absl::StatusOr<double> PathsRowReader::ReadNumber(size_t column) {
  const auto formula = header_.formulas.find(column);
  if (formula == header_.formulas.end())
    return ReadField(header_.positions[column], columns_[column]);
  std::vector<double> inputs;
  for (const size_t position : formula->second.inputs()) {
    FEINT_ASSIGN_OR_RETURN(inputs.emplace_back(), ReadField(position, columns_[column]));
    if (std::isnan(inputs.back())) return NAN;
  }
  computed_.insert(column);
  const double value = formula->second.Evaluate(inputs);
  if (std::isfinite(value)) return value;
  return FieldError(columns_[column], "its expression gives ", value);
}

absl::Status PathsRowReader::ReadVector(size_t first, size_t end, v1::Vector& vector) {
  vector.mutable_values()->Reserve(end - first);
  for (size_t column = first; column < end; ++column) {
    FEINT_ASSIGN_OR_RETURN(const double value, ReadNumber(column));
    vector.add_values(value);
  }
  if (std::ranges::all_of(vector.values(), [](double value) { return std::isnan(value); }))
    vector = {};
  return absl::OkStatus();
}

bool SameValues(const v1::Vector& a, const v1::Vector& b) {
  return std::ranges::equal(a.values(), b.values(), [](double x, double y) {
    return x == y || (std::isnan(x) && std::isnan(y));
  });
}

bool FillBlanks(const v1::Vector& from, v1::Vector& to) {
  if (to.values().empty()) to.mutable_values()->Resize(from.values_size(), NAN);
  bool any = false;
  for (int i = 0; i < from.values_size(); ++i) {
    if (std::isnan(from.values(i)) || !std::isnan(to.values(i))) continue;
    to.set_values(i, from.values(i));
    any = true;
  }
  return any;
}

std::vector<std::string> WrongTimes::Notes() const {
  std::vector<std::string> notes;
  if (count > 0)
    notes.push_back(
        absl::StrCat("rows left out for their times: ", count, ", the first on line ", first_line));
  if (repeated > 0) notes.push_back(absl::StrCat("rows written twice: ", repeated));
  return notes;
}

void AppendRow(PathsRow row, uint32_t step, v1::Path& path) {
  if (path.states().empty()) path.set_step(step);
  while (path.step() + path.states_size() < step) path.add_states();
  while (path.actions_size() < path.states_size()) path.add_actions();
  *path.add_states() = std::move(row.state);
  if (!row.action.values().empty()) *path.add_actions() = std::move(row.action);
}

}  // namespace feint
