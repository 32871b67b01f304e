#ifndef FEINT_CORE_FILES_TRACK_RESAMPLER_H_
#define FEINT_CORE_FILES_TRACK_RESAMPLER_H_

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "core/files/log_timing.h"

namespace feint {

// Turns the timed rows of a track, which has states and no commands, into steps.
//
// A step gets a state if a row is within half a period of it, by interpolation in time. If rows
// come several to a period, the steps start where the motion shows that the commands changed.
class TrackResampler {
 public:
  // A row that repeats another's time is added to `wrong_times`, which must outlive this.
  TrackResampler(const LogTiming& timing, WrongTimes& wrong_times)
      : period_(timing.period), row_gap_(timing.row_gap), wrong_times_(&wrong_times) {}

  // As Resampler's.
  void Add(PathsRow row, std::vector<PathsRow>& steps);
  void Finish(std::vector<PathsRow>& steps);

 private:
  struct Reading {
    double time;
    double value;
  };

  void Start(std::vector<PathsRow>& steps);
  void Take(const PathsRow& row, std::vector<PathsRow>& steps);
  void Set(double step, int entry, double value, const PathsRow& row);
  void Release(double before_step, std::vector<PathsRow>& steps);

  double period_;
  double row_gap_;
  WrongTimes* wrong_times_;
  std::vector<PathsRow> opening_;  // the rows until the time of step 0 is known
  std::optional<double> origin_;
  std::vector<std::optional<Reading>> latest_;  // by state
  std::map<double, PathsRow> open_;             // by step
  double released_ = -1;
};

}  // namespace feint

#endif  // FEINT_CORE_FILES_TRACK_RESAMPLER_H_
