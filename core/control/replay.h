#ifndef FEINT_CORE_CONTROL_REPLAY_H_
#define FEINT_CORE_CONTROL_REPLAY_H_

#include <span>

#include "absl/status/status.h"
#include "core/control/results.h"
#include "core/scenario/problem.h"

namespace feint {

// Rolls a path in scalar double, from a row of the reference's standard noise for each step. A
// `first_action` replaces the one that the noise gives. A broken constraint makes the cost
// infinite. If the path turns invalid or the call is interrupted, the error says why and `path`
// holds it up to there.
absl::Status Replay(const Problem& problem, const TimedState& start, std::span<const double> noise,
                    Trajectory& path, std::span<const double> first_action = {});

// As Replay, but returns the path. After an error its cost is NaN.
Trajectory ReplayedPath(const Problem& problem, const TimedState& start,
                        std::span<const double> noise, std::span<const double> first_action = {});

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_REPLAY_H_
