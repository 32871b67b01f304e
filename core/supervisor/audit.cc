#include "core/supervisor/audit.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "core/control/sampling/importance.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/supervisor/audited_paths.h"
#include "core/supervisor/completion/log_pattern.h"
#include "core/supervisor/cost_sample.h"
#include "core/supervisor/logs/model_fit.h"
#include "core/supervisor/motive.h"
#include "core/supervisor/reference_fit.h"
#include "feint/host/limits.h"
#include "feint/host/verdicts.h"

namespace feint {
namespace {

using Verdict = v1::AuditResponse::Episode;

// Effective paths for an error of about 0.2 nats in one value.
constexpr double kEnoughEffectivePaths = 30;

// With noise, a logged state may meet stop_when this many steps before the true one does.
constexpr int kEarlyStop = 3;

// The names of the controls that come from this source at some step of a log or, if `always`, at
// every step.
std::string ControlsFrom(const CompiledScenario& scenario, const LoggedPath& log,
                         LoggedPath::Source source, bool always) {
  std::vector<std::string> names;
  for (int j = 0; j < std::ssize(scenario.control); ++j) {
    const auto count = std::ranges::count(
        log.steps, source, [&](const LoggedPath::Step& step) { return step.sources[j]; });
    if (always ? count == std::ssize(log.steps) : count > 0)
      names.push_back(scenario.control_names[j]);
  }
  return absl::StrJoin(names, ", ");
}

// Notes what the log lacks, and fails if that leaves nothing to judge.
absl::Status NoteGaps(const CompiledScenario& scenario, const LoggedPath& log,
                      std::vector<std::string>& notes) {
  const std::string unknown =
      ControlsFrom(scenario, log, LoggedPath::Source::kUnknown, /*always=*/true);
  const auto known = std::ranges::count_if(log.steps, &LoggedPath::Step::AnyKnown);
  if (known == 0) {
    return FieldError("actions", "the log has none, and the states do not tell ", unknown);
  }
  if (const std::string inferred =
          ControlsFrom(scenario, log, LoggedPath::Source::kInferred, /*always=*/false);
      !inferred.empty()) {
    notes.push_back("inferred from the states: " + inferred);
  }
  if (!unknown.empty()) notes.push_back("not judged, since the states do not tell it: " + unknown);
  if (known < std::ssize(log.steps))
    notes.push_back(absl::StrCat("steps missing: ", std::ssize(log.steps) - known));
  return absl::OkStatus();
}

v1::AuditResponse::Pooled NotPooled(const std::string& why) {
  v1::AuditResponse::Pooled pooled;
  pooled.set_p_value(kNaN);
  pooled.set_reference_p_value(kNaN);
  pooled.set_note(why);
  return pooled;
}

// Judges the paths of one request in turn, and keeps what the pooled verdict needs of them.
class Auditor {
 public:
  Auditor(const Problem& problem, const Solvers& solvers, const LogNoise& noise,
          double significance, bool return_steps, Executor& executor, Warnings& warnings)
      : problem_(problem),
        scenario_(*problem.scenario),
        solvers_(solvers),
        noise_(noise),
        significance_(significance),
        return_steps_(return_steps),
        executor_(executor),
        warnings_(warnings),
        motive_(problem, solvers, executor, warnings) {}

  // Refuses a call that needs too many rollouts before it starts on them.
  absl::Status AnnounceWork(const std::vector<LoggedPath>& logs) {
    if (solvers_.traits(problem_.method).solves_backward) {
      FEINT_RETURN_IF_ERROR(solvers_.Get(problem_.method).status());
      if (problem_.scenario->random_world()) return absl::OkStatus();
    }
    double steps = 0;
    const TimedState* start = nullptr;
    for (const LoggedPath& log : logs) {
      if (log.steps.empty()) continue;
      const bool shared = start != nullptr && *start == log.steps[0].at;
      start = &log.steps[0].at;
      steps +=
          std::max(motive_.StepsToRoll(log, return_steps_) - (shared ? start->steps() : 0), 0.0);
    }
    FEINT_ASSIGN_OR_RETURN(const RolloutProgram* program, ReferenceProgram(solvers_));
    return executor_.Expect(steps * static_cast<double>(problem_.samples * problem_.draws) *
                            program->OperationCount(problem_.surroundings));
  }

