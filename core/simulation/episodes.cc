#include "feint/host/episodes.h"

#include <algorithm>
#include <cmath>
#include <deque>

#include "absl/strings/str_join.h"
#include "core/control/streams.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/model/internals.h"
#include "core/simulation/simulated_robot.h"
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
  absl::StatusOr<std::vector<double>> Ask(SimulatedRobot& robot,
                                          const std::deque<std::vector<double>>& pending,
                                          Episode& episode) {
    const TimedState& at = robot.plant().current();
    request_.set_step(at.step);
    request_.mutable_state()->Assign(robot.measured().begin(), robot.measured().end());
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
    if (!response.off_model().empty()) episode.off_model_steps.push_back(at.step);
    RecordEstimates(response, robot, episode);
    believes_arrived_ =
        response.stopped() && !response.estimated_state().empty() && pending.empty();
    episode.path_weight_sum += response.log_path_weight();
    episode.effective_sample_size_sum += response.effective_sample_size();
    episode.compute_seconds += response.compute_seconds();
    if (!response.warnings().empty() && episode.warned_calls++ == 0) {
      episode.first_warnings.assign(response.warnings().begin(), response.warnings().end());
    }
    const auto& action = response.stopped() ? response.fallback_action() : response.action();
    return std::vector<double>(action.begin(), action.end());
  }

  bool believes_arrived() const { return believes_arrived_; }

 private:
  void RecordEstimates(const v1::ComputeActionResponse& response, SimulatedRobot& robot,
                       Episode& episode) const {
    if (response.estimates().empty()) return;
    const std::vector<double> truths = robot.TrueParameters();
    for (size_t i = 0; i < truths.size(); ++i) {
      const std::string& name = problem_.scenario->uncertain[i].name;
      if (const auto found = response.estimates().find(name); found != response.estimates().end())
        episode.estimates[name].push_back(
            {found->second.mean(), found->second.stddev(), truths[i]});
    }
  }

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
  bool believes_arrived_ = false;
};

// Follows the reference from what the robot can know, which may be less than its plant does.
class ObedientPilot {
 public:
  ObedientPilot(const Problem& problem, const TimedState& start, const EpisodeOptions& options)
      : problem_(problem) {
    if (options.noisy || !options.plant.empty() || !problem.scenario->uncertain.empty())
      believed_.emplace(problem, start);
  }

  absl::StatusOr<std::vector<double>> Ask(SimulatedRobot& robot) {
    if (believed_) FEINT_RETURN_IF_ERROR(believed_->Restart(robot.measured()));
    Plant& plant = believed_ ? *believed_ : robot.plant();
    const StreamKey key = StreamOf(problem_, plant.current().step, StreamPurpose::kPlant);
    return plant.Draw(PathNoise(key, 0, problem_.scenario->noise.shape(), 1));
  }

  absl::Status Remember(const std::vector<double>& action) {
    if (!believed_) return absl::OkStatus();
    TimedState next = believed_->current();
    ++next.step;
    FEINT_ASSIGN_OR_RETURN(next.memory, believed_->NextMemory(action));
    believed_->MoveTo(std::move(next));
    return absl::OkStatus();
  }

 private:
  const Problem& problem_;
  std::optional<Plant> believed_;
};

void RecordState(SimulatedRobot& robot, Episode& episode) {
  const std::vector<double>& state = robot.plant().current().state;
  episode.path.add_states()->mutable_values()->Assign(state.begin(), state.end());
  if (!episode.measured) return;
  v1::Vector& row = *episode.measured->add_states();
  for (size_t i = 0; i < state.size(); ++i)
    row.add_values(robot.IsMeasured(i) ? robot.measured()[i] : kNaN);
}

// Applies one action to the plant, and records what came of it.
absl::Status Step(const Problem& problem, const std::vector<double>& action, SimulatedRobot& robot,
                  Episode& episode) {
  Plant& plant = robot.plant();
  const CompiledScenario& scenario = *problem.scenario;
  const int step = plant.current().step;
  FEINT_ASSIGN_OR_RETURN(const double cost, plant.StageCost(action));
  const std::vector<double> terms = plant.StageTerms(action);
  FEINT_RETURN_IF_ERROR(robot.Advance(action));

  episode.path.add_actions()->mutable_values()->Assign(action.begin(), action.end());
  RecordState(robot, episode);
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

absl::Status Run(const Problem& problem, const TimedState& start, const Policy& policy,
                 const EpisodeOptions& options, SimulatedRobot& robot, Episode& episode) {
  const CompiledScenario& scenario = *problem.scenario;
  Plant& plant = robot.plant();
  const int steps = options.steps > 0 ? options.steps : start.steps();
  SimulatedClient client(problem, policy, options);
  ObedientPilot pilot(problem, start, options);
  const std::vector<double> zeros(scenario.control.size());
  std::deque<std::vector<double>> pending(options.delay, zeros);
  while (true) {
    FEINT_ASSIGN_OR_RETURN(episode.finished, plant.Stopped());
    if (episode.finished || episode.path.actions_size() == steps) break;

    FEINT_ASSIGN_OR_RETURN(const std::vector<double> command,
                           policy ? client.Ask(robot, pending, episode) : pilot.Ask(robot));
    episode.finished = client.believes_arrived();
    if (episode.finished) break;
    pending.push_back(command.empty() ? zeros : command);
    if (pending.front().size() != zeros.size()) {
      return absl::InternalError("the controller's action does not fit the scenario");
    }
    if (!policy) FEINT_RETURN_IF_ERROR(pilot.Remember(pending.front()));
    FEINT_RETURN_IF_ERROR(Step(problem, pending.front(), robot, episode));
    pending.pop_front();
  }
  if (episode.finished) {
    episode.arrived = client.believes_arrived() ||
                      (!scenario.stop.roots.empty() && plant.Evaluate(scenario.stop)[0] != 0);
    FEINT_ASSIGN_OR_RETURN(const double cost, plant.TerminalCost());
    episode.path.set_cost(episode.path.cost() + cost);
  }
  return absl::OkStatus();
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
  FEINT_ASSIGN_OR_RETURN(const auto robot, SimulatedRobot::Create(problem, options));

  Episode episode;
  episode.path.set_episode(std::to_string(options.index));
  episode.path.set_step(start.step);
  if (options.noisy) episode.measured = episode.path;
  RecordState(*robot, episode);
  if (const absl::Status status = Run(problem, start, policy, options, *robot, episode);
      !status.ok()) {
    const TimedState& now = robot->plant().current();
    episode.finished = episode.arrived = false;
    episode.failure = WithContext(
        absl::StrCat("step ", now.step, ", state [", absl::StrJoin(now.state, ", "), "]"), status);
  }
  if (episode.measured) {
    *episode.measured->mutable_actions() = episode.path.actions();
    episode.measured->set_cost(episode.path.cost());
  }
  return episode;
}

}  // namespace feint
