// What a tally says about the optimal policy, and how far to trust it.
#ifndef FEINT_CORE_CONTROL_SAMPLING_DIAGNOSTICS_H_
#define FEINT_CORE_CONTROL_SAMPLING_DIAGNOSTICS_H_

#include "core/control/results.h"
#include "core/control/sampling/tally.h"
#include "core/control/warnings.h"

namespace feint {

ValueEstimate EstimateOf(const WeightSums& sums, double kl_weight);

// The same. For resampled paths it also widens the standard errors, and sets `well_resampled`.
ValueEstimate EstimateOf(const Tally& tally, double kl_weight);

// Warns of paths that were invalid.
Warnings CheckValidity(const WeightSums& sums);

// The same for whole paths from `start`, and also warns if float was too coarse for them.
Warnings CheckRollouts(const Problem& problem, const TimedState& start, const PathSampler& paths,
                       const Tally& tally);

// Says why no path has weight, from the counts in `sums` and the noise of the first path.
struct NoWeight {
  std::string message;
  bool infinite_cost;  // of the first path, apart from the constraints
};
NoWeight WhyNoWeight(const Problem& problem, const TimedState& start, const WeightSums& sums,
                     std::span<const double> first_noise);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_SAMPLING_DIAGNOSTICS_H_
