// When the errors of one state's predictions show that a robot is off its model.
#ifndef FEINT_CORE_CONTROL_MODEL_ERRORS_H_
#define FEINT_CORE_CONTROL_MODEL_ERRORS_H_

#include "core/control/plan.pb.h"

namespace feint {

// One step's prediction of one state.
struct PredictionError {
  double error;   // the measurement less the prediction
  double spread;  // the standard deviation that the model allows it
  double motion;  // the change that was predicted
};

enum class Alarm { kNone, kJump, kLasting };

// With an estimator, which knows the sensors' noise. One error far beyond its spread is a jump.
// Smaller ones add up in Page's CUSUM test. A jump soon after another alarm counts as lasting.
Alarm TestAgainstNoise(const PredictionError& step, Plan::Errors& errors);

// With none, an error may be noise of any size. So only a plain mismatch counts: a run of errors,
// each large beside the state's motion, that noise would not line up.
void TestForPlainMismatch(const PredictionError& step, Plan::Errors& errors);

// Lets a step pass. An alarm stands for a while after its cause, and longer after a large jump.
void Age(Plan::Errors& errors);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_MODEL_ERRORS_H_
