// Mends what recorders do to the times of a whole log, so that it costs only the rows that are
// wrong.
#ifndef FEINT_CORE_FILES_STAMP_REPAIR_H_
#define FEINT_CORE_FILES_STAMP_REPAIR_H_

#include <span>
#include <vector>

#include "core/files/log_timing.h"

namespace feint {

// For one robot's rows, in the file's order. Rows with no time, and single ones whose time is out
// of line, lose it: their clock becomes NaN. Where the clock was set back, the rest are moved on.
void RepairStamps(std::span<PathsRow> rows);

// For rows in order of time. Spreads out those that were stamped together, by a coarse clock or on
// arriving in a burst, if there is room for them.
void SpreadBursts(std::span<PathsRow> rows, const LogTiming& timing);

// Rows with the same first column are of one kind, such as a topic, and have an order of their own.
int KindOf(const PathsRow& row);

}  // namespace feint

#endif  // FEINT_CORE_FILES_STAMP_REPAIR_H_
