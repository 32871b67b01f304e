#include "core/scenario/problem.h"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/scenario/settings.h"
#include "core/schema/reflection.h"
#include "core/work/work.h"
#include "feint/host/defaults.h"
#include "feint/host/limits.h"
#include "feint/host/scenario_message.h"

namespace feint {
namespace {

// A `hurried` call computes held values until they have taken this many operations. The rest are
// NaN.
constexpr uint64_t kMostHurriedWork = 10'000'000;

// A random seed of 53 bits, so that it survives being read from JSON as a double.
uint64_t DrawSeed() {
  thread_local std::mt19937_64 generator;
  thread_local pid_t seeded_in = 0;
  // A forked process would otherwise repeat its parent's seeds.
  if (const pid_t process = getpid(); std::exchange(seeded_in, process) != process) {
    std::random_device device;
    std::seed_seq entropy{device(), device(), device(), device()};
    generator.seed(entropy);
  }
  return generator() >> 11;
}

absl::Status CheckRequirements(const Overrides& overrides, const Problem& problem) {
  const CompiledScenario& scenario = *problem.scenario;
  if ((overrides.parameters.empty() && overrides.arrays.empty()) || scenario.requirements.empty())
    return absl::OkStatus();
  Evaluator evaluator(scenario.graph, problem.surroundings);
  evaluator.Set(scenario.parameters, problem.parameters);
  const char* cause = "parameters and arrays";
  if (overrides.arrays.empty()) cause = "parameters";
  if (overrides.parameters.empty()) cause = "arrays";
  return WithContext(cause, scenario.CheckRequirements(evaluator, kOnCall));
}

// A hash of the surroundings and arrays that a request replaces, or "" if it replaces none.
std::string Fingerprint(const Overrides& overrides) {
  v1::Scenario holder;
  *holder.mutable_regions() = overrides.surroundings.regions;
  *holder.mutable_routes() = overrides.surroundings.routes;
  *holder.mutable_maps() = overrides.surroundings.maps;
  *holder.mutable_arrays() = overrides.arrays;
  return holder.ByteSizeLong() == 0 ? "" : RevisionOf(holder);
}

// `work`, with the map that it reads kept alive until it is done.
// NOLINTNEXTLINE(performance-unnecessary-value-param)
Resumable KeepingMapAlive([[maybe_unused]] std::shared_ptr<const OccupancyMap> map,
                          Resumable work) {
  while (work.Continue()) co_await kPause;
}

// `settings` is the goal's x and y, the margin and the reach.
absl::StatusOr<std::shared_ptr<const TravelField>> SolveTravel(
    const Problem& problem, OtherSubjects obstacles, const std::vector<double>& settings) {
  const TravelField::Options options{{settings[0], settings[1]}, settings[2], settings[3]};
  const auto bounded = [](double value) { return std::abs(value) <= limits::kCoordinate; };
  if (!std::all_of(settings.begin(), settings.end() - 1, bounded) || options.margin < 0 ||
      !(options.reach >= 0)) {
    return absl::FailedPreconditionError(absl::StrCat(
        "travel() needs a finite goal, and a margin and a reach that are not negative, but has ",
        absl::StrJoin(settings, ", ")));
  }
  if (options.reach == 0)
    return std::make_shared<const TravelField>(StillObstacles(nullptr, nullptr), options);
  const auto solve = [&](TravelField& field) {
    return KeepingMapAlive(obstacles.map < 0 ? nullptr : problem.surroundings.maps[obstacles.map],
                           field.Solve(ObstaclesOf(obstacles, problem.surroundings), options));
  };
  const SurroundingHashes& hashes = problem.surrounding_hashes;
  const std::string key =
      absl::StrFormat("travel %a %a %a %a %s %s", settings[0], settings[1], settings[2],
                      settings[3], obstacles.map < 0 ? "" : hashes.maps[obstacles.map],
                      obstacles.region < 0 ? "" : hashes.regions[obstacles.region]);
  return problem.scenario->geometry_cache->Prepare<TravelField>(key, solve, problem.preparation);
}

}  // namespace

absl::StatusOr<Problem> Problem::Resolve(const CompiledScenario& scenario,
                                         const Overrides& overrides, Preparation preparation) {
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
      .surrounding_hashes = scenario.surrounding_hashes,
      .draws = overrides.draws.value_or(DefaultDraws(source)),
      .cvar = overrides.cvar.value_or(DefaultCvar(source)),
      .iterations = overrides.iterations ? overrides.iterations : IterationsOf(source),
      .knots = overrides.knots ? overrides.knots : KnotsOf(source),
      .target_effective_sample_size = overrides.target_effective_sample_size
                                          ? overrides.target_effective_sample_size
                                          : TargetSampleSizeOf(source),
      .preparation = preparation,
      .replaced_surroundings = [overrides] { return Fingerprint(overrides); },
  };
  FEINT_RETURN_IF_ERROR(CheckSamples(problem.samples, limits::kSamples));
  FEINT_RETURN_IF_ERROR(CheckPositive("kl_weight", problem.kl_weight));
  FEINT_RETURN_IF_ERROR(CheckDraws(problem.draws, problem.cvar));
  if (!scenario.plans_over_draws()) problem.draws = 1;
  FEINT_RETURN_IF_ERROR(CheckSearch(problem.iterations, problem.knots));
  FEINT_RETURN_IF_ERROR(CheckPositive("target_effective_sample_size",
                                      problem.target_effective_sample_size.value_or(1)));
  FEINT_RETURN_IF_ERROR(scenario.CheckSelection(problem.selection));
  FEINT_RETURN_IF_ERROR(PlaceSurroundings(
      overrides.surroundings, scenario.surrounding_names, limits::kRequestMapCells,
      *scenario.geometry_cache, preparation, problem.surroundings, problem.surrounding_hashes));
  FEINT_RETURN_IF_ERROR(PlaceArrays(overrides.arrays, scenario.arrays, limits::kRequestArrayEntries,
                                    problem.surroundings));
  FEINT_RETURN_IF_ERROR(problem.SetParameters("parameters", overrides.parameters));
  for (const UncertainParameter& uncertain : scenario.uncertain)
    problem.parameter_stddevs.push_back(uncertain.stddev);
  FEINT_RETURN_IF_ERROR(CheckRequirements(overrides, problem));
  return problem;
}

