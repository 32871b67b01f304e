#ifndef FEINT_CORE_SUPERVISOR_WATCH_H_
#define FEINT_CORE_SUPERVISOR_WATCH_H_

#include "core/control/solvers.h"
#include "feint/v1/controller.pb.h"

namespace feint {

// Adds a robot's newest steps to the evidence against it.
//
// `problem` is the request's. The response lacks the fields that all calls have in common.
absl::StatusOr<Diagnosed<v1::WatchResponse>> Watch(const Problem& problem, const Solvers& solvers,
                                                   const v1::WatchRequest& request,
                                                   Executor& executor);

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_WATCH_H_
