// Records and numbers of CSV text, as spreadsheets and loggers write them.
#ifndef FEINT_CORE_FILES_CSV_H_
#define FEINT_CORE_FILES_CSV_H_

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace feint {

// Removes one record from the front of `text`, whose lines end with '\n'. Its fields lose their
// quotes and the spaces around them.
absl::Status TakeRecord(absl::string_view& text, char separator, std::vector<std::string>& fields);

// TextToField quotes and escapes any text, so that a spreadsheet does not take it for a formula.
// FieldToText undoes that, for a field from TakeRecord.
std::string TextToField(absl::string_view text);
absl::string_view FieldToText(absl::string_view field);

// Reads the numbers of one file, whose decimal mark may be a point or a comma.
class CsvNumbers {
 public:
  explicit CsvNumbers(char separator) : separator_(separator) {}

  std::optional<double> Parse(absl::string_view field, std::size_t line);

  // Fails if the mark of a number such as 1,234 may have grouped thousands, judging by all the
  // numbers parsed from the file called `name`.
  absl::Status CheckUnambiguous(absl::string_view name) const;

 private:
  // What the numbers so far show about the use of the point, or of the comma.
  struct Mark {
    bool seen_as_decimal = false;
    std::string ambiguous;  // the first number in which it may group thousands
    std::size_t ambiguous_line = 0;
  };

  char separator_;
  Mark point_;
  Mark comma_;
};

}  // namespace feint

#endif  // FEINT_CORE_FILES_CSV_H_
