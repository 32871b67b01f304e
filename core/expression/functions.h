#ifndef FEINT_CORE_EXPRESSION_FUNCTIONS_H_
#define FEINT_CORE_EXPRESSION_FUNCTIONS_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/expression/tensor.h"

namespace feint {

// The built-in functions of numbers, vectors and matrices.
const std::vector<std::string>& FunctionNames();

// Adds a call of one of them to the graph.
absl::StatusOr<Tensor> CallFunction(absl::string_view name, std::vector<Tensor> arguments,
                                    TensorAlgebra& algebra);

}  // namespace feint

#endif  // FEINT_CORE_EXPRESSION_FUNCTIONS_H_
