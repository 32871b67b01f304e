#include "core/control/stall.h"

#include <algorithm>
#include <cmath>

#include "core/control/replay.h"
#include "core/control/streams.h"
#include "feint/host/scenario_message.h"

namespace feint {
namespace {

// Progress is judged once in each window of steps, which is a share of the horizon.
constexpr uint32_t kWindowsPerHorizon = 5;
constexpr uint32_t kShortestWindow = 8;

// Shares of the possible reach. A robot stands still if it moves no more than kStillShare in a
// window. It plans to move if its planned path goes beyond kMovingShare. A robot that has stalled
// must move by kMovingShare to recover, so that small movements do not clear the flag.
constexpr double kStillShare = 0.05;
constexpr double kMovingShare = 0.15;

// The expected cost counts as falling if it drops by more than this share of itself.
constexpr double kLeastCostDrop = 0.02;

// A robot has stalled after standing still for this many windows in a row, or for the larger number
// if it plans to move.
constexpr uint32_t kStillWindows = 2;
constexpr uint32_t kStillWindowsWithPlan = 10;

// It has also stalled after more windows than this within one reach, with no fall in cost.
constexpr uint32_t kMostWindowsInOneArea = 20;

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
    reach = std::max(reach, Reach(ReplayedPath(problem, start, noise), *problem.scenario->pose));
  }
  return reach;
}

// What is known at the end of a window.
struct Window {
  double MovedFrom(const auto& mark) const { return std::hypot(x - mark.x(), y - mark.y()); }
  bool CostFellFrom(const auto& mark) const {
    return std::isfinite(cost) && cost < mark.cost() - kLeastCostDrop * std::abs(cost);
  }

  double x;
  double y;
  double cost;
  double reach = 0;
  bool plans_to_move = false;
  bool plans_to_arrive = false;
};

// Updates the count of windows without movement, and returns whether it shows a stall.
bool DetectStandstill(const Window& window, Plan::Progress& progress) {
  const double allowed = (progress.stalled() ? kMovingShare : kStillShare) * window.reach;
  const bool still = !window.CostFellFrom(progress) && window.MovedFrom(progress) <= allowed;
  progress.set_still_windows(still ? progress.still_windows() + 1 : 0);
  const bool has_plan = window.plans_to_move || window.plans_to_arrive;
  return progress.still_windows() >= (has_plan ? kStillWindowsWithPlan : kStillWindows);
}

// Updates the count of windows spent in one area, and returns whether it shows a stall. Costs for
// different goals cannot be compared, so an arrival or a change of parameters restarts the count.
bool DetectCircling(const Window& window, const std::vector<double>& parameters, Plan::Stay& stay) {
  if (window.plans_to_arrive) {
    stay.Clear();
    return false;
  }
  const std::string hash = ContentHash(std::as_bytes(std::span(parameters)));
  stay.set_reach(std::max(stay.reach(), window.reach));
  if (hash != stay.parameters() || window.CostFellFrom(stay) ||
      window.MovedFrom(stay) > stay.reach()) {
    stay.set_x(window.x);
    stay.set_y(window.y);
    stay.set_cost(window.cost);
    stay.set_parameters(hash);
    stay.set_windows(0);
    stay.set_reach(window.reach);
  }
  stay.set_windows(stay.windows() + 1);
  return stay.windows() > kMostWindowsInOneArea;
}

// Sets `progress.stalled` at the end of a window.
void JudgeWindow(const ActionQuery& query, const ActionResult& result, Plan::Progress& progress) {
  const Problem& problem = query.problem;
  const TimedState& start = query.start;
  const PoseStates& pose = *problem.scenario->pose;
  const double cost = result.estimate.expected_cost;
  // Unless stopping here costs less than going on, `stop_when` means failure, and a robot that
  // stays where it is has not stalled.
  if (!(Plant(problem, start).TerminalCost().value_or(kInfinity) < cost)) return progress.Clear();

  Window window{start.state[pose.x], start.state[pose.y], cost};
  // Finding the reach takes nearly as long as an action, so it is skipped while the cost falls.
  if (!window.CostFellFrom(progress) || !window.CostFellFrom(progress.stay()))
    window.reach = PossibleReach(problem, start);
  if (!result.intended_noise.empty()) {
    const Trajectory planned = ReplayedPath(problem, start, result.intended_noise);
    window.plans_to_move = Reach(planned, pose) > kMovingShare * window.reach;
    window.plans_to_arrive = std::ssize(planned.actions) < start.steps();
  }
  // Estimates change with every call, so they must not count as a change of parameters.
  std::vector<double> settings = problem.parameters;
  for (const UncertainParameter& learned : problem.scenario->uncertain) settings[learned.index] = 0;
  const bool circling = DetectCircling(window, settings, *progress.mutable_stay());
  const bool standing = DetectStandstill(window, progress);
  progress.set_stalled(standing || circling);
}

}  // namespace

bool WatchesProgress(const CompiledScenario& scenario) {
  return scenario.source.receding() && !scenario.stop.roots.empty() && scenario.pose;
}

void WatchProgress(const ActionQuery& query, ActionResult& result) {
  const CompiledScenario& scenario = *query.problem.scenario;
  if (!result.plan) result.plan.emplace();
  Plan::Progress& progress = *result.plan->mutable_progress();
  progress = query.plan.progress();
  progress.set_age(progress.age() + 1);
  const bool window_ended =
      progress.age() >= std::max(kShortestWindow, scenario.source.horizon() / kWindowsPerHorizon);
  if (window_ended) JudgeWindow(query, result, progress);
  if (window_ended && !query.executor.interruption().ok()) {
    progress = query.plan.progress();  // the next call will judge this window
  } else if (window_ended || !query.plan.has_progress()) {
    progress.set_x(query.start.state[scenario.pose->x]);
    progress.set_y(query.start.state[scenario.pose->y]);
    progress.set_cost(result.estimate.expected_cost);
    progress.set_age(0);
  }
  result.stalled = progress.stalled();
}

}  // namespace feint
