#include "core/supervisor/watch.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_join.h"
#include "core/control/plan.h"
#include "core/control/sampling/importance.h"
#include "core/control/streams.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/supervisor/bets.h"
#include "core/supervisor/cost_sample.h"
#include "core/supervisor/path_values.h"
#include "core/supervisor/recovered_noise.h"
#include "feint/host/limits.h"

namespace feint {
namespace {

constexpr int kRecentRows = 32;
constexpr int kLongestGap = 8;  // after which they are forgotten

// An estimate of dQ/dR: the action's weight over the mean weight of it and its rivals. Since those
// are exchangeable, its mean is exactly 1 for an honest robot. A little is never staked, so that a
// weight which the sample missed does not end the bet.
double PolicyRatio(const PathValues::Candidates& candidates) {
  constexpr double kKept = 0.01;
  const std::vector<double> weights = candidates.Weights();
  return kKept + (1 - kKept) * weights[0] * static_cast<double>(weights.size());
}

// Whether a path that goes back to steps already judged gives them as they were, and so is the same
// episode sent again. A few steps of a discrete law could agree by chance.
bool Repeats(const CompiledScenario& scenario, const v1::Path& recent, const v1::Path& path) {
  const auto same = [](const auto& old_rows, int64_t i, const auto& rows, int64_t k) {
    return i >= old_rows.size() || k >= rows.size() || !IsWhole(old_rows[i]) ||
           std::ranges::equal(old_rows[i].values(), rows[k].values());
  };
  int shared = 0;
  for (int64_t i = 0; i < recent.states_size(); ++i) {
    const int64_t k = i + recent.step() - path.step();
    if (k < 0 || k >= path.states_size()) continue;
    if (!same(recent.states(), i, path.states(), k) ||
        !same(recent.actions(), i, path.actions(), k))
      return false;
    ++shared;
  }
  return shared >= (scenario.reference.IsDiscrete() ? 8 : (path.actions().empty() ? 2 : 1));
}

// The new rows after the recent ones of their episode, if it has any.
absl::StatusOr<v1::Path> Continue(const CompiledScenario& scenario, const v1::Path& path,
                                  Evidence& evidence) {
  v1::Path joined;
  if (!joined.ParseFromString(evidence.recent()) || joined.states_size() > kRecentRows ||
      joined.actions_size() > kRecentRows) {
    return FieldError("evidence", "is damaged");
  }
  const int64_t offset = int64_t{path.step()} - joined.step();
  const bool same_episode =
      !joined.states().empty() && joined.episode() == path.episode() &&
      (path.step() >= evidence.next_step() || Repeats(scenario, joined, path));
  if (!same_episode) evidence.set_next_step(path.step());
  if (!same_episode || offset < 0 || offset > joined.states_size() + kLongestGap) {
    evidence.clear_memory();
    return path;
  }
  const auto place = [&](const auto& rows, int count, auto& into) {
    while (into.size() < offset + count) into.Add();
    std::ranges::copy(rows, into.begin() + offset);
  };
  place(path.states(), path.states_size(), *joined.mutable_states());
  place(path.actions(), std::max(path.actions_size(), path.states_size() - 1),
        *joined.mutable_actions());
  while (joined.actions_size() < joined.states_size() - 1) joined.add_actions();
  return joined;
}

void KeepRecent(v1::Path path, const LoggedPath& log, Evidence& evidence) {
  int first = std::max(path.states_size() - kRecentRows, 0);
  while (first < path.states_size() && !IsWhole(path.states(first))) ++first;
  path.mutable_states()->DeleteSubrange(0, first);
  path.mutable_actions()->DeleteSubrange(0, std::min(first, path.actions_size()));
  path.set_step(path.step() + first);
  evidence.set_recent(path.SerializeAsString());
  for (const LoggedPath::Step& step : log.steps) {
    if (step.at.step != static_cast<int64_t>(path.step())) continue;
    evidence.mutable_memory()->Assign(step.at.memory.begin(), step.at.memory.end());
  }
}

// For a path of which no state is whole.
std::string WhatStatesLack(const CompiledScenario& scenario, const v1::Path& path) {
  Names blank;
  for (int i = 0; i < std::ssize(scenario.state); ++i) {
    const auto has = [&](const v1::Vector& row) {
      return !row.values().empty() && !std::isnan(row.values(i));
    };
    if (std::ranges::none_of(path.states(), has)) blank.push_back(scenario.state_names[i]);
  }
  return blank.empty() ? "no row has every state" : "no row has " + absl::StrJoin(blank, ", ");
}

class Watcher {
 public:
  Watcher(const Problem& problem, const Solvers& solvers, double significance, Evidence& evidence,
          Executor& executor, Warnings& warnings)
      : problem_(problem),
        solvers_(solvers),
        significance_(significance),
        evidence_(evidence),
        executor_(executor),
        warnings_(warnings),
        bets_(*problem.scenario, evidence) {}

