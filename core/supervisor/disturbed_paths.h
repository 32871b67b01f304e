#ifndef FEINT_CORE_SUPERVISOR_DISTURBED_PATHS_H_
#define FEINT_CORE_SUPERVISOR_DISTURBED_PATHS_H_

#include <vector>

#include "core/control/solvers.h"

namespace feint {

// Episodes of the reference with their disturbances, and the ratio dQ/dR of each. Under
// disturbances that ratio is a sum over the steps, and no longer a function of the cost. It is for
// a method that solves the disturbances, and a scenario with nothing uncertain.
class DisturbedPaths {
 public:
  // They are stepped one by one, so there are at most this many.
  static constexpr uint64_t kMostPaths = 10'000;

  static absl::StatusOr<DisturbedPaths> Roll(const Problem& problem, const Solvers& solvers,
                                             const TimedState& start, Executor& executor);

  size_t size() const { return ratios_.size(); }
  double mean_cost() const { return mean_cost_; }

  // How often the best test at this level flags the optimal policy:
  //   1 - Σ (dQ/dR of the episodes that it passes) / size().
  // Those ratios are bounded by the test's threshold, so few episodes are enough.
  double Power(double significance) const;

 private:
  std::vector<double> ratios_;  // in order
  double mean_cost_ = 0;
};

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_DISTURBED_PATHS_H_
