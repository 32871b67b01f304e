// Weighs many paths and draws one of them, in memory that does not grow with their number.
#ifndef FEINT_CORE_CONTROL_SAMPLING_TALLY_H_
#define FEINT_CORE_CONTROL_SAMPLING_TALLY_H_

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/control/sampling/path_sampler.h"
#include "core/execution/executor.h"
#include "core/kernel/weights.h"
#include "core/scenario/problem.h"

namespace feint {

struct Tally;

struct TallyOptions {
  uint64_t samples = 0;

  // When to stop with the paths rolled so far. Without it, all must be rolled by the deadline.
  std::optional<Executor::Clock::time_point> truncate_at;

  bool mean_action = false;

  // Stop after the first block at which the effective sample size is this, and the paths are four
  // times as many. Before that, they may all seem alike only because none has found what is rare.
  std::optional<double> enough_effective;

  // Accept each path with probability exp(-C/λ), and stop after the first block that has one.
  bool until_accepted = false;

  // Optional: receives the cost of every path.
  std::span<double> costs;

  // How many more paths to draw, each independently of the others. At most kMostRedraws.
  size_t redraws = 0;

  // Optional: the tally of the first block of the same paths, which need not be rolled again.
  const Tally* first_block = nullptr;
};

struct Tally {
  static constexpr size_t kMostRedraws = 3;

  struct Pick {
    uint32_t path = 0;
    uint32_t origin = 0;  // the path whose noise it began with: itself, unless it was resampled
    double cost = kInfinity;
    double log_ratio = 0;
  };

  // The path that stands for the answer: for the selection `mean`, the cheapest.
  const Pick& Chosen(v1::Selection selection) const {
    if (accepted) return *accepted;
    return selection == v1::SELECTION_SAMPLE ? drawn : cheapest;
  }

  // Resampled copies of one path count as one, with the sum of their weights, in the sums of
  // squares. So the effective sample size and the standard errors keep their meanings (Chan and
  // Lai, 2013).
  WeightSums sums;

  // For resampled paths: Σ (a block's weight)² / (its least effective size at any step), on the
  // scale of `sums`. So (Σw)² over this is the effective sample size at the worst step.
  double worst_step_sum_squares = 0;

  Pick drawn;  // by weight
  std::array<Pick, kMostRedraws> redrawn;
  Pick cheapest;
  std::optional<Pick> accepted;  // the first
  std::vector<double> mean_action;
  std::vector<double> mean_results;
  std::vector<double> mean_features;
  Precision precision = Precision::kFloat;
  bool rolled_twice = false;  // in float, which fell short, and then in double
  bool enough = false;        // it stopped at `enough_effective`
  bool truncated = false;
};

// Weighs each path by exp(-C/λ). The result depends on the paths, the seed and the number of paths
// that were rolled, and not on the threads. Paths that can no longer matter are dropped, unless
// their costs are wanted. Where float cannot hold the costs, the paths are rolled again in double.
absl::StatusOr<Tally> TallyPaths(const PathSampler& paths, const Problem& problem, int step,
                                 const TallyOptions& options, Executor& executor);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_SAMPLING_TALLY_H_
