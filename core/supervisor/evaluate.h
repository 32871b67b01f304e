#ifndef FEINT_CORE_SUPERVISOR_EVALUATE_H_
#define FEINT_CORE_SUPERVISOR_EVALUATE_H_

#include "core/control/methods.h"

namespace feint {

// Fills in the response, but for the fields that all calls have in common.
absl::Status Evaluate(const Problem& problem, const Methods& methods,
                      const v1::EvaluateRequest& request, Work& work,
                      v1::EvaluateResponse& response);

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_EVALUATE_H_
