#ifndef FEINT_CORE_SCENARIO_GRID_AXES_H_
#define FEINT_CORE_SCENARIO_GRID_AXES_H_

#include "absl/status/status.h"
#include "core/scenario/compiled_scenario.h"

namespace feint {

// Checks the key `grid`, if there is one, and builds its lattice, with an axis for each state.
absl::Status CompileGridAxes(const Variables& states, CompiledScenario& scenario);

}  // namespace feint

#endif  // FEINT_CORE_SCENARIO_GRID_AXES_H_
