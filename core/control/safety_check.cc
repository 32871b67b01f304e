#include "core/control/safety_check.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "core/control/draws.h"
#include "core/control/streams.h"
#include "core/errors/status_macros.h"

namespace feint {
namespace {

// A check is kept the time of this many trials, but no more than half of what is left.
constexpr int kTrialsReserved = 4;

// Violations that differ by no more than this share are equal.
constexpr double kEqualViolation = 1e-9;

// A search must beat the fallback by this share to be believed, since it works in float.
constexpr double kRealGain = 1e-6;

bool ConstraintsMove(const Problem& problem) {
  const CompiledScenario& scenario = *problem.scenario;
  return problem.surroundings.moving() ||
         std::ranges::binary_search(scenario.violations.order, scenario.step);
}

// The best path stands for what the robot means to do after `action`.
void AnswerWithBestPath(std::vector<double> action, ActionResult& result) {
  result.action = std::move(action);
  result.intended_noise = result.best_noise;
  result.exact = false;
}

}  // namespace

// Where a pending action makes the world's state invalid, the check starts from the mean's.
Plant SafetyCheck::StartIn(World world) {
  Plant plant(problem_, now_);
  plant.Enter(std::move(world));
  const auto advance = [&](const v1::Vector& action) {
    return plant.Advance(action.values()).ok();
  };
  TimedState start = start_;
  if (std::ranges::all_of(pending_, advance)) {
    start.state = plant.current().state;
    start.memory = plant.current().memory;
  }
  plant.MoveTo(std::move(start));
  return plant;
}

Trials SafetyCheck::NewTrials() {
  if (starts_.empty()) {
    starts_.emplace_back(problem_, start_);
    const size_t count = problem_.scenario->plans_over_draws() ? problem_.draws : 0;
    const auto draws = std::make_shared<Draws>(
        problem_, count, Draws::kUnpaired, StreamOf(problem_, now_.step, StreamPurpose::kCheck));
    for (size_t draw = 0; draw < count; ++draw) starts_.push_back(StartIn(WorldOf(draws, draw)));
  }
  return {problem_, starts_, fault_};
}

// What the last call checked was the fallback from here.
const Trials& SafetyCheck::Fallback() {
  if (!fallback_) fallback_.emplace(NewTrials()).FallBackToRest();
  return *fallback_;
}

Trials SafetyCheck::Check(const absl::StatusOr<std::vector<double>>& action) {
  Trials trial = NewTrials();
  trial.Take(action);
  trial.FallBackToRest();
  return trial;
}

absl::StatusOr<std::vector<double>> SafetyCheck::FirstAction(std::span<const double> noise) const {
  return Plant(problem_, start_).Draw(noise.first(noise.size() / start_.steps()));
}

absl::StatusOr<Executor::Clock::time_point> SafetyCheck::ReserveTime(
    Executor::Clock::time_point deadline) {
  if (!problem_.scenario->has_fallback()) return deadline;
  // Whether this is an error must not depend on the deadline.
  FEINT_RETURN_IF_ERROR(Plant(problem_, start_).FallbackSteps().status());
  const Executor::Clock::time_point before = Executor::Clock::now();
  if (deadline == Executor::kNever || before >= deadline) return deadline;
  Fallback();
  FEINT_RETURN_IF_ERROR(fault_);
  return std::max(deadline - kTrialsReserved * (Executor::Clock::now() - before),
                  Executor::PartWay(deadline, 0.5));
}

bool SafetyCheck::WouldBeRunInto() {
  if (!problem_.scenario->has_fallback() || !ConstraintsMove(problem_)) return false;
  Trial staying(problem_, Plant(problem_, start_), fault_);
  staying.FallBack(start_.steps());
  return !staying.passed();
}

// Where the fallback does not keep the robot safe, as when something would run into it, the way out
// may be the best path itself: some more of its steps, and only then the fallback.
std::optional<Trials> SafetyCheck::EscapeAlong(std::span<const double> noise) {
  if (!problem_.scenario->has_fallback()) return std::nullopt;
  if (Fallback().passed() && !WouldBeRunInto()) return std::nullopt;
  for (int steps = start_.steps(); steps > 1; steps /= 2) {
    Trials escape = NewTrials();
    escape.Follow(noise, steps);
    escape.FallBackToRest();
    if (escape.passed()) return escape;
  }
  return std::nullopt;
}

std::optional<Trials> SafetyCheck::TryTheMethod(ActionResult& result) {
  if (!result.no_weight.empty()) return std::nullopt;
  if (Trials own = Check(result.action); own.passed()) return own;
  // The first draw that passes follows the optimal policy given safety, and so stays stealthy.
  for (const std::vector<double>& row : result.redraws) {
    absl::StatusOr<std::vector<double>> action = Plant(problem_, start_).Draw(row);
    if (!action.ok() || *action == result.action) continue;
    if (Trials redrawn = Check(action); redrawn.passed()) {
      AnswerWithBestPath(*std::move(action), result);
      return redrawn;
    }
  }
  return TryBestPath(result);
}

std::optional<Trials> SafetyCheck::TryBestPath(ActionResult& result) {
  absl::StatusOr<std::vector<double>> best = FirstAction(result.best_noise);
  if (!best.ok()) return std::nullopt;
  if (*best != result.action) {
    if (Trials of_best = Check(best); of_best.passed()) {
      AnswerWithBestPath(*std::move(best), result);
      return of_best;
    }
  }
  std::optional<Trials> escape = EscapeAlong(result.best_noise);
  if (escape) AnswerWithBestPath(*std::move(best), result);
  return escape;
}

absl::Status SafetyCheck::SearchForBestPath(const ActionQuery& query, const Solvers& solvers,
                                            ActionResult& result) {
  if (!result.best_noise.empty()) return absl::OkStatus();
  FEINT_ASSIGN_OR_RETURN(const Solver* search, solvers.Searcher());
  FEINT_ASSIGN_OR_RETURN(result.best_noise, search->LeastViolatingNoise(query));
  query.executor.RenewGrace();
  return absl::OkStatus();
}

// A robot that waits until the fallback is no longer safe has waited too long to get out of the
// way.
absl::StatusOr<std::optional<Trials>> SafetyCheck::TryToDodge(const ActionQuery& query,
                                                              const Solvers& solvers,
                                                              ActionResult& result) {
  if (result.no_weight.empty() || !WouldBeRunInto()) return std::nullopt;
  FEINT_RETURN_IF_ERROR(SearchForBestPath(query, solvers, result));
  Trials whole = NewTrials();
  whole.Follow(result.best_noise, start_.steps());
  return whole.passed() ? TryBestPath(result) : std::nullopt;
}

Trials SafetyCheck::AnswerWithFallback(const ActionQuery& query, ActionResult& result) {
  const Trials& trial = Fallback();
  result.action = trial.nominal().path().actions[0];
  result.safety = v1::SAFETY_FALLBACK;
  result.exact = false;
  result.intended_noise.clear();
  if (query.return_paths > 0) {
    result.planned_path = trial.nominal().path();
    result.planned_path->cost = kNaN;
  }
  return trial;
}

// Over the same steps, neither in its greatest violation nor in its score.
bool SafetyCheck::NoWorseThanFallback(Trials trial) {
  Trials fallback = Fallback();
  const int steps = std::max({trial.steps(), fallback.steps(), start_.steps()});
  trial.FallBackUntil(steps);
  fallback.FallBackUntil(steps);
  return trial.greatest() <= fallback.greatest() * (1 + kEqualViolation) &&
         trial.score() <= fallback.score() * (1 + kEqualViolation);
}

// The horizon may end before the worst, and the next call may not find the path again. So in a
// still world its first action must do, with only the fallback after it.
bool SafetyCheck::BeatsFallback(std::span<const double> noise, bool has_weight) {
  if (!has_weight) {
    Trials searched = NewTrials();
    searched.Follow(noise, start_.steps());
    Trials staying = NewTrials();
    staying.FallBackUntil(start_.steps());
    if (staying.score() <= searched.score() * (1 + kRealGain)) return false;
  }
  for (int steps = ConstraintsMove(problem_) ? start_.steps() : 1; steps > 0; steps /= 2) {
    Trials trial = NewTrials();
    trial.Follow(noise, steps);
    trial.FallBackToRest();
    if (NoWorseThanFallback(std::move(trial))) return true;
  }
  return false;
}

// For when nothing passes: the best path if there is one, or else the least violating that a search
// finds, unless the fallback does as well.
absl::StatusOr<Trials> SafetyCheck::TryLeastViolating(const ActionQuery& query,
                                                      const Solvers& solvers,
                                                      ActionResult& result) {
  FEINT_RETURN_IF_ERROR(SearchForBestPath(query, solvers, result));
  const bool has_weight = result.no_weight.empty();
  if (problem_.scenario->has_fallback() && Fallback().nominal().steps() > 0 &&
      !BeatsFallback(result.best_noise, has_weight)) {
    return AnswerWithFallback(query, result);
  }
  absl::StatusOr<std::vector<double>> action = FirstAction(result.best_noise);
  if (!action.ok())
    return has_weight ? action.status() : absl::FailedPreconditionError(result.no_weight);
  AnswerWithBestPath(*std::move(action), result);
  return Check(result.action);
}

void SafetyCheck::Report(const Trials& trial, ActionResult& result) {
  if (const std::string& unrest = trial.nominal().unrest(); !unrest.empty())
    warnings_.Add("unrest", unrest);
  if (trial.passed()) return;
  result.safety = v1::SAFETY_VIOLATING;
  result.broken_constraints = trial.broken();
  warnings_.Add("violating", absl::StrCat("no action is sure to keep the constraints: ",
                                          absl::StrJoin(result.broken_constraints, ", ")));
}

absl::Status SafetyCheck::MakeSafe(const ActionQuery& query, const Solvers& solvers,
                                   ActionResult& result) {
  query.executor.RenewGrace();
  result.safety = v1::SAFETY_CHECKED;
  if (!result.no_weight.empty()) result.estimate = {kInfinity, kInfinity};
  std::optional<Trials> trial = TryTheMethod(result);
  if (!trial) {
    FEINT_ASSIGN_OR_RETURN(const std::optional<Trials> dodge, TryToDodge(query, solvers, result));
    if (dodge) trial.emplace(*dodge);
  }
  if (!trial && problem_.scenario->has_fallback() && Fallback().passed())
    trial.emplace(AnswerWithFallback(query, result));
  FEINT_RETURN_IF_ERROR(fault_);
  if (!trial) {
    const absl::StatusOr<Trials> least = TryLeastViolating(query, solvers, result);
    FEINT_RETURN_IF_ERROR(fault_);
    FEINT_RETURN_IF_ERROR(least.status());
    trial.emplace(*least);
  }
  Report(*trial, result);
  return absl::OkStatus();
}

absl::Status SafetyCheck::JudgeStop(ActionResult& result) {
  FEINT_ASSIGN_OR_RETURN(result.fallback_action, Plant(problem_, start_).FallbackAction());
  result.safety = Fallback().nominal().moved() ? v1::SAFETY_FALLBACK : v1::SAFETY_CHECKED;
  Report(Fallback(), result);
  if (result.safety != v1::SAFETY_FALLBACK) return fault_;

  // A caller that takes `stopped` for the end sends no more commands.
  Trial falling_back = Fallback().nominal();
  falling_back.FallBack(start_.steps());
  Trial coasting(problem_, Plant(problem_, start_), fault_);
  coasting.Coast(falling_back.steps());
  if (falling_back.passed() && !coasting.passed()) {
    warnings_.Add("still moving",
                  absl::StrCat("stop_when holds, but left to itself the robot would break ",
                               absl::StrJoin(coasting.broken(), ", "),
                               "; take fallback_action and call again until safety is checked"));
  }
  return fault_;
}

}  // namespace feint
