#include "core/files/live_steps.h"

#include <algorithm>
#include <cmath>

#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/files/limits.h"
#include "feint/host/limits.h"

namespace feint {
namespace {

// The rate is estimated once one robot has this many commands, or states if there are no commands.
// Failing that, it is estimated once kMostWaitingRows rows are waiting.
constexpr int kRowsForARate = 12;
constexpr size_t kMostWaitingRows = 10'000;

// The rate is accepted sooner if every row holds a whole step, and the gap between rows is within
// this share of the period.
constexpr double kRegularTolerance = 0.2;

// A time has jumped if it moves on by more than this many periods, or gaps between rows if those
// are longer.
constexpr double kJumpRows = 3.5;

}  // namespace

absl::StatusOr<std::vector<PathsRow>> LiveSteps::Take(std::vector<PathsRow> rows,
                                                      const TimeColumn& column, bool has_controls,
                                                      bool end) {
  for (PathsRow& row : rows) {
    if (std::isnan(row.clock)) {
      wrong_times_.Add(row);
    } else {
      waiting_.push_back(std::move(row));
    }
  }
  std::vector<PathsRow> steps;
  if (!has_timing_ && !waiting_.empty()) FEINT_RETURN_IF_ERROR(FindRate(column, has_controls, end));
  if (!has_timing_) return steps;
  for (PathsRow& row : std::exchange(waiting_, {})) {
    Robot& robot = robots_[row.label];
    FEINT_RETURN_IF_ERROR(CheckLimit("episode", robots_.size(), limits::kAuditedStates, "labels"));
    Add(std::move(row), robot, steps);
  }
  if (!end) return steps;
  for (auto& [label, robot] : robots_) {
    if (robot.jumped && robot.jumped->clock > robot.last_time) {
      Accept(*std::move(robot.jumped), robot, steps);
    } else if (robot.jumped) {
      wrong_times_.Add(*robot.jumped);
    }
    if (robot.resampler) robot.resampler->Finish(steps);
  }
  robots_.clear();
  return steps;
}

absl::Status LiveSteps::FindRate(const TimeColumn& column, bool has_controls, bool end) {
  if (!StatedPeriod(scenario_, options_)) {
    return absl::InvalidArgumentError(
        "the rows have times, and the scenario has no dt; say how long a step takes with --period "
        "SECONDS");
  }
  // Each robot's rows, until its time first goes back.
  std::map<std::string, std::vector<PathsRow>> by_label;
  std::map<std::string, int> leading;
  bool enough = end || waiting_.size() >= kMostWaitingRows;
  bool whole_steps = true;
  for (const PathsRow& row : waiting_) {
    std::vector<PathsRow>& rows = by_label[row.label];
    const bool leads = !has_controls || !row.action.values().empty();
    whole_steps = whole_steps && leads && !row.state.values().empty();
    if (!enough && leads) enough = ++leading[row.label] >= kRowsForARate;
    if (rows.empty() || row.clock >= rows.back().clock) rows.push_back(row);
  }
  std::vector<std::span<const PathsRow>> episodes;
  episodes.reserve(by_label.size());
  for (const auto& [label, rows] : by_label) episodes.emplace_back(rows);
  const absl::StatusOr<LogTiming> timing = FindTiming(episodes, column, scenario_, options_);
  if (enough) FEINT_RETURN_IF_ERROR(timing.status());
  has_timing_ = enough || (timing.ok() && whole_steps &&
                           std::abs(timing->row_gap / timing->period - 1) < kRegularTolerance);
  if (has_timing_) timing_ = *timing;
  return absl::OkStatus();
}

// Whether `time` follows `last` without a jump. It may be up to half a period earlier, since rows
// of different kinds may be written a little out of order.
bool LiveSteps::IsContinuous(double time, double last) const {
  return time > last - timing_.period / 2 &&
         time < last + kJumpRows * std::max(timing_.period, timing_.row_gap);
}

void LiveSteps::Add(PathsRow row, Robot& robot, std::vector<PathsRow>& steps) {
  if (row.clock == 0 && robot.last_time > kEarliestDate) return wrong_times_.Add(row);
  if (std::optional<PathsRow> jumped = std::exchange(robot.jumped, std::nullopt)) {
    // The jump was real if this row goes on from the new time, and not from the old one.
    const bool forward = jumped->clock > robot.last_time;
    const bool confirmed =
        forward ? row.clock >= jumped->clock : !IsContinuous(row.clock, robot.last_time);
    if (confirmed) {
      Accept(*std::move(jumped), robot, steps);
    } else {
      wrong_times_.Add(*jumped);
    }
  }
  if (robot.resampler && !IsContinuous(row.clock, robot.last_time)) {
    robot.jumped = std::move(row);
  } else {
    Accept(std::move(row), robot, steps);
  }
}

// A time that goes back to the start, or comes after a very long pause, starts a new episode.
void LiveSteps::Accept(PathsRow row, Robot& robot, std::vector<PathsRow>& steps) {
  const double period = timing_.period;
  const bool goes_back = row.clock <= robot.last_time - period / 2;
  if (!robot.resampler || (goes_back && row.clock < robot.first_time + period) ||
      row.clock > robot.last_time + limits::kPauseSteps * period) {
    if (robot.resampler) robot.resampler->Finish(steps);
    robot = {Resampler(timing_, wrong_times_), row.clock, row.clock};
  } else if (goes_back) {
    robot.offset += robot.last_time - row.clock + timing_.row_gap;
    robot.last_time = row.clock;
  }
  robot.last_time = std::max(robot.last_time, row.clock);
  row.clock = robot.last_time + robot.offset;
  if (robot.resampler) robot.resampler->Add(std::move(row), steps);
}

}  // namespace feint
