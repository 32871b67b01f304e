#ifndef FEINT_CORE_SUPERVISOR_KL_BUDGET_H_
#define FEINT_CORE_SUPERVISOR_KL_BUDGET_H_

#include <optional>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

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

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_KL_BUDGET_H_
