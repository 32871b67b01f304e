// From a Scenario message to a CompiledScenario.
#include <tuple>
#include <variant>

#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/scenario/compiled_scenario.h"
#include "core/scenario/constraint_formulas.h"
#include "core/scenario/cost_formulas.h"
#include "core/scenario/dynamics.h"
#include "core/scenario/estimator_formulas.h"
#include "core/scenario/grid_axes.h"
#include "core/scenario/law_families.h"
#include "core/scenario/settings.h"
#include "core/scenario/surrounding_uses.h"
#include "feint/host/limits.h"
#include "feint/host/scenario_message.h"

namespace feint {
namespace {

// Runs the stages of compiling in order. Each adds to the scenario's graph, and may use what the
// earlier ones added.
class Compiler {
 public:
  explicit Compiler(CompiledScenario& scenario)
      : out_(scenario),
        source_(scenario.source),
        graph_(scenario.graph),
        builder_(graph_, scenario.requirements, scenario.elapsed),
        states_(source_, {source_.state().begin(), source_.state().end()}),
        controls_(source_, {source_.control().begin(), source_.control().end()}),
        disturbances_(source_, SortedKeys(source_.disturbances())),
        memory_(source_, SortedKeys(source_.memory())) {}

  absl::Status Run(const Simulators& simulators) {
    FEINT_RETURN_IF_ERROR(DeclareValues());
    FEINT_RETURN_IF_ERROR(DeclareSurroundings());
    FEINT_RETURN_IF_ERROR(DeclareArrays());
    if (!source_.let().contains("off_model") && !source_.functions().contains("off_model"))
      builder_.Predeclare("off_model", out_.off_model);
    FEINT_RETURN_IF_ERROR(builder_.Define(source_.functions(), source_.let()));
    FEINT_RETURN_IF_ERROR(CompileDynamics());
    FEINT_RETURN_IF_ERROR(CompileReference());
    FEINT_RETURN_IF_ERROR(CompileLimits());
    FEINT_RETURN_IF_ERROR(CompileDisturbances());
    FEINT_RETURN_IF_ERROR(CompileCosts(builder_, out_));
    FEINT_RETURN_IF_ERROR(CompileConstraints(builder_, out_));
    FEINT_RETURN_IF_ERROR(CompileFallback(controls_, builder_, out_));
    FEINT_RETURN_IF_ERROR(CompileMemory());
    FEINT_RETURN_IF_ERROR(CompileEstimatorNoise(states_, builder_, out_));
    FEINT_RETURN_IF_ERROR(CompileCallStart());
    FEINT_RETURN_IF_ERROR(CompileUncertainty(out_));
    out_.world = Join({out_.disturbance_noise.all(), out_.actual_parameters});
    PreparePrediction(out_);
    FEINT_RETURN_IF_ERROR(CompileGridAxes(states_, out_));
    FEINT_RETURN_IF_ERROR(BuildSurroundings());
    FEINT_RETURN_IF_ERROR(CheckDefaults());
    MeasureStep();
    if (source_.has_simulator()) {
      FEINT_ASSIGN_OR_RETURN(out_.simulator, SimulatorPool::Create(source_, simulators));
    }
    return absl::OkStatus();
  }

 private:
  absl::Status DeclareValues() {
    builder_.Predeclare("t", out_.step);
    builder_.Predeclare("T", out_.end);
    const auto listed = [](const char* field) {
      return [=](size_t index, const std::string&) { return Indexed(field, index); };
    };
    const auto keyed = [](const char* field) {
      return [=](size_t, const std::string& name) { return Keyed(field, name); };
    };
    FEINT_ASSIGN_OR_RETURN(out_.state, builder_.DeclareInputs(states_, kOnState, listed("state")));
    FEINT_ASSIGN_OR_RETURN(out_.control,
                           builder_.DeclareInputs(controls_, kOnControl, listed("control")));
    FEINT_ASSIGN_OR_RETURN(out_.disturbances, builder_.DeclareInputs(disturbances_, kOnDisturbance,
                                                                     keyed("disturbances")));
    FEINT_ASSIGN_OR_RETURN(out_.memory,
                           builder_.DeclareInputs(memory_, kOnState | kOnMemory, keyed("memory")));
    out_.state_names = states_.entries;
    out_.control_names = controls_.entries;
    out_.memory_names = memory_.entries;
    out_.parameter_names = SortedKeys(source_.parameters());
    for (const std::string& name : out_.parameter_names) {
      out_.parameters.push_back(graph_.Input(name, kOnCall));
      FEINT_RETURN_IF_ERROR(
          builder_.Declare(Keyed("parameters", name), name, {out_.parameters.back()}));
      out_.parameter_defaults.push_back(source_.parameters().at(name));
      FEINT_RETURN_IF_ERROR(CheckParameter(name, out_.parameter_defaults.back()));
    }
    return absl::OkStatus();
  }

