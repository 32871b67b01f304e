#include "core/kernel/rollout_program.h"

#include <algorithm>

namespace feint {
namespace {

// Whether an operand that is NaN or infinite always makes the result so.
bool SpreadsNonFinite(Op op, size_t operand) {
  constexpr Op kSpreading[] = {Op::kAdd, Op::kSub,  Op::kMul,   Op::kNeg, Op::kSquare, Op::kSin,
                               Op::kCos, Op::kSqrt, Op::kHypot, Op::kAbs, Op::kWrap};
  return std::ranges::count(kSpreading, op) > 0 || (op == Op::kDiv && operand == 0);
}

// `cost`, made NaN unless all of `values` are finite: x × 0 is 0 for exactly those x. A value needs
// no test if it cannot be non-finite without one of `tested_later` being so too.
NodeId NaNUnlessFinite(Graph& graph, NodeId cost, const Nodes& values, const Nodes& tested_later) {
  std::vector<bool> covered(graph.size());
  for (const NodeId id : tested_later) covered[id] = true;
  const Nodes needed = graph.Needed(tested_later);
  for (auto id = needed.rbegin(); id != needed.rend(); ++id) {
    const Node& node = graph[*id];
    for (size_t i = 0; covered[*id] && i < node.arity; ++i) {
      if (SpreadsNonFinite(node.op, i)) covered[node.slots[i]] = true;
    }
  }
  for (const NodeId value : values) {
    if (covered[value]) continue;
    covered[value] = true;
    cost = graph.Add(cost, graph.Mul(value, graph.Constant(0)));
  }
  return cost;
}

}  // namespace

RolloutProgram::RolloutProgram(Graph source, PathEquations path_equations)
    : graph(std::move(source)), equations(std::move(path_equations)) {
  const PathEquations& path = equations;
  const NodeId cost = graph.Input("cost", kOnState);
  Nodes inputs = path.state;
  Nodes outputs = simulated() ? path.state : path.next_state;
  for (const PathEquations::AuxiliaryState& extra : path.auxiliary) {
    inputs.push_back(extra.input);
    outputs.push_back(extra.next);
  }
  inputs.push_back(cost);
  outputs.push_back(NaNUnlessFinite(
      graph, graph.Add(cost, path.stage_cost),
      Join({path.state, path.draw, path.action, path.simulator_inputs}), path.next_state));

  // A path is found to have stopped only once the step has run, so it needs its old values back.
  step = Program::Compile(graph, {.inputs = Join({inputs, path.noise.all()}),
                                  .outputs = Join({outputs, path.action, path.simulator_inputs,
                                                   stops() ? Nodes{path.stop} : Nodes{}}),
                                  .kept_inputs = stops() ? carried() : 0,
                                  .noise = path.noise.shape()});

  Nodes results = {NaNUnlessFinite(graph, graph.Add(cost, path.terminal_cost), path.state, {})};
  results.insert(results.end(), path.results.begin(), path.results.end());
  if (path.log_ratio != kNoNode) results.push_back(path.log_ratio);
  // Resampling needs the costs of the paths that have stopped, and then copies those paths.
  const auto compile_end = [&](const Nodes& all) {
    end = Program::Compile(graph, {all, results, stops() ? all.size() : 0});
  };
  compile_end(inputs);
  if (stops() && !end.timed_scalars.empty()) {
    end_times = end.timed_scalars;
    Nodes by_path(end_times.size());
    for (NodeId& input : by_path) input = graph.Input("time", kOnState);
    results = graph.Substitute(results, Pair(end_times, by_path));
    compile_end(Join({inputs, by_path}));
  }
  if (looks_ahead())
    lookahead = Program::Compile(graph, {.inputs = inputs, .outputs = {path.lookahead}});

  advance.assign(step.outputs.begin(), step.outputs.begin() + carried());
  std::vector<bool> taken(step.registers);
  for (const Slot slot : advance) taken[slot] = true;
  for (size_t slot = 0; slot < step.registers; ++slot) {
    if (!taken[slot]) advance.push_back(static_cast<Slot>(slot));
  }
}

double RolloutProgram::OperationCount(const Surroundings& surroundings) const {
  // Rough equivalents in instructions. A simulator's real cost is unknown.
  constexpr double kOperationsPerRandomValue = 4;
  constexpr double kOperationsPerSimulatorStep = 500;
  return step.OperationCount(surroundings) +
         kOperationsPerRandomValue * equations.noise.shape().size() +
         lookahead.OperationCount(surroundings) + (simulated() ? kOperationsPerSimulatorStep : 0);
}

}  // namespace feint
