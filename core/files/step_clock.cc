#include "core/files/step_clock.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "core/errors/messages.h"

namespace feint {
namespace {

// Dropped rows make gaps of several periods, so a short gap is the first guess.
double UsualGap(std::vector<double> gaps) {
  const auto quartile = gaps.begin() + gaps.size() / 4;
  std::ranges::nth_element(gaps, quartile);
  double period = *quartile;
  for (int pass = 0; pass < 3; ++pass) {
    double time = 0;
    double steps = 0;
    for (const double gap : gaps) {
      if (gap > (pass < 2 ? 1.6 : 3.5) * period) continue;
      time += gap;
      steps += std::max(std::round(gap / period), 1.0);
    }
    period = time / steps;
  }
  return period;
}

}  // namespace

std::optional<double> StatedPeriod(const v1::Scenario& scenario, const PathsOptions& options) {
  const auto dt = scenario.parameters().find("dt");
  const double seconds =
      options.period.value_or(dt != scenario.parameters().end() ? dt->second : 0);
  return seconds > 0 && std::isfinite(seconds) ? std::optional(seconds) : std::nullopt;
}

absl::StatusOr<double> PeriodOf(std::vector<double> gaps, const v1::Scenario& scenario,
                                const PathsOptions& options) {
  if (gaps.empty()) return 1;
  const bool few = gaps.size() < 8;
  const double usual = UsualGap(std::move(gaps));
  const std::optional<double> stated = StatedPeriod(scenario, options);
  if (!stated) return usual;
  const double seconds = *stated;
  const double unit =
      std::pow(1000, std::clamp(std::round(std::log10(usual / seconds) / 3), 0.0, 3.0));
  const double ratio = usual / unit / seconds;
  if (options.period && !few && ratio < 0.3) {
    return FieldError("period", absl::StrFormat("is %g s, but the rows are only %.3g s apart",
                                                seconds, usual / unit));
  }
  if (options.period || (few ? ratio > 0.4 && ratio < 3.5 : ratio > 0.8 && ratio < 1.25))
    return seconds * unit;
  return FieldError(
      "time",
      absl::StrFormat("the rows are %.3g s apart, but the scenario's dt is %g; change that with "
                      "--set dt=SECONDS, or say how long a step takes with --period SECONDS",
                      usual / unit, seconds));
}

double StepClock::StepAt(double time) {
  if (rows_++ > 0) {
    const double periods = (time - grid_) / period_;
    const bool apart = time - last_time_ > 0.3 * period_ && periods > 0.2;
    const double steps = std::max(std::round(periods), apart ? 1.0 : 0.0);
    step_ += steps;
    grid_ += steps * period_;
  }
  grid_ += std::max(1 / rows_, 0.2) * (time - grid_);
  last_time_ = time;
  return step_;
}

}  // namespace feint
