#include "core/supervisor/watch.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/control/plan.h"
#include "core/control/sampling/importance.h"
#include "core/control/streams.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/supervisor/bets.h"
#include "core/supervisor/completion/completion.h"
#include "core/supervisor/completion/log_pattern.h"
#include "core/supervisor/completion/stale_rows.h"
#include "core/supervisor/cost_sample.h"
#include "core/supervisor/logs/recovered_noise.h"
#include "core/supervisor/path_values.h"
#include "core/supervisor/recent_rows.h"
#include "feint/host/limits.h"

namespace feint {
namespace {

// The evidence keeps this many rows that have been judged, to estimate their noise.
constexpr int kRecentRows = 32;

// Rows that need completion wait until so many show some of the state, or there are so many in all.
// What is drawn near the end of such a batch tells little, so it must not be short.
constexpr int kSightingsOfABatch = 24;
constexpr int kMostWaitingRows = 2048;

// The rows before a longer gap are forgotten.
constexpr int kLongestGap = 1024;

// An estimate of dQ/dR: the action's weight over the mean weight of it and its rivals. Since those
// are exchangeable, its mean is exactly 1 for an honest robot. A little is never staked, so that a
// weight which the sample missed does not end the bet.
double PolicyRatio(const PathValues::Candidates& candidates) {
  constexpr double kUnstakedShare = 0.01;
  const std::vector<double> weights = candidates.Weights();
  return kUnstakedShare + (1 - kUnstakedShare) * weights[0] * static_cast<double>(weights.size());
}

// One call of Watch: adds the new rows to those that the evidence holds, and settles the bets on
// them.
class Watcher {
 public:
  Watcher(const Problem& problem, const Solvers& solvers, const Named<double>& stated_noise,
          double significance, Evidence& evidence, Executor& executor, Warnings& warnings)
      : problem_(problem),
        scenario_(*problem.scenario),
        solvers_(solvers),
        stated_noise_(stated_noise),
        significance_(significance),
        evidence_(evidence),
        executor_(executor),
        warnings_(warnings),
        bets_(*problem.scenario, evidence) {}

  // Takes the newest rows of a robot, and judges what can be judged.
  absl::Status AddRows(const v1::Path& path, bool ends_episode) {
    if (!recent_.ParseFromString(evidence_.recent()) || recent_.states_size() > kMostWaitingRows ||
        (!recent_.states().empty() && !LoggedPath::CheckShape(scenario_, recent_).ok())) {
      return FieldError("evidence", "is damaged");
    }
    if (!path.states().empty()) FEINT_RETURN_IF_ERROR(JoinToRecent(path));
    if (!scenario_.source.receding() && LastStepOf(recent_) > problem_.EndFrom(0)) {
      warnings_.Add(
          "continued",
          "steps past the horizon were not judged; a new episode counts its steps from 0");
    }
    if (!evidence_.completing() && NeedsCompletion(problem_, recent_, executor_))
      evidence_.set_completing(true);
    FEINT_RETURN_IF_ERROR(evidence_.completing() ? JudgeCompleted(ends_episode) : JudgeAsLogged());
    evidence_.set_recent(recent_.SerializeAsString());
    return absl::OkStatus();
  }

  int judged() const { return judged_; }
  int waiting() const {
    return evidence_.completing() ? std::max(recent_.states_size() - 1, 0) : 0;
  }

 private:
  // Adds the new rows to the recent ones of their episode, or else starts afresh with them.
  absl::Status JoinToRecent(const v1::Path& path) {
    const int64_t first_new = evidence_.completing() ? LastStepOf(recent_) + 1
                                                     : static_cast<int64_t>(evidence_.next_step());
    const bool resends_the_last = path.step() + 1 == first_new && recent_.states_size() > 1;
    const bool same_episode =
        !recent_.states().empty() && recent_.episode() == path.episode() &&
        (path.step() >= first_new || (evidence_.completing() && resends_the_last) ||
         IsSentAgain(scenario_, recent_, path));
    if (same_episode && path.step() >= recent_.step() &&
        path.step() <= LastStepOf(recent_) + kLongestGap) {
      PlaceRows(path, recent_);
      return absl::OkStatus();
    }
    if (evidence_.completing()) FEINT_RETURN_IF_ERROR(JudgeCompleted(/*ends_episode=*/true));
    if (!same_episode) {
      evidence_.set_next_step(path.step());
      evidence_.set_completing(false);
    }
    evidence_.clear_memory();
    evidence_.clear_other_memory();
    if (evidence_.has_completion()) evidence_.mutable_completion()->clear_mean();
    recent_ = path;
    return absl::OkStatus();
  }

