#include "core/control/replay.h"

#include "core/errors/status_macros.h"
#include "core/scenario/plant.h"

namespace feint {

absl::Status Replay(const Problem& problem, const TimedState& start, std::span<const double> noise,
                    Trajectory& path, std::span<const double> first_action) {
  const size_t width = problem.scenario->noise.shape().size();
  Plant plant(problem, start);
  path = {.step = start.step};
  for (size_t row = 0;; ++row) {
    path.states.push_back(plant.current().state);
    FEINT_ASSIGN_OR_RETURN(const bool stopped, plant.Stopped());
    if (stopped) break;
    FEINT_ASSIGN_OR_RETURN(std::vector<double> action,
                           plant.Draw(noise.subspan(row * width, width)));
    if (row == 0 && !first_action.empty()) action.assign(first_action.begin(), first_action.end());
    path.actions.push_back(std::move(action));
    FEINT_ASSIGN_OR_RETURN(const double cost, plant.StageCost(path.actions.back()));
    path.cost += cost;
    path.own_cost += cost;
    FEINT_RETURN_IF_ERROR(plant.Advance(path.actions.back()));
    if (plant.BreaksConstraint(path.actions.back())) path.cost = kInfinity;
  }
  FEINT_ASSIGN_OR_RETURN(const double terminal, plant.TerminalCost());
  path.cost += terminal;
  path.own_cost += terminal;
  return absl::OkStatus();
}

Trajectory ReplayedPath(const Problem& problem, const TimedState& start,
                        std::span<const double> noise, std::span<const double> first_action) {
  Trajectory path;
  if (!Replay(problem, start, noise, path, first_action).ok()) path.cost = kNaN;
  return path;
}

}  // namespace feint
