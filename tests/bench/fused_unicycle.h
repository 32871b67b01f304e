#ifndef FEINT_TESTS_BENCH_FUSED_UNICYCLE_H_
#define FEINT_TESTS_BENCH_FUSED_UNICYCLE_H_

#include <cstddef>
#include <cstdint>

#include "core/kernel/weights.h"

namespace feint {

// The paths of unicycle-paper as one hand-written vector loop: the practical limit for the
// interpreter. It has the kernel's random streams, vector maths and weights, but keeps every value
// in a register, knows every constant, and neither looks for invalid paths nor picks an action.
WeightSums RollFusedUnicycle(uint64_t seed, size_t paths, double kl_weight, int threads);

}  // namespace feint

#endif  // FEINT_TESTS_BENCH_FUSED_UNICYCLE_H_
