// From a log's times, which jitter, to its steps.
#ifndef FEINT_CORE_FILES_STEP_CLOCK_H_
#define FEINT_CORE_FILES_STEP_CLOCK_H_

namespace feint {

// Counts steps from the first time that it is given. Its grid follows the times slowly, so neither
// jitter nor a drifting clock makes it miscount.
class StepClock {
 public:
  explicit StepClock(double period) : period_(period) {}

  // Times come in order. One that is too soon after the last gets the same step.
  double StepAt(double time);

 private:
  double period_;
  double grid_ = 0;  // the estimated time of `step_`, without jitter
  double last_time_ = 0;
  double step_ = 0;
  double rows_ = 0;
};

}  // namespace feint

#endif  // FEINT_CORE_FILES_STEP_CLOCK_H_
