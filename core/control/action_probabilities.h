#ifndef FEINT_CORE_CONTROL_ACTION_PROBABILITIES_H_
#define FEINT_CORE_CONTROL_ACTION_PROBABILITIES_H_

#include <vector>

#include "absl/status/statusor.h"
#include "core/control/solver.h"

namespace feint {

// A FAILED_PRECONDITION unless the reference is categorical, and the method aims at Q.
absl::Status CheckHasProbabilities(const Problem& problem, const MethodTraits& method);

// Q(u | x) ∝ R(u | x) exp(-ρ(x, u) / λ), for each value u of the reference. A sampling method
// shares the problem's number of paths among the values. Empty if none has weight.
absl::StatusOr<Diagnosed<std::vector<double>>> ActionProbabilities(const Problem& problem,
                                                                   const Solver& solver,
                                                                   const TimedState& at,
                                                                   Executor& executor);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_ACTION_PROBABILITIES_H_
