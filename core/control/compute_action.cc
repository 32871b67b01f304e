#include "core/control/compute_action.h"

#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/scenario/limits.h"
#include "core/scenario/plant.h"
#include "core/scenario/settings.h"

namespace feint {
namespace {

absl::Status CheckRequest(const Problem& problem, const Position& start,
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
    const Position& now = plant.position();
    plant.MoveTo({now.step, problem.EndFrom(now.step), now.state});
  }
  return plant.Stopped();
}

}  // namespace

absl::Status ComputeAction(const Problem& problem, const Methods& methods,
                           const v1::ComputeActionRequest& request, Work& work,
                           v1::ComputeActionResponse& response) {
  FEINT_ASSIGN_OR_RETURN(Position start, problem.Locate(request.step(), request.state()));
  FEINT_RETURN_IF_ERROR(CheckRequest(problem, start, request));
  FEINT_ASSIGN_OR_RETURN(const Method* method, methods.Get(problem.method));
  response.set_method(problem.method);

  Plant plant(problem, std::move(start));
  FEINT_ASSIGN_OR_RETURN(const bool stopped, RollPendingActions(problem, request, plant));
  if (stopped) {
    FEINT_ASSIGN_OR_RETURN(const double cost, plant.TerminalCost());
    SetEstimate({.value = cost, .expected_cost = cost}, response);
    response.set_stopped(true);
    return absl::OkStatus();
  }
  if (!request.plan().empty() && problem.method != v1::METHOD_GUIDED) {
    response.add_warnings("the plan was ignored: only the method guided uses one");
  }
  if (request.return_paths() > 0 && Solves(problem.method)) {
    response.add_warnings("return_paths was ignored: this method rolls no whole paths");
  }
  return method->Act({problem, plant.position(), request, work}, response);
}

}  // namespace feint
