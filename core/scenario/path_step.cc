// Joins a scenario's formulas into the equations of one step of a path, which the kernel rolls.
#include <algorithm>

#include "core/scenario/compiled_scenario.h"

namespace feint {
namespace {

// A step's constraints are tested at the start of the next, or at the path's end. There they share
// their queries with the costs, and a simulator's state is known. So the action is carried along.
void AddConstraints(const CompiledScenario& scenario, Graph& graph, PathEquations& path) {
  if (scenario.constraints.empty()) return;
  Graph::Replacements previous;
  for (size_t i = 0; i < scenario.control.size(); ++i) {
    if (!std::ranges::binary_search(scenario.violations.order, scenario.control[i])) continue;
    path.auxiliary.push_back({graph.Input("previous action", kOnState), path.action[i]});
    previous.emplace_back(scenario.control[i], path.auxiliary.back().input);
  }
  const auto fold = [&](Op op, const Nodes& roots) {
    return graph.Fold(op, graph.Substitute(roots, previous));
  };
  path.holds = fold(Op::kAnd, scenario.constraints);
  path.violation = fold(Op::kAdd, scenario.violations.roots);
  path.at_first_step =
      graph.Apply(Op::kNot, path.clocks.emplace_back(graph.Input("steps rolled", kOnTime)));
}

void AddTerms(const CompiledScenario& scenario, const Graph::Replacements& with_action,
              Graph& graph, PathEquations& path) {
  const Nodes stage = graph.Substitute(scenario.stage_terms.roots, with_action);
  for (size_t i = 0; i < stage.size(); ++i) {
    const NodeId sum = graph.Input(scenario.term_names[i], kOnState);
    path.auxiliary.push_back({sum, graph.Add(sum, stage[i])});
    path.results.push_back(graph.Add(sum, scenario.terminal_terms.roots[i]));
  }
}

// Paths carry only the memory that they read, which leaves out any that only at_start() does.
void AddMemory(const CompiledScenario& scenario, const Nodes& next, const Graph& graph,
               PathEquations& path) {
  Nodes roots =
      Join({path.action,
            path.next_state,
            path.simulator_inputs,
            {path.stage_cost, path.terminal_cost, path.stop, path.violation, path.lookahead}});
  std::vector<bool> carried(next.size());
  for (size_t known = 0; known < roots.size();) {
    known = roots.size();
    const Nodes needed = graph.Needed(roots);
    for (size_t i = 0; i < next.size(); ++i) {
      if (carried[i] || !std::ranges::binary_search(needed, scenario.memory[i])) continue;
      carried[i] = true;
      roots.push_back(next[i]);
      path.auxiliary.push_back({scenario.memory[i], next[i]});
    }
  }
}

}  // namespace

PathEquations CompiledScenario::PathStep(Graph& copy, const Nodes& noise_values,
                                         NodeId guess) const {
  PathEquations path{.state = state, .noise = noise, .clocks = {step, elapsed}, .lookahead = guess};
  // Dividing by a shared value becomes multiplying by its inverse. That may change the last bit,
  // which cannot matter where continuous noise is added.
  const auto with_fast_division = [&](Nodes roots) {
    for (NodeId& root : roots) {
      const bool noisy = (copy[root].dependence & (kOnNoise | kOnControl)) != 0;
      if (noisy && !reference.IsDiscrete()) root = copy.InvertDivisors(root);
    }
    return roots;
  };
  path.draw = copy.Substitute(with_fast_division(draw.roots), Pair(noise.all(), noise_values));
  path.action = Clip(copy, path.draw);
  const Graph::Replacements with_action = Pair(control, path.action);
  const Nodes& disturbance_values =
      (plans_over_draws() ? disturbance_draws : disturbance_means).roots;
  path.next_state = copy.Substitute(
      copy.Substitute(with_fast_division(next_state.roots), Pair(disturbances, disturbance_values)),
      with_action);
  if (plans_over_draws()) path.world = world;
  if (simulator != nullptr)
    path.simulator_inputs =
        Join({copy.Substitute(disturbance_values, with_action), actual_parameters});
  path.stage_cost = copy.Substitute(stage_cost.roots[0], with_action);
  path.terminal_cost = terminal_cost.roots[0];
  if (!stop.roots.empty()) path.stop = stop.roots[0];
  AddConstraints(*this, copy, path);
  AddTerms(*this, with_action, copy, path);
  AddMemory(*this, copy.Substitute(next_memory.roots, with_action), copy, path);
  return path;
}

}  // namespace feint
