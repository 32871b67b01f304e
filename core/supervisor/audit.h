#ifndef FEINT_CORE_SUPERVISOR_AUDIT_H_
#define FEINT_CORE_SUPERVISOR_AUDIT_H_

#include "core/control/solvers.h"
#include "feint/v1/controller.pb.h"

namespace feint {

// Recovers the reference's noise behind each logged path, and tests it with the scenario's cost as
// the motive and without one. Also tests the states against the model, and all the paths together.
// A path that cannot be judged gets an error of its own, unless all do.
//
// `problem` is the request's. The response lacks the fields that all calls have in common.
absl::StatusOr<Diagnosed<v1::AuditResponse>> Audit(const Problem& problem, const Solvers& solvers,
                                                   const v1::AuditRequest& request,
                                                   Executor& executor);

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_AUDIT_H_
