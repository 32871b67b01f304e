#include "core/scenario/problem.h"

#include <algorithm>
#include <random>

#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/scenario/settings.h"
#include "feint/host/defaults.h"
#include "feint/host/limits.h"
#include "feint/host/scenario_message.h"

namespace feint {
namespace {

// Below 2^53, so that it survives being read from JSON as a double.
uint64_t DrawSeed() {
  thread_local std::mt19937_64 generator = [] {
    std::random_device device;
    std::seed_seq entropy{device(), device(), device(), device()};
    return std::mt19937_64(entropy);
  }();
  return generator() >> 11;
}

absl::Status SetParameters(const Named<double>& values, Problem& problem) {
  const CompiledScenario& scenario = *problem.scenario;
  const std::vector<std::string>& names = scenario.parameter_names;
  for (const auto& [name, value] : values) {
    const auto found = std::ranges::lower_bound(names, name);
    if (found == names.end() || *found != name) {
      return FieldError("parameters", "the scenario has no parameter ", Quote(name),
                        Suggestion(name, names));
    }
    FEINT_RETURN_IF_ERROR(CheckParameter(name, value));
    problem.parameters[found - names.begin()] = value;
  }
  if (values.empty() || scenario.requirements.empty()) return absl::OkStatus();
  Evaluator evaluator(scenario.graph, problem.surroundings);
  evaluator.Set(scenario.parameters, problem.parameters);
  return WithContext("parameters", scenario.CheckRequirements(evaluator, kOnCall));
}

std::string Fingerprint(const SurroundingMessages& messages) {
  if (messages.regions.empty() && messages.routes.empty() && messages.maps.empty()) return "";
  v1::Scenario holder;
  *holder.mutable_regions() = messages.regions;
  *holder.mutable_routes() = messages.routes;
  *holder.mutable_maps() = messages.maps;
  return RevisionOf(holder);
}

}  // namespace

absl::StatusOr<Problem> Problem::Resolve(const CompiledScenario& scenario,
                                         const Overrides& overrides) {
  const v1::Scenario& source = scenario.source;
  FEINT_RETURN_IF_ERROR(CheckChoices(overrides.method, overrides.selection, overrides.precision));
  FEINT_RETURN_IF_ERROR(CheckLimit("step", overrides.step, limits::kStep, "steps"));
  Problem problem{
      .scenario = &scenario,
      .seed = overrides.seed ? *overrides.seed : DrawSeed(),
      .samples = overrides.samples.value_or(DefaultSamples(source)),
      .kl_weight = overrides.kl_weight.value_or(DefaultKlWeight(source)),
      .method = MethodFor(overrides.method, source),
      .selection = SelectionFor(overrides.selection, source),
      .precision = PrecisionFor(overrides.precision, source),
      .origin = static_cast<int>(overrides.step),
      .parameters = scenario.parameter_defaults,
      .surroundings = scenario.surroundings,
  };
  FEINT_RETURN_IF_ERROR(CheckSamples(problem.samples, limits::kSamples));
  FEINT_RETURN_IF_ERROR(CheckPositive("kl_weight", problem.kl_weight));
  FEINT_RETURN_IF_ERROR(scenario.CheckSelection(problem.selection));
  FEINT_RETURN_IF_ERROR(PlaceSurroundings(overrides.surroundings, scenario.surrounding_names,
                                          limits::kRequestMapCells, problem.surroundings));
  FEINT_RETURN_IF_ERROR(SetParameters(overrides.parameters, problem));
  if (problem.method == v1::METHOD_GRID) {
    problem.replaced_surroundings = Fingerprint(overrides.surroundings);
  }
  return problem;
}

int Problem::EndFrom(int step) const {
  return static_cast<int>(scenario->source.horizon()) + (scenario->source.receding() ? step : 0);
}

absl::StatusOr<TimedState> Problem::Locate(uint32_t step, absl::Span<const double> state,
                                           absl::string_view field) const {
  const v1::Scenario& source = scenario->source;
  FEINT_RETURN_IF_ERROR(CheckVector(field, state, source.state()));
  FEINT_RETURN_IF_ERROR(CheckLimit("step", step, limits::kStep, "steps"));
  if (!source.receding() && step > source.horizon()) {
    return FieldError("step", step, " is past the horizon of ", source.horizon());
  }
  const auto first = static_cast<int>(step);
  FEINT_RETURN_IF_ERROR(CheckLimit(
      "horizon", (EndFrom(first) - first) * scenario->StepSize(surroundings),
      limits::kPathOperations, "operations for one path (steps x terms, shapes and edges)"));
  return TimedState{first, EndFrom(first), {state.begin(), state.end()}};
}

absl::StatusOr<TimedState> Problem::Start(absl::Span<const double> state) const {
  if (!state.empty()) return Locate(origin, state);
  if (scenario->source.initial_state().empty()) {
    return FieldError("state", "is required, since the scenario has no initial_state");
  }
  return Locate(origin, scenario->source.initial_state());
}

Evaluator Problem::MakeEvaluator(const Graph& graph, const TimedState& at) const {
  Evaluator evaluator(graph, surroundings);
  evaluator.Set(scenario->parameters, parameters);
  SetState(evaluator, at);
  return evaluator;
}

void Problem::SetState(Evaluator& evaluator, const TimedState& at) const {
  evaluator.Set(scenario->step, at.step);
  evaluator.Set(scenario->end, at.end);
  evaluator.Set(scenario->elapsed, at.step - origin);
  evaluator.Set(scenario->state, at.state);
}

}  // namespace feint
