// From a Scenario message to a CompiledScenario.
#include <algorithm>
#include <cmath>
#include <map>

#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/scenario/compiled_scenario.h"
#include "core/scenario/law_families.h"
#include "core/scenario/settings.h"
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

  absl::Status CompileCosts() {
    const auto compile = [&](const char* field, const std::string& text, Dependence forbidden,
                             Formulas& formulas) -> absl::Status {
      FEINT_ASSIGN_OR_RETURN(const NodeId root,
                             builder_.Parse(field, text.empty() ? "0" : text, forbidden));
      formulas = {graph_, {root}};
      return absl::OkStatus();
    };
    FEINT_RETURN_IF_ERROR(
        compile("stage_cost", source_.stage_cost(), kOnDisturbance, out_.stage_cost));
    FEINT_RETURN_IF_ERROR(
        compile("terminal_cost", source_.terminal_cost(), kAfterActing, out_.terminal_cost));
    if (source_.stop_when().empty()) return absl::OkStatus();
    return compile("stop_when", source_.stop_when(), kAfterActing, out_.stop);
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
    SurroundingNames& names = out_.surrounding_names;
    names.measured.resize(names.maps.size());
    for (NodeId id = 0; id < static_cast<NodeId>(graph_.size()); ++id) {
      if (graph_[id].op == Op::kMapDistance) names.measured[graph_[id].index] = true;
    }
    return PlaceSurroundings(SurroundingMessages(source_), names, limits::kMapCells,
                             out_.surroundings);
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
         out_.stage_cost.roots, out_.terminal_cost.roots, out_.stop.roots}));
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
    v1::Scenario source, const Simulators& simulators) {
  FEINT_RETURN_IF_ERROR(CheckOutline(source));
  auto scenario = std::make_unique<CompiledScenario>();
  scenario->source = std::move(source);
  scenario->step = scenario->graph.Input("t", kOnTime);
  scenario->end = scenario->graph.Input("T", kOnTime);
  scenario->elapsed = scenario->graph.Input("elapsed", kOnTime);
  FEINT_RETURN_IF_ERROR(Compiler(*scenario).Run(simulators));
  scenario->revision = RevisionOf(scenario->source);
  return scenario;
}

}  // namespace feint
