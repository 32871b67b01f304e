#ifndef FEINT_CORE_SUPERVISOR_COST_SAMPLE_H_
#define FEINT_CORE_SUPERVISOR_COST_SAMPLE_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/control/solvers.h"
#include "core/kernel/weights.h"

namespace feint {

// Rolls the problem's number of reference paths into `costs`, whose memory it reuses. Fails if none
// is valid or, if it `needs_weight`, none has weight.
absl::StatusOr<Diagnosed<WeightSums>> RollCosts(const Problem& problem, const Solvers& solvers,
                                                const TimedState& start, bool needs_weight,
                                                std::vector<double>& costs, Executor& executor);

// The costs of many reference paths from one state. The likelihood ratio of a whole path falls
// with its cost, so every test that the supervisor could want is a threshold on these.
//
// They are sorted in chunks rather than as a whole, which keeps each piece of work short enough to
// be interrupted. An invalid path counts as infinitely costly.
class CostSample {
 public:
  // The shares of the paths that cost less than a threshold, and no more than it.
  struct Shares {
    double below = 0;
    double at_most = 0;
  };

  // The optimal policy for one λ.
  struct Reweighted {
    WeightSums sums;
    std::vector<Shares> shares;  // by threshold
  };

  // Fails as RollCosts does.
  static absl::StatusOr<Diagnosed<CostSample>> Roll(const Problem& problem, const Solvers& solvers,
                                                    const TimedState& start, bool needs_weight,
                                                    Executor& executor);

  uint64_t size() const { return costs_.size(); }

  // Under the problem's own λ.
  const WeightSums& sums() const { return sums_; }

  // Of the valid paths.
  double mean() const { return mean_; }

  Shares ReferenceShares(double threshold) const;

  // The least cost that more than `share` of the paths stay within, or infinity.
  double Quantile(double share) const;

  absl::StatusOr<Reweighted> Reweight(double kl_weight, std::span<const double> thresholds,
                                      Executor& executor) const;

 private:
  static constexpr size_t kChunk = 8192;

  size_t chunks() const { return (costs_.size() + kChunk - 1) / kChunk; }
  std::span<const double> Chunk(size_t index) const;
  uint64_t CountAtMost(double cost) const;

  std::vector<double> costs_;
  WeightSums sums_;
  double mean_ = 0;
};

// What a warning of too few effective paths advises, besides more of them.
const char* RemedyOfThinness(const MethodTraits& method);

// The request's significance level, or the default.
absl::StatusOr<double> SignificanceOf(bool given, double significance);

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_COST_SAMPLE_H_