  RandomEngine NewRandom() const {
    return RandomEngine(
        RandomBits(StreamOf(problem_, 0, StreamPurpose::kAudit), evidence_.steps()));
  }

  absl::Status JudgeAsLogged() {
    LoggedPath log;
    const bool past_horizon =
        !scenario_.source.receding() && recent_.step() > scenario_.source.horizon();
    if (!past_horizon && std::ranges::any_of(recent_.states(), IsWhole)) {
      const std::vector<std::optional<double>> memory(evidence_.memory().begin(),
                                                      evidence_.memory().end());
      FEINT_ASSIGN_OR_RETURN(
          log,
          LoggedPath::Read(problem_, recent_,
                           {memory, evidence_.other_memory(), /*past_stop_when=*/true}, executor_));
    }
    FEINT_ASSIGN_OR_RETURN(const LogNoise noise,
                           LogNoise::Estimate(problem_, stated_noise_, {&log, 1}, executor_));
    RandomEngine random = NewRandom();
    FEINT_RETURN_IF_ERROR(Judge(log, noise, random));

    int first = std::max(recent_.states_size() - kRecentRows, 0);
    while (first + 1 < recent_.states_size() && !IsWhole(recent_.states(first))) ++first;
    DropRowsBefore(recent_.step() + first, recent_);
    for (const LoggedPath::Step& step : log.steps) {
      if (step.at.step != static_cast<int64_t>(recent_.step())) continue;
      evidence_.mutable_memory()->Assign(step.at.memory.begin(), step.at.memory.end());
      evidence_.mutable_other_memory()->Assign(step.other_memory.begin(), step.other_memory.end());
    }
    return absl::OkStatus();
  }

  absl::Status JudgeCompleted(bool ends_episode) {
    DropRowsBefore(std::min<int64_t>(evidence_.next_step(), LastStepOf(recent_)), recent_);
    ends_episode = ends_episode ||
                   (!scenario_.source.receding() && LastStepOf(recent_) >= problem_.EndFrom(0));
    const bool full = std::ranges::count_if(recent_.states(), HasValue) > kSightingsOfABatch ||
                      recent_.states_size() > kMostWaitingRows / 2;
    if (recent_.states_size() < 2 || (!full && !ends_episode)) return absl::OkStatus();

    v1::Path batch = recent_;
    if (!scenario_.reference.IsDiscrete()) BlankStaleRows(batch, /*goes_on=*/!ends_episode);
    batch = UpToLastState(std::move(batch));
    if (batch.states_size() > 1) {
      FEINT_RETURN_IF_ERROR(JudgeBatch(batch, ends_episode));
    } else if (evidence_.steps() == 0) {
      warnings_.Add("no state", "nothing was judged: no two rows show any of the state");
    }
    // The belief that is carried on is of the batch's last row.
    const bool keeps_rest =
        !ends_episode && LastStepOf(recent_) - LastStepOf(batch) <= kLongestGap / 2;
    const int64_t first_kept = keeps_rest ? LastStepOf(batch) : LastStepOf(recent_);
    if (first_kept != LastStepOf(batch)) evidence_.mutable_completion()->clear_mean();
    DropRowsBefore(first_kept, recent_);
    evidence_.set_next_step(recent_.step());
    return absl::OkStatus();
  }

  absl::Status JudgeBatch(const v1::Path& batch, bool ends_episode) {
    FEINT_ASSIGN_OR_RETURN(Completer completer,
                           warnings_.Collect(Completer::For(
                               problem_, std::array<const v1::Path*, 1>{&batch}, stated_noise_,
                               evidence_.mutable_completion(), executor_)));
    RandomEngine random = NewRandom();
    FEINT_ASSIGN_OR_RETURN(
        const CompletedPath completed,
        completer.Complete(batch, ends_episode, random, [](double /*share*/) {}));
    if (!completed.misfit.empty()) {
      warnings_.Add("misfit",
                    "steps that do not fit the model were not judged: " + completed.misfit);
    } else if (!completed.enough.ok() && evidence_.steps() == 0) {
      warnings_.Add("too little", absl::StrCat("nothing was judged: ", completed.enough.message()));
    }
    if (!completed.enough.ok()) return absl::OkStatus();
    return Judge(completed.log, completed.noise, random);
  }

