#include "core/supervisor/mission.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "absl/strings/str_format.h"
#include "core/control/compute_action.h"
#include "core/control/draws.h"
#include "core/control/sampling/importance.h"
#include "core/control/streams.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/supervisor/logs/law_inversion.h"
#include "core/supervisor/motive.h"
#include "core/supervisor/path_values.h"

namespace feint {
namespace {

// One for the action, two for its ratio, and one for its rank.
constexpr double kSetsOfPathsPerStep = 4;

// What a set of paths, or a solved value, takes besides its rollouts.
constexpr double kOperationsPerCall = 2e5;

// Warnings of fewer than this share of the actions are not passed on.
constexpr double kRareWarningShare = 0.01;

}  // namespace

// The robot at one λ, with what its actions tell a supervisor.
class Mission::Agent {
 public:
  Agent(const Mission& mission, double kl_weight)
      : solvers_(mission.solvers_),
        executor_(mission.executor_),
        acting_(mission.problem_),
        judging_(mission.problem_),
        auditing_(mission.problem_),
        audit_(auditing_, solvers_, executor_, audit_warnings_) {
    acting_.kl_weight = judging_.kl_weight = kl_weight;
    values_.emplace(judging_, solvers_, executor_, value_warnings_);
    laws_.emplace(judging_, mission.start_);
    auditing_.kl_weight = kl_weight;
  }

  void StartEpisode(uint64_t seed) {
    acting_.seed = seed;
    judging_.seed = RandomBits({.seed = seed, .purpose = StreamPurpose::kAudit}, 0);
    random_.seed(seed);
    request_.clear_plan();
    log_ratio_ = 0;
    log_ = {};
    noise_.steps.clear();
  }

  // What an audit makes of the episode.
  absl::StatusOr<AuditedEpisodes> Audit() {
    AuditedEpisodes audited{RankScores(Rank(), random_)};
    if (log_.steps.empty()) return audited;
    FEINT_ASSIGN_OR_RETURN(audited.scores, audit_.Score(log_, noise_, random_));
    PooledNoise noise;
    noise.Add(noise_, 0);
    audited.noise.AddTotals(noise);
    return audited;
  }

  // Empty if the robot believes that it has arrived.
  absl::StatusOr<std::vector<double>> Act(TimedState at) {
    request_.set_step(at.step);
    request_.mutable_state()->Assign(at.state.begin(), at.state.end());
    Warnings warnings;
    FEINT_ASSIGN_OR_RETURN(const ActionResult result,
                           warnings.Collect(ComputeAction(acting_, solvers_, request_, executor_)));
    request_.set_plan(result.plan ? Seal(*result.plan, acting_.scenario->revision) : "");
    if (result.stopped) return result.action;
    if (acting_.scenario->has_estimator()) {
      FEINT_ASSIGN_OR_RETURN(at, JudgeAsEstimated(result, std::move(at)));
    }
    ++actions_;
    effective_samples_ += result.effective_sample_size;
    for (const auto& [topic, text] : warnings.list()) {
      RepeatedWarning& warning = warned_[topic];
      if (warning.count == 0) warning.first_text = text;
      ++warning.count;
    }
    Record(at, result.action);
    if (!result.no_weight.empty() || result.safety == v1::SAFETY_FALLBACK ||
        result.safety == v1::SAFETY_VIOLATING) {
      ++overridden_;
    } else {
      FEINT_RETURN_IF_ERROR(AddLogRatio(at, result.action, noise_.steps.back()));
    }
    return result.action;
  }

  const Problem& problem() const { return acting_; }
  double log_ratio() const { return log_ratio_; }
  double effective_sample_size() const { return effective_samples_ / actions_; }

  Warnings warnings() const {
    Warnings all = value_warnings_;
    const auto of_actions = [&](double count) {
      return absl::StrFormat("%.2g%% of the actions", 100 * count / actions_);
    };
    for (const auto& [topic, seen] : warned_) {
      if (seen.count >= kRareWarningShare * actions_)
        all.Add(topic,
                absl::StrCat(of_actions(seen.count), " had a warning such as: ", seen.first_text));
    }
    if (overridden_ > 0) {
      all.Add("overridden",
              of_actions(overridden_) +
                  " were the safety check's, and not the policy's; the divergence and "
                  "the detection leave them out, and so are too low");
    }
    return all;
  }

 private:
  struct RepeatedWarning {
    double count = 0;
    std::string first_text;
  };

  // The robot's policy and its reference are those of its own estimates.
  absl::StatusOr<TimedState> JudgeAsEstimated(const ActionResult& result, TimedState at) {
    for (size_t i = 0; i < result.estimates.size(); ++i) {
      judging_.parameters[judging_.scenario->uncertain[i].index] = result.estimates[i].mean;
      judging_.parameter_stddevs[i] = result.estimates[i].stddev;
    }
    judging_.off_model = !result.off_model.empty();
    at.state = result.estimated_state;
    at.memory.assign(result.plan->track().memory().begin(), result.plan->track().memory().end());
    FEINT_ASSIGN_OR_RETURN(at, judging_.Restart(std::move(at)));
    values_.emplace(judging_, solvers_, executor_, value_warnings_);
    laws_.emplace(judging_, at);
    return at;
  }

  void Record(const TimedState& at, const std::vector<double>& action) {
    std::vector<Reading> readings;
    readings.reserve(action.size());
    for (const double value : action) readings.push_back(Reading::Exact(value));
    noise_.steps.push_back(
        InvertLaw(laws_->At(at), judging_.scenario->noise.shape(), readings, random_));
    log_.steps.push_back({.at = at, .sources = {LoggedPath::Source::kLogged}});
    log_.steps.back().at.start_values = nullptr;
  }