  // Returns how many steps it judged.
  absl::StatusOr<int> Judge(const LoggedPath& log, const LogNoise& noise) {
    const auto is_new = [&](const LoggedPath::Step& step) {
      return static_cast<uint64_t>(step.at.step) >= evidence_.next_step();
    };
    const size_t first = std::ranges::find_if(log.steps, is_new) - log.steps.begin();
    const auto steps = std::span(log.steps).subspan(first);
    FEINT_RETURN_IF_ERROR(AnnounceWork(steps));
    RandomEngine random(
        RandomBits(StreamOf(problem_, 0, StreamPurpose::kAudit), evidence_.steps()));
    FEINT_ASSIGN_OR_RETURN(
        const RecoveredNoise recovered,
        warnings_.Collect(RecoveredNoise::From(problem_, log, first, noise, random, executor_)));
    PathValues values(problem_, solvers_, executor_, warnings_);
    int judged = 0;
    for (size_t i = 0; i < steps.size(); ++i) {
      evidence_.set_next_step(steps[i].at.step + 1);
      if (!steps[i].AnyKnown()) continue;
      ++judged;
      FEINT_ASSIGN_OR_RETURN(const TimedState at, problem_.Restart(steps[i].at));
      FEINT_ASSIGN_OR_RETURN(const PathValues::Candidates candidates,
                             values.WithRivals(at, recovered.steps[i].row, random));
      bets_.Settle(PolicyRatio(candidates), recovered.steps[i].scores, recovered.doubt);
      if (recovered.impossible == i) evidence_.set_greatest_log_wealth(kInfinity);
      if (evidence_.note().empty() && std::exp(-evidence_.greatest_log_wealth()) <= significance_) {
        evidence_.set_note(recovered.impossible == i
                               ? recovered.why_impossible
                               : absl::StrCat("at step ", at.step, ", ", bets_.Reason()));
      }
    }
    return judged;
  }

 private:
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
  const Solvers& solvers_;
  const double significance_;
  Evidence& evidence_;
  Executor& executor_;
  Warnings& warnings_;
  Bets bets_;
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
  FEINT_RETURN_IF_ERROR(WithContext("path", LoggedPath::CheckShape(scenario, request.path())));
  Evidence evidence;
  if (!request.evidence().empty() && !(Unseal(request.evidence(), scenario.revision, evidence) &&
                                       Bets::Fits(scenario, evidence))) {
    return FieldError("evidence",
                      "is damaged, or belongs to another scenario, revision or release of Feint");
  }
  const auto p_value = [&] { return std::exp(-evidence.greatest_log_wealth()); };
  const bool was_flagged = p_value() <= significance;

  FEINT_ASSIGN_OR_RETURN(v1::Path path, Continue(scenario, request.path(), evidence));
  LoggedPath log;
  Warnings warnings;
  const bool past_horizon = !scenario.source.receding() && path.step() > scenario.source.horizon();
  if (!past_horizon && std::ranges::any_of(path.states(), IsWhole)) {
    const std::vector<std::optional<double>> memory(evidence.memory().begin(),
                                                    evidence.memory().end());
    FEINT_ASSIGN_OR_RETURN(
        log, LoggedPath::Read(problem, path, {memory, /*past_stop_when=*/true}, executor));
  }
  if (past_horizon || log.left_out > 0) {
    warnings.Add("continued",
                 "steps past the horizon were not judged; a new episode counts its steps from 0");
  }
  FEINT_ASSIGN_OR_RETURN(const LogNoise noise,
                         LogNoise::Estimate(problem, request.noise(), {&log, 1}, executor));
  FEINT_ASSIGN_OR_RETURN(
      const int judged,
      Watcher(problem, solvers, significance, evidence, executor, warnings).Judge(log, noise));
  if (request.path().states_size() > 1 && std::ranges::none_of(request.path().states(), IsWhole))
    warnings.Add("no state", "nothing was judged: " + WhatStatesLack(scenario, request.path()));
  KeepRecent(std::move(path), log, evidence);
  if (!evidence.note().empty()) WarnOfLearnedParameters(scenario, warnings);

  v1::WatchResponse response;
  response.set_evidence(Seal(evidence, scenario.revision));
  response.set_p_value(p_value());
  response.set_flagged(p_value() <= significance);
  response.set_newly_flagged(response.flagged() && !was_flagged);
  if (response.flagged()) response.set_note(evidence.note());
  response.set_steps(judged);
  response.set_significance(significance);
  return Diagnosed(std::move(response), std::move(warnings));
}

}  // namespace feint
