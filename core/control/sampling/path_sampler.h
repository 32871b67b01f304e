#ifndef FEINT_CORE_CONTROL_SAMPLING_PATH_SAMPLER_H_
#define FEINT_CORE_CONTROL_SAMPLING_PATH_SAMPLER_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/kernel/rollouts.h"

namespace feint {

// Numbered random paths from one state. Path i is the same whenever and wherever it is rolled, and
// threads may share a sampler.
class PathSampler {
 public:
  virtual ~PathSampler() = default;

  // In the operations that feint/host/limits.h counts.
  virtual double OperationsPerPath() const = 0;

  virtual void Roll(const PathRun& run, Precision precision) const = 0;

  // For a simulator: about how long one path takes, or infinity if that is not known yet.
  virtual double SecondsPerPath() const { return 0; }

  // For a simulator that wants large batches: the rollouts, so that many blocks can be rolled
  // together. Otherwise null.
  virtual const Rollouts* Batched() const { return nullptr; }

  // For paths that are resampled: the most that one population may have, a power of 2. Each run is
  // then a population, and has log ratios and an ancestry.
  virtual std::optional<size_t> PopulationSize() const { return std::nullopt; }

  // The standard noise that the reference was fed on a path's first steps, a row for each, from
  // which the path can be replayed in double.
  virtual std::vector<double> Noise(uint32_t path, int steps) const = 0;

  // How many results each path has besides its cost.
  virtual size_t Results() const { return 0; }

  // Whether a path's cost is proved never to fall on its way.
  virtual bool CostsOnlyRise() const { return false; }

  // Whether float is known beforehand to be too coarse.
  virtual bool NeedsDouble() const { return false; }

  // Paths that are not drawn from the reference have log ratios. They may also want the weighted
  // mean of a number of features, to whose sums AddFeatures adds one block's weighted values.
  virtual bool HasLogRatios() const { return false; }
  virtual size_t Features() const { return 0; }
  virtual void AddFeatures(size_t /*block*/, std::span<const double> /*weights*/,
                           std::span<double> /*sums*/) const {}
};

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_SAMPLING_PATH_SAMPLER_H_
