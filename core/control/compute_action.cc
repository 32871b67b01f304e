#include "core/control/compute_action.h"

#include "absl/strings/str_join.h"
#include "core/control/action_probabilities.h"
#include "core/control/replay.h"
#include "core/control/safety_check.h"
#include "core/control/stall.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/scenario/plant.h"
#include "core/scenario/settings.h"
#include "feint/host/limits.h"

namespace feint {
namespace {

absl::Status CheckRequest(const Problem& problem, const TimedState& start,
                          const v1::ComputeActionRequest& request) {
  const CompiledScenario& scenario = *problem.scenario;
  FEINT_RETURN_IF_ERROR(CheckLimit("pending_actions", request.pending_actions_size(),
                                   limits::kPendingActions, "actions"));
  for (int i = 0; i < request.pending_actions_size(); ++i) {
    FEINT_RETURN_IF_ERROR(CheckVector(Indexed("pending_actions", i),
                                      request.pending_actions(i).values(), scenario.control_names));
  }
  if (request.return_probabilities()) FEINT_RETURN_IF_ERROR(CheckHasProbabilities(problem));
  const size_t paths = request.return_paths();
  FEINT_RETURN_IF_ERROR(CheckLimit("return_paths", paths, limits::kReturnedPaths, "paths"));
  return CheckLimit("return_paths",
                    paths * (start.steps() + 1) * (scenario.state.size() + scenario.control.size()),
                    limits::kReturnedNumbers, "numbers");
}

// As much of the request's plan as can be used. Memory outlasts steps that a caller skips.
Plan PreviousPlan(const CompiledScenario& scenario, const Solver& solver,
                  const v1::ComputeActionRequest& request, Warnings& warnings) {
  if (request.plan().empty()) return {};
  const auto ignore = [&](absl::string_view reason) {
    warnings.Add("plan", absl::StrCat("the plan was ignored: ", reason));
    return Plan();
  };
  if (!solver.UsesPlan() && scenario.memory.empty() && !WatchesProgress(scenario)) {
    return ignore("only the methods guided and refine use one");
  }
  absl::StatusOr<Plan> plan = DecodePlan(request.plan(), scenario.revision);
  if (!plan.ok()) return ignore(plan.status().message());
  // With a receding horizon, a caller need not count its steps.
  const bool uncounted = scenario.source.receding() && plan->step() == 0 && request.step() == 0;
  const uint64_t next = uint64_t{plan->step()} + 1;
  if (uncounted || request.step() == next) return *std::move(plan);
  const std::string stale =
      absl::StrCat("it is stale: made for step ", next, ", not ", request.step());
  if (request.step() < next || scenario.memory.empty()) return ignore(stale);
  warnings.Add("plan", absl::StrCat("only the memory of the plan was used: ", stale));
  plan->clear_shifts();
  plan->clear_mean_shifts();
  plan->clear_shares();
  plan->clear_shrinkage();
  return *std::move(plan);
}

std::string RoutesReadBy(size_t memory, const Problem& problem) {
  std::string hashes;
  for (const int route : problem.scenario->memory_routes[memory])
    hashes += problem.surrounding_hashes.routes[route].substr(0, 8);
  return hashes;
}

// The plan's memory, but for values whose routes have been replaced since.
std::vector<std::optional<double>> Remembered(const Problem& problem, const Plan& plan) {
  std::vector<std::optional<double>> values(problem.scenario->memory.size());
  if (plan.memory_size() != std::ssize(values) || plan.memory_routes_size() != std::ssize(values))
    return {};
  for (size_t i = 0; i < values.size(); ++i) {
    if (plan.memory_routes(i) == RoutesReadBy(i, problem)) values[i] = plan.memory(i);
  }
  return values;
}

// The next request has the state after one action: the oldest pending, or else the new one.
absl::Status Remember(const Problem& problem, const TimedState& now,
                      absl::Span<const double> action, Plan& plan) {
  FEINT_ASSIGN_OR_RETURN(const std::vector<double> memory, Plant(problem, now).NextMemory(action));
  plan.mutable_memory()->Assign(memory.begin(), memory.end());
  for (size_t i = 0; i < memory.size(); ++i) plan.add_memory_routes(RoutesReadBy(i, problem));
  return absl::OkStatus();
}

// Moves the plant to where the new action will take effect. Returns whether the path has stopped.
absl::StatusOr<bool> RollPendingActions(const Problem& problem,
                                        const v1::ComputeActionRequest& request, Plant& plant,
                                        Warnings& warnings) {
  for (const v1::Vector& action : request.pending_actions()) {
    FEINT_ASSIGN_OR_RETURN(const bool stopped, plant.Stopped());
    if (stopped) return true;
    FEINT_RETURN_IF_ERROR(WithContext("pending_actions", plant.Advance(action.values())));
    if (plant.Breaks(action.values()))
      warnings.Add("pending", "a pending action breaks a constraint");
    TimedState now = plant.current();
    now.end = problem.EndFrom(now.step);
    plant.MoveTo(std::move(now));
  }
  if (!request.pending_actions().empty()) FEINT_RETURN_IF_ERROR(plant.Restart());
  return plant.Stopped();
}

void WarnOfIgnoredSettings(const Problem& problem, const Solver& solver,
                           const v1::ComputeActionRequest& request, Warnings& warnings) {
  if (problem.method != v1::METHOD_REFINE && (request.has_iterations() || request.has_knots())) {
    warnings.Add("search", "iterations and knots were ignored: only the method refine uses them");
  }
  const bool weighs_paths =
      problem.method != v1::METHOD_REFINE && problem.method != v1::METHOD_RICCATI;
  if (!weighs_paths && request.has_target_effective_sample_size()) {
    warnings.Add("target", "target_effective_sample_size was ignored: this method weighs no paths");
  }
  if (solver.ReturnsPaths()) return;
  if (request.return_paths() > 0)
    warnings.Add("paths", "return_paths was ignored: this method rolls no whole paths");
  if (!problem.scenario->term_names.empty())
    warnings.Add("terms", "cost_terms is empty: this method rolls no whole paths");
}

// Walls that are written as 1, or as probabilities, would be driven through.
void WarnOfMapScales(const Problem& problem, Warnings& warnings) {
  const SurroundingNames& names = problem.scenario->surrounding_names;
  for (size_t i = 0; i < names.maps.size(); ++i) {
    const SurroundingNames::Uses& uses = names.map_uses[i];
    if (uses.occupancy || !(uses.distance || uses.clearance)) continue;
    const int highest = problem.surroundings.maps[i]->highest_cell();
    if (highest == 1 || (highest >= 50 && highest < OccupancyMap::kOccupied)) {
      warnings.Add("map scale",
                   absl::StrCat("maps.", names.maps[i], ": its highest cell is ", highest,
                                " out of 100, and only fully occupied cells are obstacles"));
    }
  }
}

// Asks the solver, and checks its answer.
absl::StatusOr<ActionResult> Decide(const ActionQuery& query, const Solvers& solvers,
                                    const Solver& solver, Warnings& warnings) {
  const CompiledScenario& scenario = *query.problem.scenario;
  FEINT_ASSIGN_OR_RETURN(ActionResult result, warnings.Collect(solver.Act(query)));
  if (!scenario.constraints.empty()) {
    FEINT_RETURN_IF_ERROR(MakeSafe(query, solvers, result));
    if (result.invalid_samples == result.samples) warnings.Add("no weight", result.no_weight);
    if (result.safety == v1::SAFETY_VIOLATING) {
      warnings.Add("violating", absl::StrCat("no action is sure to keep the constraints: ",
                                             absl::StrJoin(result.broken_constraints, ", ")));
    }
  } else if (!result.no_weight.empty()) {
    return absl::FailedPreconditionError(result.no_weight);
  }
  if (query.return_paths > 0 && !result.intended_noise.empty()) {
    result.planned_path =
        Replayed(query.problem, query.start, result.intended_noise, result.action);
  }
  if (!result.plan && (!scenario.memory.empty() || WatchesProgress(scenario)))
    result.plan.emplace();
  if (WatchesProgress(scenario)) WatchProgress(query, result);
  if (result.stalled) {
    warnings.Add("stalled",
                 "the robot has stopped making progress: its way is blocked, or its costs have a "
                 "local minimum here");
  }
  return result;
}

}  // namespace

absl::StatusOr<Diagnosed<ActionResult>> ComputeAction(const Problem& problem,
                                                      const Solvers& solvers,
                                                      const v1::ComputeActionRequest& request,
                                                      Executor& executor) {
  const CompiledScenario& scenario = *problem.scenario;
  FEINT_RETURN_IF_ERROR(CheckVector("state", request.state(), scenario.state_names));
  FEINT_ASSIGN_OR_RETURN(const Solver* solver, solvers.Get(problem.method));
  Warnings warnings;
  const Plan plan = PreviousPlan(scenario, *solver, request, warnings);
  FEINT_ASSIGN_OR_RETURN(const TimedState now, problem.Locate(request.step(), request.state(),
                                                              Remembered(problem, plan)));
  FEINT_RETURN_IF_ERROR(CheckRequest(problem, now, request));

  Plant plant(problem, now);
  FEINT_ASSIGN_OR_RETURN(const bool stopped, RollPendingActions(problem, request, plant, warnings));
  ActionResult result{.stopped = stopped};
  if (stopped) {
    FEINT_ASSIGN_OR_RETURN(const double cost, plant.TerminalCost());
    result.estimate = {cost, cost};
    result.cost_terms = plant.Evaluate(scenario.terminal_terms);
    return Diagnosed(std::move(result));
  }

  WarnOfIgnoredSettings(problem, *solver, request, warnings);
  WarnOfMapScales(problem, warnings);
  // These come first, since they have no partial answer. The action's own warnings count first.
  absl::StatusOr<Diagnosed<std::vector<double>>> probabilities = Diagnosed(std::vector<double>());
  if (request.return_probabilities())
    probabilities = ActionProbabilities(problem, *solver, plant.current(), executor);
  FEINT_RETURN_IF_ERROR(probabilities.status());
  const bool wants_noise =
      !scenario.constraints.empty() || WatchesProgress(scenario) || request.return_paths() > 0;
  const int64_t first_row = request.pending_actions_size() - int64_t{plan.pending()};
  FEINT_ASSIGN_OR_RETURN(result, Decide({problem, plant.current(), plan, first_row,
                                         request.return_paths(), wants_noise, executor},
                                        solvers, *solver, warnings));
  FEINT_ASSIGN_OR_RETURN(result.action_probabilities, warnings.Collect(std::move(probabilities)));
  if (result.plan) {
    result.plan->set_step(request.step());
    result.plan->set_pending(request.pending_actions_size());
  }
  if (!scenario.memory.empty()) {
    const auto next = request.pending_actions().empty()
                          ? absl::MakeConstSpan(result.action)
                          : absl::MakeConstSpan(request.pending_actions(0).values());
    FEINT_RETURN_IF_ERROR(Remember(problem, now, next, *result.plan));
  }
  return Diagnosed(std::move(result), std::move(warnings));
}

}  // namespace feint