  absl::Status DeclareSurroundings() {
    SurroundingNames& names = out_.surrounding_names;
    names = {SortedKeys(source_.regions()), SortedKeys(source_.routes()),
             SortedKeys(source_.maps())};
    for (const auto& [field, subject, list] :
         {std::tuple("regions", Subject::kRegion, &names.regions),
          std::tuple("routes", Subject::kRoute, &names.routes),
          std::tuple("maps", Subject::kMap, &names.maps)}) {
      int index = 0;
      for (const std::string& name : *list) {
        FEINT_RETURN_IF_ERROR(
            builder_.Declare(Keyed(field, name), name, {kNoNode, subject, index++}));
      }
    }
    return absl::OkStatus();
  }

  absl::Status DeclareArrays() {
    out_.arrays.names = SortedKeys(source_.arrays());
    for (const std::string& name : out_.arrays.names) {
      const std::string field = Keyed("arrays", name);
      Tensor array;
      array.array = static_cast<int>(out_.arrays.shapes.size());
      FEINT_ASSIGN_OR_RETURN(array.shape, ShapeOf(field, source_.arrays().at(name)));
      out_.arrays.shapes.push_back(array.shape);
      FEINT_RETURN_IF_ERROR(builder_.Declare(field, name, {array}));
    }
    return absl::OkStatus();
  }

  absl::Status CompileDynamics() {
    if (source_.has_simulator()) {
      if (!source_.dynamics().empty() || !source_.derivatives().empty() || source_.has_integrator())
        return FieldError("simulator", "replaces dynamics; give one");
      return absl::OkStatus();
    }
    FEINT_ASSIGN_OR_RETURN(const Nodes next, CompileNextState(out_, states_, builder_));
    out_.next_state = {graph_, next};
    return absl::OkStatus();
  }

  absl::Status CompileReference() {
    FEINT_ASSIGN_OR_RETURN(out_.reference, CompileLaw(source_.reference(), "reference",
                                                      controls_.declared, kAfterActing, builder_));
    out_.draw = {graph_, out_.reference.Draw(graph_, out_.noise)};
    return absl::OkStatus();
  }

  absl::Status CompileLimits() {
    FEINT_ASSIGN_OR_RETURN(const std::vector<Variable> limited,
                           controls_.Resolve("limits", SortedKeys(source_.limits()), "control"));
    out_.limits.resize(out_.control.size());
    for (const auto& [name, first, size] : limited) {
      const v1::Limit& limit = source_.limits().at(name);
      const std::string field = "limits." + name;
      FEINT_ASSIGN_OR_RETURN(const Nodes low,
                             builder_.ParseVector(field + "[0]", limit.low(), size, kAfterActing));
      FEINT_ASSIGN_OR_RETURN(const Nodes high,
                             builder_.ParseVector(field + "[1]", limit.high(), size, kAfterActing));
      // For two entries, [[a, b], [c, d]] with a < b and c < d can be read in two ways.
      const auto rises = [&](const Nodes& pair) {
        return graph_.AsConstant(pair[0]).value_or(kNaN) <
               graph_.AsConstant(pair[1]).value_or(kNaN);
      };
      if (size == 2 && rises(low) && rises(high)) {
        return FieldError(field,
                          "this may be [lows, highs] or a pair for each entry; give limits for ",
                          name, "_0 and ", name, "_1");
      }
      for (size_t i = 0; i < size; ++i) {
        builder_.Require({field, "the low limit must not exceed the high one",
                          graph_.Apply(Op::kLessEqual, low[i], high[i]), kNoNode});
        out_.limits[first + i].emplace(low[i], high[i]);
      }
    }
    out_.clipped = {graph_, out_.Clip(graph_, out_.control)};
    return absl::OkStatus();
  }

  absl::Status CompileDisturbances() {
    Nodes draws;
    Nodes means;
    for (const auto& [name, first, size] : disturbances_.declared) {
      const std::string field = "disturbances." + name;
      FEINT_ASSIGN_OR_RETURN(const Law joint,
                             CompileLaw(source_.disturbances().at(name), field, {{name, 0, size}},
                                        kOnDisturbance, builder_));
      const std::vector<Law> laws = joint.Marginals(graph_);
      if (laws.empty()) {
        return FieldError(field,
                          "the entries of a vector must be independent: use gaussian with stddev, "
                          "uniform or laplace, and mix them in dynamics");
      }
      for (const Law& law : laws) {
        // All the paths of a call meet the same noise, which changes with each step.
        draws.push_back(law.Draw(graph_, out_.disturbance_noise, kOnNoise | kOnTime)[0]);
        means.push_back(law.MomentsOf(graph_).mean);
        out_.disturbance_laws.push_back(law);
      }
    }
    out_.disturbance_draws = {graph_, draws};
    out_.disturbance_means = {graph_, means};
    return absl::OkStatus();
  }

