// From a tally of paths to a response.
#ifndef FEINT_CORE_CONTROL_ANSWER_H_
#define FEINT_CORE_CONTROL_ANSWER_H_

#include "core/control/method.h"
#include "core/control/tally.h"

namespace feint {

// Tallies as many of `samples` paths as the call has time for.
absl::StatusOr<Tally> TallyForCall(const Call& call, const Paths& paths, uint64_t samples);

// Selects the action and fills in the diagnostics of sampling.
absl::Status SelectAction(const Call& call, const Paths& paths, const Tally& tally,
                          v1::ComputeActionResponse& response);

// The same for paths that run to the end, with those that the request wants back.
absl::Status Answer(const Call& call, const Paths& paths, const Tally& tally,
                    v1::ComputeActionResponse& response);

Estimate EstimateOf(const WeightSums& sums, double kl_weight);

// Says why no path has weight.
absl::Status NoWeightError(const Problem& problem, const Position& position, const Paths& paths,
                           const WeightSums& sums);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_ANSWER_H_
