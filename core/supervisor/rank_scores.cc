#include "core/supervisor/rank_scores.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/expression/operations.h"

namespace feint {
namespace {

// The share of the significance level that goes to PValueAtAnyStop.
constexpr double kShareOfAnyStop = 0.2;

// Robbins's test of a sum of normal scores that may have been stopped at will. The mean of
// exp(θ sum - θ² variance / 2), over θ from the positive half of N(0, 1), is a martingale.
double PValueAtAnyStop(double sum, double variance) {
  const double z = sum / std::sqrt(1 + variance);
  return z <= 0 ? 1 : std::sqrt(1 + variance) * std::exp(-z * z / 2) / (2 * StandardNormalCdf(z));
}

}  // namespace

// The cost counts among its rivals, which keeps the p-value valid for any number of them. An
// invalid one counts as infinite.
Rank RankAmong(double cost, std::span<const double> rivals, double rounding, RandomEngine& random) {
  if (!(cost > -kInfinity)) cost = kInfinity;
  const double slack = std::isfinite(cost) ? rounding * std::abs(cost) : 0;
  size_t below = 0;
  size_t at_most = 1;
  for (double rival : rivals) {
    if (!(rival > -kInfinity)) rival = kInfinity;
    below += rival < cost - slack ? 1 : 0;
    at_most += rival <= cost + slack ? 1 : 0;
  }
  const auto all = static_cast<double>(rivals.size() + 1);
  Rank result{static_cast<double>(at_most) / all};
  if (at_most - below <= rivals.size()) {
    result.score = -NormalQuantile(std::lerp(below, at_most, OpenFraction(random)) / all);
  }
  return result;
}

RankScores::RankScores(const Rank& whole, RandomEngine& random)
    : paths_(1),
      all_tie_(!whole.score),
      planned_sum_(whole.score.value_or(NormalQuantile(OpenFraction(random)))),
      only_p_value_(whole.p_value) {}

RankScores::RankScores(std::span<const Rank> steps, std::span<const double> forecast, bool can_stop,
                       RandomEngine& random)
    : paths_(1), can_stop_(can_stop) {
  double to_come = std::accumulate(forecast.begin(), forecast.end(), 0.0);
  double variance_left = 1;
  for (size_t i = 0; i < steps.size(); ++i) {
    to_come = i + 1 < forecast.size() ? std::max(to_come - forecast[i], 0.0) : 0;
    const auto& [p_value, score, shift] = steps[i];
    if (!score || !(shift > 0)) continue;
    all_tie_ = false;
    sum_ += shift * *score;
    variance_ += shift * shift;
    const double variance = variance_left / (1 + to_come / shift / shift);
    planned_sum_ += std::sqrt(variance) * *score;
    variance_left -= variance;
  }
  planned_sum_ += std::sqrt(variance_left) * NormalQuantile(OpenFraction(random));
}

void RankScores::Add(const RankScores& other) {
  only_p_value_ = paths_ == 0 ? other.only_p_value_ : std::nullopt;
  paths_ += other.paths_;
  can_stop_ = can_stop_ || other.can_stop_;
  all_tie_ = all_tie_ && other.all_tie_;
  planned_sum_ += other.planned_sum_;
  variance_ += other.variance_;
  sum_ += other.sum_;
}

double RankScores::PValue(double shared_paths) const {
  if (all_tie_) return 1;
  const double widening = std::sqrt(1 + (paths_ - 1) / shared_paths);
  const double of_planned =
      only_p_value_.value_or(StandardNormalCdf(-planned_sum_ / widening / std::sqrt(paths_)));
  if (!can_stop_) return of_planned;
  return std::min({of_planned / (1 - kShareOfAnyStop),
                   PValueAtAnyStop(sum_, variance_) / kShareOfAnyStop, 1.0});
}

}  // namespace feint
