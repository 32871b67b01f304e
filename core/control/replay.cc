#include "core/control/replay.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/kernel/block.h"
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
    if (plant.Breaks(path.actions.back())) path.cost = kInfinity;
  }
  FEINT_ASSIGN_OR_RETURN(const double terminal, plant.TerminalCost());
  path.cost += terminal;
  path.own_cost += terminal;
  return absl::OkStatus();
}

Trajectory Replayed(const Problem& problem, const TimedState& start, std::span<const double> noise,
                    std::span<const double> first_action) {
  Trajectory path;
  if (!Replay(problem, start, noise, path, first_action).ok()) path.cost = kNaN;
  return path;
}

Warnings CheckMotionInFloat(const Problem& problem, const TimedState& start,
                            absl::FunctionRef<std::vector<double>()> noise) {
  const auto large = [](double value) {
    return FloatLosesChange(value, std::numeric_limits<double>::min());
  };
  Warnings warnings;
  if (std::ranges::none_of(start.state, large)) return warnings;

  const Trajectory path = Replayed(problem, start, noise());
  for (size_t i = 0; i < start.state.size(); ++i) {
    double motion = 0;
    for (size_t k = 1; k < path.states.size(); ++k) {
      motion = std::max(motion, std::abs(path.states[k][i] - path.states[k - 1][i]));
    }
    const double value = start.state[i];
    if (!FloatLosesChange(value, motion)) continue;
    warnings.Add(
        "lost motion",
        absl::StrFormat("the state %s is %g and moves at most %.2g a step, but float resolves only "
                        "%.2g there; set precision: double",
                        Quote(problem.scenario->state_names[i]), value, motion,
                        std::abs(value) * std::numeric_limits<float>::epsilon()));
  }
  return warnings;
}

}  // namespace feint
