#include "core/control/riccati/linear_quadratic.h"

#include <algorithm>
#include <cmath>

#include "core/errors/messages.h"
#include "core/errors/status_macros.h"

namespace feint {
namespace {

using Eigen::MatrixXd;
using Eigen::RowVectorXd;

constexpr int kNonlinear = 3;

// A node's degree as a polynomial in the states, controls and noises, from those of its operands.
int Degree(const Node& node, const std::vector<int>& degrees) {
  if ((node.dependence & ~(kOnCall | kOnTime)) == 0) return 0;
  const auto of = [&](int i) { return degrees[node.slots[i]]; };
  switch (node.op) {
    case Op::kInput:
      return 1;
    case Op::kAdd:
    case Op::kSub:
    case Op::kList:
      return std::max(of(0), of(1));
    case Op::kNeg:
    case Op::kRowProduct:
    case Op::kColumnProduct:
      return of(0);
    case Op::kMul:
      return std::min(of(0) + of(1), kNonlinear);
    case Op::kSquare:
      return std::min(2 * of(0), kNonlinear);
    case Op::kDiv:
      return of(1) == 0 ? of(0) : kNonlinear;
    case Op::kWhere:
      return of(0) == 0 ? std::max(of(1), of(2)) : kNonlinear;
    default:
      return kNonlinear;
  }
}

absl::Status Refusal(absl::string_view reason) {
  return absl::FailedPreconditionError(
      absl::StrCat("the method riccati needs a linear-quadratic scenario, but ", reason));
}

}  // namespace

// The nodes of degree 1 as rows of coefficients, at one time.
class LinearQuadratic::Expansion {
 public:
  Expansion(const LinearQuadratic& model, const Problem& problem, const TimedState& at, size_t size)
      : model_(model),
        graph_(model.graph_),
        evaluator_(problem.MakeEvaluator(graph_, at)),
        size_(static_cast<Eigen::Index>(size)),
        rows_(graph_.size()) {
    evaluator_.Run(model.constants_);
    for (size_t i = 0; i < at.state.size(); ++i) {
      rows_[model.scenario_->state[i]] = Unit(0) * at.state[i] + Unit(1 + i);
    }
  }

  RowVectorXd Unit(size_t i) const {
    return RowVectorXd::Unit(size_, static_cast<Eigen::Index>(i));
  }
  double Constant(NodeId id) const { return evaluator_[id]; }
  void SetInput(NodeId id, RowVectorXd row) { rows_[id] = std::move(row); }

  // Of a node of degree 0 or 1, once Expand has reached it.
  RowVectorXd Row(NodeId id) const {
    return model_.degrees_[id] == 0 ? RowVectorXd(Unit(0) * Constant(id)) : rows_[id];
  }

  void Expand(const Nodes& order) {
    for (const NodeId id : order) {
      if (model_.degrees_[id] != 1 || rows_[id].size() > 0 || graph_[id].op == Op::kList) continue;
      rows_[id] = RowVectorXd::Zero(size_);
      ForEachTerm(graph_[id], [&](NodeId term, double scale) { rows_[id] += scale * Row(term); });
    }
  }

  // Works down from the root, passing each node's coefficient on to its terms.
  MatrixXd Quadratic(const Formulas& formulas) {
    Expand(formulas.order);
    std::vector<double> coefficients(graph_.size());
    coefficients[formulas.roots[0]] = 1;
    MatrixXd form = MatrixXd::Zero(size_, size_);
    for (auto id = formulas.order.rbegin(); id != formulas.order.rend(); ++id) {
      const double coefficient = coefficients[*id];
      const Node& node = graph_[*id];
      if (coefficient == 0) continue;
      if (model_.degrees_[*id] < 2) {
        form.row(0) += coefficient * Row(*id);
      } else if (node.op == Op::kSquare ||
                 (node.op == Op::kMul && model_.degrees_[node.slots[0]] == 1)) {
        form +=
            coefficient * Row(node.slots[0]).transpose().lazyProduct(Row(node.operands().back()));
      } else {
        ForEachTerm(node,
                    [&](NodeId term, double scale) { coefficients[term] += scale * coefficient; });
      }
    }
    return (form + form.transpose()) / 2;
  }

 private:
  // Calls visit(operand, scale) for a node that is a weighted sum of its operands.
  template <typename Visit>
  void ForEachTerm(const Node& node, const Visit& visit) const {
    const auto [a, b, c, unused] = node.slots;
    if (node.op == Op::kAdd || node.op == Op::kSub) {
      visit(a, 1);
      visit(b, node.op == Op::kAdd ? 1 : -1);
    } else if (node.op == Op::kMul) {
      if (model_.degrees_[a] == 0) {
        visit(b, Constant(a));
      } else {
        visit(a, Constant(b));
      }
    } else if (node.op == Op::kDiv) {
      visit(a, 1 / Constant(b));
    } else if (node.op == Op::kWhere) {
      visit(Constant(a) != 0 ? b : c, std::isnan(Constant(a)) ? kNaN : 1);
    } else if (IsProduct(node.op)) {
      const Array& array = *evaluator_.surroundings().arrays[node.index];
      const auto [weights, stride] =
          array.Line<double>(node.op == Op::kRowProduct, static_cast<int>(Constant(b)));
      const Nodes items = graph_.Items(a);
      for (size_t i = 0; i < items.size(); ++i) visit(items[i], weights[i * stride]);
    } else {
      visit(a, -1);  // Op::kNeg
    }
  }

