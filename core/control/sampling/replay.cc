#include "core/control/sampling/replay.h"

#include "core/errors/status_macros.h"
#include "core/scenario/plant.h"

namespace feint {

absl::Status Replay(const Problem& problem, const TimedState& start, const PathSampler& paths,
                    uint32_t index, Trajectory& path) {
  const std::vector<double> noise = paths.Noise(index, start.steps());
  const size_t width = problem.scenario->noise.shape().size();
  Plant plant(problem, start);
  path = {.step = start.step};
  for (size_t row = 0;; ++row) {
    path.states.push_back(plant.current().state);
    FEINT_ASSIGN_OR_RETURN(const bool stopped, plant.Stopped());
    if (stopped) break;
    FEINT_ASSIGN_OR_RETURN(std::vector<double> action,
                           plant.Draw(std::span(noise).subspan(row * width, width)));
    path.actions.push_back(std::move(action));
    FEINT_ASSIGN_OR_RETURN(const double cost, plant.StageCost(path.actions.back()));
    path.cost += cost;
    FEINT_RETURN_IF_ERROR(plant.Advance(path.actions.back()));
  }
  FEINT_ASSIGN_OR_RETURN(const double terminal, plant.TerminalCost());
  path.cost += terminal;
  return absl::OkStatus();
}

}  // namespace feint
