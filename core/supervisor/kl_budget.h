#ifndef FEINT_CORE_SUPERVISOR_KL_BUDGET_H_
#define FEINT_CORE_SUPERVISOR_KL_BUDGET_H_

#include <optional>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "core/control/warnings.h"
#include "feint/v1/controller.pb.h"

namespace feint {

struct BudgetMatch {
  double kl_weight;

  // Set if the budget is out of reach: the divergence nearest to it. `kl_weight` then comes within
  // a thousandth of that.
  std::optional<double> limit;
};

struct Divergence {
  double nats;
  double standard_error = 0;  // where each λ has paths of its own
};

// Finds the λ at which `divergence`, which never rises with λ but for its error, is `budget`.
// Starts at `guess`. A λ at which `divergence` is a FAILED_PRECONDITION is too small to have a
// solution.
absl::StatusOr<BudgetMatch> FindKlWeight(
    double budget, double guess, absl::FunctionRef<absl::StatusOr<Divergence>(double)> divergence);

// The request's weights: those that it lists, the one that spends its budget, or else `otherwise`.
absl::StatusOr<std::vector<double>> WeightsToEvaluate(
    const v1::EvaluateRequest& request, double otherwise,
    absl::FunctionRef<absl::StatusOr<Divergence>(double)> divergence, Warnings& warnings);

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_KL_BUDGET_H_
