#include "core/files/array_header.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>
#include <span>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "core/errors/status_macros.h"
#include "core/files/csv.h"
#include "core/files/limits.h"
#include "feint/host/text_file.h"

namespace feint {
namespace {

// Whether this is a name that pandas or R's readr makes up for an index column. A data frame writes
// its index with no name. Reading that file gives the column such a name, and writing it again adds
// a new index, so a file may have several.
bool NamesAnIndex(absl::string_view name) {
  return absl::EqualsIgnoreCase(name, "Unnamed: 0") ||
         absl::StartsWithIgnoreCase(name, "Unnamed: 0.") || name == "...1";
}

bool StartsWithIndex(const std::vector<std::string>& names) {
  return !names.empty() && (names[0].empty() || NamesAnIndex(names[0]));
}

// Whether the cells are 0, 1, 2 and so on, as a data frame calls columns that have no names.
bool IsZeroOneTwo(std::span<const std::string> cells) {
  for (size_t i = 0; i < cells.size(); ++i) {
    if (cells[i] != absl::StrCat(i)) return false;
  }
  return true;
}

bool HasRow(absl::string_view text) {
  const auto lines = absl::StrSplit(text, '\n');
  return !std::all_of(lines.begin(), lines.end(), ArrayLine::IsSkipped);
}

bool StartsQuotedAndEndsBare(const ArrayLine& line) {
  const absl::string_view text = absl::StripAsciiWhitespace(line.text);
  return absl::StartsWith(text, "\"") && !absl::EndsWith(text, "\"");
}

// R quotes the name of a row, even if it is a number.
bool StartsWithQuotedNumber(const ArrayLine& row) {
  return std::ranges::all_of(row.cells[0], absl::ascii_isdigit) && StartsQuotedAndEndsBare(row);
}

// What the first cells of all the rows hold.
enum class FirstColumn {
  kValues,
  kRisingWholeNumbers,  // as an index is after some rows were dropped
  kRowNumbers,          // consecutive, from 0 or 1
  kLabels,              // text, or numbers in quotes
};

FirstColumn ClassifyFirstColumn(const ArrayLine& first_row, absl::string_view later,
                                char separator) {
  bool labels = true;
  bool rises = true;
  bool counts = true;
  double previous = -1;
  const auto note = [&](const ArrayLine& row) {
    const std::optional<double> parsed = CsvNumbers(separator).Parse(row.cells[0], 0);
    const double number = parsed.value_or(NAN);
    const bool whole = number == std::floor(number);
    labels = labels && (!parsed || StartsWithQuotedNumber(row));
    rises = rises && whole && number > previous;
    counts = counts && rises && (number - 1 == previous || (previous == -1 && number == 1));
    previous = number;
  };
  note(first_row);
  for (const absl::string_view text : absl::StrSplit(later, '\n')) {
    if (ArrayLine::IsSkipped(text)) continue;
    const absl::StatusOr<ArrayLine> row = ArrayLine::Parse(text, separator);
    if (row.ok() && !row->cells.empty()) note(*row);
  }
  if (labels) return FirstColumn::kLabels;
  if (counts) return FirstColumn::kRowNumbers;
  return rises ? FirstColumn::kRisingWholeNumbers : FirstColumn::kValues;
}

}  // namespace

absl::StatusOr<ArrayLine> ArrayLine::Parse(absl::string_view text, char separator) {
  ArrayLine line{text};
  FEINT_RETURN_IF_ERROR(TakeRecord(text, separator, line.cells));
  while (!line.cells.empty() && line.cells.back().empty()) {
    line.cells.pop_back();
    ++line.empty_cells;
  }
  for (std::string& cell : line.cells) {
    if (absl::EqualsIgnoreCase(cell, "true")) cell = "1.0";
    if (absl::EqualsIgnoreCase(cell, "false")) cell = "0.0";
  }
  return line;
}

bool ArrayLine::IsSkipped(absl::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t,;\""), text.size()));
  const absl::string_view cell = text.substr(0, text.find_first_of(" \t,;\""));
  const bool error = cell == "#N/A" || absl::EndsWith(cell, "!") || absl::EndsWith(cell, "?");
  return text.empty() || absl::StartsWith(text, "```") || (text[0] == '#' && !error);
}

