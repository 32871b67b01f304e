#include "core/control/sampling/diagnostics.h"

#include <cmath>

#include "absl/strings/str_format.h"
#include "core/control/float_checks.h"
#include "core/control/replay.h"

namespace feint {

ValueEstimate EstimateOf(const WeightSums& sums, double kl_weight) {
  if (!sums.has_weight()) return {kInfinity, kInfinity, 0, 0};
  return {sums.Value(kl_weight), sums.ExpectedCost(), sums.KlDivergence(kl_weight),
          sums.EffectiveSampleSize(), sums.Errors(kl_weight)};
}

ValueEstimate EstimateOf(const Tally& tally, double kl_weight) {
  // The delta method's variance is too small by a factor of about 1 + kVarianceBias / ESS. That
  // matters for resampled paths, since a long mission leaves only a few families.
  constexpr double kVarianceBias = 6;
  // Paths are well resampled if the effective sample size was at least this at every step, and the
  // value's error is at most this share of λ × the divergence.
  constexpr double kEnoughAtEveryStep = 100;
  constexpr double kSmallErrorShare = 0.03;
  ValueEstimate estimate = EstimateOf(tally.sums, kl_weight);
  if (tally.worst_step_sum_squares == 0) return estimate;  // the paths were not resampled
  auto& [of_value, of_cost, of_divergence] = estimate.errors;
  const double widening = std::sqrt(1 + kVarianceBias / estimate.effective_sample_size);
  for (double* error : {&of_value, &of_cost, &of_divergence}) *error *= widening;
  estimate.well_resampled =
      tally.sums.sum * tally.sums.sum / tally.worst_step_sum_squares >= kEnoughAtEveryStep &&
      of_value <= kSmallErrorShare * kl_weight * estimate.kl_divergence;
  return estimate;
}

Warnings CheckValidity(const WeightSums& sums) {
  Warnings warnings;
  if (sums.invalid > 0) {
    warnings.Add("invalid paths",
                 absl::StrFormat(
                     "%d of %d paths were invalid: a state, action or cost was not a finite number",
                     sums.invalid, sums.paths));
  }
  return warnings;
}

Warnings CheckRollouts(const Problem& problem, const TimedState& start, const PathSampler& paths,
                       const Tally& tally) {
  Warnings warnings = CheckValidity(tally.sums);
  if (tally.rolled_twice && tally.sums.has_weight()) {
    warnings.Add(
        "rolled twice",
        "float could not hold these costs, so the paths were rolled twice; set precision: double");
  }
  if (tally.precision == Precision::kFloat) {
    warnings.Merge(CheckMotionInFloat(problem, start, [&] {
      return paths.Noise(tally.Chosen(problem.selection).path, start.steps());
    }));
  }
  return warnings;
}

NoWeight WhyNoWeight(const Problem& problem, const TimedState& start, const WeightSums& sums,
                     std::span<const double> first_noise) {
  std::string message = absl::StrFormat(
      "no path has weight: of %d, %d are invalid and %d have infinite cost (a hard constraint)",
      sums.paths, sums.invalid, sums.paths - sums.invalid);
  Trajectory path;
  const absl::Status first = Replay(problem, start, first_noise, path);
  if (absl::IsFailedPrecondition(first))
    absl::StrAppend(&message, "; on the first, ", first.message());
  return {std::move(message), path.own_cost == kInfinity};
}

}  // namespace feint
