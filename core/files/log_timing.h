// How a log's times relate to its scenario's steps.
#ifndef FEINT_CORE_FILES_LOG_TIMING_H_
#define FEINT_CORE_FILES_LOG_TIMING_H_

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/files/paths_rows.h"

namespace feint {

// Its times are in the unit of the time column, which may be s, ms, µs or ns.
struct LogTiming {
  // What opens a step.
  enum class StepTrigger {
    kRows,          // each row does
    kCommands,      // a command, and states come at times of their own
    kHeldCommands,  // a change of the command, which is repeated on the rows between
    kClock,         // there are no commands, and the states come at another rate
  };

  // Whether a row is of the kind that sets the rate: with kCommands a command, and otherwise any
  // row.
  bool IsTrigger(const PathsRow& row) const {
    return trigger != StepTrigger::kCommands || !row.action.values().empty();
  }

  StepTrigger trigger = StepTrigger::kRows;
  double period = 1;
  double row_gap = 1;  // the usual time from one row to the next

  // For the user: what was done to the rows, and what may be wrong with that. Either may be empty.
  std::string note;
  std::string warning;
};

// The seconds that a step should take, if the options or the scenario say.
std::optional<double> StatedPeriod(const v1::Scenario& scenario, const PathsOptions& options);

// Reads the timing from episodes whose rows are in order of time. It is an error if the commands do
// not come once in each period, or if the unit is in doubt.
absl::StatusOr<LogTiming> FindTiming(std::span<const std::span<const PathsRow>> episodes,
                                     const TimeColumn& column, const v1::Scenario& scenario,
                                     const PathsOptions& options);

}  // namespace feint

#endif  // FEINT_CORE_FILES_LOG_TIMING_H_
