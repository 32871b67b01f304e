// ReadPaths and ParsePaths.
#include <algorithm>
#include <cmath>
#include <map>

#include "absl/strings/match.h"
#include "core/errors/status_macros.h"
#include "core/files/csv.h"
#include "core/files/limits.h"
#include "core/files/paths_header.h"
#include "feint/host/limits.h"
#include "feint/host/paths_csv.h"
#include "feint/host/text_file.h"

namespace feint {
namespace {

constexpr size_t kEpisode = 0;
constexpr size_t kStep = 1;
constexpr size_t kFirstState = 2;

struct Row {
  size_t line = 0;
  uint32_t step = 0;
  v1::Vector state;
  v1::Vector action;  // empty if the row has none
};

struct Episode {
  std::string label;
  std::vector<Row> rows;
};

// An empty cell, as spreadsheets, NumPy, R and databases write it.
bool IsBlank(absl::string_view field) {
  return std::ranges::any_of(
      std::initializer_list<absl::string_view>{"", "nan", "na", "n/a", "#n/a", "null", "none", "-"},
      [&](absl::string_view blank) { return absl::EqualsIgnoreCase(field, blank); });
}

// Turns the records after a header into the rows of each episode.
class RowReader {
 public:
  RowReader(const v1::Scenario& scenario, const PathsHeader& header, absl::string_view name)
      : columns_(PathsColumns(scenario)),
        first_control_(kFirstState + scenario.state_size()),
        header_(header),
        name_(name),
        numbers_(header.separator) {}

  absl::StatusOr<std::vector<Episode>> ReadAll(size_t first_line) && {
    line_ = first_line;
    size_t rows = 0;
    for (absl::string_view rest = header_.rows; !rest.empty();) {
      const char* start = rest.data();
      const absl::Status taken = TakeRecord(rest, header_.separator, fields_);
      if (!taken.ok()) return Error(taken.message());
      if (HoldsData() && !(rows == 0 && HoldsUnits()) && !HoldsTotals(rest)) {
        if (++rows > limits::kAuditedStates) return Error("over ", limits::kAuditedStates, " rows");
        FEINT_RETURN_IF_ERROR(ReadRow());
      }
      line_ += std::count(start, rest.data(), '\n');
    }
    if (rows == 0) return FieldError(name_, "the file has a header but no rows");
    FEINT_RETURN_IF_ERROR(numbers_.CheckUnambiguous(name_));
    return std::move(episodes_);
  }

 private:
  absl::string_view Cell(size_t column) const {
    const size_t position = header_.positions[column];
    return position < fields_.size() ? fields_[position] : absl::string_view();
  }

  // Not an empty row, a comment, or the header again where logs were joined.
  bool HoldsData() const {
    return !std::ranges::all_of(fields_, &std::string::empty) && fields_ != header_.fields &&
           (!fields_[0].starts_with('#') || ParseNumber(Cell(kStep)));
  }

  // A second header: none of the cells that should be numbers is one.
  bool HoldsUnits() const {
    for (size_t column = kStep; column < columns_.size(); ++column) {
      if (ParseNumber(Cell(column))) return false;
    }
    return true;
  }

  // A spreadsheet's last row, which would otherwise pass for an episode.
  bool HoldsTotals(absl::string_view rest) const {
    return absl::EqualsIgnoreCase(fields_[0], "total") && !index_.contains(fields_[0]) &&
           !index_.empty() && rest.find_first_not_of(",;|\t \n") == rest.npos;
  }

  absl::Status ReadRow() {
    while (fields_.size() > header_.fields.size() && fields_.back().empty()) fields_.pop_back();
    if (fields_.size() > header_.fields.size()) {
      return Error("the row has ", fields_.size(), " fields, but the header has ",
                   header_.fields.size(),
                   header_.separator == ',' ? "; a decimal comma needs quotes or semicolons" : "");
    }
    FEINT_ASSIGN_OR_RETURN(const double step, Number(kStep));
    if (step < 0 || step > limits::kStep || step != std::floor(step)) {
      return Error("step: expected a whole number from 0 to ", limits::kStep, ", found ",
                   Quote(Cell(kStep)));
    }
    Row row = {line_, static_cast<uint32_t>(step)};
    FEINT_RETURN_IF_ERROR(ReadVector(kFirstState, first_control_, row.state));
    bool acts = false;
    for (size_t c = first_control_; c < columns_.size(); ++c) acts = acts || !IsBlank(Cell(c));
    if (acts) FEINT_RETURN_IF_ERROR(ReadVector(first_control_, columns_.size(), row.action));

    if (Cell(kEpisode).empty()) return Error("episode: the value is missing");
    const std::string label(FieldToText(Cell(kEpisode)));
    const auto [entry, is_new] = index_.try_emplace(label, episodes_.size());
    if (is_new) {
      if (!IsUtf8(label)) {
        return Error("episode: ", Quote(label), " is not UTF-8; save the file as UTF-8");
      }
      episodes_.push_back({label});
    }
    episodes_[entry->second].rows.push_back(std::move(row));
    return absl::OkStatus();
  }

