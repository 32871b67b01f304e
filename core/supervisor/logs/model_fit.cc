#include "core/supervisor/logs/model_fit.h"

#include <numeric>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "core/supervisor/logs/distributions.h"
#include "core/supervisor/logs/finding.h"

namespace feint {
namespace {

// An error is a jump if it is this many standard deviations from the mean error, beyond the floor
// and this many times the largest disturbance that was drawn.
constexpr double kJumpStddevs = 10;
constexpr double kDisturbanceMargin = 2;

// The gain is tested on no fewer errors than this.
constexpr double kLeastErrorsForGain = 4;

// A note names at most this many states.
constexpr size_t kMostStatesNamed = 3;

// Noise in the action makes a change seem this much too large, or less.
constexpr double kGainTolerance = 0.15;

// One state along one path.
struct ErrorSeries {
  std::vector<int> steps;
  std::vector<double> errors;
  std::vector<double> changes;
  double floor = 0;
};

double MeanOf(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

// Σ (a - mean a)(b - mean b).
double Scatter(const std::vector<double>& a, const std::vector<double>& b) {
  const double mean_a = MeanOf(a);
  const double mean_b = MeanOf(b);
  double sum = 0;
  for (size_t i = 0; i < a.size(); ++i) sum += (a[i] - mean_a) * (b[i] - mean_b);
  return sum;
}

// A few draws of a discrete disturbance may all be alike, so in both of these tests the errors are
// taken to scatter no less than the disturbances do.
void TestDrift(const ErrorSeries& series, const ErrorScale& scale, Finding& finding) {
  const auto count = std::ssize(series.errors);
  if (count < 2) return;
  const double drift = MeanOf(series.errors);
  const double variance = Scatter(series.errors, series.errors) / static_cast<double>(count - 1);
  const double error = std::max(std::sqrt(variance), scale.disturbance) / std::sqrt(count);
  const double excess = std::abs(drift) - series.floor;
  finding.Add(excess > 0 ? StudentBeyond(excess / error, count - 1) : 1, [&] {
    return absl::StrFormat("drifts by %.3g a step, where the model has it change by %.3g", drift,
                           MeanOf(series.changes));
  });
}

// Regresses the errors on the predicted changes, and tests the slope.
void TestGain(const ErrorSeries& series, const ErrorScale& scale, Finding& finding) {
  const auto count = static_cast<double>(series.errors.size());
  const double spread = Scatter(series.changes, series.changes);
  if (count < kLeastErrorsForGain || !(spread > 0)) return;
  const double gain = Scatter(series.changes, series.errors) / spread;
  const double rest = std::max(Scatter(series.errors, series.errors) - gain * gain * spread,
                               (count - 2) * scale.disturbance * scale.disturbance);
  const double deviation = std::sqrt(spread / count);
  const double excess = std::abs(gain) - kGainTolerance - series.floor / deviation -
                        std::pow(scale.change_noise / deviation, 2);
  const double standard_error = std::sqrt(rest / (count - 2) / spread);
  const double p_value =
      excess > 0 ? StudentBeyond(excess / standard_error, std::ssize(series.errors) - 2) : 1;
  finding.Add(p_value, [&] {
    return absl::StrFormat("changes by %.3g times what the model says%s", 1 + gain,
                           gain < 0 ? ", or is logged late" : "");
  });
}

void TestJumps(const ErrorSeries& series, const ErrorScale& scale, Finding& finding) {
  const auto largest =
      std::ranges::max_element(series.errors, {}, [](double error) { return std::abs(error); });
  const double usual = std::max({scale.typical, scale.expected, RobustDeviation(series.errors)});
  const bool jumps =
      std::abs(*largest - MeanOf(series.errors)) >
      series.floor + kDisturbanceMargin * scale.largest_disturbance + kJumpStddevs * usual;
  finding.Add(jumps ? 0 : 1, [&] {
    return absl::StrFormat("jumps by %.3g after step %d", *largest,
                           series.steps[largest - series.errors.begin()]);
  });
}

// Sensor noise correlates one step's error with the next by up to -1/2, which costs a third of the
// degrees of freedom. So Σ squares / 1.5 is tested as χ² with 2n / 3 of them, rounded up.
void TestSize(const ErrorSeries& series, const ErrorScale& scale, double size, Finding& finding) {
  double squares = 0;
  for (const double error : series.errors) {
    if (std::abs(error) > series.floor)
      squares += std::pow((std::abs(error) - series.floor) / scale.expected, 2);
  }
  finding.Add(ChiSquareAbove(squares / 1.5, (2 * std::ssize(series.errors) + 2) / 3), [&] {
    return absl::StrFormat("is off by %.3g a step, where the stated noise explains %.3g", size,
                           scale.expected);
  });
}

}  // namespace

std::string TestAgainstModel(const CompiledScenario& scenario, const LoggedPath& log,
                             const LogNoise& noise, double significance,
                             v1::AuditResponse::Episode& verdict) {
  std::vector<std::string> found;
  for (int i = 0; i < std::ssize(scenario.state); ++i) {
    const ErrorScale& scale = noise.errors[i];
    ErrorSeries series;
    for (const LoggedPath::Step& step : log.steps) {
      if (step.error.empty()) continue;
      series.steps.push_back(step.at.step);
      series.errors.push_back(step.error[i]);
      series.changes.push_back(step.change[i]);
      series.floor = std::max(series.floor, scale.floor + LeastSlack(step.at.state[i]));
    }
    if (series.errors.empty()) break;
    v1::AuditResponse::ModelError& error = *verdict.add_model_errors();
    error.set_state(scenario.state_names[i]);
    error.set_drift(MeanOf(series.errors));
    error.set_error(std::sqrt(Scatter(series.errors, series.errors) /
                                  static_cast<double>(series.errors.size()) +
                              error.drift() * error.drift()));
    Finding finding;
    TestDrift(series, scale, finding);
    TestGain(series, scale, finding);
    TestJumps(series, scale, finding);
    if (noise.states[i].stated) TestSize(series, scale, error.error(), finding);
    error.set_off_model(finding.p_value() * static_cast<int>(scenario.state.size()) <=
                        significance);
    if (error.off_model()) found.push_back(absl::StrCat(error.state(), " ", finding.text()));
  }
  verdict.set_off_model(!found.empty());
  found.resize(std::min<size_t>(found.size(), kMostStatesNamed));
  return absl::StrJoin(found, "; ");
}

}  // namespace feint
