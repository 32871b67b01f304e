// Weighs many paths and draws one of them, in memory that does not grow with their number.
#ifndef FEINT_CORE_CONTROL_TALLY_H_
#define FEINT_CORE_CONTROL_TALLY_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/control/work.h"
#include "core/kernel/rollouts.h"
#include "core/kernel/weights.h"
#include "core/scenario/problem.h"

namespace feint {

// Numbered random paths from one position. Threads may share them.
class Paths {
 public:
  virtual ~Paths() = default;

  virtual double OperationsPerPath() const = 0;
  virtual void Roll(size_t block, size_t count, Precision precision, RolledBlock& rolled) const = 0;

  // The noise that the reference was fed on a path's first steps, to replay it in double.
  virtual std::vector<double> Noise(uint32_t path, int steps) const = 0;

  // For paths that are not drawn from the reference: they have log ratios, and may want the
  // weighted mean of a number of features, to which AddFeatures adds a block's share.
  virtual bool HasLogRatios() const { return false; }
  virtual size_t Features() const { return 0; }
  virtual void AddFeatures(size_t /*block*/, std::span<const double> /*weights*/,
                           std::span<double> /*sums*/) const {}
};

struct TallyOptions {
  uint64_t samples = 0;
  Work::Clock::time_point until = Work::Clock::time_point::max();
  bool mean_action = false;

  // Accept each path with probability exp(-C/λ), and stop after the first block that has one.
  bool until_accepted = false;

  // Optional: receives the cost of every path.
  std::span<double> costs;
};

struct Tally {
  struct Pick {
    uint32_t path = 0;
    double cost = kInfinity;
    double log_ratio = 0;
  };

  WeightSums sums;
  Pick drawn;  // by weight
  Pick cheapest;
  std::optional<Pick> accepted;  // the first
  std::vector<double> mean_action;
  std::vector<double> mean_features;
  Precision precision = Precision::kFloat;
  bool truncated = false;
};

// The result depends on the paths, the seed and the number of paths that were rolled, and not on
// the threads. Where float cannot hold the costs, the paths are rolled again in double.
absl::StatusOr<Tally> TallyPaths(const Paths& paths, const Problem& problem, int step,
                                 const TallyOptions& options, Work& work);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_TALLY_H_
