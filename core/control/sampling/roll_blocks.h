#ifndef FEINT_CORE_CONTROL_SAMPLING_ROLL_BLOCKS_H_
#define FEINT_CORE_CONTROL_SAMPLING_ROLL_BLOCKS_H_

#include <cstdint>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "core/control/sampling/path_sampler.h"
#include "core/execution/executor.h"

namespace feint {

// Consecutive blocks of paths, and what is wanted of them besides their results.
struct BlockRun {
  size_t first_block = 0;
  uint64_t paths = 0;
  size_t per_block = kBlock;  // a power of 2; the last may have fewer
  Precision precision = Precision::kFloat;
  size_t first_actions = 0;
  double most_cost = kInfinity;  // as in PathRun
};

// Takes the `count` paths of the run's block number `index`. Threads may call it at once.
using BlockTaker = absl::FunctionRef<void(size_t index, size_t count, const RolledBlock& rolled)>;

// A simulator's run of `count` paths must finish once it starts, so to be done by `until` none
// starts later than this.
Executor::Clock::time_point LastStart(const PathSampler& paths, Executor::Clock::time_point until,
                                      size_t count = 1);

// How many paths are rolled side by side: `per_block`, or fewer for small populations and very
// large paths. It does not apply to a simulator without resampling, whose pieces depend on timing.
size_t PathsPerRun(const PathSampler& paths, size_t per_block = kBlock);

// Rolls until all is done or `until` has passed, and returns how many paths it rolled: the first so
// many, and at least one. The blocks of a slow simulator, or of very large paths, are rolled in
// pieces, so that all the threads share even one block, and it may end part-way. No path depends on
// how it was rolled.
absl::StatusOr<uint64_t> RollBlocks(const PathSampler& paths, const BlockRun& run, BlockTaker take,
                                    Executor& executor, Executor::Clock::time_point until);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_SAMPLING_ROLL_BLOCKS_H_
