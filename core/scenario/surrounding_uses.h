#ifndef FEINT_CORE_SCENARIO_SURROUNDING_USES_H_
#define FEINT_CORE_SCENARIO_SURROUNDING_USES_H_

#include "core/scenario/compiled_scenario.h"

namespace feint {

// Reads off a scenario's graph what is done with its surroundings. It fills in the uses of its
// `surrounding_names` and its `memory_routes`.
void FindSurroundingUses(CompiledScenario& scenario);

// The states that its `plane` names or else, if there are any, those that its queries are given.
absl::StatusOr<std::optional<PoseStates>> PoseOf(const CompiledScenario& scenario);

}  // namespace feint

#endif  // FEINT_CORE_SCENARIO_SURROUNDING_USES_H_
