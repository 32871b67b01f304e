#ifndef FEINT_CORE_CONTROL_SAMPLING_REFERENCE_PATHS_H_
#define FEINT_CORE_CONTROL_SAMPLING_REFERENCE_PATHS_H_

#include <span>
#include <vector>

#include "core/control/sampling/path_sampler.h"
#include "core/kernel/rollouts.h"
#include "core/scenario/problem.h"

namespace feint {

// Makes the cost of a path infinite if it breaks a constraint.
void ForbidViolations(Graph& graph, PathEquations& path);

// The program that rolls a scenario's reference in that way.
RolloutProgram CompileReferencePaths(const CompiledScenario& scenario);

// The kernel's rollouts from one state. The arguments must outlive this.
class ReferencePaths : public PathSampler {
 public:
  ReferencePaths(const RolloutProgram& program, const Problem& problem, const TimedState& at,
                 StreamPurpose purpose = StreamPurpose::kPaths,
                 std::span<const double> schedule = {},
                 std::vector<Rollouts::Pattern> patterns = {}, bool resampled = false);

  double OperationsPerPath() const override { return operations_; }
  void Roll(const PathRun& run, Precision precision) const override {
    rollouts_.Roll(run, precision);
  }
  double SecondsPerPath() const override;
  const Rollouts* Batched() const override {
    return simulator_ != nullptr && simulator_->wants_large_batches() ? &rollouts_ : nullptr;
  }
  std::vector<double> Noise(uint32_t path, int steps) const override;
  size_t Results() const override { return results_; }
  bool CostsOnlyRise() const override;

  // Bounds that no step's cost and no terminal cost is below. Parameters can decide their signs, so
  // they are proved for each call.
  struct LeastCosts {
    double stage;
    double terminal;
  };
  LeastCosts ProveLeastCosts() const;

  // A simulator works in double, and takes too long to be run a second time.
  bool NeedsDouble() const override { return simulator_ != nullptr || rollouts_.FloatLosesTime(); }

 protected:
  const StreamKey key_;
  const NoiseShape shape_;
  const size_t steps_;
  const SimulatorPool* const simulator_;

 private:
  const Problem& problem_;
  const TimedState& at_;
  const Rollouts rollouts_;
  const double operations_;
  const size_t results_;
};

// Paths of a Gaussian reference whose features are the noise of every step, so that a tally of them
// gives the weighted mean of the noise.
class PathsWithMeanNoise : public ReferencePaths {
 public:
  using ReferencePaths::ReferencePaths;

  size_t Features() const override { return steps_ * shape_.size(); }
  void AddFeatures(size_t block, std::span<const double> weights,
                   std::span<double> sums) const override;

 protected:
  // A path with less than this share of its block's greatest weight is left out of the sums.
  static constexpr double kNegligible = 1e-4;
};

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_SAMPLING_REFERENCE_PATHS_H_
