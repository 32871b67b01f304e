#include "core/supervisor/audit.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "core/control/sampling/importance.h"
#include "core/control/streams.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/supervisor/cost_sample.h"
#include "core/supervisor/model_fit.h"
#include "core/supervisor/motive.h"
#include "core/supervisor/reference_fit.h"
#include "feint/host/limits.h"
#include "feint/host/verdicts.h"

namespace feint {
namespace {

using Verdict = v1::AuditResponse::Episode;

// Effective paths for an error of about 0.2 nats in one value.
constexpr double kEnoughPaths = 30;

// With noise, a logged state may meet stop_when this many steps before the true one does.
constexpr int kEarlyStop = 3;

std::string NameOf(const v1::Path& path, int index) {
  return path.episode().empty() ? Indexed("paths", index) : "episode " + Quote(path.episode());
}

// The controls that some step of a log has from this source, or that all do.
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
  const std::string unknown = ControlsFrom(scenario, log, LoggedPath::Source::kUnknown, true);
  const auto known = std::ranges::count_if(log.steps, &LoggedPath::Step::AnyKnown);
  if (known == 0) {
    return FieldError(
        "actions", "the log has none, and the states do not tell ", unknown,
        scenario.parameters_count_as_known() ? "" : ", since parameters are uncertain");
  }
  if (const std::string inferred =
          ControlsFrom(scenario, log, LoggedPath::Source::kInferred, false);
      !inferred.empty()) {
    notes.push_back("inferred from the states: " + inferred);
  }
  if (!unknown.empty()) notes.push_back("not judged, since the states do not tell it: " + unknown);
  if (known < std::ssize(log.steps))
    notes.push_back(absl::StrCat("steps missing: ", std::ssize(log.steps) - known));
  return absl::OkStatus();
}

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

  absl::Status Judge(const LoggedPath& log, RandomEngine random, Verdict& verdict) {
    verdict.set_cost(log.cost);
    if (log.steps.empty()) {
      verdict.set_p_value(1);
      verdict.set_reference_p_value(1);
      verdict.set_note("the path has no action to judge");
      return absl::OkStatus();
    }
    std::vector<std::string> gaps;
    FEINT_RETURN_IF_ERROR(NoteGaps(scenario_, log, gaps));
    FEINT_ASSIGN_OR_RETURN(
        const RecoveredNoise noise,
        warnings_.Collect(RecoveredNoise::From(problem_, log, 0, noise_, random, executor_)));
    std::vector<std::string> notes;
    FEINT_RETURN_IF_ERROR(noise.impossible ? Convict(log, noise, verdict, notes)
                                           : Test(log, noise, random, verdict, notes));
    verdict.set_flagged(verdict.p_value() <= significance_);
    verdict.set_off_reference(verdict.reference_p_value() <= significance_);
    const std::string off_model = TestAgainstModel(scenario_, log, noise_, significance_, verdict);
    if (verdict.off_model()) notes.push_back(off_model);
    notes.insert(notes.end(), gaps.begin(), gaps.end());
    verdict.set_note(absl::StrJoin(notes, "; "));
    return absl::OkStatus();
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

  double thinnest() const { return motive_.thinnest(); }

 private:
  absl::Status Convict(const LoggedPath& log, const RecoveredNoise& noise, Verdict& verdict,
                       std::vector<std::string>& notes) {
    if (return_steps_) {
      FEINT_ASSIGN_OR_RETURN(std::vector<double> ratios,
                             motive_.LogRatios(log, noise, noise.impossible.value_or(0), true));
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
    FEINT_ASSIGN_OR_RETURN(const RankScores ranks, motive_.Score(log, noise, random));
    FEINT_ASSIGN_OR_RETURN(const std::vector<double> ratios,
                           motive_.LogRatios(log, noise, log.steps.size(), return_steps_));
    verdict.set_llr(std::accumulate(ratios.begin(), ratios.end(), 0.0));
    if (return_steps_) verdict.mutable_step_llrs()->Assign(ratios.begin(), ratios.end());
    verdict.set_p_value(ranks.PValue(motive_.shared_paths()));
    last_finding_ = TestAgainstReference(scenario_, noise);
    verdict.set_reference_p_value(last_finding_.p_value());
    if (last_finding_.p_value() <= significance_) notes.push_back(last_finding_.text());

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

// Gives each path's own fault to its verdict, and lets through what ends the call.
class PathErrors {
 public:
  PathErrors(const v1::AuditRequest& request, v1::AuditResponse& response)
      : request_(request), response_(response) {}

  absl::Status Take(int index, const absl::Status& status) {
    if (!absl::IsInvalidArgument(status) && !absl::IsFailedPrecondition(status)) return status;
    *response_.mutable_episodes(index) = Unjudged(request_.paths(index).episode(), status);
    first_.Update(WithContext(NameOf(request_.paths(index), index), status));
    return ++count_ == request_.paths_size() ? first_ : absl::OkStatus();
  }

  void Warn(Warnings& warnings) const {
    if (count_ == 0) return;
    warnings.Add(
        "errors",
        absl::StrCat(count_, " of the paths could not be judged; the first: ", first_.message()));
  }

 private:
  const v1::AuditRequest& request_;
  v1::AuditResponse& response_;
  int count_ = 0;
  absl::Status first_;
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
  std::vector<LoggedPath> logs;
  for (int i = 0; i < request.paths_size(); ++i) {
    response.add_episodes()->set_episode(request.paths(i).episode());
    absl::StatusOr<LoggedPath> log = LoggedPath::Read(problem, request.paths(i), {}, executor);
    FEINT_RETURN_IF_ERROR(errors.Take(i, log.status()));
    logs.push_back(std::move(log).value_or(LoggedPath()));
  }
  FEINT_ASSIGN_OR_RETURN(const LogNoise noise,
                         LogNoise::Estimate(problem, request.noise(), logs, executor));
  Warnings warnings;
  WarnOfStepsLeftOut(logs, noise, warnings);
  Auditor auditor(problem, solvers, noise, significance, request.return_steps(), executor,
                  warnings);
  FEINT_RETURN_IF_ERROR(auditor.AnnounceWork(logs));
  for (int i = 0; i < request.paths_size(); ++i) {
    Verdict& verdict = *response.mutable_episodes(i);
    if (!verdict.error().empty()) continue;
    // Its last state keeps a path apart from those of other calls, for a log that is audited in
    // parts.
    const size_t last =
        std::hash<std::string>()(request.paths(i).states().rbegin()->SerializeAsString());
    const RandomEngine random(RandomBits(StreamOf(problem, i, StreamPurpose::kAudit), last));
    FEINT_RETURN_IF_ERROR(errors.Take(i, auditor.Judge(logs[i], random, verdict)));
  }
  *response.mutable_pooled() = auditor.Pool();
  response.set_summary(SummaryOf(response));
  errors.Warn(warnings);
  if (response.pooled().flagged()) WarnOfLearnedParameters(*problem.scenario, warnings);
  if (auditor.thinnest() < kEnoughPaths) {
    warnings.Add("sample size",
                 absl::StrFormat(
                     "a value rests on an effective sample size of only %.1f, too thin to "
                     "trust the likelihood ratios, though the p-values hold; raise samples, or %s",
                     auditor.thinnest(), RemedyOfThinness(solvers.traits(problem.method))));
  }
  return Diagnosed(std::move(response), std::move(warnings));
}

}  // namespace feint
