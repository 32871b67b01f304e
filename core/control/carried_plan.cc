#include "core/control/carried_plan.h"

#include "core/control/stall.h"
#include "core/control/tracking.h"
#include "core/errors/status_macros.h"

namespace feint {
namespace {

constexpr size_t kRouteHashLength = 8;

// Identifies the routes that one memory value reads, so that a later call can tell if they changed.
std::string HashOfRoutesReadBy(size_t memory, const Problem& problem) {
  std::string hashes;
  for (const int route : problem.scenario->memory_routes[memory])
    hashes += problem.surrounding_hashes.routes[route].substr(0, kRouteHashLength);
  return hashes;
}

}  // namespace

Plan PreviousPlan(const CompiledScenario& scenario, const MethodTraits& method,
                  const v1::ComputeActionRequest& request, Warnings& warnings) {
  if (request.plan().empty()) return {};
  const auto ignore = [&](absl::string_view reason) {
    warnings.Add("plan", absl::StrCat("the plan was ignored: ", reason));
    return Plan();
  };
  const bool remembers = !scenario.memory.empty() || scenario.has_estimator();
  if (!method.uses_plan && !remembers && !scenario.watches_model() && !WatchesProgress(scenario))
    return ignore("this method uses none");
  absl::StatusOr<Plan> plan = DecodePlan(request.plan(), scenario.revision);
  if (!plan.ok()) return ignore(plan.status().message());
  if (!FitsScenario(plan->track(), scenario)) return ignore("it is damaged");
  // With a receding horizon, a caller need not count its steps.
  const bool steps_not_counted =
      scenario.source.receding() && plan->step() == 0 && request.step() == 0;
  const uint64_t next = uint64_t{plan->step()} + 1;
  const bool repeats_stop = plan->stopped() && request.step() == plan->step();
  if (steps_not_counted || repeats_stop || request.step() == next) return *std::move(plan);
  const std::string stale =
      absl::StrCat("it is stale: made for step ", next, ", not ", request.step());
  if (request.step() < next || !remembers) return ignore(stale);
  warnings.Add("plan", absl::StrCat("only the memory of the plan was used: ", stale));
  plan->mutable_track()->clear_state();
  plan->mutable_track()->clear_memory();
  plan->clear_shifts();
  plan->clear_mean_shifts();
  plan->clear_shares();
  plan->clear_shrinkage();
  return *std::move(plan);
}

std::vector<std::optional<double>> CarriedMemory(const Problem& problem, const Plan& plan) {
  std::vector<std::optional<double>> values(problem.scenario->memory.size());
  if (plan.memory_size() != std::ssize(values) || plan.memory_routes_size() != std::ssize(values))
    return {};
  for (size_t i = 0; i < values.size(); ++i) {
    if (plan.memory_routes(i) == HashOfRoutesReadBy(i, problem)) values[i] = plan.memory(i);
  }
  return values;
}

absl::Status CompletePlan(const Problem& problem, const TimedState& now,
                          const v1::ComputeActionRequest& request, ActionResult& result) {
  const bool remembers = !problem.scenario->memory.empty();
  if (!result.plan && !remembers) return absl::OkStatus();
  Plan& plan = result.plan ? *result.plan : result.plan.emplace();
  plan.set_step(request.step());
  plan.set_pending(request.pending_actions_size());
  plan.set_stopped(result.stopped);
  if (!remembers && !problem.scenario->watches_model()) return absl::OkStatus();

  // The next request has the state after one action: the oldest pending, or else the new one.
  const auto action =
      request.pending_actions().empty()
          ? absl::MakeConstSpan(result.stopped ? result.fallback_action : result.action)
          : absl::MakeConstSpan(request.pending_actions(0).values());
  Plan::Track& track = *plan.mutable_track();
  track.mutable_state()->Assign(now.state.begin(), now.state.end());
  track.mutable_memory()->Assign(now.memory.begin(), now.memory.end());
  track.mutable_action()->Assign(action.begin(), action.end());
  if (!remembers) return absl::OkStatus();
  FEINT_ASSIGN_OR_RETURN(const std::vector<double> memory,
                         action.empty() ? now.memory : Plant(problem, now).NextMemory(action));
  plan.mutable_memory()->Assign(memory.begin(), memory.end());
  for (size_t i = 0; i < memory.size(); ++i) plan.add_memory_routes(HashOfRoutesReadBy(i, problem));
  return absl::OkStatus();
}

}  // namespace feint
