#ifndef FEINT_CORE_EXPRESSION_TOKENS_H_
#define FEINT_CORE_EXPRESSION_TOKENS_H_

#include <cstddef>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace feint {

inline constexpr size_t kMaxExpressionBytes = 16'384;

struct Token {
  enum class Kind { kNumber, kName, kSymbol, kEnd };

  Kind kind;
  absl::string_view text;
  size_t column;  // from 1
  double number = 0;
};

// Splits an expression into tokens that point into it. The last is kEnd.
absl::StatusOr<std::vector<Token>> Tokenize(absl::string_view text);

// Whether `text` is a letter or '_', and then letters, digits and '_'.
bool IsName(absl::string_view text);

}  // namespace feint

#endif  // FEINT_CORE_EXPRESSION_TOKENS_H_
