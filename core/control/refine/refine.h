#ifndef FEINT_CORE_CONTROL_REFINE_REFINE_H_
#define FEINT_CORE_CONTROL_REFINE_REFINE_H_

#include "core/control/solver.h"

namespace feint {

inline constexpr MethodTraits kRefineTraits{.stealthy = false, .searches = true, .uses_plan = true};

// The search for the cheapest actions. The scenario must outlive the result.
SolverOrError MakeRefine(const CompiledScenario& scenario);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_REFINE_REFINE_H_
