#ifndef FEINT_CORE_SCENARIO_DYNAMICS_H_
#define FEINT_CORE_SCENARIO_DYNAMICS_H_

#include "absl/status/statusor.h"
#include "core/scenario/compiled_scenario.h"
#include "core/scenario/formula_builder.h"

namespace feint {

// The next value of every entry of the state, from `dynamics`, `derivatives` and `integrator`.
// `scenario` has its source and its inputs.
absl::StatusOr<Nodes> CompileNextState(const CompiledScenario& scenario, const Variables& states,
                                       FormulaBuilder& builder);

}  // namespace feint

#endif  // FEINT_CORE_SCENARIO_DYNAMICS_H_
