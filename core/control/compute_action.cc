#include "core/control/compute_action.h"

#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/scenario/plant.h"
#include "core/scenario/settings.h"
#include "feint/host/limits.h"

namespace feint {
namespace {

absl::Status CheckRequest(const Problem& problem, const TimedState& start,
                          const v1::ComputeActionRequest& request) {
  const v1::Scenario& source = problem.scenario->source;
  FEINT_RETURN_IF_ERROR(CheckLimit("pending_actions", request.pending_actions_size(),
                                   limits::kPendingActions, "actions"));
  for (int i = 0; i < request.pending_actions_size(); ++i) {
    FEINT_RETURN_IF_ERROR(CheckVector(Indexed("pending_actions", i),
                                      request.pending_actions(i).values(), source.control()));
  }
  const size_t paths = request.return_paths();
  FEINT_RETURN_IF_ERROR(CheckLimit("return_paths", paths, limits::kReturnedPaths, "paths"));
  return CheckLimit("return_paths",
                    paths * (start.steps() + 1) * (source.state_size() + source.control_size()),
                    limits::kReturnedNumbers, "numbers");
}

// Moves the plant to where the new action will take effect. Returns whether the path has stopped.
absl::StatusOr<bool> RollPendingActions(const Problem& problem,
                                        const v1::ComputeActionRequest& request, Plant& plant) {
  for (const v1::Vector& action : request.pending_actions()) {
    FEINT_ASSIGN_OR_RETURN(const bool stopped, plant.Stopped());
    if (stopped) return true;
    FEINT_RETURN_IF_ERROR(WithContext("pending_actions", plant.Advance(action.values())));
    const TimedState& now = plant.current();
    plant.MoveTo({now.step, problem.EndFrom(now.step), now.state});
  }
  return plant.Stopped();
}

// The request's plan, if it is the one that the previous step left.
absl::StatusOr<Plan> PreviousPlan(const CompiledScenario& scenario,
                                  const v1::ComputeActionRequest& request) {
  FEINT_ASSIGN_OR_RETURN(Plan plan, DecodePlan(request.plan(), scenario.revision));
  // With a receding horizon, a caller need not count its steps.
  const bool uncounted = scenario.source.receding() && plan.step() == 0 && request.step() == 0;
  const uint64_t next = uint64_t{plan.step()} + 1;
  if (uncounted || request.step() == next) return plan;
  return absl::InvalidArgumentError(
      absl::StrCat("it is stale: made for step ", next, ", not ", request.step()));
}

}  // namespace

absl::StatusOr<Diagnosed<ActionResult>> ComputeAction(const Problem& problem,
                                                      const Solvers& solvers,
                                                      const v1::ComputeActionRequest& request,
                                                      Executor& executor) {
  FEINT_ASSIGN_OR_RETURN(TimedState start, problem.Locate(request.step(), request.state()));
  FEINT_RETURN_IF_ERROR(CheckRequest(problem, start, request));
  FEINT_ASSIGN_OR_RETURN(const Solver* solver, solvers.Get(problem.method));

  Plant plant(problem, std::move(start));
  FEINT_ASSIGN_OR_RETURN(const bool stopped, RollPendingActions(problem, request, plant));
  if (stopped) {
    FEINT_ASSIGN_OR_RETURN(const double cost, plant.TerminalCost());
    return Diagnosed(ActionResult{.stopped = true, .estimate = {cost, cost}});
  }

  Warnings warnings;
  Plan plan;
  if (!request.plan().empty()) {
    absl::StatusOr<Plan> previous =
        solver->UsesPlan() ? PreviousPlan(*problem.scenario, request)
                           : absl::InvalidArgumentError("only the method guided uses one");
    if (previous.ok()) {
      plan = *std::move(previous);
    } else {
      warnings.Add("plan", absl::StrCat("the plan was ignored: ", previous.status().message()));
    }
  }
  if (request.return_paths() > 0 && !solver->ReturnsPaths()) {
    warnings.Add("paths", "return_paths was ignored: this method rolls no whole paths");
  }
  const int64_t first_row = request.pending_actions_size() - int64_t{plan.pending()};
  FEINT_ASSIGN_OR_RETURN(ActionResult result,
                         warnings.Collect(solver->Act({problem, plant.current(), plan, first_row,
                                                       request.return_paths(), executor})));
  if (result.plan) {
    result.plan->set_step(request.step());
    result.plan->set_pending(request.pending_actions_size());
  }
  return Diagnosed(std::move(result), std::move(warnings));
}

}  // namespace feint
