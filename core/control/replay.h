#ifndef FEINT_CORE_CONTROL_REPLAY_H_
#define FEINT_CORE_CONTROL_REPLAY_H_

#include <span>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "core/control/results.h"
#include "core/control/warnings.h"
#include "core/scenario/problem.h"

namespace feint {

// Rolls a path in scalar double, from a row of the reference's standard noise for each step. A
// `first_action` replaces the one that the noise gives. A broken constraint makes the cost
// infinite. If the path turns invalid or the call is interrupted, the error says why and `path`
// holds it up to there.
absl::Status Replay(const Problem& problem, const TimedState& start, std::span<const double> noise,
                    Trajectory& path, std::span<const double> first_action = {});

// The same path, whose cost is NaN after such an error.
Trajectory Replayed(const Problem& problem, const TimedState& start, std::span<const double> noise,
                    std::span<const double> first_action = {});

// Warns if float is too coarse at the size of a state for how far it moves on a typical path, whose
// noise is asked for only if some state is large.
Warnings CheckMotionInFloat(const Problem& problem, const TimedState& start,
                            absl::FunctionRef<std::vector<double>()> noise);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_REPLAY_H_