// A first row with one bad cell, or with missing values, must not pass for a header.
bool ArrayHeader::IsHeaderLine(const ArrayLine& line) const {
  const std::vector<std::string>& cells = line.cells;
  const auto numeric = [&](const std::string& cell) {
    return CsvNumbers(separator_).Parse(cell, 0) || absl::EqualsIgnoreCase(cell, "nan") ||
           cell == "NA" || cell == "#N/A";
  };
  if (cells.empty()) return true;
  if (std::ranges::any_of(cells, NamesAnIndex)) return true;
  if (cells[0].empty() && cells[1] == "0")
    return IsZeroOneTwo(std::span(cells).subspan(1)) && lines_ == 0;
  const size_t numbers = std::ranges::count_if(cells, numeric);
  if (numbers == 0) return true;
  // Under the header, other columns may hold any text, and a row may have a name.
  if (CountWanted(last_) + CountWanted(before_last_) > 0) return false;
  if (numbers + 1 == cells.size() && lines_ > 0 && StartsQuotedAndEndsBare(line)) return false;
  // A title or a header starts with a word. Unless spaces separate its words, under half of its
  // cells are numbers.
  return !numeric(cells[0]) && !cells[0].empty() && absl::ascii_isalpha(cells[0][0]) &&
         (separator_ == ' ' || 2 * numbers < cells.size());
}

absl::Status ArrayHeader::Add(ArrayLine line) {
  before_last_ = std::exchange(last_, std::move(line));
  return CountLine();
}

absl::Status ArrayHeader::AddComment(ArrayLine line) {
  const size_t found = std::max(CountWanted(last_), CountWanted(before_last_));
  return CountWanted(line) >= found ? Add(std::move(line)) : CountLine();
}

absl::Status ArrayHeader::CountLine() {
  if (++lines_ <= limits::kPathsTitleLines) return absl::OkStatus();
  return FieldError(file_name_, "none of the first ", limits::kPathsTitleLines,
                    " lines is a row of numbers");
}

absl::StatusOr<ArrayColumns> ArrayHeader::ChooseColumns(const ArrayLine& first_row,
                                                        absl::string_view later,
                                                        std::vector<std::string>& warnings) const {
  const size_t width = first_row.cells.size();
  const bool has_units = EndsWithUnits(width);
  const ArrayLine& header = has_units ? before_last_ : last_;
  std::vector<std::string> names = header.cells;
  const bool unnamed_index = LacksCellForIndex(header, first_row, later, warnings);
  if (unnamed_index) names.insert(names.begin(), "");
  ArrayColumns columns{wanted_.empty() ? width : names.size(), header.cells.size()};
  if (!wanted_.empty()) {
    FEINT_ASSIGN_OR_RETURN(columns.read, FindWanted(names));
    return columns;
  }

  const bool aligned = names.size() >= width && names.size() <= width + first_row.empty_cells;
  // The upper line may group the columns, and the lower one name them.
  const bool named_below = has_units && !unnamed_index && last_.cells.size() == width &&
                           !StartsWithIndex(last_.cells) && last_.cells[0] != "-";
  for (size_t i = 0; i < width; ++i) {
    const bool index =
        aligned && (NamesAnIndex(names[i]) || (i == 0 && names[0].empty() && !named_below));
    if (!index || width == 1) columns.read.push_back(i);
  }
  if (names.size() < width && IsZeroOneTwo(first_row.cells) && HasRow(later)) {
    warnings.push_back(file_name_ +
                       ": the first row counts 0, 1, ... like a data frame's header, and is read "
                       "as values; leave a header out, or write values as 0.0, 1.0");
  }
  return columns;
}

