#ifndef FEINT_CORE_FILES_RESAMPLER_H_
#define FEINT_CORE_FILES_RESAMPLER_H_

#include <optional>
#include <vector>

#include "core/files/log_timing.h"
#include "core/files/step_clock.h"
#include "core/files/track_resampler.h"

namespace feint {

// Turns the timed rows of one episode into one row for each step that has any.
//
// A command opens a step, and takes the last state before it. A later state already shows the
// action's effect, and would bias every test. Rows with no commands go to a TrackResampler.
class Resampler {
 public:
  // A row that has no step of its own is added to `wrong_times`, which must outlive this.
  Resampler(const LogTiming& timing, WrongTimes& wrong_times)
      : timing_(timing),
        wrong_times_(&wrong_times),
        clock_(timing.period),
        track_(timing, wrong_times) {}

  // Rows come in order of time. The steps that are then finished are added to `steps`, each with
  // its number as its clock.
  void Add(PathsRow row, std::vector<PathsRow>& steps);
  void Finish(std::vector<PathsRow>& steps);

  // The mean length of a step so far, over the period.
  double MeanStepInPeriods() const {
    return step_ > 0 ? (opened_at_ - first_time_) / step_ / timing_.period : 1;
  }

 private:
  // The latest value of each state, with the time at which it was logged.
  struct Readings {
    void Take(const PathsRow& row);
    // The values that were logged after `time`, with NaN for the others. Empty if none was.
    v1::Vector LoggedAfter(double time) const;

    std::vector<double> values;
    std::vector<double> times;
  };

  void AddRowAsStep(PathsRow row, std::vector<PathsRow>& steps);
  void AddAmongCommands(const PathsRow& row, std::vector<PathsRow>& steps);
  void OpenStep(PathsRow command, const Readings& before, std::vector<PathsRow>& steps);
  void CloseStep(std::vector<PathsRow>& steps);
  void AddOutcome(std::vector<PathsRow>& steps) const;

  LogTiming timing_;
  WrongTimes* wrong_times_;
  StepClock clock_;
  TrackResampler track_;
  double first_time_ = 0;

  // The latest step: its number, or -1, its time, and its row until that is finished.
  double step_ = -1;
  double opened_at_ = 0;
  std::optional<PathsRow> open_;
  PathsRow command_;  // that opened it

  Readings latest_;
  Readings outcome_;  // as they were a period after that command
};

}  // namespace feint

#endif  // FEINT_CORE_FILES_RESAMPLER_H_
