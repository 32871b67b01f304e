#include "feint/host/episodes.h"

#include <algorithm>
#include <deque>

#include "absl/strings/str_join.h"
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

  // Empty if the controller says that the path will have stopped by the time the action acts.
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
    request_.set_plan(response.plan());
    episode.path_weight_sum += response.log_path_weight();
    episode.effective_sample_size_sum += response.effective_sample_size();
    episode.compute_seconds += response.compute_seconds();
    if (!response.warnings().empty() && episode.warned_calls++ == 0) {
      episode.first_warnings.assign(response.warnings().begin(), response.warnings().end());
    }
    return std::vector<double>(response.action().begin(), response.action().end());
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

}  // namespace

absl::StatusOr<Episode> RunEpisode(const Model& model, const Policy& policy,
                                   const EpisodeOptions& options) {
  const CompiledScenario& scenario = Internals(model);
  FEINT_ASSIGN_OR_RETURN(Problem problem, Problem::Resolve(scenario, Overrides(options.request)));
  problem.seed =
      RandomBits({.seed = problem.seed, .purpose = StreamPurpose::kEpisode}, options.index);
  FEINT_ASSIGN_OR_RETURN(const TimedState start, problem.Start(options.request.state()));
  FEINT_RETURN_IF_ERROR(CheckLimit("delay", options.delay, limits::kPendingActions, "steps"));
  const int steps = options.steps > 0 ? options.steps : start.steps();

  Plant plant(problem, start);
  SimulatedClient client(problem, policy, options);
  const std::vector<double> zeros(scenario.control.size());
  std::deque<std::vector<double>> pending(options.delay, zeros);
  Episode episode;
  v1::Path& path = episode.path;
  path.set_episode(std::to_string(options.index));
  path.set_step(start.step);
  while (true) {
    const TimedState now = plant.current();
    path.add_states()->mutable_values()->Assign(now.state.begin(), now.state.end());
    FEINT_ASSIGN_OR_RETURN(episode.finished, plant.Stopped());
    if (episode.finished || path.actions_size() == steps) break;

    const StreamKey key = StreamOf(problem, now.step, StreamPurpose::kPlant);
    const absl::StatusOr<std::vector<double>> command =
        policy ? client.Ask(now, pending, episode)
               : plant.Draw(PathNoise(key, 0, scenario.noise.shape(), 1));
    if (!command.ok()) {
      return WithContext(
          absl::StrCat("step ", now.step, ", state [", absl::StrJoin(now.state, ", "), "]"),
          command.status());
    }
    pending.push_back(command->empty() ? zeros : *command);
    const std::vector<double> action = std::move(pending.front());
    pending.pop_front();
    if (action.size() != zeros.size()) {
      return absl::InternalError("the controller's action does not fit the scenario");
    }

    path.add_actions()->mutable_values()->Assign(action.begin(), action.end());
    FEINT_ASSIGN_OR_RETURN(const double cost, plant.StageCost(action));
    path.set_cost(path.cost() + cost);
    FEINT_RETURN_IF_ERROR(
        plant.Advance(action, PathNoise(key, 1, scenario.disturbance_noise.shape(), 1)));
    plant.MoveTo({now.step + 1, problem.EndFrom(now.step + 1), plant.current().state});
  }
  if (episode.finished) {
    FEINT_ASSIGN_OR_RETURN(const double cost, plant.TerminalCost());
    path.set_cost(path.cost() + cost);
  }
  return episode;
}

}  // namespace feint
