#include "core/control/sampling/reference_paths.h"

#include "core/control/streams.h"

namespace feint {
namespace {

ExternalStep SimulatorFrom(SimulatorPool* pool, int step) {
  if (pool == nullptr) return nullptr;
  return [=](int elapsed, size_t count, std::span<double> states, std::span<const double> actions) {
    pool->Step(step + elapsed, count, states, actions);
  };
}

}  // namespace

absl::StatusOr<RolloutProgram> CompileReferencePaths(const CompiledScenario& scenario) {
  if (scenario.random_dynamics() && !scenario.source.plan_on_nominal()) {
    return absl::FailedPreconditionError(
        "the scenario has disturbances, and sampling them would let the agent choose its luck; "
        "use the method grid or riccati, or set plan_on_nominal: true to plan on their means");
  }
  Graph graph = scenario.graph;
  PathEquations path = scenario.NominalPath(graph, scenario.noise.all());
  return RolloutProgram(std::move(graph), std::move(path));
}

ReferencePaths::ReferencePaths(const RolloutProgram& program, const Problem& problem,
                               const TimedState& at, StreamPurpose purpose,
                               std::span<const double> schedule)
    : key_(StreamOf(problem, at.step, purpose)),
      shape_(program.equations.noise.shape()),
      rollouts_(program, problem.MakeEvaluator(program.graph, at),
                {.state = at.state,
                 .steps = at.steps(),
                 .key = key_,
                 .schedule = schedule,
                 .simulator = SimulatorFrom(problem.scenario->simulator.get(), at.step)}),
      operations_(rollouts_.OperationsPerPath()) {}

}  // namespace feint
