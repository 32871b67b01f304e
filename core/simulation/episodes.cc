#include "feint/host/episodes.h"

#include <algorithm>
#include <cmath>
#include <deque>

#include "absl/strings/str_join.h"
#include "core/control/draws.h"
#include "core/control/streams.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/model/internals.h"
#include "core/scenario/plant.h"
#include "feint/host/limits.h"
#include "feint/host/scenario_message.h"

namespace feint {
namespace {

// Keeps what carries over from one call to the next, as a robot's client would.
class SimulatedClient {
 public:
  SimulatedClient(const Problem& problem, const Policy& policy, const EpisodeOptions& options)
      : problem_(problem), policy_(policy), options_(options), request_(options.request) {
    // Calls mix their step into their seed.
    request_.set_seed(problem.seed);
    if (request_.scenario_id().empty()) request_.set_scenario_id(problem.scenario->source.id());
  }

  // If the path will have stopped by the time the action acts, it is the fallback's, or empty.
  absl::StatusOr<std::vector<double>> Ask(const TimedState& at,
                                          const std::deque<std::vector<double>>& pending,
                                          Episode& episode) {
    request_.set_step(at.step);
    request_.mutable_state()->Assign(at.state.begin(), at.state.end());
    PlaceMovingRegions(at.step - problem_.origin);
    request_.clear_pending_actions();
    for (size_t i = 0; options_.send_pending_actions && i < pending.size(); ++i) {
      request_.add_pending_actions()->mutable_values()->Assign(pending[i].begin(),
                                                               pending[i].end());
    }
    FEINT_ASSIGN_OR_RETURN(const v1::ComputeActionResponse response, policy_(request_));
    if (!response.stopped() || !response.plan().empty()) request_.set_plan(response.plan());
    if (response.safety() == v1::SAFETY_FALLBACK && !response.stopped())
      episode.fallback_steps.push_back(at.step);
    episode.path_weight_sum += response.log_path_weight();
    episode.effective_sample_size_sum += response.effective_sample_size();
    episode.compute_seconds += response.compute_seconds();
    if (!response.warnings().empty() && episode.warned_calls++ == 0) {
      episode.first_warnings.assign(response.warnings().begin(), response.warnings().end());
    }
    const auto& action = response.stopped() ? response.fallback_action() : response.action();
    return std::vector<double>(action.begin(), action.end());
  }

 private:
  void PlaceMovingRegions(int elapsed) {
    const std::vector<std::string>& names = problem_.scenario->surrounding_names.regions;
    for (size_t i = 0; i < names.size(); ++i) {
      if (!problem_.surroundings.regions[i]->moving()) continue;
      const auto& given = options_.request.regions().contains(names[i])
                              ? options_.request.regions()
                              : problem_.scenario->source.regions();
      v1::Region& region = (*request_.mutable_regions())[names[i]] = given.at(names[i]);
      for (v1::Shape& shape : *region.mutable_shapes()) shape = ShapeAfter(shape, elapsed);
    }
  }

