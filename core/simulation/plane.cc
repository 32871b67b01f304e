#include "feint/host/plane.h"

#include <cmath>

#include "core/errors/status_macros.h"
#include "core/model/internals.h"
#include "core/scenario/plant.h"

namespace feint {

std::optional<Plane> FindPlane(const Model& model) {
  const CompiledScenario& scenario = Internals(model);
  // For each node, the state that it is, give or take an offset; or -1.
  std::vector<int> states(scenario.graph.size(), -1);
  for (size_t i = 0; i < scenario.state.size(); ++i)
    states[scenario.state[i]] = static_cast<int>(i);
  for (NodeId id = 0; id < std::ssize(states); ++id) {
    const Node& node = scenario.graph[id];
    if (node.arity < 2) continue;
    const int first = states[node.slots[0]];
    const int second = states[node.slots[1]];
    if (node.op == Op::kAdd) states[id] = first >= 0 ? first : second;
    if (node.op == Op::kSub) states[id] = first;
    if (Describe(node.op).subject != Subject::kNone && first >= 0 && second >= 0 &&
        first != second) {
      return Plane{first, second};
    }
  }
  return std::nullopt;
}

absl::StatusOr<std::vector<bool>> StopsAt(const Model& model, const v1::ComputeActionRequest& base,
                                          const std::vector<std::vector<double>>& states) {
  const CompiledScenario& scenario = Internals(model);
  std::vector<bool> stops(states.size());
  if (states.empty() || scenario.stop.roots.empty()) return stops;
  FEINT_ASSIGN_OR_RETURN(const Problem problem, Problem::Resolve(scenario, Overrides(base)));
  FEINT_ASSIGN_OR_RETURN(const TimedState start, problem.Start(states[0]));
  Plant plant(problem, start);
  for (size_t i = 0; i < states.size(); ++i) {
    FEINT_ASSIGN_OR_RETURN(TimedState at, problem.Start(states[i]));
    plant.MoveTo(std::move(at));
    stops[i] = std::abs(plant.Evaluate(scenario.stop)[0]) > 0;
  }
  return stops;
}

}  // namespace feint
