#ifndef FEINT_CORE_CONTROL_COMPUTE_ACTION_H_
#define FEINT_CORE_CONTROL_COMPUTE_ACTION_H_

#include "core/control/solvers.h"
#include "feint/v1/controller.pb.h"

namespace feint {

// Everything about an action that is the same for all methods: it checks the request, rolls the
// state through the pending actions, carries the memory in the plan, and checks the answer.
// `given` is the problem as the request states it, before the estimator updates its parameters. If
// its preparation was `hurried`, the answer is the fallback's action.
absl::StatusOr<Diagnosed<ActionResult>> ComputeAction(const Problem& given, const Solvers& solvers,
                                                      const v1::ComputeActionRequest& request,
                                                      Executor& executor);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_COMPUTE_ACTION_H_
