#ifndef FEINT_CORE_CONTROL_SAMPLING_REPLAY_H_
#define FEINT_CORE_CONTROL_SAMPLING_REPLAY_H_

#include <cstdint>

#include "absl/status/status.h"
#include "core/control/results.h"
#include "core/control/sampling/path_sampler.h"
#include "core/scenario/problem.h"

namespace feint {

// Rolls path number `index` again from its noise, in scalar double. If the path turns invalid, the
// error says why and `path` holds it up to there.
absl::Status Replay(const Problem& problem, const TimedState& start, const PathSampler& paths,
                    uint32_t index, Trajectory& path);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_SAMPLING_REPLAY_H_
