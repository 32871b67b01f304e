#ifndef FEINT_CORE_SCENARIO_SURROUNDING_USES_H_
#define FEINT_CORE_SCENARIO_SURROUNDING_USES_H_

#include "core/scenario/compiled_scenario.h"

namespace feint {

// Reads off a scenario's graph what is done with its surroundings. It fills in the uses of its
// `surrounding_names`, its `memory_routes` and its `pose`.
void FindSurroundingUses(CompiledScenario& scenario);

}  // namespace feint

#endif  // FEINT_CORE_SCENARIO_SURROUNDING_USES_H_
