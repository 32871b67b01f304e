#ifndef FEINT_CORE_CONTROL_STALL_H_
#define FEINT_CORE_CONTROL_STALL_H_

#include "core/control/solver.h"

namespace feint {

// Whether a scenario's robots have somewhere to go: it recedes, and has `stop_when` and a position
// among regions, routes or maps.
bool WatchesProgress(const CompiledScenario& scenario);

// Carries the query's record of progress on by one step, into `result.plan`, and sets `stalled`.
//
// A robot has stalled when it stands or goes round in one area while its expected cost does not
// fall, although stopping would cost less than going on. Distances are measured against how far the
// reference goes within the horizon.
void WatchProgress(const ActionQuery& query, ActionResult& result);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_STALL_H_
