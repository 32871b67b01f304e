#ifndef FEINT_CORE_EXPRESSION_PARSER_H_
#define FEINT_CORE_EXPRESSION_PARSER_H_

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/expression/scope.h"
#include "core/expression/tensor.h"

namespace feint {

inline constexpr int kMaxExpressionDepth = 100;

// Adds an expression to the graph. From loosest to tightest: or, and, not, comparisons (which
// chain, as in 0 < x < 1), + -, * / @, unary - and +, ^ (right to left), indexing. The result has
// its `entries` unless it is just an array.
absl::StatusOr<Tensor> ParseExpression(absl::string_view text, Scope& scope,
                                       TensorAlgebra& algebra);

// Whether a scenario may not define `name`. Functions that came after format 1's first release are
// not reserved: a scenario may use their names, and a call is told from a value by its '('.
bool IsReserved(absl::string_view name);

}  // namespace feint

#endif  // FEINT_CORE_EXPRESSION_PARSER_H_
