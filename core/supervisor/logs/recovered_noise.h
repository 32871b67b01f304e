#ifndef FEINT_CORE_SUPERVISOR_LOGS_RECOVERED_NOISE_H_
#define FEINT_CORE_SUPERVISOR_LOGS_RECOVERED_NOISE_H_

#include <optional>
#include <string>
#include <vector>

#include "core/control/warnings.h"
#include "core/scenario/named.h"
#include "core/supervisor/logs/law_inversion.h"
#include "core/supervisor/logs/log_noise.h"

namespace feint {

// The reference's standard noise behind a logged path. Given the logged state, the reference fixes
// the law of the logged action whatever the true dynamics are. So for an honest agent these values
// are independent and standard, under any disturbance or error of the model.
struct RecoveredNoise {
  // With no steps, and tolerances of 0.
  explicit RecoveredNoise(const CompiledScenario& scenario)
      : variance_tolerance(scenario.control.size() + 1), mean_tolerance(variance_tolerance) {}

  // Recovers the steps from `first` on, and fills in fresh noise where the log tells nothing.
  static absl::StatusOr<Diagnosed<RecoveredNoise>> From(const Problem& problem,
                                                        const LoggedPath& log, size_t first,
                                                        const LogNoise& noise, RandomEngine& random,
                                                        Executor& executor);

  std::vector<StepNoise> steps;

  // By score: the share by which sensor noise of unknown size may have changed its variance.
  std::vector<double> variance_tolerance;

  // By score: how far noise in the states may have moved its mean, where the reference bends.
  std::vector<double> mean_tolerance;

  // The actions were read from the motion. A motor's lag, a receiver's filter or rows between two
  // steps all smooth that, so noise that is narrow or runs on is no evidence.
  bool smoothed = false;

  // The first of `steps` whose action no values within the noise explain, and that in words.
  std::optional<size_t> impossible;
  std::string why_impossible;
};

// What a score is of, for people to read.
std::string NameOfScore(const CompiledScenario& scenario, size_t index);

// For a verdict of guilt: says if the robot's own estimates may have given it another reference.
// It leaves out the parameters that the request has `given`.
void WarnOfLearnedParameters(const CompiledScenario& scenario, const Named<double>& given,
                             Warnings& warnings);

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_LOGS_RECOVERED_NOISE_H_
