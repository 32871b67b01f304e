// Follows a robot from call to call: estimates its state, and checks it against the model.
#ifndef FEINT_CORE_CONTROL_TRACKING_H_
#define FEINT_CORE_CONTROL_TRACKING_H_

#include <optional>
#include <vector>

#include "core/control/results.h"
#include "core/control/warnings.h"
#include "core/scenario/problem.h"

namespace feint {

// The state, memory and parameters that a call plans from.
struct Tracking {
  // Adds what was found to a result. CompletePlan then adds the coming step to its plan.
  void Report(ActionResult& result) const;

  Problem problem;  // with the parameters as they have been learned, and `off_model`
  std::vector<double> state;
  std::vector<std::optional<double>> remembered;  // as Problem::Locate takes it
  Plan::Track track;                              // empty unless the scenario watches its model
};

// Takes in a request's state, `last_action` and `last_parameters`. `plan` is from PreviousPlan.
absl::StatusOr<Tracking> Track(const Problem& problem, const Plan& plan,
                               const v1::ComputeActionRequest& request, Warnings& warnings);

// Whether a plan's track has the sizes that the scenario needs, and only finite numbers.
bool FitsScenario(const Plan::Track& track, const CompiledScenario& scenario);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_TRACKING_H_
