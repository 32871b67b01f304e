#include "core/expression/tensor.h"

#include <cmath>
#include <functional>
#include <numeric>

#include "absl/strings/str_join.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/geometry/array.h"

namespace feint {
namespace {

// The most terms that a scenario may build, counting repeats.
constexpr size_t kMostWork = 4'000'000;

// One step may build this many times the limit on distinct terms.
constexpr size_t kMostWorkPerNode = 4;

// A product with an array of this many entries is one instruction. A smaller one is faster as
// terms.
constexpr size_t kLargeProduct = 32;

// The rows and columns of a value, where a vector is one row, as it is for broadcasting.
std::pair<int, int> AsRows(const Dimensions& shape) {
  return {shape.size() == 2 ? shape[0] : 1, shape.empty() ? 1 : shape.back()};
}

std::optional<Dimensions> Broadcast(Dimensions a, Dimensions b) {
  if (a.size() < b.size()) std::swap(a, b);
  for (size_t i = 1; i <= b.size(); ++i) {
    int& size = a[a.size() - i];
    const int other = b[b.size() - i];
    if (size != other && size != 1 && other != 1) return std::nullopt;
    size = std::max(size, other);
  }
  return a;
}

// As in Python, bounds may count from the end, and are cut to the size.
std::vector<int> SlicedPositions(const Slice& slice, int size) {
  const bool forward = slice.step > 0;
  const int lowest = forward ? 0 : -1;
  const int highest = size + lowest;
  const auto bound = [&](std::optional<int> given, int if_left_out) {
    if (!given) return if_left_out;
    return std::clamp(*given < 0 ? *given + size : *given, lowest, highest);
  };
  const int start = bound(slice.start, forward ? lowest : highest);
  const int stop = bound(slice.stop, forward ? highest : lowest);
  std::vector<int> positions;
  for (int i = start; forward ? i < stop : i > stop; i += slice.step) positions.push_back(i);
  return positions;
}

// A node whose value is option(index) if the index is a whole number from 0 to size - 1, and
// otherwise NaN.
template <typename Option>
NodeId Choose(Graph& graph, NodeId index, int size, const Option& option) {
  if (const std::optional<double> known = graph.AsConstant(index))
    return option(static_cast<int>(*known));
  NodeId chosen = graph.Constant(kNaN);
  for (int i = 0; i < size; ++i) {
    const NodeId test = graph.Apply(Op::kEqual, index, graph.Constant(i));
    chosen = graph.Apply(Op::kWhere, test, option(i), chosen);
  }
  return chosen;
}

}  // namespace

std::string ToString(const Dimensions& shape) {
  return shape.empty() ? "scalar" : absl::StrCat("(", absl::StrJoin(shape, ", "), ")");
}

size_t EntriesIn(const Dimensions& shape) {
  return std::accumulate(shape.begin(), shape.end(), size_t{1}, std::multiplies<>());
}

absl::Status ShapeError(const Dimensions& a, const Dimensions& b, absl::string_view rule) {
  return absl::InvalidArgumentError(
      absl::StrCat("the shapes ", ToString(a), " and ", ToString(b), " do not fit: ", rule));
}

absl::Status TensorAlgebra::Spend(size_t work) {
  work_ += work;
  if (work_ <= kMostWork && work <= kMostWorkPerNode * most_nodes_ && graph_.size() <= most_nodes_)
    return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("the scenario's expressions expand to too many terms; the limit is ",
                   most_nodes_, " distinct ones, and ", kMostWork,
                   " in all. A large array is best only indexed, or used with @"));
}

void TensorAlgebra::FixRows(int array) {
  if (!HasFixedRows(array)) fixed_rows_.push_back(array);
}

absl::StatusOr<Tensor> TensorAlgebra::Expanded(Tensor value) {
  if (value.array < 0) return value;
  return Index(std::move(value), {});
}

