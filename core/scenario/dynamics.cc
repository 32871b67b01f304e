#include "core/scenario/dynamics.h"

#include <algorithm>

#include "feint/host/limits.h"

namespace feint {
namespace {

// Unrolls the steps of x′ = f(x, t) into the graph. All other inputs are held.
class Integration {
 public:
  Integration(Graph& graph, Nodes states, Nodes rates, NodeId step)
      : graph_(graph), states_(std::move(states)), rates_(std::move(rates)), step_(step) {
    constexpr Op kDiscrete[] = {Op::kLookup,   Op::kLess,  Op::kLessEqual, Op::kEqual,
                                Op::kNotEqual, Op::kFloor, Op::kCeil,      Op::kRound};
    for (const NodeId id : graph.Needed(rates_)) {
      if ((graph[id].dependence & kOnTime) != 0 && std::ranges::count(kDiscrete, graph[id].op) > 0)
        discrete_in_time_.push_back(id);
    }
  }

  // Each method advances x by a time h. `start` and `length` are the substep's start and length, as
  // fractions of the step.
  Nodes Euler(const Nodes& x, NodeId h, double start) { return AddScaled(x, Rates(x, start), h); }

  // Euler's step for the velocities, and then for the positions with the new velocities.
  Nodes SemiImplicit(const Nodes& x, NodeId h, double start) {
    Nodes next = Euler(x, h, start);
    const std::vector<bool> velocities = FindVelocities();
    Nodes between = x;
    for (size_t i = 0; i < x.size(); ++i) between[i] = velocities[i] ? next[i] : x[i];
    const Nodes positions = AddScaled(x, Rates(between, start), h);
    for (size_t i = 0; i < x.size(); ++i) next[i] = velocities[i] ? next[i] : positions[i];
    return next;
  }

  Nodes RungeKutta(const Nodes& x, NodeId h, double start, double length) {
    const NodeId half = graph_.Mul(h, graph_.Constant(0.5));
    const Nodes k1 = Rates(x, start);
    const Nodes k2 = Rates(AddScaled(x, k1, half), start + length / 2);
    const Nodes k3 = Rates(AddScaled(x, k2, half), start + length / 2);
    const Nodes k4 = Rates(AddScaled(x, k3, h), start + length);
    const NodeId one = graph_.Constant(1);
    const NodeId two = graph_.Constant(2);
    const Nodes sum = AddScaled(AddScaled(AddScaled(k1, k2, two), k3, two), k4, one);
    return AddScaled(x, sum, graph_.Div(h, graph_.Constant(6)));
  }

 private:
  // A state is a velocity if a control or disturbance drives it, or if it is another state's rate.
  std::vector<bool> FindVelocities() const {
    std::vector<bool> velocities;
    for (size_t i = 0; i < states_.size(); ++i) {
      velocities.push_back((graph_[rates_[i]].dependence & (kOnControl | kOnDisturbance)) != 0 ||
                           std::ranges::count(rates_, states_[i]) > 0);
    }
    // If that does not tell the states apart, as in A @ x + B @ u, the second half are the
    // velocities, as is customary.
    if (std::ranges::count(velocities, velocities[0]) == std::ssize(velocities)) {
      for (size_t i = 0; i < velocities.size(); ++i) velocities[i] = i >= velocities.size() / 2;
    }
    return velocities;
  }

  // f(x, t + time). An index, a comparison or a rounding keeps the t of the step's start.
  Nodes Rates(const Nodes& x, double time) {
    Graph::Replacements replacements = Pair(states_, x);
    const Nodes held = graph_.Substitute(discrete_in_time_, replacements);
    for (size_t i = 0; i < held.size(); ++i)
      replacements.emplace_back(discrete_in_time_[i], held[i]);
    replacements.emplace_back(step_, graph_.Add(step_, graph_.Constant(time)));
    return graph_.Substitute(rates_, replacements);
  }

  // x + h × rates.
  Nodes AddScaled(Nodes x, const Nodes& rates, NodeId h) {
    for (size_t i = 0; i < x.size(); ++i) x[i] = graph_.Add(x[i], graph_.Mul(rates[i], h));
    return x;
  }