  absl::Status AddLogRatio(const TimedState& at, const std::vector<double>& action,
                           const StepNoise& noise) {
    FEINT_ASSIGN_OR_RETURN(const ValueEstimate here, values_->At(at));
    FEINT_ASSIGN_OR_RETURN(const double action_value, values_->OfDraw(at, action, noise.row));
    // An infinite value means that none of the judging paths went on from this action. The robot's
    // own paths did, so the step counts as no evidence.
    log_ratio_ += std::isfinite(action_value) ? values_->LogRatio(here.value, action_value) : 0;
    return absl::OkStatus();
  }

  const Solvers& solvers_;
  Executor& executor_;
  Problem acting_;
  Problem judging_;          // with other seeds
  Problem auditing_;         // with the same seed and parameters throughout
  Warnings audit_warnings_;  // they say nothing that those of the values do not
  MotiveTest audit_;
  Warnings value_warnings_;
  std::optional<PathValues> values_;
  std::optional<LawReader> laws_;

  // Of the episode.
  RandomEngine random_;
  v1::ComputeActionRequest request_;
  double log_ratio_ = 0;
  LoggedPath log_;
  RecoveredNoise noise_{*acting_.scenario};

  // Of all the episodes.
  double actions_ = 0;
  double overridden_ = 0;
  double effective_samples_ = 0;
  std::map<std::string, RepeatedWarning> warned_;  // by topic
};

uint64_t Mission::SeedOf(uint32_t episode) const {
  return RandomBits({.seed = problem_.seed, .purpose = StreamPurpose::kEpisode}, episode);
}

absl::StatusOr<double> Mission::OperationsPerEpisode() const {
  double rollouts = 0;
  if (solvers_.traits(problem_.method).rolls_paths) {
    FEINT_ASSIGN_OR_RETURN(const RolloutProgram* program, ReferenceProgram(solvers_));
    const double ahead =
        start_.steps() - (problem_.scenario->source.receding() ? 0 : (steps_ - 1) / 2.0);
    rollouts = ahead * static_cast<double>(problem_.samples * problem_.draws) *
               program->OperationCount(problem_.surroundings);
  }
  return steps_ * kSetsOfPathsPerStep * (rollouts + kOperationsPerCall);
}

template <typename Act>
absl::StatusOr<double> Mission::RunEpisode(const Problem& problem, uint32_t index, Act act) {
  Plant plant(problem, start_);
  plant.Enter(RealWorld(problem));
  const auto run = [&]() -> absl::StatusOr<double> {
    double cost = 0;
    for (int step = 0;; ++step) {
      FEINT_RETURN_IF_ERROR(executor_.Checkpoint());
      FEINT_ASSIGN_OR_RETURN(const bool stopped, plant.Stopped());
      if (stopped) break;
      if (step == steps_) return cost;
      FEINT_ASSIGN_OR_RETURN(const std::vector<double> action, act(plant));
      if (action.empty()) break;
      FEINT_ASSIGN_OR_RETURN(const double paid, plant.StageCost(action));
      cost += paid;
      FEINT_RETURN_IF_ERROR(plant.Advance(action));
      FEINT_RETURN_IF_ERROR(plant.Restart());
    }
    FEINT_ASSIGN_OR_RETURN(const double terminal, plant.TerminalCost());
    return cost + terminal;
  };
  absl::StatusOr<double> cost = run();
  if (!absl::IsFailedPrecondition(cost.status()) && !absl::IsInvalidArgument(cost.status()))
    return cost;
  return WithContext(absl::StrCat("episode ", index, ", step ", plant.current().step),
                     cost.status());
}

absl::StatusOr<Diagnosed<MissionSample>> Mission::RunOptimal(double kl_weight, uint32_t episodes) {
  Agent agent(*this, kl_weight);
  MissionSample sample;
  for (uint32_t index = 0; index < episodes; ++index, ++finished_episodes_) {
    agent.StartEpisode(SeedOf(index));
    const auto act = [&](const Plant& plant) {
      const double part = static_cast<double>(plant.current().step - start_.step) / steps_;
      executor_.ReportProgress(std::min((finished_episodes_ + part) / expected_episodes_, 1.0));
      return agent.Act(plant.current());
    };
    FEINT_ASSIGN_OR_RETURN(sample.costs.emplace_back(), RunEpisode(agent.problem(), index, act));
    sample.log_ratios.push_back(agent.log_ratio());
    FEINT_ASSIGN_OR_RETURN(sample.audited.emplace_back(), agent.Audit());
  }
  FEINT_RETURN_IF_ERROR(executor_.CheckDeadline());  // or the last action may have been cut short
  sample.effective_sample_size = agent.effective_sample_size();
  return Diagnosed(std::move(sample), agent.warnings());
}

// An episode that turns invalid is left out, as an invalid path is.
absl::StatusOr<MissionSample> Mission::RunReference(uint32_t episodes) {
  Problem problem = problem_;
  MissionSample sample;
  for (uint32_t index = 0; index < episodes; ++index) {
    problem.seed = SeedOf(index);
    RandomEngine random(problem.seed);
    const auto act = [&](Plant& plant) {
      return plant.Draw(FreshNoise(problem.scenario->noise.shape(), random));
    };
    const absl::StatusOr<double> cost = RunEpisode(problem, index, act);
    if (absl::IsFailedPrecondition(cost.status())) continue;
    FEINT_RETURN_IF_ERROR(cost.status());
    sample.costs.push_back(*cost);
  }
  return sample;
}

}  // namespace feint
