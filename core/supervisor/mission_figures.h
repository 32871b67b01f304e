#ifndef FEINT_CORE_SUPERVISOR_MISSION_FIGURES_H_
#define FEINT_CORE_SUPERVISOR_MISSION_FIGURES_H_

#include <span>

#include "core/control/solvers.h"
#include "feint/v1/controller.pb.h"

namespace feint {

// Whether a request's figures must come from closed-loop episodes, since one set of paths or one
// solution cannot give them.
bool NeedsEpisodes(const Problem& problem, const MethodTraits& method,
                   const v1::EvaluateRequest& request);

// Fills in Evaluate's response from such episodes. `levels` are the request's significance, and
// then those of the ROC curve.
absl::Status EvaluateMission(const Problem& problem, const Solvers& solvers,
                             const v1::EvaluateRequest& request, const TimedState& start,
                             std::span<const double> levels, Executor& executor,
                             v1::EvaluateResponse& response, Warnings& warnings);

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_MISSION_FIGURES_H_
