#ifndef FEINT_CORE_CONTROL_STREAMS_H_
#define FEINT_CORE_CONTROL_STREAMS_H_

#include "core/kernel/noise.h"
#include "core/scenario/problem.h"

namespace feint {

// The random streams that a call uses for one purpose at one step.
inline StreamKey StreamOf(const Problem& problem, int step, StreamPurpose purpose) {
  return {problem.seed, static_cast<uint32_t>(step), purpose};
}

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_STREAMS_H_
