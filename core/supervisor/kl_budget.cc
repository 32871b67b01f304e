#include "core/supervisor/kl_budget.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "absl/strings/str_format.h"
#include "core/errors/status_macros.h"

namespace feint {

absl::StatusOr<BudgetMatch> FindKlWeight(
    double budget, double guess, absl::FunctionRef<absl::StatusOr<Divergence>(double)> divergence) {
  constexpr double kFarthest = 64;     // from the guess, in log λ
  constexpr double kLargestLog = 700;  // keeps λ within the range of double
  // A divergence matches if it is within this share of the budget, or of its own standard error.
  constexpr double kTolerance = 1e-6;
  constexpr double kShareOfError = 0.5;
  constexpr int kHalvings = 60;
  // Where the divergence is sampled, weights that are closer than this in log λ cannot be told
  // apart.
  constexpr double kFinestSampled = 0.005;
  // For a budget that is out of reach, the search aims within this share of the nearest divergence.
  constexpr double kNearLimit = 1e-3;
  // The budget is out of reach if the search ends under this share of it, by so many standard
  // errors.
  constexpr double kShareReached = 0.999;
  constexpr double kErrorsShort = 3;
  const auto weight = [&](double log) {
    return std::exp(std::clamp(log, -kLargestLog, kLargestLog));
  };

  absl::Status unsolved;
  double error = 0;  // the standard error of the latest divergence
  const auto spent_at = [&](double kl_weight) -> absl::StatusOr<double> {
    const absl::StatusOr<Divergence> spent = divergence(kl_weight);
    error = spent.ok() ? spent->standard_error : 0;
    if (spent.ok()) return spent->nats;
    if (!absl::IsFailedPrecondition(spent.status())) return spent.status();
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
    budget = spent * (1 + direction * kNearLimit);
    if (crossed(at_guess)) return result;
  }
  // Bisects in log λ. The budget is crossed at `far`, and not at `near`.
  const auto resolved = [&] { return error > 0 && std::abs(far - near) < kFinestSampled; };
  for (int i = 0; i < kHalvings && !resolved(); ++i) {
    const double middle = (near + far) / 2;
    result.kl_weight = weight(middle);
    FEINT_ASSIGN_OR_RETURN(spent, spent_at(result.kl_weight));
    if (std::abs(spent - budget) <= std::max(kTolerance * budget, kShareOfError * error))
      return result;
    if (crossed(spent)) {
      far = middle;
    } else {
      near = middle;
    }
  }
  // The divergence jumps past the budget, as where solutions end. The larger weight is within it.
  result.kl_weight = weight(std::max(near, far));
  FEINT_ASSIGN_OR_RETURN(const Divergence last, divergence(result.kl_weight));
  if (last.nats + kErrorsShort * last.standard_error < kShareReached * budget)
    result.limit = last.nats;
  return result;
}

absl::StatusOr<std::vector<double>> WeightsToEvaluate(
    const v1::EvaluateRequest& request, double otherwise,
    absl::FunctionRef<absl::StatusOr<Divergence>(double)> divergence, Warnings& warnings) {
  if (!request.kl_weights().empty())
    return std::vector<double>(request.kl_weights().begin(), request.kl_weights().end());
  if (!request.has_kl_budget()) return std::vector{otherwise};
  const double budget = request.kl_budget();
  FEINT_ASSIGN_OR_RETURN(const BudgetMatch found, FindKlWeight(budget, otherwise, divergence));
  if (found.limit) {
    warnings.Add("budget", absl::StrFormat(
                               "no kl_weight spends %g nats: the %s that these paths allow is %.4g",
                               budget, *found.limit < budget ? "most" : "least", *found.limit));
  }
  return std::vector{found.kl_weight};
}

}  // namespace feint
