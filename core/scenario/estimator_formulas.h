#ifndef FEINT_CORE_SCENARIO_ESTIMATOR_FORMULAS_H_
#define FEINT_CORE_SCENARIO_ESTIMATOR_FORMULAS_H_

#include "absl/status/status.h"
#include "core/scenario/compiled_scenario.h"

namespace feint {

// Compiles the key `estimator`. Without it, all the noise is 0.
absl::Status CompileEstimatorNoise(const Variables& states, FormulaBuilder& builder,
                                   CompiledScenario& scenario);

// Fills in the rest of CompiledScenario::estimator, once the uncertainty has been compiled.
void PreparePrediction(CompiledScenario& scenario);

}  // namespace feint

#endif  // FEINT_CORE_SCENARIO_ESTIMATOR_FORMULAS_H_
