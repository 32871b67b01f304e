#include "core/scenario/uncertainty.h"

#include <algorithm>
#include <cmath>

#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/scenario/compiled_scenario.h"
#include "core/scenario/named.h"

namespace feint {
namespace {

absl::Status CheckSpread(const std::string& field, double spread) {
  if (spread >= 0 && std::isfinite(spread)) return absl::OkStatus();
  return FieldError(field, "must be finite and not negative, not ", spread);
}

absl::StatusOr<UncertainParameter> Declare(const std::string& name, CompiledScenario& scenario) {
  const std::string field = Keyed("uncertain", name);
  const v1::Uncertainty& law = scenario.source.uncertain().at(name);
  const Names& names = scenario.parameter_names;
  const size_t index = std::ranges::find(names, name) - names.begin();
  if (index == names.size())
    return FieldError(field, Quote(name), " is not one of the parameters", Suggestion(name, names));
  if (!law.has_stddev()) return FieldError(field, "needs a stddev");
  FEINT_RETURN_IF_ERROR(CheckSpread(field + ".stddev", law.stddev()));
  FEINT_RETURN_IF_ERROR(CheckSpread(field + ".drift", law.drift()));
  const bool changes = law.drift() > 0 && !scenario.source.plan_on_nominal();
  UncertainParameter parameter{
      .name = name,
      .index = index,
      .actual = scenario.graph.Input(name, changes ? kOnCall | kOnTime : kOnCall),
      .stddev = law.stddev(),
      .min = law.has_min() ? law.min() : -kInfinity,
      .max = law.has_max() ? law.max() : kInfinity,
      .drift = law.drift()};
  if (!(parameter.min < parameter.max))
    return FieldError(field, "min ", parameter.min, " must be less than max ", parameter.max);
  FEINT_RETURN_IF_ERROR(
      parameter.CheckValue(Keyed("parameters", name), scenario.parameter_defaults[index]));
  return parameter;
}

}  // namespace

absl::Status UncertainParameter::CheckValue(const std::string& field, double value) const {
  if (std::isfinite(value) && value >= min && value <= max) return absl::OkStatus();
  return FieldError(field, "must be finite and from ", min, " to ", max,
                    ", the bounds of uncertain.", name, ", not ", value);
}

absl::Status CompileUncertainty(CompiledScenario& scenario) {
  Graph::Replacements to_actual;
  for (const std::string& name : SortedKeys(scenario.source.uncertain())) {
    FEINT_ASSIGN_OR_RETURN(const UncertainParameter parameter, Declare(name, scenario));
    to_actual.emplace_back(scenario.parameters[parameter.index], parameter.actual);
    scenario.actual_parameters.push_back(parameter.actual);
    scenario.uncertain.push_back(parameter);
  }
  if (to_actual.empty()) return absl::OkStatus();

  Graph& graph = scenario.graph;
  scenario.constraints = graph.Substitute(scenario.constraints, to_actual);
  Formulas& process_noise = scenario.estimator.process_noise;
  process_noise = {graph, graph.Substitute(process_noise.roots, to_actual)};
  Nodes roots;
  for (Formulas* formulas :
       {&scenario.next_state, &scenario.next_memory, &scenario.disturbance_draws,
        &scenario.disturbance_means, &scenario.stage_cost, &scenario.terminal_cost,
        &scenario.stage_terms, &scenario.terminal_terms, &scenario.violations}) {
    *formulas = {graph, graph.Substitute(formulas->roots, to_actual)};
    roots = Join({roots, formulas->roots});
  }
  const Nodes read = graph.Needed(roots);
  for (const UncertainParameter& parameter : scenario.uncertain) {
    if (scenario.source.has_simulator() || std::ranges::binary_search(read, parameter.actual))
      continue;
    return FieldError(
        Keyed("uncertain", parameter.name),
        "would have no effect: only the dynamics, the memory, the costs and the constraints read "
        "the true value, outside at_start(), and none of them reads this one");
  }
  return absl::OkStatus();
}

}  // namespace feint
