#ifndef FEINT_CORE_SCENARIO_LAW_H_
#define FEINT_CORE_SCENARIO_LAW_H_

#include <vector>

#include "core/expression/graph.h"
#include "core/expression/path_equations.h"

namespace feint {

// The standard noises of NoiseShape.
enum class NoiseKind { kNone, kNormal, kUniform, kLaplace };

// Of one entry of a row of noise.
inline NoiseKind KindOfNoise(const NoiseShape& shape, size_t entry) {
  if (entry < shape.normal) return NoiseKind::kNormal;
  return entry < shape.normal + shape.uniform ? NoiseKind::kUniform : NoiseKind::kLaplace;
}

// Every law, reduced to one form: choose a component, draw a vector z of independent
// standard noises, and return center + factor × z. Sampling, quadrature and the audit's test of
// what is possible all work on this form, so they know nothing of the families.
struct Law {
  struct Component {
    // center + factor × noise
    Nodes Value(Graph& graph, const Nodes& noise) const;

    NodeId probability = kNoNode;
    NoiseKind noise = NoiseKind::kNone;
    Nodes center;

    // Lower triangular: row i has i + 1 entries. Empty when there is no noise.
    std::vector<Nodes> factor;
  };

  struct Moments {
    NodeId mean;
    NodeId variance;
  };

  size_t dimension() const { return components[0].center.size(); }
  bool IsGaussian() const {
    return components.size() == 1 && components[0].noise == NoiseKind::kNormal;
  }
  bool IsDiscrete() const;

  // A draw, as a function of new inputs, of this `dependence`, that are added to `inputs`.
  Nodes Draw(Graph& graph, NoiseInputs& inputs, Dependence dependence = kOnNoise) const;

  // The value of the component whose index is `choice`, and then that component's probability.
  Nodes Enumerate(Graph& graph, NodeId choice, const Nodes& noise) const;

  // A law for each entry, or none unless the entries are independent.
  std::vector<Law> Marginals(const Graph& graph) const;

  // Of a one-dimensional law.
  Moments MomentsOf(Graph& graph) const;

  std::vector<Component> components;
};

}  // namespace feint

#endif  // FEINT_CORE_SCENARIO_LAW_H_
