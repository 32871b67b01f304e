// From a log's times, which jitter, to its steps.
#ifndef FEINT_CORE_FILES_STEP_CLOCK_H_
#define FEINT_CORE_FILES_STEP_CLOCK_H_

#include <vector>

#include "absl/status/statusor.h"
#include "feint/host/paths_csv.h"

namespace feint {

// The seconds that a step should take, if the options or the scenario say.
std::optional<double> StatedPeriod(const v1::Scenario& scenario, const PathsOptions& options);

// The period of a step in the unit of a time column, which may be s, ms, µs or ns, from the
// positive gaps between its rows. It is an error if those do not fit the scenario's `dt`.
absl::StatusOr<double> PeriodOf(std::vector<double> gaps, const v1::Scenario& scenario,
                                const PathsOptions& options);

// Counts steps from the first time that it is given. Its grid follows the times slowly, so neither
// jitter nor a drifting clock makes it miscount.
class StepClock {
 public:
  explicit StepClock(double period) : period_(period) {}

  // Times come in order. One that is too soon after the last gets the same step.
  double StepAt(double time);

 private:
  double period_;
  double grid_ = 0;
  double last_time_ = 0;
  double step_ = 0;
  double rows_ = 0;
};

}  // namespace feint

#endif  // FEINT_CORE_FILES_STEP_CLOCK_H_
