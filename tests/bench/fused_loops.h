#ifndef FEINT_TESTS_BENCH_FUSED_LOOPS_H_
#define FEINT_TESTS_BENCH_FUSED_LOOPS_H_

#include <cstddef>
#include <cstdint>

#include "core/kernel/weights.h"

namespace feint {

enum class FusedRobot { kUnicyclePaper, kQuadrotor };

// Rolls and weighs paths of a ready scenario's reference from its start, in one vector loop that is
// written for it. That is about the most that the kernel could reach.
WeightSums RollFused(FusedRobot robot, uint64_t seed, size_t paths, double kl_weight, int threads);

}  // namespace feint

#endif  // FEINT_TESTS_BENCH_FUSED_LOOPS_H_