  const LinearQuadratic& model_;
  const Graph& graph_;
  Evaluator evaluator_;
  const Eigen::Index size_;
  std::vector<RowVectorXd> rows_;
};

LinearQuadratic::LinearQuadratic(const CompiledScenario& scenario)
    : scenario_(&scenario), graph_(scenario.graph) {
  for (const Law& law : scenario.disturbance_laws)
    variances_.push_back(law.MomentsOf(graph_).variance);
  for (NodeId id = 0; id < static_cast<NodeId>(graph_.size()); ++id) {
    degrees_.push_back(Degree(graph_[id], degrees_));
    if (degrees_[id] == 0) constants_.push_back(id);
  }
  const Nodes roots = Join({scenario.draw.roots, scenario.disturbance_means.roots, variances_,
                            scenario.next_state.roots, scenario.stage_cost.roots});
  timed_ = std::ranges::any_of(roots, [&](NodeId id) { return graph_[id].dependence & kOnTime; });
}

absl::StatusOr<LinearQuadratic> LinearQuadratic::Recognize(const CompiledScenario& scenario) {
  const v1::Scenario& source = scenario.source;
  if (scenario.simulator != nullptr) return Refusal("it has a simulator");
  if (!scenario.reference.IsGaussian()) return Refusal("its reference is not gaussian");
  if (!source.limits().empty()) return Refusal("it has limits");
  if (!source.stop_when().empty()) return Refusal("it has stop_when");

  LinearQuadratic model(scenario);
  const auto check = [&](const std::string& what, NodeId root, int most) {
    if (model.degrees_[root] <= most) return absl::OkStatus();
    // The error quotes the innermost subexpression whose degree is too high.
    constexpr size_t kQuotedBytes = 200;
    const Nodes parts = model.graph_.Needed({root});
    const NodeId part =
        *std::ranges::find_if(parts, [&](NodeId id) { return model.degrees_[id] > most; });
    constexpr const char* kShapes[] = {"fixed", "affine", "quadratic"};
    return Refusal(absl::StrCat(what, " is not ", kShapes[most], ", because of ",
                                Quote(model.graph_.Print(part), kQuotedBytes)));
  };
  for (size_t i = 0; i < scenario.state.size(); ++i) {
    FEINT_RETURN_IF_ERROR(
        check("dynamics." + scenario.state_names[i], scenario.next_state.roots[i], 1));
  }
  const Law::Component& gaussian = scenario.reference.components[0];
  for (size_t i = 0; i < scenario.control.size(); ++i) {
    FEINT_RETURN_IF_ERROR(check(Indexed("reference.gaussian.mean", i), gaussian.center[i], 1));
    for (const NodeId entry : gaussian.factor[i]) {
      FEINT_RETURN_IF_ERROR(check("the reference's covariance", entry, 0));
    }
  }
  for (size_t i = 0; i < scenario.disturbances.size(); ++i) {
    const std::string field = "disturbances." + model.graph_.InputName(scenario.disturbances[i]);
    FEINT_RETURN_IF_ERROR(check("the mean of " + field, scenario.disturbance_means.roots[i], 1));
    FEINT_RETURN_IF_ERROR(check("the variance of " + field, model.variances_[i], 0));
  }
  FEINT_RETURN_IF_ERROR(check("stage_cost", scenario.stage_cost.roots[0], 2));
  FEINT_RETURN_IF_ERROR(check("terminal_cost", scenario.terminal_cost.roots[0], 2));
  return model;
}

LinearQuadratic::Step LinearQuadratic::StepAt(const Problem& problem, const TimedState& at) const {
  const CompiledScenario& scenario = *scenario_;
  const size_t states = scenario.state.size();
  const size_t controls = scenario.control.size();
  const size_t size = 1 + states + controls + scenario.disturbances.size();
  Expansion expansion(*this, problem, at, size);
  Step step{MatrixXd(controls, size), MatrixXd(1 + states, size), {}};

  for (size_t i = 0; i < controls; ++i) {
    expansion.SetInput(scenario.noise.normal[i], expansion.Unit(1 + states + i));
  }
  expansion.Expand(scenario.draw.order);
  for (size_t i = 0; i < controls; ++i) {
    step.action.row(i) = expansion.Row(scenario.draw.roots[i]);
    expansion.SetInput(scenario.control[i], step.action.row(i));
  }
  expansion.Expand(scenario.disturbance_means.order);
  for (size_t i = 0; i < variances_.size(); ++i) {
    const double deviation = std::sqrt(expansion.Constant(variances_[i]));
    expansion.SetInput(scenario.disturbances[i],
                       expansion.Row(scenario.disturbance_means.roots[i]) +
                           deviation * expansion.Unit(1 + states + controls + i));
  }
  expansion.Expand(scenario.next_state.order);
  step.dynamics.row(0) = expansion.Unit(0);
  for (size_t i = 0; i < states; ++i) {
    step.dynamics.row(1 + i) = expansion.Row(scenario.next_state.roots[i]);
    step.dynamics(1 + i, 0) -= at.state[i];
  }
  step.cost = expansion.Quadratic(scenario.stage_cost);
  return step;
}

MatrixXd LinearQuadratic::TerminalCostAt(const Problem& problem, const TimedState& at) const {
  return Expansion(*this, problem, at, 1 + at.state.size()).Quadratic(scenario_->terminal_cost);
}

}  // namespace feint
