#include "core/supervisor/rank_scores.h"

#include <algorithm>
#include <cmath>

namespace feint {
namespace {

// Robbins's test of a sum of standard normal scores that may have been stopped at will. The mean of
// exp(θ sum - θ² count / 2), over θ from the positive half of N(0, 1), is a martingale.
double PValueAtAnyStop(double sum, double count) {
  const double z = sum / std::sqrt(1 + count);
  return z <= 0 ? 1 : std::sqrt(1 + count) * std::exp(-z * z / 2) / (2 * NormalBelow(z));
}

}  // namespace

// Each piece takes an equal share of the variance that is left, and one that ties passes its share
// on. What is left at the end goes to chance. So the sum is standard normal whichever pieces tie.
RankScores::RankScores(std::span<const PieceRank> pieces, size_t planned, bool can_stop,
                       RandomEngine& random)
    : paths_(1), can_stop_(can_stop), pieces_(static_cast<double>(pieces.size())) {
  double variance_left = 1;
  for (size_t i = 0; i < pieces.size(); ++i) {
    const std::optional<double>& score = pieces[i].score;
    if (!score) continue;
    all_tie_ = false;
    sum_ += *score;
    if (i >= planned) continue;
    const double variance = variance_left / static_cast<double>(planned - i);
    planned_sum_ += std::sqrt(variance) * *score;
    variance_left -= variance;
  }
  planned_sum_ += std::sqrt(variance_left) * NormalQuantile(OpenFraction(random));
  if (planned == 1 && !pieces.empty()) only_p_value_ = pieces[0].p_value;
}

void RankScores::Add(const RankScores& other) {
  only_p_value_ = paths_ == 0 ? other.only_p_value_ : std::nullopt;
  paths_ += other.paths_;
  can_stop_ = can_stop_ || other.can_stop_;
  all_tie_ = all_tie_ && other.all_tie_;
  planned_sum_ += other.planned_sum_;
  pieces_ += other.pieces_;
  sum_ += other.sum_;
}

double RankScores::PValue(double reference_paths) const {
  if (all_tie_) return 1;
  const double widening = std::sqrt(1 + (paths_ - 1) / reference_paths);
  const double of_planned =
      only_p_value_.value_or(NormalBelow(-planned_sum_ / widening / std::sqrt(paths_)));
  if (!can_stop_) return of_planned;
  return std::min(2 * std::min(of_planned, PValueAtAnyStop(sum_ / widening, pieces_)), 1.0);
}

}  // namespace feint
