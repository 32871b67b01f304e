// Paths around a plan. A path draws its standard noise z around 0, around the plan's
// shifts μ, or around c μ. Its weight is divided by the density of that mixture,
//
//   Σ share(k) × exp(k μ·z - k² |μ|² / 2)    over k = 0, c and 1, relative to the reference's,
//
// so the target is still the optimal policy, and a bad plan can cost no more than 1 / share(0).
//
// A plan from few effective paths is mostly their noise, which ruins the weights of the paths that
// follow it. So c shrinks it, and each share follows the weight that its paths last carried.
#ifndef FEINT_CORE_CONTROL_SAMPLING_GUIDED_PATHS_H_
#define FEINT_CORE_CONTROL_SAMPLING_GUIDED_PATHS_H_

#include <array>
#include <optional>
#include <vector>

#include "core/control/sampling/reference_paths.h"
#include "core/control/sampling/tally.h"
#include "core/control/solver.h"

namespace feint {

// The program of such paths, for a scenario with a Gaussian reference. Its schedule has μ, |μ|², c
// and the shares at each step.
struct ShiftedProgram {
  explicit ShiftedProgram(const CompiledScenario& scenario);

  NodeId lane_scale;
  std::optional<RolloutProgram> rollouts;
};

// The mixture of one call, laid out over the lanes of a block.
struct ShiftMixture {
  static constexpr size_t kParts = 3;
  using PerPart = std::array<double, kParts>;

  explicit ShiftMixture(const ActionQuery& query);

  std::vector<double> shifts;  // μ, a row for each step
  PerPart scales;              // 0, c and 1
  PerPart shares = {};         // of a block's lanes
  Lanes<uint8_t> parts;        // the part that each lane is in
  Lanes<double> lane_scales;   // and that part's scale
  std::vector<double> schedule;
};

// The features are the noise of every step, and then whether a path is of each part. The arguments
// must outlive this.
class GuidedPaths : public PathsWithMeanNoise {
 public:
  GuidedPaths(const ShiftedProgram& program, const ActionQuery& query, const ShiftMixture& mixture);

  std::vector<double> Noise(uint32_t path, int steps) const override;
  bool HasLogRatios() const override { return true; }
  size_t Features() const override { return mixture_.shifts.size() + ShiftMixture::kParts; }
  void AddFeatures(size_t block, std::span<const double> weights,
                   std::span<double> sums) const override;

  // From a tally of these paths that has weight.
  Plan NextPlan(const Tally& tally) const;

 private:
  const Plan& previous_;
  const ShiftMixture& mixture_;
};

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_SAMPLING_GUIDED_PATHS_H_
