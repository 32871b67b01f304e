// From a Scenario message to a CompiledScenario.
#include <algorithm>
#include <cmath>
#include <map>

#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/expression/tokens.h"
#include "core/scenario/compiled_scenario.h"
#include "core/scenario/law_families.h"
#include "core/scenario/settings.h"
#include "core/scenario/surrounding_uses.h"
#include "feint/host/limits.h"
#include "feint/host/scenario_message.h"

namespace feint {
namespace {

// For what is computed before the action is chosen.
constexpr Dependence kAfterActing = kOnControl | kOnDisturbance;

// A message's maps have no order, and the graph must come out the same every time.
template <typename Value>
std::vector<std::string> SortedKeys(const Named<Value>& map) {
  std::vector<std::string> keys;
  for (const auto& [key, value] : map) keys.push_back(key);
  std::ranges::sort(keys);
  return keys;
}

template <typename Value>
absl::Status CheckKeys(const char* field, const Named<Value>& map, const Names& names,
                       const char* kind) {
  const std::vector<std::string> known(names.begin(), names.end());
  for (const std::string& key : SortedKeys(map)) {
    if (std::ranges::count(known, key) > 0) continue;
    return FieldError(Keyed(field, key), Quote(key), " is not a ", kind, Suggestion(key, known));
  }
  return absl::OkStatus();
}

// The keys of constraints and cost terms, which no expression refers to. They become labels.
absl::Status CheckLabels(const char* field, const Named<std::string>& map) {
  for (const std::string& key : SortedKeys(map)) {
    if (IsName(key) && key.size() <= limits::kNameBytes) continue;
    return FieldError(Keyed(field, key), Quote(key), " is not a name: use up to ",
                      limits::kNameBytes, " letters, digits and '_', starting with a letter");
  }
  return absl::OkStatus();
}

class Compiler {
 public:
  explicit Compiler(CompiledScenario& scenario)
      : out_(scenario),
        source_(scenario.source),
        graph_(scenario.graph),
        builder_(graph_, scenario.requirements, scenario.elapsed) {}

