// Repairs the faults that recorders leave in the times of a whole log, so that only the rows which
// are wrong are lost.
#ifndef FEINT_CORE_FILES_STAMP_REPAIR_H_
#define FEINT_CORE_FILES_STAMP_REPAIR_H_

#include <span>
#include <vector>

#include "core/files/log_timing.h"

namespace feint {

// Takes one robot's rows, in the file's order. A stamp that was never set, or is far out of line
// with its neighbours, becomes NaN. Where the clock was set back, the later rows are shifted
// forward.
void RepairStamps(std::span<PathsRow> rows);

// For rows in order of time. Spreads out those that were stamped together, by a coarse clock or on
// arriving in a burst, if there is room for them.
void SpreadBursts(std::span<PathsRow> rows, const LogTiming& timing);

// The index of the first state that the row has, or -1. Rows that agree in this are of one kind,
// such as one ROS topic, and each kind has an order of its own.
int RowKindOf(const PathsRow& row);

}  // namespace feint

#endif  // FEINT_CORE_FILES_STAMP_REPAIR_H_
