// Tests on the one-step prediction errors of a state, which detect that a robot is off its model.
#ifndef FEINT_CORE_CONTROL_MODEL_ERRORS_H_
#define FEINT_CORE_CONTROL_MODEL_ERRORS_H_

#include "core/control/plan.pb.h"

namespace feint {

// A prediction error of more than this many standard deviations is a jump.
inline constexpr double kJumpStddevs = 7;

// One step's prediction of one state.
struct PredictionError {
  double error;   // the measurement less the prediction
  double spread;  // the standard deviation that the model allows it
  double motion;  // the change that was predicted
};

enum class Alarm { kNone, kJump, kLasting };

// The test for a scenario with an estimator, which states the sensors' noise. One error beyond
// kJumpStddevs is a jump. Smaller ones add up in Page's CUSUM test, whose alarm is kLasting. A jump
// during another alarm is kLasting too.
Alarm TestWithKnownNoise(const PredictionError& step, Plan::Errors& errors);

// The test for a scenario with no estimator, where sensor noise may have any size. It raises an
// alarm only for a run of errors that are large beside the state's motion and have the same sign.
void TestWithUnknownNoise(const PredictionError& step, Plan::Errors& errors);

// Takes one step off the time that an alarm has left.
void CountDownAlarm(Plan::Errors& errors);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_MODEL_ERRORS_H_
