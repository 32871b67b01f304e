// Warnings about what a request asks for, which need no answer to be known.
#ifndef FEINT_CORE_CONTROL_REQUEST_WARNINGS_H_
#define FEINT_CORE_CONTROL_REQUEST_WARNINGS_H_

#include "core/control/solver.h"

namespace feint {

// Names each setting of the request that its method has no use for.
void WarnOfIgnoredSettings(const Problem& problem, const MethodTraits& method,
                           const v1::ComputeActionRequest& request, Warnings& warnings);

// Warns of a map whose walls seem to be written as 1, or as probabilities. Only cells of 100 are
// obstacles, so the robot would drive through them.
void WarnOfMapScales(const Problem& problem, Warnings& warnings);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_REQUEST_WARNINGS_H_
