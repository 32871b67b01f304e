#ifndef FEINT_CORE_CONTROL_PARTICLES_PARTICLES_H_
#define FEINT_CORE_CONTROL_PARTICLES_PARTICLES_H_

#include "core/control/solver.h"

namespace feint {

inline constexpr MethodTraits kParticlesTraits{.uses_plan = true, .resamples = true};

// Sequential Monte Carlo. The scenario must outlive the result.
SolverOrError MakeParticles(const CompiledScenario& scenario);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_PARTICLES_PARTICLES_H_
