#ifndef FEINT_CORE_CONTROL_SAFETY_CHECK_H_
#define FEINT_CORE_CONTROL_SAFETY_CHECK_H_

#include "core/control/solvers.h"

namespace feint {

// Model predictive shielding, for a scenario with constraints. An action passes if it, and then the
// fallback for its steps, keep every constraint when they are rolled in double.
//
// This gives `result` the first of these that passes, and sets its `safety`: the method's action;
// the first action of the method's best path, since a mean of safe actions may not be safe; the
// fallback's. If none does, it is the action that violates least. So the result has an action even
// if no path had weight. `query` is the one that `result` answers, and wanted its noise.
absl::Status MakeSafe(const ActionQuery& query, const Solvers& solvers, ActionResult& result);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_SAFETY_CHECK_H_
