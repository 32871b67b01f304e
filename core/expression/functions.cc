#include "core/expression/functions.h"

#include <algorithm>

#include "core/errors/messages.h"
#include "core/errors/status_macros.h"

namespace feint {
namespace {

using Tensors = std::vector<Tensor>;
using TensorOrError = absl::StatusOr<Tensor>;

absl::Status ExpandAll(Tensors& values, TensorAlgebra& algebra) {
  for (Tensor& value : values) {
    FEINT_ASSIGN_OR_RETURN(value, algebra.Expanded(std::move(value)));
  }
  return absl::OkStatus();
}

TensorOrError Dot(Tensors in, TensorAlgebra& algebra) {
  if (in[0].rank() == 0 || in[1].rank() == 0) return algebra.Elementwise(Op::kMul, std::move(in));
  return algebra.Multiply(std::move(in[0]), std::move(in[1]));
}

TensorOrError Cross(Tensors in, TensorAlgebra& algebra) {
  const Dimensions shape = in[0].shape;
  if (shape != in[1].shape || (shape != Dimensions{2} && shape != Dimensions{3}))
    return ShapeError(shape, in[1].shape, "cross() takes two vectors of 3, or two of 2");
  FEINT_RETURN_IF_ERROR(ExpandAll(in, algebra));
  Graph& graph = algebra.graph();
  const auto minor = [&, &a = in[0].entries, &b = in[1].entries](int i, int j) {
    const NodeId first = graph.Mul(a[i], b[j]);
    return graph.Sub(first, graph.Mul(a[j], b[i]));
  };
  if (shape[0] == 2) return Tensor(minor(0, 1));
  return Tensor::Vector({minor(1, 2), minor(2, 0), minor(0, 1)});
}

TensorOrError Sum(Tensors in, TensorAlgebra& algebra) {
  return algebra.Reduce(Op::kAdd, std::move(in[0]));
}

TensorOrError Norm(Tensors in, TensorAlgebra& algebra) {
  FEINT_ASSIGN_OR_RETURN(Tensor value, algebra.Elementwise(Op::kSquare, std::move(in)));
  FEINT_ASSIGN_OR_RETURN(value, algebra.Reduce(Op::kAdd, std::move(value)));
  return algebra.Elementwise(Op::kSqrt, {value});
}

TensorOrError Transposed(Tensors in, TensorAlgebra& algebra) {
  return algebra.Transpose(std::move(in[0]));
}

// Scalars and vectors end to end, or matrices one below another.
TensorOrError Concat(Tensors in, TensorAlgebra& algebra) {
  const auto row_shape = [](const Tensor& value) {
    return value.rank() == 2 ? Dimensions{value.shape[1]} : Dimensions{};
  };
  FEINT_RETURN_IF_ERROR(ExpandAll(in, algebra));
  Tensor result(row_shape(in[0]), {});
  for (const Tensor& part : in) {
    if (row_shape(part) != result.shape) {
      return ShapeError(in[0].shape, part.shape,
                        "concat() joins scalars and vectors, or matrices with equal rows");
    }
    FEINT_RETURN_IF_ERROR(algebra.Spend(part.size()));
    result.entries.insert(result.entries.end(), part.entries.begin(), part.entries.end());
  }
  result.shape.insert(result.shape.begin(),
                      static_cast<int>(result.entries.size() / result.size()));
  return result;
}

// Swaps rows so that row k has the largest magnitude in column k among the rows from k down. The
// entries are not known yet, so each swap is a where().
void Pivot(Graph& graph, size_t k, std::vector<Nodes>& rows) {
  for (size_t i = k + 1; i < rows.size(); ++i) {
    const NodeId size = graph.Apply(Op::kAbs, rows[k][k]);
    const NodeId larger = graph.Apply(Op::kLess, size, graph.Apply(Op::kAbs, rows[i][k]));
    for (size_t j = k; j < rows[k].size(); ++j) {
      const NodeId upper = graph.Apply(Op::kWhere, larger, rows[i][j], rows[k][j]);
      rows[i][j] = graph.Apply(Op::kWhere, larger, rows[k][j], rows[i][j]);
      rows[k][j] = upper;
    }
  }
}

// Gaussian elimination with partial pivoting. A zero pivot leaves infinities or NaN.
TensorOrError Solve(Tensors in, TensorAlgebra& algebra) {
  const Dimensions shape = in[0].shape;
  if (shape.size() != 2 || shape[0] != shape[1] || in[1].rank() == 0 || in[1].shape[0] != shape[0])
    return ShapeError(shape, in[1].shape,
                      "solve() takes a square matrix, and a value with as many rows");
  const size_t n = shape[0];
  const size_t columns = in[1].size() / n;
  FEINT_RETURN_IF_ERROR(algebra.Spend(2 * n * n * (n + columns)));
  FEINT_RETURN_IF_ERROR(ExpandAll(in, algebra));
  Graph& graph = algebra.graph();
  std::vector<Nodes> rows(n);
  for (size_t i = 0; i < n; ++i) {
    rows[i].assign(&in[0].entries[i * n], &in[0].entries[i * n] + n);
    rows[i].insert(rows[i].end(), &in[1].entries[i * columns],
                   &in[1].entries[i * columns] + columns);
  }
  // Subtracts rows[i][k] × row k from row i, in the columns from `from` on.
  const auto eliminate = [&](size_t i, size_t k, size_t from) {
    for (size_t j = from; j < n + columns; ++j)
      rows[i][j] = graph.Sub(rows[i][j], graph.Mul(rows[i][k], rows[k][j]));
  };
  for (size_t k = 0; k < n; ++k) {
    Pivot(graph, k, rows);
    for (size_t j = k + 1; j < n + columns; ++j) rows[k][j] = graph.Div(rows[k][j], rows[k][k]);
    for (size_t i = k + 1; i < n; ++i) eliminate(i, k, k + 1);
  }
  for (size_t k = n; k-- > 0;) {
    for (size_t i = 0; i < k; ++i) eliminate(i, k, n);
    std::copy_n(&rows[k][n], columns, &in[1].entries[k * columns]);
  }
  return in[1];
}

TensorOrError Interp(Tensors in, TensorAlgebra& algebra) {
  if (in[0].rank() == 0 || in[1].size() != 1)
    return ShapeError(in[0].shape, in[1].shape,
                      "interp() takes a vector or a matrix, and one row number");
  Graph& graph = algebra.graph();
  FEINT_ASSIGN_OR_RETURN(in[1], algebra.Expanded(std::move(in[1])));
  const NodeId row = in[1].entries[0];
  const Tensor& table = in[0];
  if (table.array >= 0 && !table.transposed) {
    Tensor result({table.shape.begin() + 1, table.shape.end()}, {});
    FEINT_RETURN_IF_ERROR(algebra.Spend(result.size()));
    for (int j = 0; j < std::ssize(result); ++j)
      result.entries.push_back(graph.Query(Op::kInterp, table.array, {row, graph.Constant(j)}));
    return result;
  }
  // Otherwise the result is Σ weight[i] × table[i], where weight[i] = max(1 - |row - i|, 0).
  FEINT_RETURN_IF_ERROR(algebra.Spend(4 * size_t{1} * table.shape[0]));
  const NodeId zero = graph.Constant(0);
  const NodeId one = graph.Constant(1);
  const NodeId within = graph.Apply(Op::kClamp, row, zero, graph.Constant(table.shape[0] - 1));
  Nodes weights(table.shape[0]);
  for (int i = 0; i < table.shape[0]; ++i) {
    const NodeId gap = graph.Apply(Op::kAbs, graph.Sub(within, graph.Constant(i)));
    weights[i] = graph.Apply(Op::kMax, graph.Sub(one, gap), zero);
  }
  return algebra.Multiply(Tensor::Vector(weights), table);
}

TensorOrError RowCount(Tensors in, TensorAlgebra& algebra) {
  if (in[0].rank() == 0) return absl::InvalidArgumentError("a scalar has no rows");
  return Tensor(algebra.Rows(in[0]));
}

struct TensorFunction {
  absl::string_view name;
  int arity;  // 0 for one or more
  TensorOrError (*call)(Tensors, TensorAlgebra&);
};

constexpr TensorFunction kTensorFunctions[] = {
    {"dot", 2, Dot},     {"cross", 2, Cross},          {"sum", 1, Sum},
    {"norm", 1, Norm},   {"transpose", 1, Transposed}, {"concat", 0, Concat},
    {"solve", 2, Solve}, {"interp", 2, Interp},        {"rows", 1, RowCount},
};

bool IsScalarFunction(const Operation& operation) {
  return operation.notation == Notation::kFunction && operation.apply != nullptr;
}

absl::Status ArityError(absl::string_view name, int arity, bool or_more, size_t given) {
  return absl::InvalidArgumentError(
      absl::StrCat(name, "() takes ", arity, or_more ? " or more" : "",
                   arity == 1 && !or_more ? " argument" : " arguments", ", not ", given));
}

}  // namespace

const std::vector<std::string>& FunctionNames() {
  static const auto* const kNames = [] {
    auto* names = new std::vector<std::string>;
    for (const Operation& operation : Operations()) {
      if (IsScalarFunction(operation)) names->emplace_back(operation.name);
    }
    for (const TensorFunction& function : kTensorFunctions) names->emplace_back(function.name);
    return names;
  }();
  return *kNames;
}

absl::StatusOr<Tensor> CallFunction(absl::string_view name, std::vector<Tensor> arguments,
                                    TensorAlgebra& algebra) {
  const auto* function = std::ranges::find(kTensorFunctions, name, &TensorFunction::name);
  if (function != std::end(kTensorFunctions)) {
    const bool variadic = function->arity == 0;
    if (variadic ? arguments.empty() : std::ssize(arguments) != function->arity)
      return ArityError(name, variadic ? 1 : function->arity, variadic, arguments.size());
    return function->call(std::move(arguments), algebra);
  }

  const Operation& operation = *std::ranges::find(Operations(), name, &Operation::name);
  // min() and max() also take one vector or matrix, or more than two arguments.
  const bool folds = operation.op == Op::kMin || operation.op == Op::kMax;
  if (folds && arguments.size() == 1 && arguments[0].rank() > 0)
    return algebra.Reduce(operation.op, std::move(arguments[0]));
  while (folds && arguments.size() > 2) {
    const Tensor last = std::move(arguments.back());
    arguments.pop_back();
    FEINT_ASSIGN_OR_RETURN(arguments.back(),
                           algebra.Elementwise(operation.op, {arguments.back(), last}));
  }
  if (std::ssize(arguments) != operation.arity)
    return ArityError(name, operation.arity, folds, arguments.size());
  return algebra.Elementwise(operation.op, std::move(arguments));
}

}  // namespace feint
