// Scalars, vectors and matrices of nodes.
#ifndef FEINT_CORE_EXPRESSION_TENSOR_H_
#define FEINT_CORE_EXPRESSION_TENSOR_H_

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"
#include "core/expression/graph.h"

namespace feint {

// {} for a scalar, {length} for a vector, {rows, columns} for a matrix. No size is 0.
using Dimensions = std::vector<int>;

// "scalar", "(3)" or "(2, 3)".
std::string ToString(const Dimensions& shape);
size_t EntriesIn(const Dimensions& shape);

// The value of an expression while it is compiled.
struct Tensor {
  Tensor() = default;
  Tensor(NodeId scalar) : entries{scalar} {}  // NOLINT(google-explicit-constructor)
  Tensor(Dimensions dimensions, Nodes nodes)
      : shape(std::move(dimensions)), entries(std::move(nodes)) {}
  static Tensor Vector(const Nodes& nodes) { return {{static_cast<int>(nodes.size())}, nodes}; }

  size_t size() const { return EntriesIn(shape); }
  size_t rank() const { return shape.size(); }

  Dimensions shape;
  Nodes entries;  // row by row; empty while `array` is set

  // One of the Surroundings' arrays, which has no nodes until its entries are needed one by one.
  int array = -1;
  bool transposed = false;
};

struct Slice {
  std::optional<int> start;
  std::optional<int> stop;
  int step = 1;
};
using Subscript = std::variant<NodeId, Slice>;

// Adds operations on tensors to a graph, with NumPy's meanings. An error says which shapes do not
// fit, and leaves it to the caller to name the expression.
class TensorAlgebra {
 public:
  // Work may stop once the graph has more than `most_nodes`.
  TensorAlgebra(Graph& graph, size_t most_nodes) : graph_(graph), most_nodes_(most_nodes) {}

  Graph& graph() { return graph_; }

  // Counts work that is about to be done, and fails when there has been too much. Equal terms are
  // stored once, so the size of the graph alone would not bound the time.
  absl::Status Spend(size_t work);

  // Whether some compiled expression has an array's number of rows built into it.
  bool HasFixedRows(int array) const { return std::ranges::count(fixed_rows_, array) > 0; }

  // The same value, with a node for each entry even if it was an array.
  absl::StatusOr<Tensor> Expanded(Tensor value);

  // A scalar operation on each entry, with broadcasting.
  absl::StatusOr<Tensor> Elementwise(Op op, std::vector<Tensor> operands);

  // A binary operation over all the entries.
  absl::StatusOr<Tensor> Reduce(Op op, Tensor value);

  // [a, b, ...]
  absl::StatusOr<Tensor> Stack(std::vector<Tensor> items);

  absl::StatusOr<Tensor> Transpose(Tensor value);

  // a @ b
  absl::StatusOr<Tensor> Multiply(Tensor a, Tensor b);

  // A constant index may count from the end. A computed one gives NaN unless it is whole and in
  // range.
  absl::StatusOr<Tensor> Index(Tensor value, std::vector<Subscript> subscripts);

  // The first size of the shape.
  NodeId Rows(const Tensor& value);

 private:
  void FixRows(int array);
  absl::StatusOr<Nodes> Positions(const Tensor& value, size_t axis, const Subscript& subscript);
  NodeId Entry(const Tensor& value, NodeId row, NodeId column);
  absl::StatusOr<Tensor> MultiplyByArray(const Tensor& matrix, Tensor other);

  Graph& graph_;
  const size_t most_nodes_;
  size_t work_ = 0;
  std::vector<int> fixed_rows_;
};

// "the shapes (2, 3) and (2) do not fit: <rule>"
absl::Status ShapeError(const Dimensions& a, const Dimensions& b, absl::string_view rule);

}  // namespace feint

#endif  // FEINT_CORE_EXPRESSION_TENSOR_H_
