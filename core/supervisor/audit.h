#ifndef FEINT_CORE_SUPERVISOR_AUDIT_H_
#define FEINT_CORE_SUPERVISOR_AUDIT_H_

#include "core/control/methods.h"

namespace feint {

// The likelihood-ratio test. One step has the log ratio (J(x) - ρ(x, u)) / λ. Along a path that
// obeys deterministic dynamics the steps telescope to (J₀ - C) / λ, so the test flags cheap paths
// and its p-value is the share of reference paths that are as cheap. Otherwise the steps are
// summed, and since the ratio has mean 1 under the reference, exp(-LLR) bounds the p-value.
//
// Fills in the response, but for the fields that all calls have in common.
absl::Status Audit(const Problem& problem, const Methods& methods, const v1::AuditRequest& request,
                   Work& work, v1::AuditResponse& response);

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_AUDIT_H_
