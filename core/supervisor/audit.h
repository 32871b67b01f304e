#ifndef FEINT_CORE_SUPERVISOR_AUDIT_H_
#define FEINT_CORE_SUPERVISOR_AUDIT_H_

#include "core/control/solvers.h"
#include "feint/v1/controller.pb.h"

namespace feint {

// The likelihood-ratio test. One step has the log ratio (J(x) - ρ(x, u)) / λ. Along a path that
// obeys deterministic dynamics the steps telescope to (J₀ - C) / λ, so the test flags cheap paths
// and its p-value is the share of reference paths that are as cheap. Otherwise the steps are
// summed, and since the ratio has mean 1 under the reference, exp(-LLR) bounds the p-value.
//
// `problem` is the request's. The response lacks the fields that all calls have in common.
absl::StatusOr<Diagnosed<v1::AuditResponse>> Audit(const Problem& problem, const Solvers& solvers,
                                                   const v1::AuditRequest& request,
                                                   Executor& executor);

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_AUDIT_H_