  Graph& graph_;
  const Nodes states_;
  const Nodes rates_;
  const NodeId step_;
  Nodes discrete_in_time_;
};

absl::StatusOr<Nodes> Integrate(const CompiledScenario& scenario, Nodes x, Nodes rates,
                                FormulaBuilder& builder) {
  const v1::Integrator& integrator = scenario.source.integrator();
  if (integrator.dt().empty())
    return FieldError("integrator", "derivatives need its dt, as in {method: rk4, dt: 0.02}");
  if (!v1::Integrator::Method_IsValid(integrator.method()))
    return FieldError("integrator.method", integrator.method(), " is not a known method");
  const uint32_t substeps = integrator.has_substeps() ? integrator.substeps() : 1;
  if (substeps == 0) return FieldError("integrator.substeps", "must be at least 1, not 0");
  FEINT_RETURN_IF_ERROR(CheckLimit("integrator.substeps", substeps, limits::kSubsteps, "substeps"));

  Graph& graph = builder.graph();
  FEINT_ASSIGN_OR_RETURN(const NodeId dt, builder.Parse("integrator.dt", integrator.dt(), 0));
  const NodeId positive = graph.Apply(Op::kLess, graph.Constant(0), dt);
  const NodeId finite = graph.Apply(Op::kLess, dt, graph.Constant(kInfinity));
  builder.Require({"integrator.dt", "must be positive and finite",
                   graph.Apply(Op::kAnd, positive, finite), dt});
  const NodeId h = graph.Div(dt, graph.Constant(substeps));
  Integration integration(graph, x, std::move(rates), scenario.step);
  for (uint32_t i = 0; i < substeps; ++i) {
    const double start = static_cast<double>(i) / substeps;
    if (integrator.method() == v1::Integrator::METHOD_EULER) {
      x = integration.Euler(x, h, start);
    } else if (integrator.method() == v1::Integrator::METHOD_SEMI_IMPLICIT) {
      x = integration.SemiImplicit(x, h, start);
    } else {
      x = integration.RungeKutta(x, h, start, 1.0 / substeps);
    }
    FEINT_RETURN_IF_ERROR(builder.CheckSize("integrator"));
  }
  return x;
}

}  // namespace

absl::StatusOr<Nodes> CompileNextState(const CompiledScenario& scenario, const Variables& states,
                                       FormulaBuilder& builder) {
  const v1::Scenario& source = scenario.source;
  FEINT_ASSIGN_OR_RETURN(const std::vector<Variable> stepped,
                         states.Resolve("dynamics", SortedKeys(source.dynamics()), "state"));
  FEINT_ASSIGN_OR_RETURN(const std::vector<Variable> integrated,
                         states.Resolve("derivatives", SortedKeys(source.derivatives()), "state"));
  std::vector<Variable> given = stepped;
  given.insert(given.end(), integrated.begin(), integrated.end());
  if (const std::string name = states.FirstMissing(given); !name.empty()) {
    return integrated.empty()
               ? FieldError("dynamics", "needs the next value of the state ", Quote(name))
               : FieldError("derivatives", "needs the rate of the state ", Quote(name),
                            ", or dynamics its next value");
  }

  Nodes next(scenario.state.size(), kNoNode);
  for (const auto& [name, first, size] : stepped) {
    FEINT_ASSIGN_OR_RETURN(
        const Nodes values,
        builder.ParseVector("dynamics." + name, source.dynamics().at(name), size, 0));
    std::ranges::copy(values, next.begin() + first);
  }
  if (integrated.empty()) {
    if (source.has_integrator()) return FieldError("integrator", "needs derivatives to integrate");
    return next;
  }

  Nodes inputs;
  Nodes rates;
  for (const auto& [name, first, size] : integrated) {
    const std::string field = "derivatives." + name;
    if (std::count(&next[first], &next[first] + size, kNoNode) < static_cast<int>(size))
      return FieldError(field, "dynamics has this state too; give its rate or its next value");
    FEINT_ASSIGN_OR_RETURN(const Nodes values,
                           builder.ParseVector(field, source.derivatives().at(name), size, 0));
    rates.insert(rates.end(), values.begin(), values.end());
    inputs.insert(inputs.end(), &scenario.state[first], &scenario.state[first] + size);
  }
  FEINT_ASSIGN_OR_RETURN(const Nodes moved,
                         Integrate(scenario, std::move(inputs), std::move(rates), builder));
  // The integrated states fill the remaining entries, in order.
  for (const NodeId value : moved) *std::ranges::find(next, kNoNode) = value;
  return next;
}

}  // namespace feint
