#include "core/control/stall.h"

#include <algorithm>
#include <cmath>

#include "core/control/replay.h"
#include "core/control/streams.h"
#include "feint/host/scenario_message.h"

namespace feint {
namespace {

constexpr uint32_t kShortestWindow = 8;

// Shares of the possible reach: for what a robot has moved in a window, and plans to move in all. A
// stalled robot that fidgets stays stalled until it moves by the larger.
constexpr double kMovedNothing = 0.05;
constexpr double kPlansNothing = 0.15;

// After this many windows in place, a plan to move later no longer counts.
constexpr uint32_t kPatience = 10;

// The windows that a robot may spend within one reach, with no gain in cost.
constexpr uint32_t kLongestStay = 20;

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

// What is known at the end of a window.
struct Window {
  double MovedFrom(const auto& mark) const { return std::hypot(x - mark.x(), y - mark.y()); }
  bool CostFellFrom(const auto& mark) const {
    return std::isfinite(cost) && cost < mark.cost() - 0.02 * std::abs(cost);
  }

  double x;
  double y;
  double cost;
  double reach = 0;
  bool plans_to_move = false;
  bool plans_to_arrive = false;
};

bool Stands(const Window& window, Plan::Progress& progress) {
  const double allowed = (progress.stalled() ? kPlansNothing : kMovedNothing) * window.reach;
  const bool still = !window.CostFellFrom(progress) && window.MovedFrom(progress) <= allowed;
  progress.set_still_windows(still ? progress.still_windows() + 1 : 0);
  return progress.still_windows() >=
         (window.plans_to_move || window.plans_to_arrive ? kPatience : 2);
}

// The costs of two goals do not compare, so a stay ends with an arrival or with new parameters.
bool GoesRound(const Window& window, const std::vector<double>& parameters, Plan::Stay& stay) {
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
  return stay.windows() > kLongestStay;
}

// Judges the window that has just ended.
void Judge(const ActionQuery& query, const ActionResult& result, Plan::Progress& progress) {
  const Problem& problem = query.problem;
  const TimedState& start = query.start;
  const PoseStates& pose = *problem.scenario->pose;
  const double cost = result.estimate.expected_cost;
  // Where `stop_when` means failure, to stay put is the aim.
  if (!(Plant(problem, start).TerminalCost().value_or(kInfinity) < cost)) return progress.Clear();

  Window window{start.state[pose.x], start.state[pose.y], cost};
  // The reach takes nearly as long as an action, and a robot that is gaining is not judged by it.
  if (!window.CostFellFrom(progress) || !window.CostFellFrom(progress.stay()))
    window.reach = PossibleReach(problem, start);
  if (!result.intended_noise.empty()) {
    const Trajectory planned = Replayed(problem, start, result.intended_noise);
    window.plans_to_move = Reach(planned, pose) > kPlansNothing * window.reach;
    window.plans_to_arrive = std::ssize(planned.actions) < start.steps();
  }
  std::vector<double> settings = problem.parameters;
  for (const UncertainParameter& learned : problem.scenario->uncertain) settings[learned.index] = 0;
  const bool goes_round = GoesRound(window, settings, *progress.mutable_stay());
  progress.set_stalled(Stands(window, progress) || goes_round);
}

}  // namespace

bool WatchesProgress(const CompiledScenario& scenario) {
  return scenario.source.receding() && !scenario.stop.roots.empty() && scenario.pose;
}

void WatchProgress(const ActionQuery& query, ActionResult& result) {
  const CompiledScenario& scenario = *query.problem.scenario;
  if (!result.plan) result.plan.emplace();
  Plan::Progress& progress = *result.plan->mutable_progress() = query.plan.progress();
  progress.set_age(progress.age() + 1);
  const bool window_ended =
      progress.age() >= std::max(kShortestWindow, scenario.source.horizon() / 5);
  if (window_ended) Judge(query, result, progress);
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
