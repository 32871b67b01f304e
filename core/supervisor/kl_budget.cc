#include "core/supervisor/kl_budget.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/errors/status_macros.h"

namespace feint {

absl::StatusOr<BudgetMatch> FindKlWeight(
    double budget, double guess, absl::FunctionRef<absl::StatusOr<double>(double)> divergence) {
  constexpr double kFarthest = 64;  // from the guess, in log λ
  constexpr double kLargestLog = 700;
  constexpr double kTolerance = 1e-6;
  constexpr int kHalvings = 60;
  const auto weight = [&](double log) {
    return std::exp(std::clamp(log, -kLargestLog, kLargestLog));
  };

  absl::Status unsolved;
  const auto spent_at = [&](double kl_weight) -> absl::StatusOr<double> {
    absl::StatusOr<double> spent = divergence(kl_weight);
    if (!absl::IsFailedPrecondition(spent.status())) return spent;
    unsolved.Update(spent.status());
    return std::numeric_limits<double>::infinity();
  };

  // Walks away from the guess in growing strides until the budget is crossed.
  FEINT_ASSIGN_OR_RETURN(const double at_guess, spent_at(guess));
  const double direction = at_guess > budget ? 1 : -1;
  const auto crossed = [&](double spent) { return direction * (budget - spent) >= 0; };
  double near = std::log(guess);
  double far = near;
  double spent = at_guess;
  for (int stride = 1; stride <= kFarthest && !crossed(spent); stride *= 2) {
    far = near + direction * stride;
    FEINT_ASSIGN_OR_RETURN(spent, spent_at(weight(far)));
  }
  BudgetMatch result{guess};
  if (!crossed(spent)) {
    if (std::isinf(spent) && !unsolved.ok()) return unsolved;
    result.limit = spent;
    budget = spent * (1 + direction * 1e-3);
    if (crossed(at_guess)) return result;
  }
  for (int i = 0; i < kHalvings; ++i) {
    const double middle = (near + far) / 2;
    result.kl_weight = weight(middle);
    FEINT_ASSIGN_OR_RETURN(spent, spent_at(result.kl_weight));
    if (std::abs(spent - budget) <= kTolerance * budget) return result;
    (crossed(spent) ? far : near) = middle;
  }
  // The divergence jumps past the budget, as where solutions end. The larger weight is within it.
  result.kl_weight = weight(std::max(near, far));
  FEINT_ASSIGN_OR_RETURN(spent, divergence(result.kl_weight));
  if (spent < 0.999 * budget) result.limit = spent;
  return result;
}

}  // namespace feint
