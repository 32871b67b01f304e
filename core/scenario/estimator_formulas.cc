#include "core/scenario/estimator_formulas.h"

#include <algorithm>

#include "core/errors/messages.h"
#include "core/errors/status_macros.h"

namespace feint {
namespace {

// The standard deviation of a normal law whose tails are as wide as a standard noise's. That is q /
// 7, where the noise exceeds q as rarely as a standard normal one exceeds 7.
double NormalEquivalent(NoiseKind kind) {
  constexpr double kOfLaplace = 26.7 / 7;
  constexpr double kOfUniform = 1.0 / 7;
  if (kind == NoiseKind::kLaplace) return kOfLaplace;
  return kind == NoiseKind::kUniform ? kOfUniform : 1;
}

// The same for a scalar law: the largest of its standard deviation and, over its components,
// |center - mean| / 7 + |factor| × NormalEquivalent(noise).
NodeId TailSpread(Graph& graph, const Law& law, Law::Moments moments) {
  const NodeId share_of_offset = graph.Constant(NormalEquivalent(NoiseKind::kUniform));
  NodeId widest = graph.Apply(Op::kSqrt, moments.variance);
  for (const Law::Component& component : law.components) {
    const NodeId offset = graph.Apply(Op::kAbs, graph.Sub(component.center[0], moments.mean));
    NodeId spread = graph.Mul(offset, share_of_offset);
    if (!component.factor.empty()) {
      spread = graph.Add(spread, graph.Mul(graph.Apply(Op::kAbs, component.factor[0][0]),
                                           graph.Constant(NormalEquivalent(component.noise))));
    }
    widest = graph.Apply(Op::kMax, widest, spread);
  }
  return widest;
}

// A value for each state, which is 0 unless `texts` gives one. `require(field, node)` checks each
// that is given, and returns the node to use.
absl::StatusOr<Nodes> ParseByState(const char* field, const Named<std::string>& texts,
                                   const Variables& states, FormulaBuilder& builder,
                                   const auto& require) {
  Nodes roots(states.entries.size(), builder.graph().Constant(0));
  FEINT_ASSIGN_OR_RETURN(const std::vector<Variable> given,
                         states.Resolve(field, SortedKeys(texts), "state"));
  for (const auto& [name, first, size] : given) {
    const std::string entry = Keyed(field, name);
    FEINT_ASSIGN_OR_RETURN(const Nodes values,
                           builder.ParseVector(entry, texts.at(name), size, kOnDisturbance));
    for (size_t i = 0; i < size; ++i) {
      FEINT_ASSIGN_OR_RETURN(roots[first + i], require(entry, values[i]));
    }
  }
  return roots;
}

// The entries of memory that `roots` read, by way of other entries too.
std::vector<size_t> MemoryReadBy(Nodes roots, const CompiledScenario& scenario) {
  std::vector<size_t> read;
  for (size_t known = 0; known < roots.size();) {
    known = roots.size();
    const Nodes needed = scenario.graph.Needed(roots);
    for (size_t i = 0; i < scenario.memory.size(); ++i) {
      if (!std::ranges::binary_search(needed, scenario.memory[i]) ||
          std::ranges::count(read, i) > 0)
        continue;
      read.push_back(i);
      roots.push_back(scenario.next_memory.roots[i]);
    }
  }
  std::ranges::sort(read);
  return read;
}

bool ReadsUncertainty(size_t memory, const CompiledScenario& scenario) {
  Nodes roots = {scenario.next_memory.roots[memory]};
  for (const size_t other : MemoryReadBy(roots, scenario))
    roots.push_back(scenario.next_memory.roots[other]);
  const Nodes needed = scenario.graph.Needed(roots);
  return std::ranges::any_of(scenario.actual_parameters,
                             [&](NodeId id) { return std::ranges::binary_search(needed, id); });
}

}  // namespace

absl::Status CompileEstimatorNoise(const Variables& states, FormulaBuilder& builder,
                                   CompiledScenario& scenario) {
  Graph& graph = builder.graph();
  const auto of_sensor = [&](const std::string& field, NodeId value) -> absl::StatusOr<NodeId> {
    if ((graph[value].dependence & ~kOnCall) != 0)
      return FieldError(field, "may depend only on the parameters");
    builder.Require({field, "must not be negative; it is inf for a state that is not measured",
                     graph.Apply(Op::kLessEqual, graph.Constant(0), value), value});
    return value;
  };
  const auto of_process = [&](const std::string& field, NodeId value) -> absl::StatusOr<NodeId> {
    return builder.NonNegative(field, value);
  };
  const v1::Estimator& source = scenario.source.estimator();
  FEINT_ASSIGN_OR_RETURN(
      const Nodes sensor,
      ParseByState("estimator.sensor_noise", source.sensor_noise(), states, builder, of_sensor));
  FEINT_ASSIGN_OR_RETURN(
      const Nodes process,
      ParseByState("estimator.process_noise", source.process_noise(), states, builder, of_process));
  scenario.estimator.sensor_noise = {graph, sensor};
  scenario.estimator.process_noise = {graph, process};
  return absl::OkStatus();
}

void PreparePrediction(CompiledScenario& scenario) {
  Graph& graph = scenario.graph;
  EstimatorFormulas& out = scenario.estimator;
  Nodes spreads;
  Nodes tails;
  for (const Law& law : scenario.disturbance_laws) {
    const Law::Moments moments = law.MomentsOf(graph);
    spreads.push_back(graph.Apply(Op::kSqrt, moments.variance));
    tails.push_back(TailSpread(graph, law, moments));
  }
  out.disturbance_spreads = {graph, spreads};
  out.disturbance_tails = {graph, tails};

  const Nodes stepping = Join({scenario.next_state.roots, scenario.disturbance_means.roots, spreads,
                               out.process_noise.roots});
  out.read_memory = MemoryReadBy(stepping, scenario);
  Nodes next_read;
  Nodes next_hidden;
  for (const size_t memory : out.read_memory) {
    next_read.push_back(scenario.next_memory.roots[memory]);
    if (!ReadsUncertainty(memory, scenario)) continue;
    out.hidden_memory.push_back(memory);
    next_hidden.push_back(next_read.back());
  }
  out.next_read_memory = {graph, next_read};
  out.next_hidden_memory = {graph, next_hidden};
  out.reads_call_start = std::ranges::any_of(Join({stepping, next_read}), [&](NodeId id) {
    return (graph[id].dependence & kOnStart) != 0;
  });
}

}  // namespace feint
