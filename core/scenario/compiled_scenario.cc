#include "core/scenario/compiled_scenario.h"

#include "core/errors/messages.h"

namespace feint {

absl::Status CompiledScenario::CheckRequirements(Evaluator& evaluator, Dependence known) const {
  evaluator.Run(requirement_order);
  for (const auto& [field, rule, holds, shown] : requirements) {
    if ((graph[holds].dependence & ~known) != 0 || evaluator[holds] == 1) continue;
    if (shown == kNoNode) return FieldError(field, rule);
    return FieldError(field, rule, ", not ", evaluator[shown]);
  }
  return absl::OkStatus();
}

size_t CompiledScenario::StepSize(const Surroundings& with) const {
  size_t size = step_terms;
  for (const NodeId id : step_queries) size += QuerySize(graph[id].op, graph[id].index, with);
  return size;
}

absl::Status CompiledScenario::CheckSelection(v1::Selection selection) const {
  if (selection != v1::SELECTION_MEAN || !reference.IsDiscrete()) return absl::OkStatus();
  return FieldError("selection", "the mean of a categorical reference is not one of its actions; ",
                    "use sample or best");
}

Nodes CompiledScenario::Clip(Graph& copy, const Nodes& controls) const {
  Nodes result = controls;
  for (size_t i = 0; i < result.size(); ++i) {
    if (limits[i])
      result[i] = copy.Apply(Op::kClamp, result[i], limits[i]->first, limits[i]->second);
  }
  return result;
}

PathEquations CompiledScenario::NominalPath(Graph& copy, const Nodes& noise_values) const {
  PathEquations path{.state = state, .noise = noise, .clocks = {step, elapsed}};
  // Where continuous noise is added, the last bit of a quotient cannot matter.
  const auto relaxed = [&](Nodes roots) {
    for (NodeId& root : roots) {
      const bool noisy = (copy[root].dependence & (kOnNoise | kOnControl)) != 0;
      if (noisy && !reference.IsDiscrete()) root = copy.InvertDivisors(root);
    }
    return roots;
  };
  path.draw = copy.Substitute(relaxed(draw.roots), Pair(noise.all(), noise_values));
  path.action = Clip(copy, path.draw);
  const Graph::Replacements acting = Pair(control, path.action);
  const Nodes nominal =
      copy.Substitute(relaxed(next_state.roots), Pair(disturbances, disturbance_means.roots));
  path.next_state = copy.Substitute(nominal, acting);
  path.stage_cost = copy.Substitute(stage_cost.roots[0], acting);
  path.terminal_cost = terminal_cost.roots[0];
  if (!stop.roots.empty()) path.stop = stop.roots[0];
  return path;
}

}  // namespace feint
