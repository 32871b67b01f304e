#include "core/scenario/covariance.h"

namespace feint {
namespace {

// Relative to the variances. It is what rounding in float can leave of a pivot that should be 0.
constexpr double kTolerance = 1e-6;

// Builds the logical and of several tests in the graph.
class Conjunction {
 public:
  explicit Conjunction(Graph& graph) : graph_(graph) {}

  void Add(NodeId test) { all_ = all_ == kNoNode ? test : graph_.Apply(Op::kAnd, all_, test); }

  // The test entry² ≤ share × |row_variance × column_variance|.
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

// Cholesky's method, with r(i, j) = A(i, j) - Σ_{k<j} L(i, k) L(j, k):
//
//   L(j, j) = √r(j, j),  L(i, j) = r(i, j) / L(j, j).
//
// A pivot r(j, j) that is 0 within the tolerance gives a column of zeros.
std::vector<Nodes> FactorCovariance(const std::vector<Nodes>& matrix, const std::string& field,
                                    FormulaBuilder& builder) {
  Graph& graph = builder.graph();
  const NodeId zero = graph.Constant(0);
  const auto is_zero = [&](NodeId id) { return graph.AsConstant(id) == 0.0; };
  Conjunction symmetric(graph);
  Conjunction definite(graph);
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
      // In a semi-definite matrix, the remainders below a zero pivot are 0 too.
      const NodeId usable = graph.Apply(Op::kLess, zero, factor[j][j]);
      definite.Add(graph.Apply(
          Op::kOr, usable, definite.Negligible(rest, matrix[i][i], matrix[j][j], 4 * kTolerance)));
      factor[i].push_back(graph.Apply(Op::kWhere, usable, graph.Div(rest, factor[j][j]), zero));
    }
    const NodeId pivot = remainder(i, i);
    const NodeId slack = graph.Mul(matrix[i][i], graph.Constant(kTolerance));
    definite.Add(graph.Apply(Op::kLessEqual, zero, graph.Add(pivot, slack)));
    const NodeId above_rounding = graph.Apply(Op::kLessEqual, slack, pivot);
    factor[i].push_back(
        graph.Apply(Op::kSqrt, graph.Apply(Op::kWhere, above_rounding, pivot, zero)));
  }

  builder.Require({field, "must be symmetric", symmetric.all(), kNoNode});
  builder.Require({field, "must be positive semi-definite", definite.all(), kNoNode});
  const NodeId valid = graph.Apply(Op::kAnd, symmetric.all(), definite.all());
  factor[0][0] = graph.Apply(Op::kWhere, valid, factor[0][0], graph.Constant(kNaN));
  return factor;
}

}  // namespace feint