  absl::Status Run(const Simulators& simulators) {
    FEINT_RETURN_IF_ERROR(DeclareValues());
    FEINT_RETURN_IF_ERROR(DeclareSurroundings());
    FEINT_RETURN_IF_ERROR(builder_.Define({source_.let().begin(), source_.let().end()}));
    FEINT_RETURN_IF_ERROR(CompileDynamics());
    FEINT_RETURN_IF_ERROR(CompileReference());
    FEINT_RETURN_IF_ERROR(CompileDisturbances());
    FEINT_RETURN_IF_ERROR(CompileCosts());
    FEINT_RETURN_IF_ERROR(CompileConstraints());
    FEINT_RETURN_IF_ERROR(CompileFallback());
    FEINT_RETURN_IF_ERROR(CompileMemory());
    FEINT_RETURN_IF_ERROR(CompileCallStart());
    FEINT_RETURN_IF_ERROR(CompileGrid());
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
    const auto declare = [&](const std::string& field, const std::string& name,
                             Dependence dependence, Nodes& inputs) -> absl::Status {
      FEINT_ASSIGN_OR_RETURN(inputs.emplace_back(), builder_.DeclareInput(field, name, dependence));
      return absl::OkStatus();
    };
    for (const std::string& name : source_.state()) {
      FEINT_RETURN_IF_ERROR(
          declare(Indexed("state", out_.state.size()), name, kOnState, out_.state));
    }
    for (const std::string& name : source_.control()) {
      FEINT_RETURN_IF_ERROR(
          declare(Indexed("control", out_.control.size()), name, kOnControl, out_.control));
    }
    for (const std::string& name : SortedKeys(source_.disturbances())) {
      FEINT_RETURN_IF_ERROR(
          declare(Keyed("disturbances", name), name, kOnDisturbance, out_.disturbances));
    }
    out_.memory_names = SortedKeys(source_.memory());
    for (const std::string& name : out_.memory_names) {
      FEINT_RETURN_IF_ERROR(
          declare(Keyed("memory", name), name, kOnState | kOnMemory, out_.memory));
    }
    out_.parameter_names = SortedKeys(source_.parameters());
    for (const std::string& name : out_.parameter_names) {
      FEINT_RETURN_IF_ERROR(declare(Keyed("parameters", name), name, kOnCall, out_.parameters));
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

  absl::Status CompileDynamics() {
    if (source_.has_simulator()) {
      if (!source_.dynamics().empty())
        return FieldError("simulator", "replaces dynamics; give one");
      if (out_.random_dynamics())
        return FieldError("disturbances", "need dynamics, not a simulator");
      return absl::OkStatus();
    }
    FEINT_RETURN_IF_ERROR(CheckKeys("dynamics", source_.dynamics(), source_.state(), "state"));
    Nodes next;
    for (const std::string& name : source_.state()) {
      const auto text = source_.dynamics().find(name);
      if (text == source_.dynamics().end()) {
        return FieldError("dynamics", "needs the next value of the state ", Quote(name));
      }
      FEINT_ASSIGN_OR_RETURN(next.emplace_back(),
                             builder_.Parse("dynamics." + name, text->second, 0));
    }
    out_.next_state = {graph_, next};
    return absl::OkStatus();
  }

  absl::Status CompileReference() {
    FEINT_ASSIGN_OR_RETURN(out_.reference, CompileLaw(source_.reference(), "reference",
                                                      out_.control.size(), kAfterActing, builder_));
    out_.draw = {graph_, out_.reference.Draw(graph_, out_.noise)};

    FEINT_RETURN_IF_ERROR(CheckKeys("limits", source_.limits(), source_.control(), "control"));
    for (const std::string& name : source_.control()) {
      auto& bounds = out_.limits.emplace_back();
      const auto limit = source_.limits().find(name);
      if (limit == source_.limits().end()) continue;
      const std::string field = "limits." + name;
      FEINT_ASSIGN_OR_RETURN(const NodeId low,
                             builder_.Parse(field + "[0]", limit->second.low(), kAfterActing));
      FEINT_ASSIGN_OR_RETURN(const NodeId high,
                             builder_.Parse(field + "[1]", limit->second.high(), kAfterActing));
      builder_.Require({field, "the low limit must not exceed the high one",
                        graph_.Apply(Op::kLessEqual, low, high), kNoNode});
      bounds.emplace(low, high);
    }
    out_.clipped = {graph_, out_.Clip(graph_, out_.control)};
    return absl::OkStatus();
  }

  absl::Status CompileDisturbances() {
    Nodes draws;
    Nodes means;
    for (const std::string& name : SortedKeys(source_.disturbances())) {
      FEINT_ASSIGN_OR_RETURN(Law law,
                             CompileLaw(source_.disturbances().at(name), "disturbances." + name, 1,
                                        kOnDisturbance, builder_));
      draws.push_back(law.Draw(graph_, out_.disturbance_noise)[0]);
      means.push_back(law.MomentsOf(graph_).mean);
      out_.disturbance_laws.push_back(std::move(law));
    }
    out_.disturbance_draws = {graph_, draws};
    out_.disturbance_means = {graph_, means};
    return absl::OkStatus();
  }

  // One kind of cost: its unnamed part, and a term for each of the scenario's names.
  absl::Status CompileCost(const std::string& field, const std::string& unnamed,
                           const Named<std::string>& named, Dependence forbidden, Formulas& total,
                           Formulas& terms) {
    FEINT_ASSIGN_OR_RETURN(NodeId sum,
                           builder_.Parse(field, unnamed.empty() ? "0" : unnamed, forbidden));
    Nodes roots;
    for (const std::string& name : out_.term_names) {
      FEINT_ASSIGN_OR_RETURN(
          roots.emplace_back(),
          builder_.Parse(Keyed(field + "s", name), named.contains(name) ? named.at(name) : "0",
                         forbidden));
      sum = graph_.Add(sum, roots.back());
    }
    total = {graph_, {sum}};
    terms = {graph_, roots};
    return absl::OkStatus();
  }

  absl::Status CompileCosts() {
    FEINT_RETURN_IF_ERROR(CheckLabels("stage_costs", source_.stage_costs()));
    FEINT_RETURN_IF_ERROR(CheckLabels("terminal_costs", source_.terminal_costs()));
    std::ranges::set_union(SortedKeys(source_.stage_costs()), SortedKeys(source_.terminal_costs()),
                           std::back_inserter(out_.term_names));
    FEINT_RETURN_IF_ERROR(CompileCost("stage_cost", source_.stage_cost(), source_.stage_costs(),
                                      kOnDisturbance, out_.stage_cost, out_.stage_terms));
    FEINT_RETURN_IF_ERROR(CompileCost("terminal_cost", source_.terminal_cost(),
                                      source_.terminal_costs(), kAfterActing, out_.terminal_cost,
                                      out_.terminal_terms));
    if (source_.stop_when().empty()) return absl::OkStatus();
    FEINT_ASSIGN_OR_RETURN(const NodeId stop,
                           builder_.Parse("stop_when", source_.stop_when(), kAfterActing));
    out_.stop = {graph_, {stop}};
    return absl::OkStatus();
  }

  absl::Status CompileConstraints() {
    FEINT_RETURN_IF_ERROR(CheckLabels("constraints", source_.constraints()));
    out_.constraint_names = SortedKeys(source_.constraints());
    Nodes violations;
    for (const std::string& name : out_.constraint_names) {
      const std::string field = "constraints." + name;
      FEINT_ASSIGN_OR_RETURN(const NodeId holds,
                             builder_.Parse(field, source_.constraints().at(name), kOnDisturbance));
      const Node node = graph_[holds];
      if (node.op == Op::kConstant) return FieldError(field, "does not depend on anything");
      if (node.op != Op::kLess && node.op != Op::kLessEqual) {
        return FieldError(field,
                          "must be one comparison with <, <=, > or >=, so that the size of a "
                          "violation is known; ",
                          "for several, write several constraints, or use min() or max()");
      }
      // A strict comparison can fail by nothing.
      const NodeId excess =
          graph_.Apply(Op::kMax, graph_.Sub(node.slots[0], node.slots[1]), graph_.Constant(1e-20));
      violations.push_back(graph_.Apply(Op::kWhere, holds, graph_.Constant(0), excess));
      out_.constraints.push_back(holds);
    }
    out_.violations = {graph_, violations};
    return absl::OkStatus();
  }

  absl::Status CompileFallback() {
    if (!source_.has_fallback()) return absl::OkStatus();
    if (out_.constraints.empty())
      return FieldError("fallback", "needs constraints, which say what is safe");
    const v1::Fallback& fallback = source_.fallback();
    FEINT_RETURN_IF_ERROR(
        CheckKeys("fallback.action", fallback.action(), source_.control(), "control"));
    Nodes action;
    for (const std::string& name : source_.control()) {
      if (!fallback.action().contains(name))
        return FieldError("fallback.action", "needs a value for the control ", Quote(name));
      FEINT_ASSIGN_OR_RETURN(
          action.emplace_back(),
          builder_.Parse("fallback.action." + name, fallback.action().at(name), kAfterActing));
    }
    out_.fallback = {graph_, action};
    FEINT_ASSIGN_OR_RETURN(const NodeId steps,
                           builder_.Parse("fallback.steps",
                                          fallback.steps().empty() ? absl::StrCat(source_.horizon())
                                                                   : fallback.steps(),
                                          kAfterActing));
    const NodeId in_range =
        graph_.Apply(Op::kAnd, graph_.Apply(Op::kLessEqual, graph_.Constant(0), steps),
                     graph_.Apply(Op::kLessEqual, steps, graph_.Constant(limits::kHorizon)));
    builder_.Require(
        {"fallback.steps", absl::StrCat("must be from 0 to ", limits::kHorizon), in_range, steps});
    out_.fallback_steps = {graph_, {steps}};
    return absl::OkStatus();
  }

  absl::Status CompileMemory() {
    Nodes initial;
    Nodes next;
    for (const std::string& name : out_.memory_names) {
      const v1::Memory& memory = source_.memory().at(name);
      if (memory.initial().empty() || memory.next().empty())
        return FieldError("memory." + name, "needs initial and next");
      FEINT_ASSIGN_OR_RETURN(initial.emplace_back(),
                             builder_.Parse("memory." + name + ".initial", memory.initial(),
                                            kAfterActing | kOnMemory | kOnStart));
      FEINT_ASSIGN_OR_RETURN(next.emplace_back(), builder_.Parse("memory." + name + ".next",
                                                                 memory.next(), kOnDisturbance));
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
      // Each call would then have a problem of its own, and the episode no one cost.
      if (!source_.receding() && (graph_[held->value].dependence & (kOnState | kOnTime)) != 0) {
        return FieldError("receding",
                          "must be true for at_start() or rejoin() of the state or the time");
      }
    }
    return absl::OkStatus();
  }

  absl::Status CompileGrid() {
    if (source_.grid().empty()) return absl::OkStatus();
    FEINT_RETURN_IF_ERROR(CheckKeys("grid", source_.grid(), source_.state(), "state"));
    FEINT_RETURN_IF_ERROR(CheckLimit("grid", out_.state.size(), Lattice::kMaxAxes, "states"));
    Lattice& lattice = out_.grid.emplace();
    for (const std::string& name : source_.state()) {
      if (!source_.grid().contains(name)) {
        return FieldError("grid", "needs an axis for the state ", Quote(name));
      }
      const v1::GridAxis& axis = source_.grid().at(name);
      if (axis.points() < 2) {
        return FieldError("grid." + name + ".points", "must be at least 2, not ", axis.points());
      }
      const double spacing =
          (axis.max() - axis.min()) / (axis.points() - (axis.periodic() ? 0 : 1));
      if (!(std::isnormal(spacing) && spacing > 0)) {
        return FieldError("grid." + name, "min ", axis.min(), " must be finite and less than max ",
                          axis.max());
      }
      lattice.axes.push_back({axis.min(), spacing, axis.points(), axis.periodic()});
    }
    return absl::OkStatus();
  }

  absl::Status BuildSurroundings() {
    FindSurroundingUses(out_);
    // The model holds its own maps, so they need no room in the shared cache.
    GeometryCache none(0);
    return PlaceSurroundings(SurroundingMessages(source_), out_.surrounding_names,
                             limits::kMapCells, none, out_.surroundings, out_.surrounding_hashes);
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

  void MeasureStep() {
    const Nodes terms = graph_.Needed(Join(
        {out_.draw.roots, out_.clipped.roots, out_.disturbance_draws.roots, out_.next_state.roots,
         out_.stage_cost.roots, out_.terminal_cost.roots, out_.stop.roots, out_.violations.roots,
         out_.next_memory.roots, out_.fallback.roots}));
    out_.step_terms = terms.size();
    for (const NodeId id : terms) {
      if (Describe(graph_[id].op).subject != Subject::kNone) out_.step_queries.push_back(id);
    }
  }

  CompiledScenario& out_;
  const v1::Scenario& source_;
  Graph& graph_;
  FormulaBuilder builder_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<const CompiledScenario>> CompiledScenario::Compile(
    v1::Scenario source, const Simulators& simulators, std::shared_ptr<GeometryCache> cache) {
  FEINT_RETURN_IF_ERROR(CheckOutline(source));
  auto scenario = std::make_unique<CompiledScenario>();
  scenario->source = std::move(source);
  scenario->geometry_cache = std::move(cache);
  scenario->step = scenario->graph.Input("t", kOnTime);
  scenario->end = scenario->graph.Input("T", kOnTime);
  scenario->elapsed = scenario->graph.Input("elapsed", kOnTime);
  FEINT_RETURN_IF_ERROR(Compiler(*scenario).Run(simulators));
  scenario->revision = RevisionOf(scenario->source);
  return scenario;
}

}  // namespace feint