  absl::Status CompileMemory() {
    Nodes initial;
    Nodes next;
    for (const auto& [name, first, size] : memory_.declared) {
      const v1::Memory& memory = source_.memory().at(name);
      if (memory.initial().empty() || memory.next().empty())
        return FieldError("memory." + name, "needs initial and next");
      FEINT_ASSIGN_OR_RETURN(const Nodes at_first,
                             builder_.ParseVector("memory." + name + ".initial", memory.initial(),
                                                  size, kAfterActing | kOnMemory | kOnStart));
      FEINT_ASSIGN_OR_RETURN(
          const Nodes then,
          builder_.ParseVector("memory." + name + ".next", memory.next(), size, kOnDisturbance));
      initial = Join({initial, at_first});
      next = Join({next, then});
    }
    out_.initial_memory = {graph_, initial};
    out_.next_memory = {graph_, next};
    return absl::OkStatus();
  }

  absl::Status CompileCallStart() {
    out_.call_start = builder_.call_start();
    for (const auto& entry : out_.call_start) {
      const auto* held = std::get_if<HeldValue>(&entry);
      out_.call_start_orders.push_back(graph_.Needed(
          held != nullptr ? Nodes{held->value} : std::get<TravelGoal>(entry).settings));
      if (held == nullptr) continue;
      out_.held.push_back(held->input);
      // With a fixed horizon, a held value of the state or the time would give each call a
      // different problem, and the episode would have no single cost.
      if (!source_.receding() && (graph_[held->value].dependence & (kOnState | kOnTime)) != 0) {
        return FieldError("receding",
                          "must be true for at_start() or rejoin() of the state or the time");
      }
    }
    return absl::OkStatus();
  }

  absl::Status BuildSurroundings() {
    for (int i = 0; i < std::ssize(out_.arrays.names); ++i)
      out_.arrays.fixed_rows.push_back(builder_.HasFixedRows(i));
    FEINT_RETURN_IF_ERROR(
        PlaceArrays(source_.arrays(), out_.arrays, limits::kArrayEntries, out_.surroundings));
    FindSurroundingUses(out_);
    FEINT_ASSIGN_OR_RETURN(out_.pose, PoseOf(out_));
    // The model holds its own maps, so they need no room in the shared cache.
    GeometryCache no_cache(0);
    return PlaceSurroundings(SurroundingMessages(source_), out_.surrounding_names,
                             limits::kMapCells, no_cache, {}, out_.surroundings,
                             out_.surrounding_hashes);
  }

  absl::Status CheckDefaults() {
    Nodes roots;
    for (const Requirement& requirement : out_.requirements) {
      roots.insert(roots.end(), {requirement.holds, requirement.shown});
    }
    out_.requirement_order = graph_.Needed(roots);
    Evaluator evaluator(graph_, out_.surroundings);
    evaluator.Set(out_.parameters, out_.parameter_defaults);
    FEINT_RETURN_IF_ERROR(out_.CheckRequirements(evaluator, kOnCall));
    return out_.CheckSelection(source_.selection());
  }

  // Counts the work of one step, for CompiledScenario::StepSize.
  void MeasureStep() {
    const Nodes terms = graph_.Needed(Join({out_.draw.roots,
                                            out_.clipped.roots,
                                            out_.disturbance_draws.roots,
                                            out_.next_state.roots,
                                            out_.stage_cost.roots,
                                            out_.terminal_cost.roots,
                                            out_.stop.roots,
                                            out_.violations.roots,
                                            out_.next_memory.roots,
                                            out_.fallback.roots,
                                            {out_.lookahead}}));
    out_.fixed_step_work = terms.size();
    for (const NodeId id : terms) {
      const Node& node = graph_[id];
      const Subject subject = Describe(node.op).subject;
      // A request cannot change the size of a product with an array, so it is counted now. It can
      // replace regions, routes and maps, so their queries are counted for each call.
      if (subject == Subject::kArray)
        out_.fixed_step_work += QuerySize(node.op, node.index, {}, out_.surroundings);
      if (subject != Subject::kArray && subject != Subject::kNone) out_.step_queries.push_back(id);
    }
  }

  CompiledScenario& out_;
  const v1::Scenario& source_;
  Graph& graph_;
  FormulaBuilder builder_;
  const Variables states_;
  const Variables controls_;
  const Variables disturbances_;
  const Variables memory_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<const CompiledScenario>> CompiledScenario::Compile(
    v1::Scenario source, const Simulators& simulators, std::shared_ptr<GeometryCache> cache) {
  FEINT_RETURN_IF_ERROR(CheckPlainFields(source));
  auto scenario = std::make_unique<CompiledScenario>();
  scenario->source = std::move(source);
  scenario->geometry_cache = std::move(cache);
  scenario->step = scenario->graph.Input("t", kOnTime);
  scenario->end = scenario->graph.Input("T", kOnTime);
  scenario->elapsed = scenario->graph.Input("elapsed", kOnTime);
  scenario->off_model = scenario->graph.Input("off_model", kOnCall);
  FEINT_RETURN_IF_ERROR(Compiler(*scenario).Run(simulators));
  scenario->revision = RevisionOf(scenario->source);
  return scenario;
}

}  // namespace feint
