// How far the numbers in a log may be from the truth.
#ifndef FEINT_CORE_SUPERVISOR_LOGS_LOG_NOISE_H_
#define FEINT_CORE_SUPERVISOR_LOGS_LOG_NOISE_H_

#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/supervisor/logs/logged_path.h"

namespace feint {

// The noise of one logged state or control.
struct ColumnNoise {
  // The standard deviation of the noise and the rounding together.
  double Total() const { return std::sqrt(stddev * stddev + rounding * rounding / 12); }

  double rounding = 0;  // the unit of its last digit
  bool stated = false;

  // The standard deviation, and an upper bound of it. If it is stated, both are that. Otherwise
  // they
  // are the best estimate, and the most that the states' errors allow. A control's noise cannot be
  // told from a disturbance, so it has no best estimate.
  double stddev = 0;
  double most = 0;

  // Where none is stated: the same as `most`, but 0 unless those errors are clearly larger than
  // rounding and the disturbances explain.
  double suspected = 0;

  // For a control: the noise between a saturated action and its limit, as far as the log shows it.
  double at_limits = 0;
};

// Whether noise is larger than the arithmetic's own.
inline bool ExceedsRoundoff(double stddev, double value) {
  constexpr double kRoundoff = 1e-12;
  return stddev > kRoundoff * std::abs(value);
}

// What to expect of one state's error, one step ahead.
struct ErrorScale {
  double floor = 0;        // rounding and the like may cause any error up to this
  double expected = 0;     // the standard deviation that sensor noise and disturbances cause
  double disturbance = 0;  // the same for disturbances alone
  double largest_disturbance = 0;
  double typical = 0;       // the RobustDeviation of the logs' errors; infinite if they are too few
  double change_noise = 0;  // the standard deviation of the predicted change, from sensor noise
};

// The noise of each column of a log, and the errors that it leads one to expect of the model.
struct LogNoise {
  // `stated` has standard deviations by name. The rest is read from the logs, which all count as
  // the work of one logger.
  static absl::StatusOr<LogNoise> Estimate(const Problem& problem, const Named<double>& stated,
                                           std::span<const LoggedPath> logs, Executor& executor);

  // What is stated, and no noise besides.
  static absl::StatusOr<LogNoise> Stated(const CompiledScenario& scenario,
                                         const Named<double>& stated);

  // For a path that was completed. Its numbers are exact, but its noise rests on the model and on
  // an estimate of the sensors, so its scores get the greatest tolerance of their variance.
  static LogNoise OfCompletion(const CompiledScenario& scenario, bool has_actions);

  bool completed = false;
  bool smoothed = false;  // see RecoveredNoise
  std::vector<ColumnNoise> states;
  std::vector<ColumnNoise> controls;
  std::vector<ColumnNoise> inferred_controls;  // where the states stand in for the action
  std::vector<ErrorScale> errors;              // by state
};

// The unit of the last digit that a column of numbers shows, whether they have fixed decimals, a
// fixed count of digits, or the precision of float. A few round numbers may well be exact, so those
// are taken to have two decimals or more.
double RoundingOf(std::span<const double> values);

// A standard deviation that ignores outliers: 1.48 times the median distance from the median.
double RobustDeviation(std::vector<double> values);

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_LOGS_LOG_NOISE_H_
