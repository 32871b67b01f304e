#include "core/control/safety_check.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "core/control/draws.h"
#include "core/control/streams.h"
#include "core/errors/status_macros.h"

namespace feint {
namespace {

// The time reserved for the check is that of this many trials of the fallback. The method still
// gets at least kLeastShareForMethod of the time that is left.
constexpr int kTrialsReserved = 4;
constexpr double kLeastShareForMethod = 0.5;

// Violations that differ by no more than this share are equal.
constexpr double kEqualViolation = 1e-9;

// A search must beat the fallback by this share to be believed, since it works in float.
constexpr double kLeastGainOverFallback = 1e-6;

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

// A plant in one world, after the pending actions. If they make its state invalid there, it starts
// from the nominal state instead.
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

// The trial of the fallback alone, which is rolled once. It is the continuation that the previous
// call checked.
const Trials& SafetyCheck::FallbackTrial() {
  if (!fallback_) fallback_.emplace(NewTrials()).FallBackToRest();
  return *fallback_;
}

Trials SafetyCheck::TrialOfAction(const absl::StatusOr<std::vector<double>>& action) {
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
  FallbackTrial();
  FEINT_RETURN_IF_ERROR(fault_);
  return std::max(deadline - kTrialsReserved * (Executor::Clock::now() - before),
                  Executor::PartWay(deadline, kLeastShareForMethod));
}

bool SafetyCheck::FallbackWouldBeHit() {
  if (!problem_.scenario->has_fallback() || !ConstraintsMove(problem_)) return false;
  Trial staying(problem_, Plant(problem_, start_), fault_);
  staying.FallBack(start_.steps());
  return !staying.passed();
}

// Where the fallback does not keep the robot safe, as when something would run into it, the way out
// may be the best path itself: some more of its steps, and only then the fallback.
std::optional<Trials> SafetyCheck::EscapeAlong(std::span<const double> noise) {
  if (!problem_.scenario->has_fallback()) return std::nullopt;
  if (FallbackTrial().passed() && !FallbackWouldBeHit()) return std::nullopt;
  for (int steps = start_.steps(); steps > 1; steps /= 2) {
    Trials escape = NewTrials();
    escape.Follow(noise, steps);
    escape.FallBackToRest();
    if (escape.passed()) return escape;
  }
  return std::nullopt;
}

std::optional<Trials> SafetyCheck::TryMethodsActions(ActionResult& result) {
  if (!result.no_weight.empty()) return std::nullopt;
  if (Trials own = TrialOfAction(result.action); own.passed()) return own;
  // The first draw that passes is a sample of the optimal policy conditioned on passing, so the
  // robot stays stealthy.
  for (const std::vector<double>& row : result.redraws) {
    absl::StatusOr<std::vector<double>> action = Plant(problem_, start_).Draw(row);
    if (!action.ok() || *action == result.action) continue;
    if (Trials redrawn = TrialOfAction(action); redrawn.passed()) {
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
    if (Trials of_best = TrialOfAction(best); of_best.passed()) {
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

// For when no path has weight and a moving obstacle would hit a robot that falls back. It searches
// for a way out now: once the fallback itself fails the check, it is too late to get out of the
// way.
absl::StatusOr<std::optional<Trials>> SafetyCheck::TryToDodge(const ActionQuery& query,
                                                              const Solvers& solvers,
                                                              ActionResult& result) {
  if (result.no_weight.empty() || !FallbackWouldBeHit()) return std::nullopt;
  FEINT_RETURN_IF_ERROR(SearchForBestPath(query, solvers, result));
  Trials whole = NewTrials();
  whole.Follow(result.best_noise, start_.steps());
  return whole.passed() ? TryBestPath(result) : std::nullopt;
}

Trials SafetyCheck::AnswerWithFallback(const ActionQuery& query, ActionResult& result) {
  const Trials& trial = FallbackTrial();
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

// Extends both trials to the same length, and compares their greatest violations and their scores.
bool SafetyCheck::NoWorseThanFallback(Trials trial) {
  Trials fallback = FallbackTrial();
  const int steps = std::max({trial.steps(), fallback.steps(), start_.steps()});
  trial.FallBackUntil(steps);
  fallback.FallBackUntil(steps);
  return trial.greatest() <= fallback.greatest() * (1 + kEqualViolation) &&
         trial.score() <= fallback.score() * (1 + kEqualViolation);
}

// Whether some first steps of a path, followed by the fallback, are no worse than the fallback
// alone. The worst violation may lie past the horizon, and the next call may not find this path
// again. So unless the constraints move, only the path's first action is taken.
bool SafetyCheck::BeatsFallback(std::span<const double> noise, bool has_weight) {
  if (!has_weight) {
    Trials searched = NewTrials();
    searched.Follow(noise, start_.steps());
    Trials staying = NewTrials();
    staying.FallBackUntil(start_.steps());
    if (staying.score() <= searched.score() * (1 + kLeastGainOverFallback)) return false;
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
  if (problem_.scenario->has_fallback() && FallbackTrial().nominal().steps() > 0 &&
      !BeatsFallback(result.best_noise, has_weight)) {
    return AnswerWithFallback(query, result);
  }
  absl::StatusOr<std::vector<double>> action = FirstAction(result.best_noise);
  if (!action.ok())
    return has_weight ? action.status() : absl::FailedPreconditionError(result.no_weight);
  AnswerWithBestPath(*std::move(action), result);
  return TrialOfAction(result.action);
}

void SafetyCheck::Report(const Trials& trial, ActionResult& result) {
  if (const std::string& rest_warning = trial.nominal().rest_warning(); !rest_warning.empty())
    warnings_.Add("unrest", rest_warning);
  if (trial.passed()) return;
  result.safety = v1::SAFETY_VIOLATING;
  result.broken_constraints = trial.broken_constraints();
  warnings_.Add("violating", absl::StrCat("no action is sure to keep the constraints: ",
                                          absl::StrJoin(result.broken_constraints, ", ")));
}

absl::Status SafetyCheck::MakeSafe(const ActionQuery& query, const Solvers& solvers,
                                   ActionResult& result) {
  query.executor.RenewGrace();
  result.safety = v1::SAFETY_CHECKED;
  if (!result.no_weight.empty()) result.estimate = {kInfinity, kInfinity};
  std::optional<Trials> trial = TryMethodsActions(result);
  if (!trial) {
    FEINT_ASSIGN_OR_RETURN(const std::optional<Trials> dodge, TryToDodge(query, solvers, result));
    if (dodge) trial.emplace(*dodge);
  }
  if (!trial && problem_.scenario->has_fallback() && FallbackTrial().passed())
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

absl::Status SafetyCheck::CheckStoppedRobot(ActionResult& result) {
  FEINT_ASSIGN_OR_RETURN(result.fallback_action, Plant(problem_, start_).FallbackAction());
  result.safety = FallbackTrial().nominal().moved() ? v1::SAFETY_FALLBACK : v1::SAFETY_CHECKED;
  Report(FallbackTrial(), result);
  if (result.safety != v1::SAFETY_FALLBACK) return fault_;

  // A caller that takes `stopped` for the end sends no more commands.
  Trial falling_back = FallbackTrial().nominal();
  falling_back.FallBack(start_.steps());
  Trial coasting(problem_, Plant(problem_, start_), fault_);
  coasting.Coast(falling_back.steps());
  if (falling_back.passed() && !coasting.passed()) {
    warnings_.Add("still moving",
                  absl::StrCat("stop_when holds, but left to itself the robot would break ",
                               absl::StrJoin(coasting.broken_constraints(), ", "),
                               "; take fallback_action and call again until safety is checked"));
  }
  return fault_;
}

}  // namespace feint
