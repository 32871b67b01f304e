#ifndef FEINT_CORE_SCENARIO_CONSTRAINT_FORMULAS_H_
#define FEINT_CORE_SCENARIO_CONSTRAINT_FORMULAS_H_

#include "absl/status/status.h"
#include "core/scenario/compiled_scenario.h"

namespace feint {

// Compiles each of `constraints` to whether it holds, and to the size of its violation.
absl::Status CompileConstraints(FormulaBuilder& builder, CompiledScenario& scenario);

// Compiles the action and the steps of `fallback`, if there is one. The constraints come first.
absl::Status CompileFallback(const Variables& controls, FormulaBuilder& builder,
                             CompiledScenario& scenario);

}  // namespace feint

#endif  // FEINT_CORE_SCENARIO_CONSTRAINT_FORMULAS_H_