absl::Status Problem::SetParameters(const char* field, const Named<double>& values) {
  const std::vector<std::string>& names = scenario->parameter_names;
  for (const std::string& name : SortedKeys(values)) {
    const double value = values.at(name);
    const auto found = std::ranges::lower_bound(names, name);
    if (found == names.end() || *found != name) {
      return FieldError(field, "the scenario has no parameter ", Quote(name),
                        Suggestion(name, names));
    }
    if (std::isnan(value)) return FieldError(Keyed(field, name), "must be a number, not nan");
    parameters[found - names.begin()] = value;
  }
  for (const UncertainParameter& uncertain : scenario->uncertain) {
    if (!values.contains(uncertain.name)) continue;
    FEINT_RETURN_IF_ERROR(
        uncertain.CheckValue(Keyed(field, uncertain.name), values.at(uncertain.name)));
  }
  return absl::OkStatus();
}

absl::Status Problem::CheckSizeOfDraws() const {
  if (draws == 1) return absl::OkStatus();
  FEINT_RETURN_IF_ERROR(CheckLimit("draws", draws * scenario->graph.size(), limits::kDrawnTerms,
                                   "terms in all the draws together"));
  return CheckLimit(
      "draws", size_t{draws} * scenario->source.horizon() * scenario->StepSize(surroundings),
      limits::kPathOperations, "operations for one path (draws x steps x terms, shapes and edges)");
}

std::string Problem::MethodName() const {
  return ShortName(*v1::Method_descriptor()->FindValueByNumber(method));
}

