#include "feint/host/plane.h"

#include <cmath>

#include "core/errors/status_macros.h"
#include "core/model/internals.h"
#include "core/scenario/plant.h"

namespace feint {

std::optional<Plane> FindPlane(const Model& model) {
  const CompiledScenario& scenario = Internals(model);
  if (!scenario.pose) return std::nullopt;
  const auto [x, y, heading, body] = *scenario.pose;
  return Plane{x, y, heading, body < 0 ? "" : scenario.surrounding_names.regions[body]};
}

absl::StatusOr<std::vector<bool>> StopsAt(const Model& model, const v1::ComputeActionRequest& base,
                                          const std::vector<std::vector<double>>& states) {
  const CompiledScenario& scenario = Internals(model);
  std::vector<bool> stops(states.size());
  if (states.empty() || scenario.stop.roots.empty()) return stops;
  FEINT_ASSIGN_OR_RETURN(Problem problem, Problem::Resolve(scenario, Overrides(base)));
  problem.solves_travel = false;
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
