#ifndef FEINT_CORE_CONTROL_RICCATI_RICCATI_H_
#define FEINT_CORE_CONTROL_RICCATI_RICCATI_H_

#include "core/control/solver.h"

namespace feint {

inline constexpr MethodTraits kRiccatiTraits{
    .samples = false, .rolls_paths = false, .solves_backward = true};

// The closed form for linear-quadratic-Gaussian problems. The scenario must outlive the result.
SolverOrError MakeRiccati(const CompiledScenario& scenario);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_RICCATI_RICCATI_H_
