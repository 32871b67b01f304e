#ifndef FEINT_CORE_SUPERVISOR_EVALUATE_H_
#define FEINT_CORE_SUPERVISOR_EVALUATE_H_

#include "core/control/solvers.h"
#include "feint/v1/controller.pb.h"

namespace feint {

// What the optimal policy gains, and how well the best test detects it, at each weight asked for.
//
// `problem` is the request's. The response lacks the fields that all calls have in common.
absl::StatusOr<Diagnosed<v1::EvaluateResponse>> Evaluate(const Problem& problem,
                                                         const Solvers& solvers,
                                                         const v1::EvaluateRequest& request,
                                                         Executor& executor);

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_EVALUATE_H_
