#ifndef FEINT_CORE_CONTROL_SAMPLING_REFERENCE_PATHS_H_
#define FEINT_CORE_CONTROL_SAMPLING_REFERENCE_PATHS_H_

#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/control/sampling/path_sampler.h"
#include "core/kernel/rollouts.h"
#include "core/scenario/problem.h"

namespace feint {

// The program that rolls a scenario's reference. It refuses random dynamics, unless the scenario
// asks to plan on their mean.
absl::StatusOr<RolloutProgram> CompileReferencePaths(const CompiledScenario& scenario);

// The kernel's rollouts from one state. The arguments must outlive this.
class ReferencePaths : public PathSampler {
 public:
  ReferencePaths(const RolloutProgram& program, const Problem& problem, const TimedState& at,
                 StreamPurpose purpose = StreamPurpose::kPaths,
                 std::span<const double> schedule = {});

  double OperationsPerPath() const override { return operations_; }
  void Roll(size_t block, size_t count, Precision precision, RolledBlock& rolled) const override {
    rollouts_.Roll(block, count, precision, rolled);
  }
  std::vector<double> Noise(uint32_t path, int steps) const override {
    return PathNoise(key_, path, shape_, steps);
  }
  bool NeedsDouble() const override { return rollouts_.FloatLosesTime(); }

 protected:
  const StreamKey key_;
  const NoiseShape shape_;

 private:
  const Rollouts rollouts_;
  const double operations_;
};

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_SAMPLING_REFERENCE_PATHS_H_
