#include "core/control/model_errors.h"

#include <algorithm>
#include <cmath>

namespace feint {
namespace {

// The CUSUM test, in standard deviations: S = max(0, S ± error - allowance), with an alarm when S
// passes the threshold.
constexpr double kCusumAllowance = 1.25;
constexpr double kCusumThreshold = 10;

// An alarm lasts one step for each standard deviation of its error, within these bounds.
constexpr double kShortestAlarm = 20;
constexpr double kLongestAlarm = 80;

// Without an estimator, an error counts only if it exceeds this many standard deviations, plus the
// larger of a share of the predicted change and a share of the greatest change so far (the pace).
constexpr double kAllowedStddevs = 4;
constexpr double kShareOfMotion = 0.2;
constexpr double kShareOfPace = 0.05;

// Such errors raise an alarm after a run with one sign, or a shorter run in which each is within
// kAlikeShare of the last. Noise alone gives such a run about twice in a million steps.
constexpr uint32_t kRunOfOneSign = 20;
constexpr uint32_t kRunAlike = 6;
constexpr double kAlikeShare = 0.25;

void RaiseAlarm(double error, double steps, Plan::Errors& errors) {
  const auto wanted = static_cast<uint32_t>(std::clamp(steps, kShortestAlarm, kLongestAlarm));
  if (wanted < errors.alarm_steps()) return;
  errors.set_alarm_steps(wanted);
  errors.set_alarm_size(static_cast<float>(error));
}

}  // namespace

Alarm TestWithKnownNoise(const PredictionError& step, Plan::Errors& errors) {
  const double size = step.error / step.spread;
  if (std::isnan(size)) return Alarm::kNone;
  const bool jumped = std::abs(size) > kJumpStddevs;
  const double too_high = std::max(errors.too_high() + size - kCusumAllowance, 0.0);
  const double too_low = std::max(errors.too_low() - size - kCusumAllowance, 0.0);
  const bool raised = jumped || std::max(too_high, too_low) > kCusumThreshold;
  errors.set_too_high(raised ? 0 : static_cast<float>(too_high));
  errors.set_too_low(raised ? 0 : static_cast<float>(too_low));
  if (!raised) return Alarm::kNone;
  const Alarm alarm = jumped && errors.alarm_steps() == 0 ? Alarm::kJump : Alarm::kLasting;
  RaiseAlarm(step.error, std::abs(size), errors);
  return alarm;
}

void TestWithUnknownNoise(const PredictionError& step, Plan::Errors& errors) {
  const double error = step.error;
  errors.set_pace(std::max(errors.pace(), static_cast<float>(std::abs(step.motion))));
  const double allowed =
      kAllowedStddevs * step.spread +
      std::max(kShareOfMotion * std::abs(step.motion), kShareOfPace * errors.pace());
  const bool large = std::abs(error) > allowed;
  const bool same_sign = large && error * errors.last() > 0;
  const bool alike = same_sign && std::abs(error - errors.last()) <= kAlikeShare * std::abs(error);
  errors.set_same_sign(same_sign ? std::min(errors.same_sign() + 1, kRunOfOneSign) : 0);
  errors.set_alike(alike ? std::min(errors.alike() + 1, kRunAlike) : 0);
  errors.set_last(large ? static_cast<float>(error) : 0);
  if (errors.same_sign() == kRunOfOneSign || errors.alike() == kRunAlike)
    RaiseAlarm(error, kShortestAlarm, errors);
}

void CountDownAlarm(Plan::Errors& errors) {
  errors.set_alarm_steps(static_cast<uint32_t>(
      std::clamp(static_cast<double>(errors.alarm_steps()) - 1, 0.0, kLongestAlarm)));
}

}  // namespace feint
