#ifndef FEINT_CORE_CONTROL_PARTICLES_RESAMPLED_PATHS_H_
#define FEINT_CORE_CONTROL_PARTICLES_RESAMPLED_PATHS_H_

#include <optional>
#include <vector>

#include "core/control/sampling/reference_paths.h"
#include "core/control/sampling/tally.h"

namespace feint {

// Reference paths in independent populations; see core/kernel/population.h. The arguments must
// outlive this.
class ResampledPaths : public ReferencePaths {
 public:
  ResampledPaths(const RolloutProgram& program, const Problem& problem, const TimedState& at)
      : ReferencePaths(program, problem, at, StreamPurpose::kPaths, {}, {}, /*resampled=*/true) {}

  std::optional<size_t> PopulationSize() const override;
  bool HasLogRatios() const override { return true; }

  // Resampling has already dropped what is hopeless.
  bool CostsOnlyRise() const override { return false; }

  // A path depends on how its population was rolled, so Noise needs the tally, which must outlive
  // this. Unless only the first step of one of its picks is wanted, Noise rolls the population
  // again. It is for one thread at a time.
  void RecallFrom(const Tally& tally) { tally_ = &tally; }
  std::vector<double> Noise(uint32_t path, int steps) const override;

 private:
  // For each step of the population that was last rolled again; see PathRun.
  struct Lineage {
    size_t first_path;
    std::vector<Lanes<uint8_t>> steps;
  };

  const Lineage& LineageOf(size_t first_path, size_t count) const;

  const Tally* tally_ = nullptr;
  mutable std::optional<Lineage> lineage_;
};

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_PARTICLES_RESAMPLED_PATHS_H_
