// The lines above the numbers of an array's CSV, and what they say of its columns.
#ifndef FEINT_CORE_FILES_ARRAY_HEADER_H_
#define FEINT_CORE_FILES_ARRAY_HEADER_H_

#include <cstddef>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace feint {

// One line's cells, with true and false as numbers, and without the empty ones at its end.
struct ArrayLine {
  static absl::StatusOr<ArrayLine> Parse(absl::string_view text, char separator);

  // An empty row, a comment or the fence of a pasted code block, but not a row that starts with a
  // spreadsheet's error, as #DIV/0!.
  static bool IsSkipped(absl::string_view text);

  absl::string_view text;
  std::vector<std::string> cells;
  std::size_t empty_cells = 0;  // that were at its end
};

// The layout of the rows, as the header and the first row show it.
struct ArrayColumns {
  std::size_t width = 0;          // of a row
  std::size_t names = 0;          // how many cells the header has
  std::vector<std::size_t> read;  // positions in a row
};

// Collects the lines above the first row of numbers, and then chooses the columns to read. Only the
// last two lines can hold the names: the last, or the one before it if units follow.
class ArrayHeader {
 public:
  // `wanted` has the names of the columns to read. With none, all but an index are read.
  ArrayHeader(const std::string& file_name, const std::vector<std::string>& wanted, char separator)
      : file_name_(file_name), wanted_(wanted), separator_(separator) {}

  // Whether the next line is a title, names or units, and so not the first row.
  bool IsHeaderLine(const ArrayLine& line) const;
  absl::Status Add(ArrayLine line);
  // NumPy writes a header as a comment. One that has fewer of the wanted names is only a remark.
  absl::Status AddComment(ArrayLine line);

  // `later` is the text after the first row.
  absl::StatusOr<ArrayColumns> ChooseColumns(const ArrayLine& first_row, absl::string_view later,
                                             std::vector<std::string>& warnings) const;

 private:
  absl::Status CountLine();
  std::size_t CountWanted(const ArrayLine& line) const;
  bool EndsWithUnits(std::size_t width) const;
  bool LacksCellForIndex(const ArrayLine& names, const ArrayLine& first_row,
                         absl::string_view later, std::vector<std::string>& warnings) const;
  absl::StatusOr<std::vector<std::size_t>> FindWanted(const std::vector<std::string>& names) const;

  const std::string& file_name_;
  const std::vector<std::string>& wanted_;
  const char separator_;
  std::size_t lines_ = 0;
  ArrayLine last_;
  ArrayLine before_last_;
};

}  // namespace feint

#endif  // FEINT_CORE_FILES_ARRAY_HEADER_H_
