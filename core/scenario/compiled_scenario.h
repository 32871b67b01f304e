#ifndef FEINT_CORE_SCENARIO_COMPILED_SCENARIO_H_
#define FEINT_CORE_SCENARIO_COMPILED_SCENARIO_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/expression/call_start.h"
#include "core/expression/evaluator.h"
#include "core/expression/graph.h"
#include "core/expression/path_equations.h"
#include "core/geometry/lattice.h"
#include "core/geometry/surroundings.h"
#include "core/scenario/arrays.h"
#include "core/scenario/formula_builder.h"
#include "core/scenario/law.h"
#include "core/scenario/simulator_pool.h"
#include "core/scenario/surroundings.h"
#include "core/scenario/uncertainty.h"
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

// The states that place the robot among its surroundings, by index.
struct PoseStates {
  int x = -1;
  int y = -1;
  int heading = -1;  // if it is named, or turns a body
  int body = -1;     // the index of that region
};

// What the Kalman filter needs to predict one step, and the covariance of its error.
struct EstimatorFormulas {
  // Standard deviations, by state.
  Formulas sensor_noise;
  Formulas process_noise;

  // By disturbance: its standard deviation, and that of a normal law whose tails are as wide.
  Formulas disturbance_spreads;
  Formulas disturbance_tails;

  // The entries of memory that a step reads. Those of them that depend on an uncertain parameter
  // are hidden states, and are estimated.
  std::vector<size_t> read_memory;
  std::vector<size_t> hidden_memory;
  Formulas next_read_memory;
  Formulas next_hidden_memory;

  bool reads_call_start = false;
};

// A checked scenario, with all its expressions in one graph. Immutable once compiled.
struct CompiledScenario {
  static absl::StatusOr<std::unique_ptr<const CompiledScenario>> Compile(
      v1::Scenario source, const Simulators& simulators, std::shared_ptr<GeometryCache> cache);

  bool random_world() const { return !disturbances.empty() || !uncertain.empty(); }
  bool plans_over_draws() const { return random_world() && !source.plan_on_nominal(); }
  bool has_estimator() const { return source.has_estimator(); }
  // Whether the supervisor may take a request's parameters for those that the robot plans with. A
  // robot that estimates its parameters and plans on their means is judged as if it had learned
  // those values.
  bool parameters_count_as_known() const {
    return uncertain.empty() || (has_estimator() && source.plan_on_nominal());
  }
  // Whether each call compares the state with the previous call's prediction.
  bool watches_model() const { return has_estimator() || !constraints.empty(); }
  bool has_fallback() const { return !fallback.roots.empty(); }

  // The first requirement that fails, of those that depend on no more than `known`. `evaluator` has
  // those inputs set.
  absl::Status CheckRequirements(Evaluator& evaluator, Dependence known) const;

  // The terms, shapes and edges that one step of one path visits.
  size_t StepSize(const Surroundings& with) const;

  absl::Status CheckSelection(v1::Selection selection) const;

  // Adds to `copy`, a copy of the graph, the controls clipped to their limits.
  Nodes Clip(Graph& copy, const Nodes& controls) const;

  // Adds to `copy` one step of a path that draws its controls from `noise_values`, in the order of
  // noise.all(). Unless the scenario plans over draws, the world is at its mean. Its results are
  // the sums of the named cost terms. The constraints are in `holds` and `violation`, and not yet
  // in the costs. `guess`, if given, is its lookahead.
  PathEquations PathStep(Graph& copy, const Nodes& noise_values, NodeId guess = kNoNode) const;

  // For a method whose value function depends only on the state and the time. It is a
  // FAILED_PRECONDITION, which names the cause, if the scenario needs more than those.
  absl::Status RequireStateAlone(absl::string_view method) const;

  v1::Scenario source;
  std::string revision;
  Graph graph;

  // Inputs.
  NodeId step = kNoNode;     // t
  NodeId end = kNoNode;      // T
  NodeId elapsed = kNoNode;  // steps since the request's, by which moving shapes have moved
  NodeId off_model = kNoNode;
  Nodes state;
  Nodes memory;
  Nodes control;
  Nodes disturbances;
  Nodes parameters;
  NoiseInputs noise;
  NoiseInputs disturbance_noise;
  Nodes actual_parameters;  // the true value of each of `uncertain`

  // The random inputs of a step, apart from the reference's noise: `disturbance_noise`, and then
  // `actual_parameters`.
  Nodes world;

  Names state_names;  // by entry
  Names control_names;
  std::vector<std::string> parameter_names;  // sorted
  std::vector<double> parameter_defaults;
  std::vector<UncertainParameter> uncertain;  // sorted by name
  SurroundingNames surrounding_names;
  ArrayLayout arrays;
  Surroundings surroundings;
  SurroundingHashes surrounding_hashes;
  std::shared_ptr<GeometryCache> geometry_cache;
  std::optional<PoseStates> pose;

  Law reference;
  std::vector<Law> disturbance_laws;
  std::vector<std::optional<std::pair<NodeId, NodeId>>> limits;  // low and high, by control

  Formulas draw;     // of the controls, from `noise`, before the limits
  Formulas clipped;  // the controls within their limits
  Formulas disturbance_draws;
  Formulas disturbance_means;
  Formulas next_state;  // empty with a simulator
  Formulas stage_cost;  // both with their named terms
  Formulas terminal_cost;
  Formulas stop;  // empty without stop_when
  NodeId lookahead = kNoNode;

  // A root for each name, which is 0 where the name has no term of that kind.
  std::vector<std::string> term_names;  // sorted
  Formulas stage_terms;
  Formulas terminal_terms;

  // By constraint: whether it holds, and the size of its violation, which is 0 exactly where it
  // holds. Both are functions of an action and of the state that it has led to.
  std::vector<std::string> constraint_names;  // sorted
  Nodes constraints;
  Formulas violations;
  Formulas fallback;  // before the limits; empty if there is none
  Formulas fallback_steps;

  std::vector<std::string> memory_names;  // by entry
  Formulas initial_memory;
  Formulas next_memory;
  std::vector<std::vector<int>> memory_routes;  // by memory: the routes that it reads

  EstimatorFormulas estimator;

  // What a call computes when it starts, and for each entry the nodes to evaluate for it.
  CallStart call_start;
  std::vector<Nodes> call_start_orders;
  Nodes held;  // the inputs of its HeldValues

  // The operations of one step, apart from its queries of regions, routes and maps. The work of
  // those depends on the request, so they are listed.
  size_t fixed_step_work = 0;
  Nodes step_queries;

  std::vector<Requirement> requirements;
  Nodes requirement_order;

  std::optional<Lattice> grid;
  std::vector<v1::GridAxis> grid_axes;  // as they were given
  std::unique_ptr<SimulatorPool> simulator;
};

}  // namespace feint

#endif  // FEINT_CORE_SCENARIO_COMPILED_SCENARIO_H_
