// The test that needs no motive: is the recovered noise independent and standard?
#ifndef FEINT_CORE_SUPERVISOR_REFERENCE_FIT_H_
#define FEINT_CORE_SUPERVISOR_REFERENCE_FIT_H_

#include <map>
#include <vector>

#include "core/supervisor/logs/finding.h"
#include "core/supervisor/logs/recovered_noise.h"

namespace feint {

// Tests each score of one path for slow trends, spread, correlation in time and single outliers.
Finding TestAgainstReference(const CompiledScenario& scenario, const RecoveredNoise& noise);

// The same for many paths. Their scores are also summed step by step, which shows a bias that no
// single path does.
class PooledNoise {
 public:
  // Steps are lined up by `first_step`.
  void Add(const RecoveredNoise& noise, int first_step);

  // Adds the paths of `other`, but not to the sums by step.
  void AddTotals(const PooledNoise& other);

  Finding Test(const CompiledScenario& scenario) const;

  // Of one score.
  struct Sums {
    void Add(double score, double previous, const RecoveredNoise& noise, size_t index);
    double VarianceTolerance() const { return variance_tolerance_sum / static_cast<double>(count); }

    // `energy` is a sum of squares of standardised sums of the scores. Returns it less what sensor
    // noise could add. With b and v the average tolerances of the scores' mean and variance, that
    // is
    //   max(√energy - b √count, 0)² / (1 + v).
    double BeyondTolerances(double energy) const;

    int64_t count = 0;
    double sum = 0;
    double squares = 0;
    double largest = 0;
    double lagged = 0;         // Σ score × the one before
    double lagged_weight = 0;  // Σ (the one before)²
    double variance_tolerance_sum = 0;
    double mean_tolerance_sum = 0;
    bool smoothed = false;
  };

 private:
  struct StepSum {
    double count = 0;
    double sum = 0;
  };

  std::vector<Sums> sums_;
  std::vector<std::map<int, StepSum>> by_step_;
};

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_REFERENCE_FIT_H_
