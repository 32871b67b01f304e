#ifndef FEINT_CORE_FILES_LIVE_STEPS_H_
#define FEINT_CORE_FILES_LIVE_STEPS_H_

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/files/resampler.h"

namespace feint {

// Turns timed rows into steps as they arrive, for any number of robots. It cannot look ahead, so it
// holds rows back until it knows their rate, and holds a row whose time jumps until it sees the
// next.
class LiveSteps {
 public:
  // Both must outlive this.
  LiveSteps(const v1::Scenario& scenario, const PathsOptions& options)
      : scenario_(scenario), options_(options) {}

  // Returns the steps that these rows finish, and at the `end` all that are left.
  absl::StatusOr<std::vector<PathsRow>> Take(std::vector<PathsRow> rows, const TimeColumn& column,
                                             bool has_controls, bool end);

  // Says which rows were left out since the last time.
  std::vector<std::string> TakeNotes() { return std::exchange(wrong_times_, {}).Notes(); }

 private:
  struct Robot {
    std::optional<Resampler> resampler;
    double first_time = 0;
    double last_time = 0;
    double offset = 0;               // added to its times, since its clock was set back
    std::optional<PathsRow> jumped;  // a row whose time jumped, until the next shows if it is right
  };

  absl::Status FindRate(const TimeColumn& column, bool has_controls, bool end);
  void Add(PathsRow row, Robot& robot, std::vector<PathsRow>& steps);
  void Accept(PathsRow row, Robot& robot, std::vector<PathsRow>& steps);
  bool IsContinuous(double time, double last) const;

  const v1::Scenario& scenario_;
  const PathsOptions& options_;
  std::vector<PathsRow> waiting_;
  bool has_timing_ = false;
  LogTiming timing_;
  WrongTimes wrong_times_;
  std::map<std::string, Robot> robots_;
};

}  // namespace feint

#endif  // FEINT_CORE_FILES_LIVE_STEPS_H_
