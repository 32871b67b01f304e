// The methods that roll whole paths. The scenario must outlive each.
#ifndef FEINT_CORE_CONTROL_SAMPLING_FACTORIES_H_
#define FEINT_CORE_CONTROL_SAMPLING_FACTORIES_H_

#include "core/control/solver.h"

namespace feint {

SolverOrError MakeImportance(const CompiledScenario& scenario);
SolverOrError MakeExact(const CompiledScenario& scenario);
SolverOrError MakeGuided(const CompiledScenario& scenario);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_SAMPLING_FACTORIES_H_
