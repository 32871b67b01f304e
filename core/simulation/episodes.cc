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
      : problem_(problem), policy_(policy), options_(options) {
    AdoptOptions();
  }

  // Takes the request from the current options, and keeps any plan from the last call.
  void AdoptOptions() {
    const std::string plan = std::exchange(request_, options_.request).plan();
    if (!plan.empty()) request_.set_plan(plan);
    // Calls mix their step into their seed.
    request_.set_seed(problem_.seed);
    if (request_.scenario_id().empty()) request_.set_scenario_id(problem_.scenario->source.id());
  }

  // Asks the controller for an action. If the path will have stopped by the time that it takes
  // effect, the result is the fallback's action, or empty if there is no fallback.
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
      v1::Region& region = (*request_.mutable_regions())[names[i]];
      region = given.at(names[i]);
      for (v1::Shape& shape : *region.mutable_shapes()) shape = ShapeAfter(shape, elapsed);
    }
  }

  const Problem& problem_;
  const Policy& policy_;
  const EpisodeOptions& options_;
  v1::ComputeActionRequest request_;
  bool believes_arrived_ = false;
};

// Drives a robot that has no controller, by drawing from the reference. Where the sensors or the
// parameters differ from the truth, it evaluates the reference on a plant of its own, `believed_`.
class ReferencePilot {
 public:
  ReferencePilot(const Problem& problem, const TimedState& start, const EpisodeOptions& options)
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

  absl::Status AdoptChangedProblem() {
    return believed_ ? believed_->AdoptChangedProblem() : absl::OkStatus();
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

class SteppedEpisode final : public RunningEpisode {
 public:
  SteppedEpisode(Model model, Policy policy, EpisodeOptions options)
      : model_(std::move(model)), policy_(std::move(policy)), options_(std::move(options)) {}

  absl::Status Begin() {
    FEINT_RETURN_IF_ERROR(ResolveProblem());
    FEINT_ASSIGN_OR_RETURN(const TimedState start, problem_.Start(options_.request.state()));
    FEINT_RETURN_IF_ERROR(CheckLimit("delay", options_.delay, limits::kPendingActions, "steps"));
    FEINT_ASSIGN_OR_RETURN(robot_, SimulatedRobot::Create(problem_, options_));
    client_ = std::make_unique<SimulatedClient>(problem_, policy_, options_);
    // The pilot's memory starts from what its sensors say.
    FEINT_ASSIGN_OR_RETURN(const TimedState seen,
                           options_.noisy && !policy_ ? problem_.Start(robot_->measured()) : start);
    pilot_ = std::make_unique<ReferencePilot>(problem_, seen, options_);
    steps_left_ = options_.steps > 0 ? options_.steps : start.steps();
    pending_.assign(options_.delay, Zeros());
    OpenRecord();
    NoteFailure(EndIfStopped());
    return absl::OkStatus();
  }

  bool over() const override { return over_; }

  void Advance() override {
    if (!over_) NoteFailure(AskAndStep());
  }

  absl::Status Change(const v1::ComputeActionRequest& request) override {
    v1::ComputeActionRequest old = std::exchange(options_.request, request);
    absl::Status status = AdoptOptions();
    if (!status.ok()) {
      options_.request = std::move(old);
      NoteFailure(AdoptOptions());
    }
    return status;
  }

  Episode TakeRecord() override {
    Episode taken = std::exchange(record_, {});
    if (taken.measured) {
      *taken.measured->mutable_actions() = taken.path.actions();
      taken.measured->set_cost(taken.path.cost());
    }
    OpenRecord();
    return taken;
  }

 private:
  std::vector<double> Zeros() const {
    return std::vector<double>(problem_.scenario->control.size());
  }

  absl::Status ResolveProblem() {
    FEINT_ASSIGN_OR_RETURN(problem_,
                           Problem::Resolve(Internals(model_), Overrides(options_.request)));
    problem_.seed =
        RandomBits({.seed = problem_.seed, .purpose = StreamPurpose::kEpisode}, options_.index);
    return absl::OkStatus();
  }

  absl::Status AdoptOptions() {
    FEINT_RETURN_IF_ERROR(ResolveProblem());
    FEINT_RETURN_IF_ERROR(robot_->Change(problem_, options_));
    client_->AdoptOptions();
    return pilot_->AdoptChangedProblem();
  }

  void OpenRecord() {
    record_.path.set_episode(std::to_string(options_.index));
    record_.path.set_step(robot_->plant().current().step);
    if (options_.noisy) record_.measured = record_.path;
    RecordState(*robot_, record_);
  }

  absl::Status AskAndStep() {
    FEINT_ASSIGN_OR_RETURN(
        const std::vector<double> command,
        policy_ ? client_->Ask(*robot_, pending_, record_) : pilot_->Ask(*robot_));
    if (client_->believes_arrived()) return Finish(/*arrived=*/true);
    pending_.push_back(command.empty() ? Zeros() : command);
    if (pending_.front().size() != problem_.scenario->control.size())
      return absl::InternalError("the controller's action does not fit the scenario");
    if (!policy_) FEINT_RETURN_IF_ERROR(pilot_->Remember(pending_.front()));
    FEINT_RETURN_IF_ERROR(Step(problem_, pending_.front(), *robot_, record_));
    pending_.pop_front();
    --steps_left_;
    over_ = steps_left_ == 0;
    return EndIfStopped();
  }

  absl::Status EndIfStopped() {
    Plant& plant = robot_->plant();
    FEINT_ASSIGN_OR_RETURN(const bool stopped, plant.Stopped());
    if (!stopped) return absl::OkStatus();
    const Formulas& stop_when = problem_.scenario->stop;
    return Finish(/*arrived=*/!stop_when.roots.empty() && plant.Evaluate(stop_when)[0] != 0);
  }

  absl::Status Finish(bool arrived) {
    FEINT_ASSIGN_OR_RETURN(const double cost, robot_->plant().TerminalCost());
    record_.path.set_cost(record_.path.cost() + cost);
    over_ = true;
    record_.finished = true;
    record_.arrived = arrived;
    return absl::OkStatus();
  }

  void NoteFailure(const absl::Status& status) {
    if (status.ok()) return;
    over_ = true;
    const TimedState& now = robot_->plant().current();
    record_.failure = WithContext(
        absl::StrCat("step ", now.step, ", state [", absl::StrJoin(now.state, ", "), "]"), status);
  }

  const Model model_;
  const Policy policy_;
  EpisodeOptions options_;
  Problem problem_;  // the controller's, which the next three refer to
  std::unique_ptr<SimulatedRobot> robot_;
  std::unique_ptr<SimulatedClient> client_;
  std::unique_ptr<ReferencePilot> pilot_;
  std::deque<std::vector<double>> pending_;  // commands that are not yet in effect
  int steps_left_ = 0;
  bool over_ = false;
  Episode record_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<RunningEpisode>> RunningEpisode::Start(Model model, Policy policy,
                                                                      EpisodeOptions options) {
  auto episode =
      std::make_unique<SteppedEpisode>(std::move(model), std::move(policy), std::move(options));
  FEINT_RETURN_IF_ERROR(episode->Begin());
  return episode;
}

absl::StatusOr<Episode> RunEpisode(const Model& model, const Policy& policy,
                                   const EpisodeOptions& options) {
  FEINT_ASSIGN_OR_RETURN(const auto episode, RunningEpisode::Start(model, policy, options));
  while (!episode->over()) episode->Advance();
  return episode->TakeRecord();
}

}  // namespace feint
