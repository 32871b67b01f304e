#ifndef FEINT_CORE_CONTROL_COMPUTE_ACTION_H_
#define FEINT_CORE_CONTROL_COMPUTE_ACTION_H_

#include "core/control/methods.h"

namespace feint {

// Fills in the response, but for the fields that all calls have in common.
absl::Status ComputeAction(const Problem& problem, const Methods& methods,
                           const v1::ComputeActionRequest& request, Work& work,
                           v1::ComputeActionResponse& response);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_COMPUTE_ACTION_H_
