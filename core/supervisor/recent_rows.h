// The rows of a watched episode that its evidence carries from one call to the next.
#ifndef FEINT_CORE_SUPERVISOR_RECENT_ROWS_H_
#define FEINT_CORE_SUPERVISOR_RECENT_ROWS_H_

#include <cstdint>

#include "core/scenario/compiled_scenario.h"
#include "feint/v1/controller.pb.h"

namespace feint {

// Whether a path that goes back to steps already seen gives them as they were, and so is the same
// episode sent again.
bool IsSentAgain(const CompiledScenario& scenario, const v1::Path& recent, const v1::Path& path);

// Puts the rows of `path` at their steps, with empty rows for any gap. `path` must not start
// before `recent`.
void PlaceRows(const v1::Path& path, v1::Path& recent);

// Removes the rows before a step.
void DropRowsBefore(int64_t step, v1::Path& path);

// The rows up to the last that shows some of the state, without that row's action.
v1::Path UpToLastState(v1::Path path);

// The step of the last row.
inline int64_t LastStepOf(const v1::Path& path) {
  return int64_t{path.step()} + path.states_size() - 1;
}

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_RECENT_ROWS_H_
