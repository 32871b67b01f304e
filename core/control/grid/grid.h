#ifndef FEINT_CORE_CONTROL_GRID_GRID_H_
#define FEINT_CORE_CONTROL_GRID_GRID_H_

#include "core/control/grid/grid_cache.h"
#include "core/control/solver.h"

namespace feint {

inline constexpr MethodTraits kGridTraits{
    .rolls_paths = false, .solves_backward = true, .tabulates = true};

// Dynamic programming on the scenario's grid. Both arguments must outlive the result.
SolverOrError MakeGrid(const CompiledScenario& scenario, GridTableCache& cache);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_GRID_GRID_H_
