#include "core/scenario/law.h"

#include <algorithm>
#include <map>

namespace feint {
namespace {

// Entry k is the probability of components 0 to k.
Nodes RunningSums(Graph& graph, const Law& law) {
  Nodes sums;
  for (const Law::Component& component : law.components) {
    sums.push_back(sums.empty() ? component.probability
                                : graph.Add(sums.back(), component.probability));
  }
  return sums;
}

// The first of `options` whose test holds, or else the last.
Nodes FirstThat(Graph& graph, const Nodes& tests, const std::vector<Nodes>& options) {
  Nodes chosen = options.back();
  for (size_t k = options.size() - 1; k-- > 0;) {
    for (size_t i = 0; i < chosen.size(); ++i) {
      chosen[i] = graph.Apply(Op::kWhere, tests[k], options[k][i], chosen[i]);
    }
  }
  return chosen;
}

// Of a standard noise: uniform on [0, 1], Laplace with scale 1, or normal.
double StandardVariance(NoiseKind kind) {
  if (kind == NoiseKind::kUniform) return 1.0 / 12;
  return kind == NoiseKind::kLaplace ? 2 : 1;
}

Nodes& InputsOfKind(NoiseKind kind, NoiseInputs& inputs) {
  if (kind == NoiseKind::kNormal) return inputs.normal;
  return kind == NoiseKind::kUniform ? inputs.uniform : inputs.laplace;
}

Law::Moments ComponentMoments(Graph& graph, const Law::Component& component) {
  if (component.noise == NoiseKind::kNone) return {component.center[0], graph.Constant(0)};
  const bool uniform = component.noise == NoiseKind::kUniform;
  const double variance = StandardVariance(component.noise);
  const NodeId square = graph.Apply(Op::kSquare, component.factor[0][0]);
  return {uniform ? component.Value(graph, {graph.Constant(0.5)})[0] : component.center[0],
          graph.Mul(square, graph.Constant(variance))};
}

}  // namespace

Nodes Law::Component::Value(Graph& graph, const Nodes& noise) const {
  Nodes value = center;
  for (size_t i = 0; i < factor.size(); ++i) {
    for (size_t j = 0; j <= i; ++j) {
      if (graph.AsConstant(factor[i][j]) == 0.0) continue;
      value[i] = graph.Add(value[i], graph.Mul(factor[i][j], noise[j]));
    }
  }
  return value;
}

bool Law::IsDiscrete() const {
  return std::ranges::all_of(
      components, [](const Component& component) { return component.noise == NoiseKind::kNone; });
}

Nodes Law::Draw(Graph& graph, NoiseInputs& inputs, Dependence dependence) const {
  const auto add_input = [&](NoiseKind kind) {
    return InputsOfKind(kind, inputs).emplace_back(graph.Input("noise", dependence));
  };
  // Only one component is used at a time, so they can share their noise.
  std::map<NoiseKind, Nodes> noise;
  std::vector<Nodes> values;
  for (const Component& component : components) {
    Nodes& shared = noise[component.noise];
    while (shared.size() < component.factor.size()) shared.push_back(add_input(component.noise));
    values.push_back(component.Value(graph, shared));
  }
  if (components.size() == 1) return values[0];

  const NodeId pick = add_input(NoiseKind::kUniform);
  // Component k is chosen if it is the first with pick < sums[k] / total. Rounding may leave the
  // total short of 1, and without the division a last component of weight 0 could be chosen.
  const Nodes sums = RunningSums(graph, *this);
  Nodes tests;
  for (const NodeId sum : sums) {
    tests.push_back(graph.Apply(Op::kLess, pick, graph.Div(sum, sums.back())));
  }
  return FirstThat(graph, tests, values);
}

Nodes Law::Enumerate(Graph& graph, NodeId choice, const Nodes& noise) const {
  Nodes tests;
  std::vector<Nodes> options;
  for (const Component& component : components) {
    tests.push_back(graph.Apply(Op::kEqual, choice, graph.Constant(tests.size())));
    options.push_back(component.Value(graph, noise));
    options.back().push_back(component.probability);
  }
  return FirstThat(graph, tests, options);
}

std::vector<Law> Law::Marginals(const Graph& graph) const {
  if (dimension() == 1) return {*this};
  const auto& [probability, noise, center, factor] = components[0];
  if (components.size() > 1 || factor.empty()) return {};
  std::vector<Law> marginals;
  for (size_t i = 0; i < dimension(); ++i) {
    const auto zero = [&](NodeId id) { return graph.AsConstant(id) == 0.0; };
    if (!std::all_of(factor[i].begin(), factor[i].end() - 1, zero)) return {};
    marginals.push_back({{{probability, noise, {center[i]}, {{factor[i][i]}}}}});
  }
  return marginals;
}

Law::Moments Law::MomentsOf(Graph& graph) const {
  if (components.size() == 1) return ComponentMoments(graph, components[0]);
  const auto average = [&](const auto& term) {
    NodeId sum = graph.Constant(0);
    for (const Component& component : components) {
      sum = graph.Add(sum,
                      graph.Mul(component.probability, term(ComponentMoments(graph, component))));
    }
    return sum;
  };
  // mean = Σ p × mean_k, and variance = Σ p × (variance_k + (mean_k - mean)²).
  const NodeId mean = average([](Moments part) { return part.mean; });
  return {mean, average([&](Moments part) {
            return graph.Add(part.variance, graph.Apply(Op::kSquare, graph.Sub(part.mean, mean)));
          })};
}

}  // namespace feint
