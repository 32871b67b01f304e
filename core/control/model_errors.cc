#include "core/control/model_errors.h"

#include <algorithm>
#include <cmath>

namespace feint {
namespace {

// In spreads. Errors count towards a lasting alarm by what they have over the allowance.
constexpr double kJump = 7;
constexpr double kAllowance = 1.25;
constexpr double kEnoughEvidence = 10;

// In steps. Between the two, an alarm stands for a step for each spread of its error.
constexpr double kShortestAlarm = 20;
constexpr double kLongestAlarm = 80;

// A plain error is beyond so many spreads, by these shares of the predicted and greatest motion.
constexpr double kSpreadsOfTheWorld = 4;
constexpr double kShareOfMotion = 0.2;
constexpr double kShareOfPace = 0.05;

// Noise gives such a run of one sign, or of errors within a share of the last, about twice in a
// million steps.
constexpr uint32_t kRunOfOneSign = 20;
constexpr uint32_t kRunAlike = 6;
constexpr double kAlike = 0.25;

void Raise(double error, double steps, Plan::Errors& errors) {
  const auto wanted = static_cast<uint32_t>(std::clamp(steps, kShortestAlarm, kLongestAlarm));
  if (wanted < errors.alarm_steps()) return;
  errors.set_alarm_steps(wanted);
  errors.set_alarm_size(static_cast<float>(error));
}

}  // namespace

Alarm TestAgainstNoise(const PredictionError& step, Plan::Errors& errors) {
  const double size = step.error / step.spread;
  if (std::isnan(size)) return Alarm::kNone;
  const bool jumped = std::abs(size) > kJump;
  const double too_high = std::max(errors.too_high() + size - kAllowance, 0.0);
  const double too_low = std::max(errors.too_low() - size - kAllowance, 0.0);
  const bool raised = jumped || std::max(too_high, too_low) > kEnoughEvidence;
  errors.set_too_high(raised ? 0 : static_cast<float>(too_high));
  errors.set_too_low(raised ? 0 : static_cast<float>(too_low));
  if (!raised) return Alarm::kNone;
  const Alarm alarm = jumped && errors.alarm_steps() == 0 ? Alarm::kJump : Alarm::kLasting;
  Raise(step.error, std::abs(size), errors);
  return alarm;
}

void TestForPlainMismatch(const PredictionError& step, Plan::Errors& errors) {
  const double error = step.error;
  errors.set_pace(std::max(errors.pace(), static_cast<float>(std::abs(step.motion))));
  const double allowed =
      kSpreadsOfTheWorld * step.spread +
      std::max(kShareOfMotion * std::abs(step.motion), kShareOfPace * errors.pace());
  const bool plain = std::abs(error) > allowed;
  const bool goes_on = plain && error * errors.last() > 0;
  const bool alike = goes_on && std::abs(error - errors.last()) <= kAlike * std::abs(error);
  errors.set_same_sign(goes_on ? std::min(errors.same_sign() + 1, kRunOfOneSign) : 0);
  errors.set_alike(alike ? std::min(errors.alike() + 1, kRunAlike) : 0);
  errors.set_last(plain ? static_cast<float>(error) : 0);
  if (errors.same_sign() == kRunOfOneSign || errors.alike() == kRunAlike)
    Raise(error, kShortestAlarm, errors);
}

void Age(Plan::Errors& errors) {
  errors.set_alarm_steps(static_cast<uint32_t>(
      std::clamp(static_cast<double>(errors.alarm_steps()) - 1, 0.0, kLongestAlarm)));
}

}  // namespace feint
