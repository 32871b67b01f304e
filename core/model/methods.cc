// The one list of the methods.
#include "core/model/methods.h"

#include <algorithm>

#include "core/control/grid/grid.h"
#include "core/control/particles/particles.h"
#include "core/control/refine/refine.h"
#include "core/control/riccati/riccati.h"
#include "core/control/sampling/factories.h"

namespace feint {
namespace {

struct ListedMethod {
  v1::Method name;
  MethodTraits traits;
  SolverOrError (*make)(const CompiledScenario&, GridTableCache&);
};

template <SolverOrError (*Make)(const CompiledScenario&)>
SolverOrError WithoutTables(const CompiledScenario& scenario, GridTableCache& /*tables*/) {
  return Make(scenario);
}

constexpr ListedMethod kMethods[] = {
    {v1::METHOD_IMPORTANCE, kImportanceTraits, WithoutTables<MakeImportance>},
    {v1::METHOD_EXACT, kExactTraits, WithoutTables<MakeExact>},
    {v1::METHOD_GUIDED, kGuidedTraits, WithoutTables<MakeGuided>},
    {v1::METHOD_GRID, kGridTraits, MakeGrid},
    {v1::METHOD_RICCATI, kRiccatiTraits, WithoutTables<MakeRiccati>},
    {v1::METHOD_REFINE, kRefineTraits, WithoutTables<MakeRefine>},
    {v1::METHOD_PARTICLES, kParticlesTraits, WithoutTables<MakeParticles>},
};

}  // namespace

const MethodTraits& TraitsOf(v1::Method method) {
  static constexpr MethodTraits kUnknown;
  const ListedMethod* found = std::ranges::find(kMethods, method, &ListedMethod::name);
  return found == std::end(kMethods) ? kUnknown : found->traits;
}

std::vector<Solvers::Method> MethodsFor(const CompiledScenario& scenario, GridTableCache& tables) {
  std::vector<Solvers::Method> methods;
  for (const ListedMethod& listed : kMethods)
    methods.push_back({listed.name, listed.traits, [&] { return listed.make(scenario, tables); }});
  return methods;
}

}  // namespace feint
