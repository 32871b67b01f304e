#include "core/control/compute_action.h"

#include "core/control/action_probabilities.h"
#include "core/control/carried_plan.h"
#include "core/control/replay.h"
#include "core/control/request_warnings.h"
#include "core/control/safety_check.h"
#include "core/control/stall.h"
#include "core/control/tracking.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/scenario/plant.h"
#include "core/scenario/settings.h"
#include "feint/host/limits.h"

namespace feint {
namespace {

absl::Status CheckRequest(const Problem& problem, const MethodTraits& method,
                          const TimedState& start, const v1::ComputeActionRequest& request) {
  const CompiledScenario& scenario = *problem.scenario;
  FEINT_RETURN_IF_ERROR(CheckLimit("pending_actions", request.pending_actions_size(),
                                   limits::kPendingActions, "actions"));
  for (int i = 0; i < request.pending_actions_size(); ++i) {
    FEINT_RETURN_IF_ERROR(CheckVector(Indexed("pending_actions", i),
                                      request.pending_actions(i).values(), scenario.control_names));
  }
  if (request.return_probabilities()) FEINT_RETURN_IF_ERROR(CheckHasProbabilities(problem, method));
  const size_t paths = request.return_paths();
  FEINT_RETURN_IF_ERROR(CheckLimit("return_paths", paths, limits::kReturnedPaths, "paths"));
  return CheckLimit("return_paths",
                    paths * (start.steps() + 1) * (scenario.state.size() + scenario.control.size()),
                    limits::kReturnedNumbers, "numbers");
}

// Moves the plant to where the new action will take effect. If the path stops on the way, this
// returns where. A robot with a fallback is then moved on, since it may still need an action.
absl::StatusOr<std::optional<TimedState>> RollPendingActions(
    const Problem& problem, const v1::ComputeActionRequest& request, Plant& plant,
    Warnings& warnings) {
  std::optional<TimedState> stop;
  const auto look_for_stop = [&]() -> absl::Status {
    if (stop) return absl::OkStatus();
    const absl::StatusOr<bool> stopped = plant.Stopped();
    if (stopped.value_or(false)) stop = plant.current();
    // A hurried call has not prepared all that `stop_when` may read, so an error is ignored.
    return problem.preparation.hurried ? absl::OkStatus() : stopped.status();
  };
  for (const v1::Vector& action : request.pending_actions()) {
    FEINT_RETURN_IF_ERROR(look_for_stop());
    if (stop && (!problem.scenario->has_fallback() || plant.current().steps() <= 0)) return stop;
    FEINT_RETURN_IF_ERROR(WithContext("pending_actions", plant.Advance(action.values())));
    if (!problem.preparation.hurried && plant.BreaksConstraint(action.values()))
      warnings.Add("pending", "a pending action breaks a constraint");
    TimedState now = plant.current();
    now.end = problem.EndFrom(now.step);
    plant.MoveTo(std::move(now));
  }
  if (!request.pending_actions().empty()) FEINT_RETURN_IF_ERROR(plant.Restart());
  FEINT_RETURN_IF_ERROR(look_for_stop());
  return stop;
}

absl::StatusOr<ActionResult> StoppedAt(const Problem& problem, const TimedState& stop) {
  Plant plant(problem, stop);
  FEINT_ASSIGN_OR_RETURN(const double cost, plant.TerminalCost());
  return ActionResult{.stopped = true,
                      .estimate = {cost, cost},
                      .cost_terms = plant.Evaluate(problem.scenario->terminal_terms)};
}

// Answers with the fallback's action when there is no time for a check. That is safe if all the
// robot's earlier actions were checked, since each check included the fallback that follows it.
absl::Status FallBackUnchecked(Plant& plant, const Plan& previous, ActionResult& result,
                               Warnings& warnings) {
  FEINT_ASSIGN_OR_RETURN(result.stopped ? result.fallback_action : result.action,
                         plant.FallbackAction());
  if (!result.stopped) result.estimate = {kInfinity, kInfinity};
  if (previous.has_progress()) *result.plan.emplace().mutable_progress() = previous.progress();
  result.safety = v1::SAFETY_FALLBACK;
  result.truncated = true;
  warnings.Add("unchecked",
               "the deadline passed before there was a checked action, so this one is the "
               "fallback's, and was not checked");
  return absl::OkStatus();
}

// Gives no warning if the constraints are the only cause and `safety` already reports trouble.
void WarnOfNoWeight(const ActionResult& result, Warnings& warnings) {
  if (result.invalid_samples == result.samples) {
    warnings.Add("no weight", result.no_weight);
  } else if (result.costs_are_infinite || result.safety == v1::SAFETY_CHECKED) {
    warnings.Add("no weight",
                 "no path has a finite cost and keeps the constraints to its end, so the action "
                 "heeds only the constraints");
  }
}

// Adds the planned path and the stall check. Both are dropped if they would make the answer late.
void AddOptionalResults(const ActionQuery& query, ActionResult& result, Warnings& warnings) {
  if (query.return_paths > 0 && !result.intended_noise.empty()) {
    result.planned_path =
        ReplayedPath(query.problem, query.start, result.intended_noise, result.action);
    if (!query.executor.interruption().ok()) {
      result.planned_path.reset();
      warnings.Add("paths", "there was no time to return all the paths asked for");
    }
  }
  if (WatchesProgress(*query.problem.scenario)) WatchProgress(query, result);
  if (result.stalled) {
    warnings.Add("stalled",
                 "the robot has stopped making progress: its way is blocked, or its costs have a "
                 "local minimum here");
  }
}

// Asks the solver, and checks its answer.
absl::StatusOr<ActionResult> SolveAndCheck(const Problem& problem, const Solvers& solvers,
                                           const v1::ComputeActionRequest& request,
                                           const TimedState& start, const Plan& plan,
                                           SafetyCheck& check, Executor& executor,
                                           Warnings& warnings) {
  const CompiledScenario& scenario = *problem.scenario;
  FEINT_ASSIGN_OR_RETURN(const Solver* solver, solvers.Get(problem.method));
  WarnOfIgnoredSettings(problem, solvers.traits(problem.method), request, warnings);
  WarnOfMapScales(problem, warnings);
  // The probabilities are computed first, since a deadline leaves no partial answer for them. Their
  // warnings are collected last, so that the action's own warning on the same topic is kept.
  absl::StatusOr<Diagnosed<std::vector<double>>> probabilities = Diagnosed(std::vector<double>());
  if (request.return_probabilities())
    probabilities = ActionProbabilities(problem, *solver, start, executor);
  FEINT_RETURN_IF_ERROR(probabilities.status());

  const bool constrained = !scenario.constraints.empty();
  const bool looks_at_plan = WatchesProgress(scenario) || request.return_paths() > 0;
  FEINT_ASSIGN_OR_RETURN(const auto until, check.ReserveTime(executor.deadline()));
  const ActionQuery query{.problem = problem,
                          .start = start,
                          .plan = plan,
                          .first_row = request.pending_actions_size() - int64_t{plan.pending()},
                          .return_paths = request.return_paths(),
                          .wants_noise = constrained || looks_at_plan,
                          .wants_intended_noise = looks_at_plan,
                          .until = until,
                          .executor = executor};
  FEINT_ASSIGN_OR_RETURN(ActionResult result, warnings.Collect(solver->Act(query)));
  if (constrained) {
    FEINT_RETURN_IF_ERROR(check.MakeSafe(query, solvers, result));
    if (!result.no_weight.empty()) WarnOfNoWeight(result, warnings);
  } else if (!result.no_weight.empty()) {
    return absl::FailedPreconditionError(result.no_weight);
  }
  AddOptionalResults(query, result, warnings);
  if (absl::IsCancelled(executor.interruption())) return executor.interruption();
  FEINT_ASSIGN_OR_RETURN(result.action_probabilities, warnings.Collect(std::move(probabilities)));
  return result;
}

}  // namespace

absl::StatusOr<Diagnosed<ActionResult>> ComputeAction(const Problem& given, const Solvers& solvers,
                                                      const v1::ComputeActionRequest& request,
                                                      Executor& executor) {
  const CompiledScenario& scenario = *given.scenario;
  const MethodTraits& method = solvers.traits(given.method);
  FEINT_RETURN_IF_ERROR(CheckVector("state", request.state(), scenario.state_names));
  FEINT_RETURN_IF_ERROR(solvers.Get(given.method).status());
  Warnings warnings;
  const Plan plan = PreviousPlan(scenario, method, request, warnings);
  FEINT_ASSIGN_OR_RETURN(const Tracking tracking, Track(given, plan, request, warnings));
  const Problem& problem = tracking.problem;
  FEINT_ASSIGN_OR_RETURN(const TimedState now,
                         problem.Locate(request.step(), tracking.state, tracking.remembered));
  FEINT_RETURN_IF_ERROR(CheckRequest(problem, method, now, request));
  if (problem.preparation.hurried) executor.RenewGrace();

  Plant plant(problem, now);
  FEINT_ASSIGN_OR_RETURN(const std::optional<TimedState> stop,
                         RollPendingActions(problem, request, plant, warnings));
  const TimedState& start = plant.current();
  SafetyCheck check(problem, now, request.pending_actions(), start, warnings);
  ActionResult result;
  if (stop) {
    FEINT_ASSIGN_OR_RETURN(result, StoppedAt(problem, *stop));
  }
  if (stop && (!scenario.has_fallback() || start.steps() <= 0)) {
    // No further action is needed, so a plan is returned only to carry the estimates.
    if (!scenario.has_estimator()) return Diagnosed(std::move(result), std::move(warnings));
  } else if (problem.preparation.hurried) {
    FEINT_RETURN_IF_ERROR(FallBackUnchecked(plant, plan, result, warnings));
  } else if (stop) {
    FEINT_RETURN_IF_ERROR(check.CheckStoppedRobot(result));
  } else {
    FEINT_ASSIGN_OR_RETURN(
        result, SolveAndCheck(problem, solvers, request, start, plan, check, executor, warnings));
  }
  tracking.Report(result);
  FEINT_RETURN_IF_ERROR(CompletePlan(problem, now, request, result));
  return Diagnosed(std::move(result), std::move(warnings));
}

}  // namespace feint
