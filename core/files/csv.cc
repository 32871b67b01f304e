#include "core/files/csv.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "core/files/limits.h"
#include "feint/host/text_file.h"

namespace feint {
namespace {

constexpr absl::string_view kNoBreakSpace = "\xc2\xa0";

absl::string_view Trim(absl::string_view text) {
  do {
    text = absl::StripAsciiWhitespace(text);
  } while (absl::ConsumePrefix(&text, kNoBreakSpace) || absl::ConsumeSuffix(&text, kNoBreakSpace));
  return text;
}

// A leading apostrophe makes a spreadsheet take a cell as text. It also keeps an empty text from
// passing for a missing one, and a '#' from starting a comment.
bool NeedsApostrophe(absl::string_view text) {
  return text.empty() || absl::StrContains("=+-@#' \t\r\n", text[0]);
}

// Whether the mark at `at` stands where a thousands separator could.
bool MayGroupThousands(absl::string_view number, size_t at) {
  const size_t first = number.find_first_of("0123456789");
  return first < at && at - first <= 3 && number[first] != '0' && number.size() == at + 4 &&
         std::all_of(number.begin() + at + 1, number.end(), absl::ascii_isdigit);
}

}  // namespace

absl::Status TakeRecord(absl::string_view& text, char separator, std::vector<std::string>& fields) {
  fields.clear();
  while (fields.size() < limits::kPathsColumns) {
    std::string field;
    while (absl::ConsumePrefix(&text, " ")) continue;
    // Two quotes in a row end one quoted stretch, start the next, and stand for one quote.
    for (bool first = true; absl::ConsumePrefix(&text, "\""); first = false) {
      const size_t close = text.find('"');
      if (close == text.npos) return absl::InvalidArgumentError("a quotation mark is never closed");
      absl::StrAppend(&field, first ? "" : "\"", text.substr(0, close));
      text.remove_prefix(close + 1);
    }
    const char* end =
        std::ranges::find_if(text, [&](char c) { return c == separator || c == '\n'; });
    field.append(text.begin(), end);
    fields.emplace_back(Trim(field));
    const bool last = end == text.end() || *end == '\n';
    text = absl::ClippedSubstr(text, end - text.begin() + 1);
    if (last) return absl::OkStatus();
  }
  return absl::InvalidArgumentError(absl::StrCat("over ", limits::kPathsColumns, " columns"));
}

std::string TextToField(absl::string_view text) {
  std::string field = absl::StrCat(NeedsApostrophe(text) ? "'" : "", text);
  if (field.find_first_of(",;\"\t\r\n") == std::string::npos) return field;
  return absl::StrCat("\"", absl::StrReplaceAll(field, {{"\"", "\"\""}}), "\"");
}

absl::string_view FieldToText(absl::string_view field) {
  absl::string_view text = field;
  return absl::ConsumePrefix(&text, "'") && NeedsApostrophe(text) ? text : field;
}

std::optional<double> CsvNumbers::Parse(absl::string_view field, size_t line) {
  const size_t at = field.find_first_of(".,");
  if (at == field.npos) return ParseNumber(field);
  const bool is_comma = field[at] == ',';
  Mark& mark = is_comma ? comma_ : point_;
  if (!MayGroupThousands(field, at)) {
    mark.seen_as_decimal = true;
  } else if (mark.ambiguous.empty()) {
    mark.ambiguous = std::string(field);
    mark.ambiguous_line = line;
  }
  return is_comma ? ParseNumber(absl::StrReplaceAll(field, {{",", "."}})) : ParseNumber(field);
}

absl::Status CsvNumbers::CheckUnambiguous(absl::string_view name) const {
  // With no other evidence, a point is decimal, and so is a comma between semicolons.
  const bool comma_unclear = point_.seen_as_decimal || !point_.ambiguous.empty() ||
                             (!comma_.seen_as_decimal && separator_ != ';');
  const Mark* unclear = nullptr;
  if (!comma_.ambiguous.empty() && comma_unclear) unclear = &comma_;
  if (!point_.ambiguous.empty() && comma_.seen_as_decimal) unclear = &point_;
  if (unclear == nullptr) return absl::OkStatus();
  return LineError(name, unclear->ambiguous_line, Quote(unclear->ambiguous),
                   " may have a decimal mark or a thousands separator; write every number with a "
                   "decimal point and no grouping");
}

}  // namespace feint
