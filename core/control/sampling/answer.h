// From a tally of paths to an action.
#ifndef FEINT_CORE_CONTROL_SAMPLING_ANSWER_H_
#define FEINT_CORE_CONTROL_SAMPLING_ANSWER_H_

#include "core/control/sampling/tally.h"
#include "core/control/solver.h"

namespace feint {

// What a warning advises when too few paths carry the weight.
inline constexpr char kRemedyOfWholePaths[] =
    "raise samples or kl_weight, or set method: particles";

// The options of an action's tally, for as many of `samples` paths as the call has time for.
TallyOptions OptionsForAction(const ActionQuery& query, uint64_t samples);

// Tallies as many of `samples` paths as the call has time for.
absl::StatusOr<Tally> TallyForAction(const ActionQuery& query, const PathSampler& paths,
                                     uint64_t samples);

// Selects the action, with the diagnostics of sampling.
absl::StatusOr<Diagnosed<ActionResult>> SelectAction(const ActionQuery& query,
                                                     const PathSampler& paths, const Tally& tally,
                                                     const char* remedy);

// The same for paths that run to the end, with those that the query wants back.
absl::StatusOr<Diagnosed<ActionResult>> AnswerFromPaths(const ActionQuery& query,
                                                        const PathSampler& paths,
                                                        const Tally& tally,
                                                        const char* remedy = kRemedyOfWholePaths);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_SAMPLING_ANSWER_H_
