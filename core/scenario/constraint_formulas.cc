#include "core/scenario/constraint_formulas.h"

#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "feint/host/limits.h"

namespace feint {
namespace {

// a < b fails at a = b, where a - b is 0, and a violation must still be positive there.
constexpr double kLeastViolation = 1e-20;

// For a comparison a < b or a <= b: 0 where it holds, and otherwise max(a - b, kLeastViolation).
absl::StatusOr<NodeId> ViolationOf(const std::string& field, NodeId holds, Graph& graph) {
  const Node node = graph[holds];
  if (node.op == Op::kConstant) return FieldError(field, "does not depend on anything");
  if (node.op != Op::kLess && node.op != Op::kLessEqual) {
    return FieldError(field,
                      "must be one comparison with <, <=, > or >=, so that the size of a "
                      "violation is known; ",
                      "for several, write several constraints, or use min() or max()");
  }
  const NodeId excess = graph.Apply(Op::kMax, graph.Sub(node.slots[0], node.slots[1]),
                                    graph.Constant(kLeastViolation));
  return graph.Apply(Op::kWhere, holds, graph.Constant(0), excess);
}

}  // namespace

absl::Status CompileConstraints(FormulaBuilder& builder, CompiledScenario& scenario) {
  const v1::Scenario& source = scenario.source;
  Graph& graph = builder.graph();
  FEINT_RETURN_IF_ERROR(CheckLabels("constraints", source.constraints()));
  scenario.constraint_names = SortedKeys(source.constraints());
  Nodes violations;
  for (const std::string& name : scenario.constraint_names) {
    const std::string field = "constraints." + name;
    FEINT_ASSIGN_OR_RETURN(
        const Tensor holds,
        builder.ParseTensor(field, source.constraints().at(name), kOnDisturbance));
    Nodes by_entry;
    for (const NodeId entry : holds.entries) {
      FEINT_ASSIGN_OR_RETURN(by_entry.emplace_back(), ViolationOf(field, entry, graph));
    }
    violations.push_back(graph.Fold(Op::kAdd, by_entry));
    scenario.constraints.push_back(graph.Fold(Op::kAnd, holds.entries));
    FEINT_RETURN_IF_ERROR(builder.CheckSize(field));
  }
  scenario.violations = {graph, violations};
  return absl::OkStatus();
}

absl::Status CompileFallback(const Variables& controls, FormulaBuilder& builder,
                             CompiledScenario& scenario) {
  const v1::Scenario& source = scenario.source;
  Graph& graph = builder.graph();
  if (!source.has_fallback()) return absl::OkStatus();
  if (scenario.constraints.empty())
    return FieldError("fallback", "needs constraints, which say what is safe");
  const v1::Fallback& fallback = source.fallback();
  FEINT_ASSIGN_OR_RETURN(
      const std::vector<Variable> given,
      controls.Resolve("fallback.action", SortedKeys(fallback.action()), "control"));
  if (const std::string name = controls.FirstMissing(given); !name.empty())
    return FieldError("fallback.action", "needs a value for the control ", Quote(name));
  Nodes action;
  for (const auto& [name, first, size] : given) {
    FEINT_ASSIGN_OR_RETURN(const Nodes values,
                           builder.ParseVector("fallback.action." + name,
                                               fallback.action().at(name), size, kAfterActing));
    action = Join({action, values});
  }
  scenario.fallback = {graph, action};
  FEINT_ASSIGN_OR_RETURN(
      const NodeId steps,
      builder.Parse("fallback.steps",
                    fallback.steps().empty() ? absl::StrCat(source.horizon()) : fallback.steps(),
                    kAfterActing));
  const NodeId in_range =
      graph.Apply(Op::kAnd, graph.Apply(Op::kLessEqual, graph.Constant(0), steps),
                  graph.Apply(Op::kLessEqual, steps, graph.Constant(limits::kHorizon)));
  builder.Require(
      {"fallback.steps", absl::StrCat("must be from 0 to ", limits::kHorizon), in_range, steps});
  scenario.fallback_steps = {graph, {steps}};
  return absl::OkStatus();
}

}  // namespace feint
