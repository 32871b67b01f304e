#ifndef FEINT_CORE_CONTROL_STALL_H_
#define FEINT_CORE_CONTROL_STALL_H_

#include "core/control/solver.h"

namespace feint {

// Whether stalls are detected in a scenario. That needs a receding horizon, `stop_when`, and states
// that are known to be a position in a plane.
bool WatchesProgress(const CompiledScenario& scenario);

// Carries the query's record of progress on by one step, into `result.plan`, and sets `stalled`.
//
// A robot has stalled when it stands still or circles in one area while its expected cost does not
// fall, although stopping would cost less than going on. Distances are measured against how far the
// reference goes within the horizon.
void WatchProgress(const ActionQuery& query, ActionResult& result);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_STALL_H_
