#ifndef FEINT_CORE_SCENARIO_COMPILED_SCENARIO_H_
#define FEINT_CORE_SCENARIO_COMPILED_SCENARIO_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/expression/evaluator.h"
#include "core/expression/graph.h"
#include "core/expression/path_equations.h"
#include "core/geometry/lattice.h"
#include "core/geometry/surroundings.h"
#include "core/scenario/formula_builder.h"
#include "core/scenario/law.h"
#include "core/scenario/simulator_pool.h"
#include "core/scenario/surroundings.h"
#include "feint/v1/scenario.pb.h"

namespace feint {

// Some nodes, and the order in which to evaluate them.
struct Formulas {
  Formulas() = default;
  Formulas(const Graph& graph, Nodes nodes) : roots(std::move(nodes)), order(graph.Needed(roots)) {}

  std::vector<double> Evaluate(Evaluator& evaluator) const {
    evaluator.Run(order);
    return evaluator.Get(roots);
  }

  Nodes roots;
  Nodes order;
};

// A checked scenario, with all its expressions in one graph. Immutable once compiled.
struct CompiledScenario {
  static absl::StatusOr<std::unique_ptr<const CompiledScenario>> Compile(
      v1::Scenario source, const Simulators& simulators);

  bool random_dynamics() const { return !disturbances.empty(); }

  // The first requirement that fails, of those that depend on no more than `known`. `evaluator` has
  // those inputs set.
  absl::Status CheckRequirements(Evaluator& evaluator, Dependence known) const;

  // The terms, shapes and edges that one step of one path visits.
  size_t StepSize(const Surroundings& with) const;

  absl::Status CheckSelection(v1::Selection selection) const;

  // Adds to `copy`, a copy of the graph, the controls clipped to their limits.
  Nodes Clip(Graph& copy, const Nodes& controls) const;

  // Adds to `copy` one step of a path that draws its controls from `noise_values`, in the order of
  // noise.all(), with every disturbance at its mean.
  PathEquations NominalPath(Graph& copy, const Nodes& noise_values) const;

  v1::Scenario source;
  std::string revision;
  Graph graph;

  // Inputs.
  NodeId step = kNoNode;     // t
  NodeId end = kNoNode;      // T
  NodeId elapsed = kNoNode;  // steps since the shapes were where they are given
  Nodes state;
  Nodes control;
  Nodes disturbances;
  Nodes parameters;
  NoiseInputs noise;
  NoiseInputs disturbance_noise;

  std::vector<std::string> parameter_names;  // sorted
  std::vector<double> parameter_defaults;
  SurroundingNames surrounding_names;
  Surroundings surroundings;

  Law reference;
  std::vector<Law> disturbance_laws;
  std::vector<std::optional<std::pair<NodeId, NodeId>>> limits;  // low and high, by control

  Formulas draw;     // of the controls, from `noise`, before the limits
  Formulas clipped;  // the controls within their limits
  Formulas disturbance_draws;
  Formulas disturbance_means;
  Formulas next_state;  // empty with a simulator
  Formulas stage_cost;
  Formulas terminal_cost;
  Formulas stop;  // empty without stop_when

  // The nodes that one step evaluates, and those of them that are queries.
  size_t step_terms = 0;
  Nodes step_queries;

  std::vector<Requirement> requirements;
  Nodes requirement_order;

  std::optional<Lattice> grid;
  std::unique_ptr<SimulatorPool> simulator;
};

}  // namespace feint

#endif  // FEINT_CORE_SCENARIO_COMPILED_SCENARIO_H_
