#ifndef FEINT_CORE_MODEL_METHODS_H_
#define FEINT_CORE_MODEL_METHODS_H_

#include "core/control/grid/grid_cache.h"
#include "core/control/solvers.h"

namespace feint {

// Every method, for one scenario. Both arguments must outlive the result.
std::vector<Solvers::Method> MethodsFor(const CompiledScenario& scenario, GridTableCache& tables);

}  // namespace feint

#endif  // FEINT_CORE_MODEL_METHODS_H_
