#include "core/control/sampling/reference_paths.h"

#include "core/control/draws.h"
#include "core/control/streams.h"
#include "core/expression/ranges.h"

namespace feint {
namespace {

ExternalStep SimulatorFrom(SimulatorPool* pool, int step) {
  if (pool == nullptr) return nullptr;
  return [=](int elapsed, size_t count, std::span<double> states, std::span<const double> actions) {
    pool->Step(step + elapsed, count, states, actions);
  };
}

// All the paths of a call meet the same draws, whatever their kind or round.
auto DrawsFrom(const Problem& problem, int step) {
  const StreamKey key = StreamOf(problem, step, StreamPurpose::kDraws);
  return [draws = Draws(problem, problem.draws, Draws::kMirrored, key)](
             size_t draw, int elapsed) mutable { return draws.Row(draw, elapsed); };
}

}  // namespace

void ForbidViolations(Graph& graph, PathEquations& path) {
  if (path.holds == kNoNode) return;
  const auto unless = [&](NodeId holds, NodeId cost) {
    return graph.Add(cost,
                     graph.Apply(Op::kWhere, holds, graph.Constant(0), graph.Constant(kInfinity)));
  };
  path.stage_cost = unless(graph.Apply(Op::kOr, path.at_first_step, path.holds), path.stage_cost);
  path.terminal_cost = unless(path.holds, path.terminal_cost);
}

RolloutProgram CompileReferencePaths(const CompiledScenario& scenario) {
  Graph graph = scenario.graph;
  PathEquations path = scenario.PathStep(graph, scenario.noise.all());
  ForbidViolations(graph, path);
  return {std::move(graph), std::move(path)};
}

ReferencePaths::ReferencePaths(const RolloutProgram& program, const Problem& problem,
                               const TimedState& at, StreamPurpose purpose,
                               std::span<const double> schedule,
                               std::vector<Rollouts::Pattern> patterns, bool resampled)
    : key_(StreamOf(problem, at.step, purpose)),
      shape_(program.equations.noise.shape()),
      steps_(at.steps()),
      simulator_(problem.scenario->simulator.get()),
      problem_(problem),
      at_(at),
      rollouts_(program, problem.MakeEvaluator(program.graph, at),
                {.state = at.state,
                 .steps = at.steps(),
                 .key = key_,
                 .schedule = schedule,
                 .simulator = SimulatorFrom(problem.scenario->simulator.get(), at.step),
                 .patterns = std::move(patterns),
                 .resampling_weight = resampled ? std::optional(problem.kl_weight) : std::nullopt,
                 .world = DrawsFrom(problem, at.step),
                 .draws = problem.draws,
                 .cvar = problem.cvar,
                 .first_noise = problem.first_noise}),
      operations_(rollouts_.OperationsPerPath()),
      results_(program.equations.results.size()) {}

double ReferencePaths::SecondsPerPath() const {
  if (simulator_ == nullptr) return 0;
  return static_cast<double>(steps_ * rollouts_.draws()) * simulator_->SecondsPerRow();
}

std::vector<double> ReferencePaths::Noise(uint32_t path, int steps) const {
  std::vector<double> noise = PathNoise(key_, path, shape_, steps);
  std::ranges::copy(problem_.first_noise, noise.begin());
  return noise;
}

ReferencePaths::LeastCosts ReferencePaths::ProveLeastCosts() const {
  const CompiledScenario& scenario = *problem_.scenario;
  const RolloutProgram& program = rollouts_.program();
  const PathEquations& equations = program.equations;
  std::vector<Interval> ranges(program.graph.size());
  for (size_t i = 0; i < scenario.parameters.size(); ++i)
    ranges[scenario.parameters[i]] = {problem_.parameters[i], problem_.parameters[i]};
  for (const UncertainParameter& uncertain : scenario.uncertain) {
    ranges[uncertain.actual] = scenario.plans_over_draws()
                                   ? Interval{uncertain.min, uncertain.max}
                                   : ranges[scenario.parameters[uncertain.index]];
  }
  ranges[scenario.off_model] = {0, 1};
  const double end = at_.end;
  ranges[scenario.step] = {static_cast<double>(at_.step), end};
  ranges[scenario.end] = {end, end};
  for (const NodeId input : scenario.noise.uniform) ranges[input] = {0, 1};
  PropagateRanges(program.graph,
                  program.graph.Needed({equations.stage_cost, equations.terminal_cost}),
                  problem_.surroundings, ranges);
  return {ranges[equations.stage_cost].low, ranges[equations.terminal_cost].low};
}

bool ReferencePaths::CostsOnlyRise() const {
  const auto [stage, terminal] = ProveLeastCosts();
  return stage >= 0 && terminal >= 0;
}

// Drawing the noise again for the few paths that matter is cheaper than storing it for all.
void PathsWithMeanNoise::AddFeatures(size_t block, std::span<const double> weights,
                                     std::span<double> sums) const {
  Lanes<uint32_t> paths{};
  Lanes<double> kept;
  size_t count = 0;
  for (size_t lane = 0; lane < weights.size(); ++lane) {
    if (weights[lane] < kNegligible) continue;
    paths[count] = block * kBlock + lane;
    kept[count++] = weights[lane];
  }
  NoiseStreams streams;
  streams.Start(key_, paths, count);
  streams.SumNormals(shape_.normal, {std::span(kept).first(count), sums});
}

}  // namespace feint