absl::StatusOr<Tensor> TensorAlgebra::Elementwise(Op op, std::vector<Tensor> operands) {
  Tensor result;
  for (const Tensor& operand : operands) {
    const std::optional<Dimensions> both = Broadcast(result.shape, operand.shape);
    if (!both)
      return ShapeError(result.shape, operand.shape,
                        "sizes must be equal or 1, from the last back");
    result.shape = *both;
  }
  if (!result.shape.empty()) FEINT_RETURN_IF_ERROR(Spend(result.size()));
  for (Tensor& operand : operands) {
    FEINT_ASSIGN_OR_RETURN(operand, Expanded(std::move(operand)));
  }
  const auto [rows, columns] = AsRows(result.shape);
  for (int entry = 0; entry < rows * columns; ++entry) {
    Operands in = {kNoNode, kNoNode, kNoNode};
    for (size_t i = 0; i < operands.size(); ++i) {
      const auto [own_rows, own_columns] = AsRows(operands[i].shape);
      // An axis of size 1 is broadcast, since every index modulo 1 is 0.
      const int row = entry / columns % own_rows;
      const int column = entry % columns % own_columns;
      in[i] = operands[i].entries[row * own_columns + column];
    }
    result.entries.push_back(graph_.Apply(op, in[0], in[1], in[2]));
  }
  return result;
}

absl::StatusOr<Tensor> TensorAlgebra::Reduce(Op op, Tensor value) {
  FEINT_RETURN_IF_ERROR(Spend(value.size()));
  FEINT_ASSIGN_OR_RETURN(value, Expanded(std::move(value)));
  return Tensor(graph_.Fold(op, value.entries));
}

absl::StatusOr<Tensor> TensorAlgebra::Stack(std::vector<Tensor> items) {
  const Dimensions shape = items[0].shape;
  Tensor result({static_cast<int>(items.size())}, {});
  result.shape.insert(result.shape.end(), shape.begin(), shape.end());
  if (result.rank() > 2) return absl::InvalidArgumentError("a list cannot hold matrices");
  FEINT_RETURN_IF_ERROR(Spend(result.size()));
  for (Tensor& item : items) {
    if (item.shape != shape)
      return ShapeError(shape, item.shape, "a list's items have one shape; concat() joins others");
    FEINT_ASSIGN_OR_RETURN(item, Expanded(std::move(item)));
    result.entries.insert(result.entries.end(), item.entries.begin(), item.entries.end());
  }
  return result;
}

absl::StatusOr<Tensor> TensorAlgebra::Transpose(Tensor value) {
  if (value.rank() < 2) return value;
  FEINT_RETURN_IF_ERROR(Spend(value.entries.size()));
  const auto [rows, columns] = AsRows(value.shape);
  const Nodes entries = value.entries;
  for (size_t i = 0; i < entries.size(); ++i)
    value.entries[i % columns * rows + i / columns] = entries[i];
  value.shape = {columns, rows};
  value.transposed = value.array >= 0 && !value.transposed;
  return value;
}

absl::StatusOr<Tensor> TensorAlgebra::MultiplyByArray(const Tensor& matrix, Tensor other) {
  FixRows(matrix.array);
  FEINT_ASSIGN_OR_RETURN(other, Expanded(std::move(other)));
  Tensor result(other.shape, {});
  result.shape[0] = matrix.shape[0];
  FEINT_RETURN_IF_ERROR(Spend(result.size() + other.size()));
  result.entries.resize(result.size());
  const size_t columns = other.size() / other.shape[0];
  FEINT_ASSIGN_OR_RETURN(const Tensor by_column, Transpose(std::move(other)));
  const Op op = matrix.transposed ? Op::kColumnProduct : Op::kRowProduct;
  for (size_t j = 0; j < columns; ++j) {
    const NodeId list =
        graph_.List(std::span(by_column.entries).subspan(j * matrix.shape[1], matrix.shape[1]));
    for (int i = 0; i < matrix.shape[0]; ++i)
      result.entries[i * columns + j] = graph_.Query(op, matrix.array, {list, graph_.Constant(i)});
  }
  return result;
}

absl::StatusOr<Tensor> TensorAlgebra::Multiply(Tensor a, Tensor b) {
  // As in B @ u, where there is one control.
  if (a.rank() == 2 && a.shape[1] == 1 && b.rank() == 0) b.shape = {1};
  if (a.rank() == 0 || b.rank() == 0) return ShapeError(a.shape, b.shape, "use * with a scalar");
  if (a.shape.back() != b.shape[0])
    return ShapeError(a.shape, b.shape,
                      "the last size of the first must be the first of the second");
  const auto large = [](const Tensor& value) {
    return value.array >= 0 && value.rank() == 2 && value.size() >= kLargeProduct;
  };
  if (large(a)) return MultiplyByArray(a, std::move(b));
  if (large(b)) {  // a b = (bᵀ aᵀ)ᵀ
    FEINT_ASSIGN_OR_RETURN(a, Transpose(std::move(a)));
    FEINT_ASSIGN_OR_RETURN(const Tensor product,
                           MultiplyByArray(*Transpose(std::move(b)), std::move(a)));
    return Transpose(product);
  }

  Tensor result({a.shape.begin(), a.shape.end() - 1}, {});
  result.shape.insert(result.shape.end(), b.shape.begin() + 1, b.shape.end());
  const size_t inner = b.shape[0];
  const size_t columns = b.size() / inner;
  FEINT_RETURN_IF_ERROR(Spend(2 * inner * result.size()));
  FEINT_ASSIGN_OR_RETURN(a, Expanded(std::move(a)));
  FEINT_ASSIGN_OR_RETURN(b, Expanded(std::move(b)));
  for (size_t entry = 0; entry < result.size(); ++entry) {
    NodeId sum = graph_.Constant(0);
    for (size_t k = 0; k < inner; ++k) {
      sum = graph_.Add(sum, graph_.Mul(a.entries[entry / columns * inner + k],
                                       b.entries[k * columns + entry % columns]));
    }
    result.entries.push_back(sum);
  }
  return result;
}