  const Problem& problem_;
  const Policy& policy_;
  const EpisodeOptions& options_;
  v1::ComputeActionRequest request_;
};

// Applies one action to the plant, and records what came of it.
absl::Status Step(const Problem& problem, const std::vector<double>& action, Plant& plant,
                  Episode& episode) {
  const CompiledScenario& scenario = *problem.scenario;
  const int step = plant.current().step;
  FEINT_ASSIGN_OR_RETURN(const double cost, plant.StageCost(action));
  const std::vector<double> terms = plant.StageTerms(action);
  FEINT_RETURN_IF_ERROR(plant.Advance(action));

  episode.path.add_actions()->mutable_values()->Assign(action.begin(), action.end());
  const std::vector<double>& state = plant.current().state;
  episode.path.add_states()->mutable_values()->Assign(state.begin(), state.end());
  episode.path.set_cost(episode.path.cost() + cost);
  for (size_t i = 0; i < terms.size(); ++i) {
    const std::string& name = scenario.term_names[i];
    if (scenario.source.stage_costs().contains(name)) episode.stage_terms[name].push_back(terms[i]);
  }
  const std::vector<double> violations = plant.Violations(action);
  for (size_t i = 0; i < violations.size(); ++i) {
    if (violations[i] > 0) ++episode.broken_constraints[scenario.constraint_names[i]];
  }
  if (std::ranges::any_of(violations, [](double violation) { return violation > 0; }))
    episode.violating_steps.push_back(step);
  return plant.Restart();
}

absl::Status Run(const Problem& problem, const Policy& policy, const EpisodeOptions& options,
                 Plant& plant, Episode& episode) {
  const CompiledScenario& scenario = *problem.scenario;
  const int steps = options.steps > 0 ? options.steps : plant.current().steps();
  SimulatedClient client(problem, policy, options);
  const std::vector<double> zeros(scenario.control.size());
  std::deque<std::vector<double>> pending(options.delay, zeros);
  while (true) {
    const TimedState& now = plant.current();
    FEINT_ASSIGN_OR_RETURN(episode.finished, plant.Stopped());
    if (episode.finished || episode.path.actions_size() == steps) break;

    const StreamKey key = StreamOf(problem, now.step, StreamPurpose::kPlant);
    FEINT_ASSIGN_OR_RETURN(const std::vector<double> command,
                           policy ? client.Ask(now, pending, episode)
                                  : plant.Draw(PathNoise(key, 0, scenario.noise.shape(), 1)));
    pending.push_back(command.empty() ? zeros : command);
    if (pending.front().size() != zeros.size()) {
      return absl::InternalError("the controller's action does not fit the scenario");
    }
    FEINT_RETURN_IF_ERROR(Step(problem, pending.front(), plant, episode));
    pending.pop_front();
  }
  if (episode.finished) {
    episode.arrived = !scenario.stop.roots.empty() && plant.Evaluate(scenario.stop)[0] != 0;
    FEINT_ASSIGN_OR_RETURN(const double cost, plant.TerminalCost());
    episode.path.set_cost(episode.path.cost() + cost);
  }
  return absl::OkStatus();
}

// The real world, but for the uncertain parameters whose true values are given.
absl::StatusOr<World> WorldWith(const Problem& problem,
                                const std::map<std::string, double>& given) {
  const CompiledScenario& scenario = *problem.scenario;
  Names names;
  for (const UncertainParameter& uncertain : scenario.uncertain) names.push_back(uncertain.name);
  std::vector<std::pair<size_t, double>> fixed;  // by column of the world
  for (const auto& [name, value] : given) {
    const size_t index = std::ranges::find(names, name) - names.begin();
    if (index == names.size()) {
      return FieldError("plant", Quote(name), " is not one of the scenario's uncertain parameters",
                        Suggestion(name, names));
    }
    if (!std::isfinite(value))
      return FieldError(Keyed("plant", name), "must be finite, not ", value);
    fixed.emplace_back(scenario.disturbance_noise.shape().size() + index, value);
  }
  return [real = RealWorld(problem), fixed, row = std::vector<double>()](int steps) mutable {
    const std::span<const double> drawn = real(steps);
    row.assign(drawn.begin(), drawn.end());
    for (const auto& [column, value] : fixed) row[column] = value;
    return std::span<const double>(row);
  };
}

}  // namespace

absl::StatusOr<Episode> RunEpisode(const Model& model, const Policy& policy,
                                   const EpisodeOptions& options) {
  FEINT_ASSIGN_OR_RETURN(Problem problem,
                         Problem::Resolve(Internals(model), Overrides(options.request)));
  problem.seed =
      RandomBits({.seed = problem.seed, .purpose = StreamPurpose::kEpisode}, options.index);
  FEINT_ASSIGN_OR_RETURN(const TimedState start, problem.Start(options.request.state()));
  FEINT_RETURN_IF_ERROR(CheckLimit("delay", options.delay, limits::kPendingActions, "steps"));

  Episode episode;
  episode.path.set_episode(std::to_string(options.index));
  episode.path.set_step(start.step);
  episode.path.add_states()->mutable_values()->Assign(start.state.begin(), start.state.end());
  Plant plant(problem, start);
  FEINT_ASSIGN_OR_RETURN(World world, WorldWith(problem, options.plant));
  plant.Enter(std::move(world));
  if (const absl::Status status = Run(problem, policy, options, plant, episode); !status.ok()) {
    const TimedState& now = plant.current();
    episode.finished = episode.arrived = false;
    episode.failure = WithContext(
        absl::StrCat("step ", now.step, ", state [", absl::StrJoin(now.state, ", "), "]"), status);
  }
  return episode;
}

}  // namespace feint
