#include "core/control/grid/bellman_backup.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "core/kernel/weights.h"

namespace feint {
namespace {

constexpr double kMaxDisturbancePoints = 4096;
constexpr double kMaxPointsPerState = 1e6;

// The product of the disturbances' quadrature rules, laid out as in
// BackupPrograms::disturbance_points.
std::vector<std::vector<double>> JointPoints(const std::vector<Law>& laws,
                                             const QuadratureRule& rule) {
  std::vector<std::vector<double>> joint = {{1}};
  for (const Law& law : laws) {
    std::vector<std::vector<double>> longer;
    for (const QuadraturePoint& point : rule.Points(law)) {
      for (std::vector<double> values : joint) {
        values[0] *= point.weight;
        values.insert(values.end(), {static_cast<double>(point.component), point.noise[0]});
        longer.push_back(std::move(values));
      }
    }
    joint = std::move(longer);
  }
  return joint;
}

// The controls within their limits, and NaN for an infinite draw, which clipping alone would turn
// into a full-scale command.
Nodes ClipFinite(const CompiledScenario& scenario, Graph& graph, Nodes draw) {
  for (NodeId& value : draw) value = graph.Add(value, graph.Mul(value, graph.Constant(0)));
  return scenario.Clip(graph, draw);
}

Program CompileEnumeration(const CompiledScenario& scenario, Graph& graph) {
  const NodeId component = graph.Input("component", kOnNoise);
  const NodeId log_weight = graph.Input("log_weight", kOnNoise);
  Nodes noise(scenario.control.size());
  for (NodeId& input : noise) input = graph.Input("noise", kOnNoise);
  Nodes draw = scenario.reference.Enumerate(graph, component, noise);
  const NodeId log_probability = graph.Add(log_weight, graph.Apply(Op::kLog, draw.back()));
  draw.pop_back();
  const Nodes action = ClipFinite(scenario, graph, draw);
  return Program::Compile(graph, {Join({scenario.state, {component, log_weight}, noise}),
                                  Join({action, {log_probability}})});
}

Program CompileMove(const CompiledScenario& scenario, Graph& graph, Nodes& disturbance_inputs) {
  NodeId probability = disturbance_inputs.emplace_back(graph.Input("weight", kOnCall));
  Nodes values;
  for (const Law& law : scenario.disturbance_laws) {
    const NodeId component = disturbance_inputs.emplace_back(graph.Input("component", kOnCall));
    const NodeId noise = disturbance_inputs.emplace_back(graph.Input("noise", kOnCall));
    const Nodes drawn = law.Enumerate(graph, component, {noise});
    values.push_back(drawn[0]);
    probability = graph.Mul(probability, drawn[1]);
  }
  const Nodes next =
      graph.Substitute(scenario.next_state.roots, Pair(scenario.disturbances, values));
  return Program::Compile(graph,
                          {Join({scenario.state, scenario.control}), Join({next, {probability}})});
}

}  // namespace

Columns::Columns(size_t columns, size_t rows) : storage_(columns * BlocksFor(rows)) {
  auto* values = reinterpret_cast<double*>(storage_.data());
  for (size_t i = 0; i < columns; ++i) pointers_.push_back(values + i * BlocksFor(rows) * kBlock);
}

absl::StatusOr<BackupPrograms> BackupPrograms::Compile(const CompiledScenario& scenario) {
  const auto action_rule = QuadratureRule::ForActions(scenario.control.size());
  const auto disturbance_rule = QuadratureRule::ForDisturbances(scenario.disturbances.size());
  const double actions = action_rule.CountPoints(scenario.reference);
  double disturbances = 1;
  for (const Law& law : scenario.disturbance_laws)
    disturbances *= disturbance_rule.CountPoints(law);
  if (disturbances > kMaxDisturbancePoints || actions * disturbances > kMaxPointsPerState) {
    return absl::FailedPreconditionError(absl::StrFormat(
        "the method grid would try %g actions with %g disturbances at every point; the limits are "
        "%g disturbances and %g pairs",
        actions, disturbances, kMaxDisturbancePoints, kMaxPointsPerState));
  }

  BackupPrograms programs{
      .graph = scenario.graph,
      .action_points = action_rule.Points(scenario.reference),
      .disturbance_points = JointPoints(scenario.disturbance_laws, disturbance_rule)};
  Graph& graph = programs.graph;
  const Nodes action = ClipFinite(scenario, graph, scenario.draw.roots);
  programs.draw = Program::Compile(graph, {Join({scenario.state, scenario.noise.all()}), action});
  programs.enumerate = CompileEnumeration(scenario, graph);
  programs.move = CompileMove(scenario, graph, programs.disturbance_inputs);

  // An action that is not finite makes the cost NaN.
  const NodeId zero = graph.Constant(0);
  NodeId cost = scenario.stage_cost.roots[0];
  for (const NodeId control : scenario.control) cost = graph.Add(cost, graph.Mul(control, zero));
  programs.cost = Program::Compile(graph, {Join({scenario.state, scenario.control}), {cost}});
  const NodeId stop = scenario.stop.roots.empty() ? zero : scenario.stop.roots[0];
  programs.end = Program::Compile(graph, {scenario.state, {scenario.terminal_cost.roots[0], stop}});

  for (const Program* program :
       {&programs.enumerate, &programs.move, &programs.cost, &programs.end}) {
    for (const NodeId id : program->setup)
      programs.timed |= id == scenario.step || id == scenario.end;
  }
  return programs;
}

double BackupPrograms::OperationCount(const Problem& problem) const {
  // In instructions on floats: a corner of a cell takes three gathers, and doubles count twice.
  constexpr int kOperationsPerCorner = 20;
  const double interpolation = kOperationsPerCorner << problem.scenario->state.size();
  const Surroundings& surroundings = problem.surroundings;
  return 2 * (enumerate.OperationCount(surroundings) + cost.OperationCount(surroundings) +
              static_cast<double>(disturbance_points.size()) *
                  (move.OperationCount(surroundings) + interpolation));
}

BellmanBackup::BellmanBackup(const BackupPrograms& programs, const Problem& problem,
                             const TimedState& at, std::span<const CostToGo> next)
    : programs_(programs),
      problem_(problem),
      next_(next),
      evaluator_(problem.MakeEvaluator(programs.graph, at)),
      enumerate_(programs.enumerate, evaluator_),
      cost_(programs.cost, evaluator_),
      end_(programs.end, evaluator_) {
  for (const std::vector<double>& point : programs.disturbance_points) {
    evaluator_.Set(programs.disturbance_inputs, point);
    moves_.emplace_back(programs.move, evaluator_);
  }
}

void BellmanBackup::ValueActions(const Columns& inputs, size_t count,
                                 const Columns& costs_to_go) const {
  const Lattice& lattice = *problem_.scenario->grid;
  const size_t axes = lattice.axes.size();
  cost_(count, inputs.all(), costs_to_go.from(0, 1));
  std::copy_n(costs_to_go[0], count, costs_to_go[1]);
  std::fill_n(costs_to_go[2], count, 0);
  const Columns moved(axes + 1, count);
  for (const BatchFunction& move : moves_) {
    move(count, inputs.all(), moved.all());
    AddInterpolated(lattice, next_, moved.from(0, axes), moved[axes], count,
                    {costs_to_go[0], costs_to_go[1], costs_to_go[2]});
  }
}

void BellmanBackup::ValueStates(const Columns& states, std::span<CostToGo> costs_to_go) const {
  const size_t axes = states.all().size();
  const size_t controls = problem_.scenario->control.size();
  const size_t points = next_.empty() ? 0 : programs_.action_points.size();
  const size_t rows = costs_to_go.size() * points;

  // A row for each state and action.
  const Columns pairs(axes + controls, rows);
  const Columns rule(2 + controls, rows);  // component, log weight, noise
  for (size_t row = 0; row < rows; ++row) {
    const QuadraturePoint& point = programs_.action_points[row % points];
    for (size_t i = 0; i < axes; ++i) pairs[i][row] = states[i][row / points];
    rule[0][row] = static_cast<double>(point.component);
    // Weigh() averages over the points, which the factor undoes.
    if (row < points) {
      rule[1][row] = std::log(point.weight * static_cast<double>(points));
    } else {
      rule[1][row] = rule[1][row - points];
    }
    for (size_t i = 0; i < controls; ++i) rule[2 + i][row] = point.noise[i];
  }
  std::vector<const double*> inputs(pairs.all().begin(), pairs.all().begin() + axes);
  inputs.insert(inputs.end(), rule.all().begin(), rule.all().end());
  std::vector<double*> outputs(pairs.all().begin() + axes, pairs.all().end());
  outputs.push_back(rule[1]);
  enumerate_(rows, inputs, outputs);
  const Columns ahead(3, rows);  // ρ, expected cost, probability of leaving the grid
  ValueActions(pairs, rows, ahead);

  const Columns ending(2, costs_to_go.size());  // terminal cost, stop_when
  end_(costs_to_go.size(), states.all(), ending.all());
  std::vector<double> weights(points);
  for (size_t i = 0; i < costs_to_go.size(); ++i) {
    costs_to_go[i] = {.value = kInfinity};
    if (next_.empty() || ending[1][i] != 0) {
      const double cost = ending[0][i];
      if (std::isfinite(cost) && (next_.empty() || !std::isnan(ending[1][i])))
        costs_to_go[i] = {cost, cost};
      continue;
    }
    const size_t first = i * points;
    const WeightSums sums =
        Weigh({ahead[0] + first, points}, {rule[1] + first, points}, problem_.kl_weight, weights);
    if (!sums.has_weight()) continue;
    costs_to_go[i] = {sums.Value(problem_.kl_weight),
                      WeightedSum(weights, ahead[1] + first) / sums.sum,
                      WeightedSum(weights, ahead[2] + first) / sums.sum};
  }
}

}  // namespace feint