NodeId TensorAlgebra::Rows(const Tensor& value) {
  if (value.array < 0 || value.transposed) return graph_.Constant(value.shape[0]);
  return graph_.Query(Op::kRows, value.array, {graph_.Constant(0)});
}

absl::StatusOr<Nodes> TensorAlgebra::Positions(const Tensor& value, size_t axis,
                                               const Subscript& subscript) {
  const int size = value.shape[axis];
  const bool array_rows = value.array >= 0 && axis == (value.transposed ? 1 : 0);
  if (const auto* slice = std::get_if<Slice>(&subscript)) {
    if (array_rows) FixRows(value.array);
    const std::vector<int> positions = SlicedPositions(*slice, size);
    if (positions.empty())
      return absl::InvalidArgumentError("the slice takes nothing from the shape " +
                                        ToString(value.shape));
    FEINT_RETURN_IF_ERROR(Spend(positions.size()));
    Nodes nodes;
    for (const int position : positions) nodes.push_back(graph_.Constant(position));
    return nodes;
  }
  const NodeId index = std::get<NodeId>(subscript);
  const std::optional<double> known = graph_.AsConstant(index);
  if (!known) return Nodes{index};
  // A constant index is valid from -size to size - 1.
  if (!Array::IsIndex(*known + size, 2 * size)) {
    return absl::InvalidArgumentError(absl::StrCat(
        "the index ", *known, " is ",
        *known == std::floor(*known) ? "out of range for the shape " + ToString(value.shape)
                                     : "not a whole number"));
  }
  if (*known >= 0) return Nodes{index};
  return Nodes{graph_.Add(index, array_rows
                                     ? graph_.Query(Op::kRows, value.array, {graph_.Constant(0)})
                                     : graph_.Constant(size))};
}

NodeId TensorAlgebra::Entry(const Tensor& value, NodeId row, NodeId column) {
  if (value.transposed) std::swap(row, column);
  if (value.array >= 0) return graph_.Query(Op::kLookup, value.array, {row, column});
  const int columns = value.rank() == 2 ? value.shape[1] : 1;
  return Choose(graph_, row, value.shape[0], [&](int i) {
    return Choose(graph_, column, columns, [&](int j) { return value.entries[i * columns + j]; });
  });
}

absl::StatusOr<Tensor> TensorAlgebra::Index(Tensor value, std::vector<Subscript> subscripts) {
  if (subscripts.size() > value.rank()) {
    return absl::InvalidArgumentError(
        absl::StrCat(subscripts.size(), subscripts.size() == 1 ? " index is" : " indices are",
                     " too many for the shape ", ToString(value.shape)));
  }
  subscripts.resize(value.rank(), Slice{});
  Tensor result;
  std::array<Nodes, 2> positions = {Nodes{}, Nodes{graph_.Constant(0)}};
  size_t options = 1;  // that each entry is chosen from
  for (size_t axis = 0; axis < value.rank(); ++axis) {
    FEINT_ASSIGN_OR_RETURN(positions[axis], Positions(value, axis, subscripts[axis]));
    if (std::holds_alternative<Slice>(subscripts[axis]))
      result.shape.push_back(static_cast<int>(positions[axis].size()));
    if (value.array < 0 && !graph_.AsConstant(positions[axis][0])) options *= value.shape[axis];
  }
  FEINT_RETURN_IF_ERROR(Spend(result.size() * options));
  for (const NodeId row : positions[0]) {
    for (const NodeId column : positions[1]) result.entries.push_back(Entry(value, row, column));
  }
  return result;
}

}  // namespace feint
