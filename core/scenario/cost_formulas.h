#ifndef FEINT_CORE_SCENARIO_COST_FORMULAS_H_
#define FEINT_CORE_SCENARIO_COST_FORMULAS_H_

#include "absl/status/status.h"
#include "core/scenario/compiled_scenario.h"

namespace feint {

// Compiles the stage and terminal costs with their named terms, `lookahead` and `stop_when`.
absl::Status CompileCosts(FormulaBuilder& builder, CompiledScenario& scenario);

}  // namespace feint

#endif  // FEINT_CORE_SCENARIO_COST_FORMULAS_H_