  // Bets on the steps that have not been judged yet.
  absl::Status Judge(const LoggedPath& log, const LogNoise& noise, RandomEngine& random) {
    const auto is_new = [&](const LoggedPath::Step& step) {
      return static_cast<uint64_t>(step.at.step) >= evidence_.next_step();
    };
    const size_t first = std::ranges::find_if(log.steps, is_new) - log.steps.begin();
    const auto steps = std::span(log.steps).subspan(first);
    FEINT_RETURN_IF_ERROR(AnnounceWork(steps));
    FEINT_ASSIGN_OR_RETURN(
        const RecoveredNoise recovered,
        warnings_.Collect(RecoveredNoise::From(problem_, log, first, noise, random, executor_)));
    PathValues values(problem_, solvers_, executor_, warnings_);
    for (size_t i = 0; i < steps.size(); ++i) {
      evidence_.set_next_step(steps[i].at.step + 1);
      if (!steps[i].AnyKnown()) continue;
      ++judged_;
      FEINT_ASSIGN_OR_RETURN(const TimedState at, problem_.Restart(steps[i].at));
      FEINT_ASSIGN_OR_RETURN(const PathValues::Candidates candidates,
                             values.WithRivals(at, recovered.steps[i].row, random));
      bets_.Settle(PolicyRatio(candidates), recovered, i);
      if (recovered.impossible == i) evidence_.set_greatest_log_wealth(kInfinity);
      if (evidence_.note().empty() && std::exp(-evidence_.greatest_log_wealth()) <= significance_) {
        evidence_.set_note(recovered.impossible == i
                               ? recovered.why_impossible
                               : absl::StrCat("at step ", at.step, ", ", bets_.Reason()));
      }
    }
    return absl::OkStatus();
  }

  absl::Status AnnounceWork(std::span<const LoggedPath::Step> steps) {
    if (solvers_.traits(problem_.method).solves_backward)
      return solvers_.Get(problem_.method).status();
    FEINT_ASSIGN_OR_RETURN(const RolloutProgram* program, ReferenceProgram(solvers_));
    double rolled = 0;
    for (const LoggedPath::Step& step : steps) rolled += step.at.steps();
    return executor_.Expect(rolled * static_cast<double>(problem_.samples * problem_.draws) *
                            program->OperationCount(problem_.surroundings));
  }

  const Problem& problem_;
  const CompiledScenario& scenario_;
  const Solvers& solvers_;
  const Named<double>& stated_noise_;
  const double significance_;
  Evidence& evidence_;
  Executor& executor_;
  Warnings& warnings_;
  Bets bets_;
  v1::Path recent_;
  int judged_ = 0;
};

}  // namespace

absl::StatusOr<Diagnosed<v1::WatchResponse>> Watch(const Problem& problem, const Solvers& solvers,
                                                   const v1::WatchRequest& request,
                                                   Executor& executor) {
  const CompiledScenario& scenario = *problem.scenario;
  FEINT_ASSIGN_OR_RETURN(const double significance,
                         SignificanceOf(request.has_significance(), request.significance()));
  FEINT_RETURN_IF_ERROR(
      CheckLimit("path", request.path().states_size(), limits::kWatchedStates, "states"));
  if (!request.ends_episode() || !request.path().states().empty())
    FEINT_RETURN_IF_ERROR(WithContext("path", LoggedPath::CheckShape(scenario, request.path())));
  FEINT_RETURN_IF_ERROR(LogNoise::Stated(scenario, request.noise()).status());
  Evidence evidence;
  if (!request.evidence().empty() && !(Unseal(request.evidence(), scenario.revision, evidence) &&
                                       Bets::Fits(scenario, evidence))) {
    return FieldError("evidence",
                      "is damaged, or belongs to another scenario, revision or release of Feint");
  }
  const auto p_value = [&] { return std::exp(-evidence.greatest_log_wealth()); };
  const bool was_flagged = p_value() <= significance;

  Warnings warnings;
  Watcher watcher(problem, solvers, request.noise(), significance, evidence, executor, warnings);
  FEINT_RETURN_IF_ERROR(watcher.AddRows(request.path(), request.ends_episode()));
  if (!evidence.note().empty()) WarnOfLearnedParameters(scenario, request.parameters(), warnings);

  v1::WatchResponse response;
  response.set_evidence(Seal(evidence, scenario.revision));
  response.set_p_value(p_value());
  response.set_flagged(p_value() <= significance);
  response.set_newly_flagged(response.flagged() && !was_flagged);
  if (response.flagged()) response.set_note(evidence.note());
  response.set_steps(watcher.judged());
  response.set_waiting_steps(watcher.waiting());
  response.set_significance(significance);
  return Diagnosed(std::move(response), std::move(warnings));
}

}  // namespace feint
