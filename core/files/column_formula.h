#ifndef FEINT_CORE_FILES_COLUMN_FORMULA_H_
#define FEINT_CORE_FILES_COLUMN_FORMULA_H_

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace feint {

// A value that is computed from a file's columns, in the scenarios' expression language. A column
// whose name is no identifier stands in backticks. For one thread at a time, with all its copies.
class ColumnFormula {
 public:
  // Gives the position of the column with a name, if there is one.
  using FindColumn = std::function<std::optional<size_t>(const std::string& name)>;

  // A column that is missing is NOT_FOUND, with its name as the message.
  static absl::StatusOr<ColumnFormula> Parse(absl::string_view text, const FindColumn& find);

  // The positions of the columns that it reads.
  const std::vector<size_t>& inputs() const;

  double Evaluate(std::span<const double> inputs) const;

 private:
  struct Parts;
  explicit ColumnFormula(std::shared_ptr<Parts> parts) : parts_(std::move(parts)) {}

  std::shared_ptr<Parts> parts_;
};

}  // namespace feint

#endif  // FEINT_CORE_FILES_COLUMN_FORMULA_H_
