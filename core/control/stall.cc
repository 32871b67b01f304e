#include "core/control/stall.h"

#include <algorithm>
#include <cmath>

#include "core/control/replay.h"
#include "core/control/streams.h"

namespace feint {
namespace {

constexpr uint32_t kShortestWindow = 8;

// Shares of the possible reach: for what a robot has moved in a window, and plans to move in all. A
// stalled robot that fidgets stays stalled until it moves by the larger.
constexpr double kMovedNothing = 0.05;
constexpr double kPlansNothing = 0.15;

// After this many windows in place, a plan to move later no longer counts.
constexpr uint32_t kPatience = 10;

// How far from its start a path gets.
double Reach(const Trajectory& path, const PoseStates& pose) {
  double reach = 0;
  for (const std::vector<double>& state : path.states) {
    reach = std::max(reach, std::hypot(state[pose.x] - path.states[0][pose.x],
                                       state[pose.y] - path.states[0][pose.y]));
  }
  return reach;
}

// How far the robot could get: the reference's reach with its noise held, at the best of a few
// draws.
double PossibleReach(const Problem& problem, const TimedState& start) {
  constexpr int kDraws = 6;
  const StreamKey key = StreamOf(problem, 0, StreamPurpose::kPaths);
  double reach = 0;
  for (int draw = 0; draw < kDraws; ++draw) {
    const std::vector<double> row = PathNoise(key, draw, problem.scenario->noise.shape(), 1);
    std::vector<double> noise;
    for (int i = 0; i < start.steps(); ++i) noise.insert(noise.end(), row.begin(), row.end());
    reach = std::max(reach, Reach(Replayed(problem, start, noise), *problem.scenario->pose));
  }
  return reach;
}

// Judges the window that has just ended.
void Judge(const ActionQuery& query, const ActionResult& result, Plan::Progress& progress) {
  const Problem& problem = query.problem;
  const TimedState& start = query.start;
  const PoseStates& pose = *problem.scenario->pose;
  const double cost = result.estimate.expected_cost;
  const uint32_t still_windows = progress.still_windows() + 1;
  const bool was_stalled = progress.stalled();
  progress.set_still_windows(0);
  progress.set_stalled(false);
  if (std::isfinite(cost) && cost < progress.cost() - 0.02 * std::abs(cost)) return;
  // Where `stop_when` means failure, to stay put is the aim.
  if (!(Plant(problem, start).TerminalCost().value_or(kInfinity) < cost)) return;

  const double reach = PossibleReach(problem, start);
  const double moved =
      std::hypot(start.state[pose.x] - progress.x(), start.state[pose.y] - progress.y());
  if (moved > (was_stalled ? kPlansNothing : kMovedNothing) * reach) return;
  progress.set_still_windows(still_windows);
  if (still_windows < 2) return;
  if (still_windows < kPatience && !result.intended_noise.empty()) {
    const Trajectory planned = Replayed(problem, start, result.intended_noise);
    if (std::ssize(planned.actions) < start.steps() || Reach(planned, pose) > kPlansNothing * reach)
      return;
  }
  progress.set_stalled(true);
}

}  // namespace

bool WatchesProgress(const CompiledScenario& scenario) {
  return scenario.source.receding() && !scenario.stop.roots.empty() && scenario.pose;
}

void WatchProgress(const ActionQuery& query, ActionResult& result) {
  const CompiledScenario& scenario = *query.problem.scenario;
  Plan::Progress& progress = *result.plan->mutable_progress() = query.plan.progress();
  progress.set_age(progress.age() + 1);
  const bool window_ended =
      progress.age() >= std::max(kShortestWindow, scenario.source.horizon() / 5);
  if (window_ended) Judge(query, result, progress);
  if (window_ended || !query.plan.has_progress()) {
    progress.set_x(query.start.state[scenario.pose->x]);
    progress.set_y(query.start.state[scenario.pose->y]);
    progress.set_cost(result.estimate.expected_cost);
    progress.set_age(0);
  }
  result.stalled = progress.stalled();
}

}  // namespace feint
