#ifndef FEINT_CORE_MODEL_INTERNALS_H_
#define FEINT_CORE_MODEL_INTERNALS_H_

#include "core/scenario/compiled_scenario.h"
#include "feint/model.h"

namespace feint {

// What lies behind a Model, for this project's own code.
const CompiledScenario& Internals(const Model& model);

}  // namespace feint

#endif  // FEINT_CORE_MODEL_INTERNALS_H_
