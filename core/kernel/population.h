#ifndef FEINT_CORE_KERNEL_POPULATION_H_
#define FEINT_CORE_KERNEL_POPULATION_H_

#include <cstdint>

#include "core/kernel/block.h"
#include "core/kernel/noise.h"

namespace feint {

// What became of one lane of a population.
struct Ancestry {
  uint8_t origin;         // the lane in which its path began
  bool replaced_invalid;  // an invalid path was once replaced here
  uint16_t narrowest;     // the population's least effective size at a resampling
};

// The weights of up to a block of paths that are resampled on their way (sequential Monte Carlo).
//
// A path's *potential* g is its cost so far, plus a *lookahead*, which guesses the rest. Its weight
// is exp(-(g - b) / λ), where b was its potential at the last resampling. When the effective size
// has fallen, each lane takes a path drawn by weight, and the mean weight becomes a factor F of
// them all. At the end a path of cost C weighs F exp(-(C - b) / λ), so the lookaheads cancel, and
// the mean of those weights is an unbiased estimate of E_R[exp(-C / λ)].
template <typename T>
class Population {
 public:
  // `first` is the number of its first path.
  void Start(size_t count, double kl_weight, StreamKey key, uint32_t first);

  // Whether to Weigh, once `steps` have been rolled.
  bool IsDue(int steps) const { return steps >= next_check_; }

  // For the caller to fill in before Weigh. A lookahead is 0 for a path that has stopped.
  T* costs() { return costs_.data(); }
  T* lookaheads() { return lookaheads_.data(); }

  // Returns whether it has resampled. The caller must then give each path all that its parent
  // carried.
  bool Weigh(int steps, bool with_lookaheads);

  // By lane: the path that it took at the last resampling.
  const Lanes<uint8_t>& parents() const { return parents_; }

  // At the end: the log of the factor besides exp(-C / λ) in a path's weight.
  double LogRatio(size_t lane) const { return (bases_[lane] - offset_) / kl_weight_; }
  Ancestry AncestryOf(size_t lane, size_t origin) const {
    return {static_cast<uint8_t>(origin), replaced_invalid_[lane], narrowest_};
  }

 private:
  void RepairLookaheads();
  void DrawParents(double total_weight, int steps);

  size_t count_ = 0;
  double kl_weight_ = 1;
  StreamKey key_;
  uint32_t first_ = 0;
  int next_check_ = 0;
  int resampled_at_ = 0;
  uint16_t narrowest_ = 0;
  double offset_ = 0;  // -λ log F
  Lanes<T> costs_;
  Lanes<T> lookaheads_;
  Lanes<T> potentials_;
  Lanes<T> bases_;  // b
  Lanes<T> weights_;
  Lanes<uint8_t> parents_;
  Lanes<bool> replaced_invalid_;
};

}  // namespace feint

#endif  // FEINT_CORE_KERNEL_POPULATION_H_
