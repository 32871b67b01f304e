#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "core/errors/status_macros.h"
#include "core/files/array_formats.h"
#include "core/files/array_header.h"
#include "core/files/csv.h"
#include "core/files/limits.h"
#include "feint/host/limits.h"
#include "feint/host/text_file.h"

namespace feint {
namespace {

// Finds the separator from the last row, which holds numbers whatever titles come before it. A
// comma may be a decimal mark, so it counts only when there is no other separator.
char FindSeparator(absl::string_view text) {
  absl::string_view last;
  for (const absl::string_view line : absl::StrSplit(text, '\n')) {
    if (!ArrayLine::IsSkipped(line)) last = absl::StripAsciiWhitespace(line);
  }
  for (const char separator : {';', '\t', ','}) {
    if (absl::StrContains(last, separator)) return separator;
  }
  return ' ';
}

// Reads an array from the lines of a CSV file, given in order: first any header, and then the rows.
class ArrayCsv {
 public:
  ArrayCsv(const std::string& name, const std::vector<std::string>& wanted, char separator,
           std::vector<std::string>& warnings)
      : name_(name),
        by_name_(!wanted.empty()),
        separator_(separator),
        warnings_(warnings),
        header_(name, wanted, separator),
        numbers_(separator) {}

  // `later` is the text after this line.
  absl::Status Add(absl::string_view text, absl::string_view later) {
    ++line_;
    const bool comment = rows_ == 0 && by_name_ && absl::ConsumePrefix(&text, "# ");
    if (text == "\"\"" && rows_ > 0) return LineError(name_, line_, "the value is missing");
    if (ArrayLine::IsSkipped(text)) return absl::OkStatus();
    absl::StatusOr<ArrayLine> line = ArrayLine::Parse(text, separator_);
    if (!line.ok()) return LineError(name_, line_, line.status().message());
    if (comment) return header_.AddComment(*std::move(line));
    if (rows_ == 0 && header_.IsHeaderLine(*line)) return header_.Add(*std::move(line));
    if (rows_++ == 0) {
      FEINT_ASSIGN_OR_RETURN(columns_, header_.ChooseColumns(*line, later, warnings_));
    }
    return AddRow(line->cells);
  }

  absl::StatusOr<v1::Array> Finish() && {
    const size_t columns = columns_.read.size();
    if (columns == 0) return FieldError(name_, "has no row of numbers");
    FEINT_RETURN_IF_ERROR(numbers_.CheckUnambiguous(name_));
    if (separator_ == ',' && columns == 2 && columns_.names == 1 && !has_point_) {
      return FieldError(name_,
                        "the header has one name and the rows two whole numbers, so the commas may "
                        "be decimal marks; write decimal points, or name both columns");
    }
    if (rows_ > 1) array_.add_shape(rows_);
    if (columns > 1 || rows_ == 1) array_.add_shape(columns);
    return std::move(array_);
  }

 private:
  absl::Status AddRow(std::vector<std::string>& cells) {
    if (by_name_) cells.resize(columns_.width);
    if (cells.size() != columns_.width)
      return LineError(name_, line_, "this row has ", cells.size(), " values, and the first has ",
                       columns_.width);
    FEINT_RETURN_IF_ERROR(
        CheckLimit(name_, rows_ * columns_.read.size(), limits::kArrayEntries, "entries"));
    for (const size_t i : columns_.read) {
      const std::optional<double> number = numbers_.Parse(cells[i], line_);
      if (!number)
        return LineError(name_, line_, "column ", i + 1, " has ",
                         cells[i].empty() ? "nothing" : Quote(cells[i]), ", not a number");
      array_.add_values(*number);
      has_point_ = has_point_ || cells[i].find_first_of(".eE") != std::string::npos;
    }
    return absl::OkStatus();
  }

  const std::string& name_;
  const bool by_name_;
  const char separator_;
  std::vector<std::string>& warnings_;
  ArrayHeader header_;
  CsvNumbers numbers_;
  ArrayColumns columns_;
  v1::Array array_;
  size_t line_ = 0;
  size_t rows_ = 0;
  bool has_point_ = false;
};

}  // namespace

absl::StatusOr<v1::Array> ParseArrayCsv(absl::string_view bytes, const std::string& name,
                                        const std::vector<std::string>& columns,
                                        std::vector<std::string>& warnings) {
  FEINT_RETURN_IF_ERROR(CheckLimit(name, columns.size(), limits::kPathsColumns, "columns"));
  FEINT_ASSIGN_OR_RETURN(const std::string decoded, DecodeText(bytes, name));
  const absl::string_view text = decoded;
  ArrayCsv reader(name, columns, FindSeparator(text), warnings);
  for (const absl::string_view line : absl::StrSplit(text, '\n'))
    FEINT_RETURN_IF_ERROR(reader.Add(line, text.substr(line.end() - text.begin())));
  return std::move(reader).Finish();
}

}  // namespace feint
