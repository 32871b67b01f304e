#ifndef FEINT_CORE_CONTROL_DRAWS_H_
#define FEINT_CORE_CONTROL_DRAWS_H_

#include <cstdint>
#include <deque>
#include <memory>
#include <span>
#include <vector>

#include "core/kernel/noise.h"
#include "core/scenario/plant.h"

namespace feint {

// Some outcomes of a scenario's disturbances and uncertain parameters, step by step.
//
// They are a Latin hypercube sample: at each step, the law of each noise is cut into n equally
// likely strata, and the n draws take one each, in random order. So each draw follows the true law,
// and together they cover it evenly.
// For one thread at a time.
class Draws {
 public:
  // Mirrored draws come in pairs of opposite noise, so that their mean is exactly the law's. That
  // suits an average. It does not suit a search for the worst case, where a pair may count as one.
  enum Pairing { kUnpaired, kMirrored };

  // The problem must outlive this.
  Draws(const Problem& problem, size_t count, Pairing pairing, StreamKey key);

  // One draw's values of CompiledScenario::world after `steps` steps. The span stays valid as long
  // as this object does.
  std::span<const double> Row(size_t draw, int steps);

 private:
  void AddStep();
  void Stratify();
  double NextFraction();

  const Problem& problem_;
  const size_t count_;
  const size_t pairs_;
  const size_t width_;
  const StreamKey key_;
  uint64_t fractions_used_ = 0;
  std::vector<double> fractions_;          // by draw: the quantile of one noise
  std::deque<std::vector<double>> steps_;  // each has a row for every draw
};

// One of the draws, for a Plant.
World WorldOf(std::shared_ptr<Draws> draws, size_t draw);

// The world that a simulated robot really meets, in the episode of the problem's seed.
World RealWorld(const Problem& problem);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_DRAWS_H_
