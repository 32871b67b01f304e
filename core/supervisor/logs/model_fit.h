// Do the logged states follow the model?
#ifndef FEINT_CORE_SUPERVISOR_LOGS_MODEL_FIT_H_
#define FEINT_CORE_SUPERVISOR_LOGS_MODEL_FIT_H_

#include <string>

#include "core/supervisor/logs/log_noise.h"
#include "feint/v1/controller.pb.h"

namespace feint {

// Sets the verdict's `model_errors` and `off_model`, and returns what is off, or nothing.
//
// An error that averages out may be noise of any size, unless the state's noise is stated. So the
// tests are for drift, for errors in proportion to the predicted change, and for single jumps.
std::string TestAgainstModel(const CompiledScenario& scenario, const LoggedPath& log,
                             const LogNoise& noise, double significance,
                             v1::AuditResponse::Episode& verdict);

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_LOGS_MODEL_FIT_H_