int Problem::EndFrom(int step) const {
  return static_cast<int>(scenario->source.horizon()) + (scenario->source.receding() ? step : 0);
}

absl::StatusOr<TimedState> Problem::Locate(
    uint32_t step, absl::Span<const double> state,
    absl::Span<const std::optional<double>> remembered) const {
  const v1::Scenario& source = scenario->source;
  FEINT_RETURN_IF_ERROR(CheckVector("state", state, scenario->state_names));
  FEINT_RETURN_IF_ERROR(CheckLimit("step", step, limits::kStep, "steps"));
  if (!source.receding() && step > source.horizon()) {
    return FieldError("step", step, " is past the horizon of ", source.horizon());
  }
  const auto first = static_cast<int>(step);
  FEINT_RETURN_IF_ERROR(CheckLimit(
      "horizon", (EndFrom(first) - first) * scenario->StepSize(surroundings),
      limits::kPathOperations, "operations for one path (steps x terms, shapes and edges)"));
  TimedState at{first, EndFrom(first), {state.begin(), state.end()}};
  if (!scenario->memory.empty()) {
    Evaluator evaluator = MakeEvaluator(scenario->graph, at);
    at.memory = scenario->initial_memory.Evaluate(evaluator);
  }
  for (size_t i = 0; i < at.memory.size(); ++i) {
    if (i < remembered.size()) at.memory[i] = remembered[i].value_or(at.memory[i]);
    if (std::isfinite(at.memory[i])) continue;
    return absl::FailedPreconditionError(
        absl::StrCat("memory.", scenario->memory_names[i], ".initial is ", at.memory[i]));
  }
  return Restart(std::move(at));
}

absl::StatusOr<TimedState> Problem::Restart(TimedState at) const {
  at.end = EndFrom(at.step);
  if (scenario->call_start.empty()) return at;
  const auto values = std::make_shared<StartValues>(StartValues{{}, surroundings});
  at.start_values = values;
  Evaluator evaluator = MakeEvaluator(scenario->graph, at);
  const uint64_t work_before = WorkDone();
  for (size_t i = 0; i < scenario->call_start.size(); ++i) {
    if (!preparation.hurried) FEINT_RETURN_IF_ERROR(preparation.Pace());
    const bool skipped = preparation.hurried && WorkDone() - work_before > kMostHurriedWork;
    if (!skipped) evaluator.Run(scenario->call_start_orders[i]);
    if (const auto* held = std::get_if<HeldValue>(&scenario->call_start[i])) {
      values->held.push_back(skipped ? kNaN : evaluator[held->value]);
      evaluator.Set(held->input, values->held.back());
    } else if (solves_travel && !skipped) {
      const auto& goal = std::get<TravelGoal>(scenario->call_start[i]);
      const auto field = SolveTravel(*this, goal.obstacles, evaluator.Get(goal.settings));
      if (!preparation.hurried) FEINT_RETURN_IF_ERROR(field.status());
      values->surroundings.travel_fields.push_back(field.value_or(nullptr));
    }
  }
  return at;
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
  for (const UncertainParameter& uncertain : scenario->uncertain)
    evaluator.Set(uncertain.actual, parameters[uncertain.index]);
  evaluator.Set(scenario->off_model, off_model ? 1 : 0);
  SetState(evaluator, at);
  return evaluator;
}

void Problem::SetState(Evaluator& evaluator, const TimedState& at) const {
  evaluator.Set(scenario->step, at.step);
  evaluator.Set(scenario->end, at.end);
  evaluator.Set(scenario->elapsed, at.step - origin);
  evaluator.Set(scenario->state, at.state);
  evaluator.Set(std::span(scenario->memory).first(at.memory.size()), at.memory);
  if (at.start_values == nullptr) return;
  evaluator.Set(std::span(scenario->held).first(at.start_values->held.size()),
                at.start_values->held);
  evaluator.set_surroundings(at.start_values->surroundings);
}

}  // namespace feint
