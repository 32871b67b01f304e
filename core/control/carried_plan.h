// What a request's plan carries from the last call to this one, and the response's to the next.
#ifndef FEINT_CORE_CONTROL_CARRIED_PLAN_H_
#define FEINT_CORE_CONTROL_CARRIED_PLAN_H_

#include <optional>
#include <vector>

#include "core/control/solver.h"

namespace feint {

// Decodes the request's plan. One that is damaged or for another step is ignored, with a warning.
// If the caller has only skipped steps, the plan's memory and estimates are still kept.
Plan PreviousPlan(const CompiledScenario& scenario, const MethodTraits& method,
                  const v1::ComputeActionRequest& request, Warnings& warnings);

// The plan's memory. A value is left empty if a route that it reads has been replaced since.
std::vector<std::optional<double>> CarriedMemory(const Problem& problem, const Plan& plan);

// Adds to the result's plan, if it needs one, the step that the robot is about to take from
// `now`, and the memory after it.
absl::Status CompletePlan(const Problem& problem, const TimedState& now,
                          const v1::ComputeActionRequest& request, ActionResult& result);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_CARRIED_PLAN_H_
