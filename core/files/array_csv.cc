#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "core/errors/status_macros.h"
#include "core/files/array_formats.h"
#include "core/files/csv.h"
#include "core/files/limits.h"
#include "feint/host/limits.h"
#include "feint/host/text_file.h"

namespace feint {
namespace {

using Cells = std::vector<std::string>;

// An empty row or a comment, but not a row that starts with a spreadsheet's error, such as #DIV/0!.
bool IsSkipped(absl::string_view line) {
  line.remove_prefix(std::min(line.find_first_not_of(" \t,;\""), line.size()));
  const absl::string_view cell = line.substr(0, line.find_first_of(" \t,;\""));
  const bool error = cell == "#N/A" || absl::EndsWith(cell, "!") || absl::EndsWith(cell, "?");
  return line.empty() || (line[0] == '#' && !error);
}

// The last row is numbers, whatever comes before them. A comma may be a decimal mark, so it counts
// only when there is no other separator.
char FindSeparator(absl::string_view text) {
  absl::string_view last;
  for (const absl::string_view line : absl::StrSplit(text, '\n')) {
    if (!IsSkipped(line)) last = absl::StripAsciiWhitespace(line);
  }
  for (const char separator : {';', '\t', ','}) {
    if (absl::StrContains(last, separator)) return separator;
  }
  return ' ';
}

class ArrayCsv {
 public:
  ArrayCsv(const std::string& name, const Cells& wanted, char separator)
      : name_(name), wanted_(wanted), separator_(separator), numbers_(separator) {}

  absl::Status Add(absl::string_view line) {
    ++line_;
    // NumPy writes a header as a comment.
    const bool comment = rows_ == 0 && !wanted_.empty() && absl::ConsumePrefix(&line, "# ");
    if (line == "\"\"" && rows_ > 0) return LineError(name_, line_, "the value is missing");
    if (IsSkipped(line)) return absl::OkStatus();
    const bool starts_empty =
        separator_ == ' ' && absl::StartsWith(line, " ") && !absl::StartsWith(line, "  ");
    if (const absl::Status status = TakeRecord(line, separator_, cells_); !status.ok())
      return LineError(name_, line_, status.message());
    while (!cells_.empty() && cells_.back().empty()) cells_.pop_back();
    for (std::string& cell : cells_) {
      if (absl::EqualsIgnoreCase(cell, "true")) cell = "1.0";
      if (absl::EqualsIgnoreCase(cell, "false")) cell = "0.0";
    }
    if (rows_ == 0 && (comment || IsHeader())) {
      header_ = cells_;
      header_starts_empty_ = starts_empty;
      if (++headers_ <= limits::kPathsTitleLines) return absl::OkStatus();
      return FieldError(name_, "none of the first ", limits::kPathsTitleLines,
                        " lines is a row of numbers");
    }
    if (rows_++ == 0) FEINT_RETURN_IF_ERROR(ChooseColumns());
    if (!wanted_.empty()) cells_.resize(width_);
    if (cells_.size() != width_)
      return LineError(name_, line_, "this row has ", cells_.size(), " values, and the first has ",
                       width_);
    FEINT_RETURN_IF_ERROR(
        CheckLimit(name_, rows_ * columns_.size(), limits::kArrayEntries, "entries"));
    for (const size_t i : columns_) {
      const std::optional<double> number = numbers_.Parse(cells_[i], line_);
      if (!number)
        return LineError(name_, line_, "column ", i + 1, " has ",
                         cells_[i].empty() ? "nothing" : Quote(cells_[i]), ", not a number");
      array_.add_values(*number);
      Note(i);
    }
    return absl::OkStatus();
  }

  absl::StatusOr<v1::Array> Finish(std::vector<std::string>& warnings) && {
    const size_t columns = columns_.size();
    if (columns == 0) return FieldError(name_, "has no row of numbers");
    FEINT_RETURN_IF_ERROR(numbers_.CheckUnambiguous(name_));
    if (separator_ == ',' && columns == 2 && header_.size() == 1 && !has_point_) {
      return FieldError(name_,
                        "the header has one name and the rows two whole numbers, so the commas may "
                        "be decimal marks; write decimal points, or name both columns");
    }
    if (header_.empty() && rows_ > 1 && counts_from_zero_ && later_all_have_points_) {
      warnings.push_back(name_ +
                         ": the first row counts 0, 1, ... like a data frame's header, and is read "
                         "as values; leave a header out, or write values as 0.0, 1.0");
    }
    if (rows_ > 1) array_.add_shape(rows_);
    if (columns > 1 || rows_ == 1) array_.add_shape(columns);
    return std::move(array_);
  }

