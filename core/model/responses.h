#ifndef FEINT_CORE_MODEL_RESPONSES_H_
#define FEINT_CORE_MODEL_RESPONSES_H_

#include "core/control/results.h"
#include "core/scenario/compiled_scenario.h"
#include "feint/v1/controller.pb.h"

namespace feint {

// A method's result as a response, without the fields that all calls have in common.
v1::ComputeActionResponse ToResponse(const ActionResult& result, const CompiledScenario& scenario);

}  // namespace feint

#endif  // FEINT_CORE_MODEL_RESPONSES_H_