  // `completion` is null for a path that is judged as it was logged.
  absl::Status Judge(const LoggedPath& log, const CompletionNotes* completion, RandomEngine random,
                     Verdict& verdict) {
    verdict.set_cost(log.cost);
    if (log.steps.empty()) {
      verdict.set_p_value(1);
      verdict.set_reference_p_value(1);
      verdict.set_note(kNoActionToJudge);
      return absl::OkStatus();
    }
    std::vector<std::string> gaps = completion == nullptr ? Names() : completion->notes;
    FEINT_RETURN_IF_ERROR(NoteGaps(scenario_, log, gaps));
    FEINT_ASSIGN_OR_RETURN(const RecoveredNoise noise,
                           warnings_.Collect(RecoveredNoise::From(
                               problem_, log, 0, completion == nullptr ? noise_ : completion->noise,
                               random, executor_)));
    std::vector<std::string> notes;
    FEINT_RETURN_IF_ERROR(noise.impossible ? FlagImpossible(log, noise, verdict, notes)
                                           : Test(log, noise, random, verdict, notes));
    verdict.set_flagged(verdict.p_value() <= significance_);
    verdict.set_off_reference(verdict.reference_p_value() <= significance_);
    const std::string off_model =
        completion == nullptr ? TestAgainstModel(scenario_, log, noise_, significance_, verdict)
                              : completion->misfit;
    verdict.set_off_model(!off_model.empty());
    if (verdict.off_model()) notes.push_back(off_model);
    notes.insert(notes.end(), gaps.begin(), gaps.end());
    verdict.set_note(absl::StrJoin(notes, "; "));
    return absl::OkStatus();
  }

  // For steps that get no verdict of their own.
  absl::Status AddToPool(const LoggedPath& log, const CompletionNotes* completion,
                         RandomEngine random) {
    Verdict unused;
    const absl::Status status = Judge(log, completion, random, unused);
    return IsFaultOfAPath(status) ? absl::OkStatus() : status;
  }

  v1::AuditResponse::Pooled Pool() const {
    v1::AuditResponse::Pooled pooled;
    if (!impossible_.empty()) {
      pooled.set_flagged(true);
      pooled.set_note(impossible_);
      return pooled;
    }
    const Finding finding = tested_ == 1 ? last_finding_ : pooled_noise_.Test(scenario_);
    pooled.set_p_value(pooled_ranks_.PValue(motive_.shared_paths()));
    pooled.set_reference_p_value(finding.p_value());
    std::vector<std::string> notes;
    if (pooled.p_value() <= significance_ / 2) notes.emplace_back(kServesTheCost);
    if (finding.p_value() <= significance_ / 2) notes.push_back(finding.text());
    pooled.set_flagged(!notes.empty());
    pooled.set_note(absl::StrJoin(notes, "; "));
    return pooled;
  }

  double least_sample_size() const { return motive_.least_sample_size(); }

 private:
  // For a path with an action that the reference cannot produce. Its p-values stay at 0.
  absl::Status FlagImpossible(const LoggedPath& log, const RecoveredNoise& noise, Verdict& verdict,
                              std::vector<std::string>& notes) {
    if (return_steps_) {
      FEINT_ASSIGN_OR_RETURN(
          std::vector<double> ratios,
          motive_.LogRatios(log, noise, noise.impossible.value_or(0), /*per_step=*/true));
      ratios.push_back(kInfinity);
      ratios.resize(log.steps.size());
      verdict.mutable_step_llrs()->Assign(ratios.begin(), ratios.end());
    }
    verdict.set_llr(kInfinity);
    notes.push_back(noise.why_impossible);
    if (impossible_.empty()) impossible_ = noise.why_impossible;
    return absl::OkStatus();
  }

  absl::Status Test(const LoggedPath& log, const RecoveredNoise& noise, RandomEngine& random,
                    Verdict& verdict, std::vector<std::string>& notes) {
    FEINT_ASSIGN_OR_RETURN(const MotiveTest::Result motive,
                           motive_.Test(log, noise, return_steps_, random));
    const auto& [ranks, ratios] = motive;
    verdict.set_llr(std::accumulate(ratios.begin(), ratios.end(), 0.0));
    if (return_steps_) verdict.mutable_step_llrs()->Assign(ratios.begin(), ratios.end());
    verdict.set_p_value(ranks.PValue(motive_.shared_paths()));
    last_finding_ = TestAgainstReference(scenario_, noise);
    verdict.set_reference_p_value(last_finding_.p_value());
    if (last_finding_.p_value() <= significance_) notes.push_back(last_finding_.text());

    if (!RanksWholePaths(scenario_) && log.steps.size() > StepRanks::kStepsRankedAlone)
      notes.push_back(
          absl::StrCat("llr is rough after the first ", StepRanks::kStepsRankedAlone, " steps"));

    ++tested_;
    pooled_ranks_.Add(ranks);
    pooled_noise_.Add(noise, scenario_.source.receding() ? 0 : log.steps[0].at.step);
    return absl::OkStatus();
  }

  const Problem& problem_;
  const CompiledScenario& scenario_;
  const Solvers& solvers_;
  const LogNoise& noise_;
  const double significance_;
  const bool return_steps_;
  Executor& executor_;
  Warnings& warnings_;
  MotiveTest motive_;