 private:
  absl::Status ChooseColumns() {
    if (header_starts_empty_ && header_.size() + 1 == cells_.size() && cells_[0] == "0")
      header_.insert(header_.begin(), "");
    width_ = wanted_.empty() ? cells_.size() : header_.size();
    // A data frame's index has a column with no name.
    const bool indexed = header_.size() > 1 && header_[0].empty() && header_.size() == width_;
    for (size_t i = indexed ? 1 : 0; wanted_.empty() && i < width_; ++i) columns_.push_back(i);
    FEINT_RETURN_IF_ERROR(CheckLimit(name_, wanted_.size(), limits::kPathsColumns, "columns"));
    for (const std::string& wanted : wanted_) {
      auto found = std::ranges::find(header_, wanted);
      if (found == header_.end())
        found = std::ranges::find_if(
            header_, [&](const std::string& name) { return absl::EqualsIgnoreCase(name, wanted); });
      if (found == header_.end())
        return FieldError(name_, "the header has no column ", Quote(wanted),
                          Suggestion(wanted, header_));
      if (std::ranges::count(header_, *found) > 1)
        return FieldError(name_, "two columns are called ", Quote(wanted));
      columns_.push_back(found - header_.begin());
    }
    return absl::OkStatus();
  }

  // A first row with one bad cell must not pass for a header.
  bool IsHeader() const {
    const auto numeric = [&](const std::string& cell) {
      return CsvNumbers(separator_).Parse(cell, 0) || absl::EqualsIgnoreCase(cell, "nan");
    };
    if (cells_.empty()) return true;
    if (cells_[0].empty() && cells_.size() > 1 && cells_[1] == "0") {
      return cells_.back() == absl::StrCat(cells_.size() - 2) && header_.empty();
    }
    const size_t numbers = std::ranges::count_if(cells_, numeric);
    // Under the header, other columns may hold any text.
    const auto names_first = [&](const std::string& name) {
      return absl::EqualsIgnoreCase(name, wanted_[0]);
    };
    if (!wanted_.empty() && std::ranges::any_of(header_, names_first) && numbers > 0) return false;
    return numbers == 0 ||
           (!numeric(cells_[0]) && !cells_[0].empty() && absl::ascii_isalpha(cells_[0][0]) &&
            (separator_ == ' ' || 2 * numbers < cells_.size()));
  }

  void Note(size_t column) {
    const bool point = cells_[column].find_first_of(".eE") != std::string::npos;
    has_point_ = has_point_ || point;
    if (rows_ == 1) counts_from_zero_ = counts_from_zero_ && cells_[column] == absl::StrCat(column);
    if (rows_ > 1) later_all_have_points_ = later_all_have_points_ && point;
  }

  const std::string& name_;
  const Cells& wanted_;
  const char separator_;
  CsvNumbers numbers_;
  v1::Array array_;
  Cells cells_;
  Cells header_;  // the last line before the numbers
  size_t line_ = 0;
  size_t headers_ = 0;
  size_t rows_ = 0;
  size_t width_ = 0;
  std::vector<size_t> columns_;       // that are read
  bool header_starts_empty_ = false;  // with a space for a separator
  bool has_point_ = false;
  bool counts_from_zero_ = true;
  bool later_all_have_points_ = true;
};

}  // namespace

absl::StatusOr<v1::Array> ParseArrayCsv(absl::string_view bytes, const std::string& name,
                                        const std::vector<std::string>& columns,
                                        std::vector<std::string>& warnings) {
  FEINT_ASSIGN_OR_RETURN(const std::string text, DecodeText(bytes, name));
  ArrayCsv reader(name, columns, FindSeparator(text));
  for (const absl::string_view line : absl::StrSplit(text, '\n'))
    FEINT_RETURN_IF_ERROR(reader.Add(line));
  return std::move(reader).Finish(warnings);
}

}  // namespace feint
