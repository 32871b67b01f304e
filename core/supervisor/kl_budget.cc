#include "core/supervisor/kl_budget.h"

#include <algorithm>
#include <cmath>

#include "core/errors/status_macros.h"

namespace feint {

absl::StatusOr<Spending> SpendBudget(double budget, double guess,
                                     absl::FunctionRef<absl::StatusOr<double>(double)> divergence) {
  constexpr double kFarthest = 64;  // from the guess, in log λ
  constexpr double kLargestLog = 700;
  constexpr double kTolerance = 1e-6;
  constexpr int kHalvings = 60;
  const auto weight = [&](double log) {
    return std::exp(std::clamp(log, -kLargestLog, kLargestLog));
  };

  // Walks away from the guess in growing strides until the budget is crossed.
  FEINT_ASSIGN_OR_RETURN(const double at_guess, divergence(guess));
  const double direction = at_guess > budget ? 1 : -1;
  const auto crossed = [&](double spent) { return direction * (budget - spent) >= 0; };
  double near = std::log(guess);
  double far = near;
  double spent = at_guess;
  for (int stride = 1; stride <= kFarthest && !crossed(spent); stride *= 2) {
    far = near + direction * stride;
    FEINT_ASSIGN_OR_RETURN(spent, divergence(weight(far)));
  }
  Spending result{guess};
  if (!crossed(spent)) {
    result.limit = spent;
    budget = spent * (1 + direction * 1e-3);
    if (crossed(at_guess)) return result;
  }
  for (int i = 0; i < kHalvings; ++i) {
    const double middle = (near + far) / 2;
    result.kl_weight = weight(middle);
    FEINT_ASSIGN_OR_RETURN(spent, divergence(result.kl_weight));
    if (std::abs(spent - budget) <= kTolerance * budget) break;
    (crossed(spent) ? far : near) = middle;
  }
  return result;
}

}  // namespace feint