  absl::Status ReadVector(size_t first, size_t end, v1::Vector& vector) {
    vector.mutable_values()->Reserve(end - first);
    for (size_t column = first; column < end; ++column) {
      FEINT_ASSIGN_OR_RETURN(const double value, Number(column));
      vector.add_values(value);
    }
    return absl::OkStatus();
  }

  absl::StatusOr<double> Number(size_t column) {
    const absl::string_view cell = Cell(column);
    if (cell.empty()) return Error(columns_[column], ": the value is missing");
    const double value = numbers_.Parse(cell, line_).value_or(NAN);
    if (std::isfinite(value)) return value;
    return Error(columns_[column], ": expected a finite number without units or grouping, found ",
                 Quote(cell));
  }

  template <typename... Parts>
  absl::Status Error(const Parts&... parts) const {
    return LineError(name_, line_, parts...);
  }

  const std::vector<std::string> columns_;
  const size_t first_control_;
  const PathsHeader& header_;
  const absl::string_view name_;
  CsvNumbers numbers_;
  size_t line_ = 0;
  std::vector<std::string> fields_;
  std::vector<Episode> episodes_;
  std::map<std::string, size_t> index_;  // in episodes_, by label
};

absl::StatusOr<v1::Path> MakePath(Episode episode, absl::string_view name) {
  std::vector<Row>& rows = episode.rows;
  std::ranges::stable_sort(rows, {}, &Row::step);
  v1::Path path;
  path.set_episode(episode.label);
  path.set_step(rows[0].step);
  for (size_t i = 1; i < rows.size(); ++i) {
    const Row& before = rows[i - 1];
    const auto error = [&](const Row& row, const auto&... parts) {
      return LineError(name, row.line, "episode ", Quote(episode.label), ": ", parts...);
    };
    if (rows[i].step == before.step) {
      return error(rows[i], "step ", before.step, " is also on line ", before.line);
    }
    if (rows[i].step != before.step + 1) {
      return error(rows[i], "step ", before.step + 1, " is missing before step ", rows[i].step);
    }
    if (before.action.values().empty()) {
      return error(before, "the controls are missing; only the last step may have none");
    }
  }
  for (Row& row : rows) {
    *path.add_states() = std::move(row.state);
    if (!row.action.values().empty()) *path.add_actions() = std::move(row.action);
  }
  return path;
}

}  // namespace

absl::StatusOr<std::vector<v1::Path>> ParsePaths(absl::string_view bytes, absl::string_view name,
                                                 const v1::Scenario& scenario) {
  FEINT_ASSIGN_OR_RETURN(const std::string text, DecodeText(bytes, name));
  FEINT_ASSIGN_OR_RETURN(const PathsHeader header,
                         FindPathsHeader(text, name, PathsColumns(scenario)));
  const size_t first_line = 1 + std::count(text.data(), header.rows.data(), '\n');
  FEINT_ASSIGN_OR_RETURN(std::vector<Episode> episodes,
                         RowReader(scenario, header, name).ReadAll(first_line));
  std::vector<v1::Path> paths;
  for (Episode& episode : episodes) {
    FEINT_ASSIGN_OR_RETURN(paths.emplace_back(), MakePath(std::move(episode), name));
  }
  return paths;
}

absl::StatusOr<std::vector<v1::Path>> ReadPaths(const std::filesystem::path& file,
                                                const v1::Scenario& scenario) {
  FEINT_ASSIGN_OR_RETURN(const std::string bytes, ReadFile(file, limits::kPathsBytes));
  return ParsePaths(bytes, file.string(), scenario);
}

}  // namespace feint