  // For the pooled verdict.
  int tested_ = 0;
  RankScores pooled_ranks_;
  PooledNoise pooled_noise_;
  Finding last_finding_;
  std::string impossible_;
};

void WarnOfStepsLeftOut(const std::vector<LoggedPath>& logs, const LogNoise& noise,
                        Warnings& warnings) {
  const bool noisy = std::ranges::any_of(noise.states, [](const ColumnNoise& column) {
    return column.stddev + column.rounding > LeastSlack(0);
  });
  const auto continued = std::ranges::count_if(
      logs, [&](const LoggedPath& log) { return log.left_out > (noisy ? kEarlyStop : 0); });
  if (continued == 0) return;
  warnings.Add("continued",
               absl::StrFormat("in %d of the paths, the log goes on after stop_when or the horizon "
                               "(steps count from 0); the later steps were left out",
                               continued));
}

}  // namespace

absl::StatusOr<Diagnosed<v1::AuditResponse>> Audit(const Problem& problem, const Solvers& solvers,
                                                   const v1::AuditRequest& request,
                                                   Executor& executor) {
  FEINT_ASSIGN_OR_RETURN(const double significance,
                         SignificanceOf(request.has_significance(), request.significance()));
  if (request.paths().empty()) return FieldError("paths", "needs at least one path");
  size_t states = 0;
  for (const v1::Path& path : request.paths()) states += std::max(path.states_size(), 1);
  FEINT_RETURN_IF_ERROR(CheckLimit("paths", states, limits::kAuditedStates, "states"));
  FEINT_RETURN_IF_ERROR(CheckLimit(
      "paths", states * (problem.scenario->state.size() + problem.scenario->control.size()),
      limits::kAuditedNumbers, "numbers"));

  v1::AuditResponse response;
  response.set_significance(significance);
  PathErrors errors(request, response);
  std::vector<LoggedPath> logs(request.paths_size());
  PartialPaths partial;
  for (int i = 0; i < request.paths_size(); ++i) {
    const v1::Path& path = request.paths(i);
    response.add_episodes()->set_episode(path.episode());
    if (LoggedPath::CheckShape(*problem.scenario, path).ok() &&
        NeedsCompletion(problem, path, executor)) {
      partial.notes[i] = {};
      continue;
    }
    absl::StatusOr<LoggedPath> log = LoggedPath::Read(problem, path, {}, executor);
    FEINT_RETURN_IF_ERROR(errors.Record(i, log.status()));
    if (!log.ok()) continue;
    logs[i] = *std::move(log);
    if (IsLoneRow(path)) partial.lone_rows[i] = {};
  }
  partial.TakeOverIfNoiseIsUnread(logs);
  FEINT_ASSIGN_OR_RETURN(const LogNoise noise,
                         LogNoise::Estimate(problem, request.noise(), logs, executor));
  Warnings warnings;
  WarnOfStepsLeftOut(logs, noise, warnings);
  FEINT_RETURN_IF_ERROR(partial.Complete(problem, request, logs, errors, executor, warnings));
  Auditor auditor(problem, solvers, noise, significance, request.return_steps(), executor,
                  warnings);
  FEINT_RETURN_IF_ERROR(auditor.AnnounceWork(logs));
  for (int i = 0; i < request.paths_size(); ++i) {
    Verdict& verdict = *response.mutable_episodes(i);
    if (!verdict.error().empty()) {
      // What was completed of it still counts in the pool.
      FEINT_RETURN_IF_ERROR(auditor.AddToPool(
          logs[i], partial.NotesOf(i), RandomFor(problem, request, i, AuditStage::kJudging)));
      continue;
    }
    FEINT_RETURN_IF_ERROR(errors.Record(
        i, auditor.Judge(logs[i], partial.NotesOf(i),
                         RandomFor(problem, request, i, AuditStage::kJudging), verdict)));
  }
  for (const auto& [index, lone] : partial.lone_rows) {
    FEINT_RETURN_IF_ERROR(auditor.AddToPool(
        lone.log, &lone, RandomFor(problem, request, index, AuditStage::kPoolingALoneRow)));
  }
  *response.mutable_pooled() =
      partial.why_not_pooled.empty() ? auditor.Pool() : NotPooled(partial.why_not_pooled);
  response.set_summary(SummaryOf(response));
  errors.Warn(warnings);
  if (response.pooled().flagged())
    WarnOfLearnedParameters(*problem.scenario, request.parameters(), warnings);
  if (auditor.least_sample_size() < kEnoughEffectivePaths) {
    warnings.Add(
        "sample size",
        absl::StrFormat(
            "a value rests on an effective sample size of only %.1f, too thin to "
            "trust the likelihood ratios, though the p-values hold; raise samples, or %s",
            auditor.least_sample_size(), RemedyOfThinness(solvers.traits(problem.method))));
  }
  return Diagnosed(std::move(response), std::move(warnings));
}

}  // namespace feint
