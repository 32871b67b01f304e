// The methods that roll whole paths. The scenario must outlive each.
#ifndef FEINT_CORE_CONTROL_SAMPLING_FACTORIES_H_
#define FEINT_CORE_CONTROL_SAMPLING_FACTORIES_H_

#include "core/control/solver.h"

namespace feint {

inline constexpr MethodTraits kImportanceTraits{.follows_the_paper = true};
SolverOrError MakeImportance(const CompiledScenario& scenario);

inline constexpr MethodTraits kExactTraits;
SolverOrError MakeExact(const CompiledScenario& scenario);

inline constexpr MethodTraits kGuidedTraits{.uses_plan = true};
SolverOrError MakeGuided(const CompiledScenario& scenario);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_SAMPLING_FACTORIES_H_