size_t ArrayHeader::CountWanted(const ArrayLine& line) const {
  std::set<std::string> names;
  for (const std::string& cell : line.cells) names.insert(absl::AsciiStrToLower(cell));
  return std::ranges::count_if(wanted_, [&](const std::string& wanted) {
    return names.contains(absl::AsciiStrToLower(wanted));
  });
}

// Whether the last line of the header holds units, and the line before it the names. If columns are
// wanted by name, the line that has more of them holds the names. Otherwise the upper line must be
// as wide as a row, which a title is not, unless spaces separate both its words and the cells.
bool ArrayHeader::EndsWithUnits(size_t width) const {
  if (CountWanted(before_last_) != CountWanted(last_))
    return CountWanted(before_last_) > CountWanted(last_);
  const size_t upper = before_last_.cells.size();
  return CountWanted(last_) == 0 && separator_ != ' ' && upper > 1 && upper >= last_.cells.size() &&
         (upper == width || upper + 1 == width);
}

// Whether the first column is an index that has no cell in the header, as R's write.table leaves
// it. A header that is one cell short may also be a title, or lack its last name, so the first
// column has to look like an index. Where that is a guess, a warning says which way it went.
bool ArrayHeader::LacksCellForIndex(const ArrayLine& names, const ArrayLine& first_row,
                                    absl::string_view later,
                                    std::vector<std::string>& warnings) const {
  if (names.cells.empty() || StartsWithIndex(names.cells)) return false;
  const auto warn_of_guess = [&](bool is_index) {
    warnings.push_back(
        absl::StrCat(file_name_, ": the header is one name short, and the first column looks like ",
                     "an index; it is ", is_index ? "skipped" : "read as values",
                     ". Name every column, or leave the index out"));
  };
  const bool space_separated = separator_ == ' ';
  if (names.cells.size() + 1 != first_row.cells.size()) {
    // R may leave a row's last values empty, which looks like a separator at its end.
    const bool one_short_with_empty_cells =
        !space_separated &&
        names.cells.size() + 1 == first_row.cells.size() + first_row.empty_cells;
    const bool is_index =
        one_short_with_empty_cells && names.empty_cells == 0 && StartsWithQuotedNumber(first_row);
    if (is_index) warn_of_guess(is_index);
    return is_index;
  }
  // Between spaces, the empty name that pandas gives its index shows as one leading space.
  const bool one_leading_space =
      absl::StartsWith(names.text, " ") && !absl::StartsWith(names.text, "  ");
  if (space_separated && one_leading_space && first_row.cells[0] == "0") return true;

  const FirstColumn column = ClassifyFirstColumn(first_row, later, separator_);
  const bool last_name_is_blank = !space_separated && names.empty_cells > first_row.empty_cells;
  const bool single_name = names.cells.size() == 1;
  const bool may_be_title = wanted_.empty() && (single_name || space_separated);
  if (column == FirstColumn::kLabels) return !last_name_is_blank;
  if (column == FirstColumn::kValues ||
      (column == FirstColumn::kRisingWholeNumbers && may_be_title))
    return false;
  const bool is_index = column == FirstColumn::kRowNumbers && !last_name_is_blank && !single_name;
  if (!is_index || may_be_title) warn_of_guess(is_index);
  return is_index;
}

absl::StatusOr<std::vector<size_t>> ArrayHeader::FindWanted(
    const std::vector<std::string>& names) const {
  std::vector<size_t> positions;
  for (const std::string& wanted : wanted_) {
    auto found = std::ranges::find(names, wanted);
    if (found == names.end())
      found = std::ranges::find_if(
          names, [&](const std::string& name) { return absl::EqualsIgnoreCase(name, wanted); });
    if (found == names.end())
      return FieldError(file_name_, "the header has no column ", Quote(wanted),
                        Suggestion(wanted, names));
    if (std::ranges::count(names, *found) > 1)
      return FieldError(file_name_, "two columns are called ", Quote(wanted));
    positions.push_back(found - names.begin());
  }
  return positions;
}

}  // namespace feint
