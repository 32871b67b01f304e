#include "core/scenario/covariance.h"

namespace feint {
namespace {

// Relative to the variances. It is what rounding in float can leave of a pivot that should be 0.
constexpr double kTolerance = 1e-6;

// The conjunction of tests that a square is within a bound.
class Tests {
 public:
  explicit Tests(Graph& graph) : graph_(graph) {}

  void Add(NodeId test) { all_ = all_ == kNoNode ? test : graph_.Apply(Op::kAnd, all_, test); }

  // Whether an entry is negligible beside the variances of its row and column.
  NodeId Negligible(NodeId entry, NodeId row_variance, NodeId column_variance, double share) {
    const NodeId scale = graph_.Mul(row_variance, column_variance);
    const NodeId bound = graph_.Mul(graph_.Apply(Op::kAbs, scale), graph_.Constant(share));
    return graph_.Apply(Op::kLessEqual, graph_.Apply(Op::kSquare, entry), bound);
  }

  NodeId all() const { return all_; }

 private:
  Graph& graph_;
  NodeId all_ = kNoNode;
};

}  // namespace

std::vector<Nodes> FactorCovariance(const std::vector<Nodes>& matrix, const std::string& field,
                                    FormulaBuilder& builder) {
  Graph& graph = builder.graph();
  const NodeId zero = graph.Constant(0);
  const auto is_zero = [&](NodeId id) { return graph.AsConstant(id) == 0.0; };
  Tests symmetric(graph);
  Tests definite(graph);
  symmetric.Add(graph.Constant(1));

  std::vector<Nodes> factor(matrix.size());
  const auto remainder = [&](size_t i, size_t j) {
    NodeId rest = matrix[i][j];
    for (size_t k = 0; k < j; ++k) {
      if (is_zero(factor[i][k]) || is_zero(factor[j][k])) continue;
      rest = graph.Sub(rest, graph.Mul(factor[i][k], factor[j][k]));
    }
    return rest;
  };

  for (size_t i = 0; i < matrix.size(); ++i) {
    for (size_t j = 0; j < i; ++j) {
      if (matrix[i][j] != matrix[j][i]) {
        symmetric.Add(symmetric.Negligible(graph.Sub(matrix[i][j], matrix[j][i]), matrix[i][i],
                                           matrix[j][j], kTolerance * kTolerance));
      }
      const NodeId rest = remainder(i, j);
      if (is_zero(rest)) {
        factor[i].push_back(zero);
        continue;
      }
      // Under a zero pivot there must be nothing left to explain.
      const NodeId usable = graph.Apply(Op::kLess, zero, factor[j][j]);
      definite.Add(graph.Apply(
          Op::kOr, usable, definite.Negligible(rest, matrix[i][i], matrix[j][j], 4 * kTolerance)));
      factor[i].push_back(graph.Apply(Op::kWhere, usable, graph.Div(rest, factor[j][j]), zero));
    }
    const NodeId pivot = remainder(i, i);
    const NodeId slack = graph.Mul(matrix[i][i], graph.Constant(kTolerance));
    definite.Add(graph.Apply(Op::kLessEqual, zero, graph.Add(pivot, slack)));
    const NodeId clear = graph.Apply(Op::kLessEqual, slack, pivot);
    factor[i].push_back(graph.Apply(Op::kSqrt, graph.Apply(Op::kWhere, clear, pivot, zero)));
  }

  builder.Require({field, "must be symmetric", symmetric.all(), kNoNode});
  builder.Require({field, "must be positive semi-definite", definite.all(), kNoNode});
  const NodeId valid = graph.Apply(Op::kAnd, symmetric.all(), definite.all());
  factor[0][0] = graph.Apply(Op::kWhere, valid, factor[0][0], graph.Constant(kNaN));
  return factor;
}

}  // namespace feint
