#include "client/jobs/auditing.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "client/jobs/labels.h"
#include "client/jobs/output/progress.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "feint/host/defaults.h"
#include "feint/host/scenario_message.h"
#include "feint/host/verdicts.h"

namespace feint::jobs {

absl::StatusOr<v1::AuditResponse> AuditPaths(const Backend& backend, v1::AuditRequest request,
                                             std::span<const v1::Path> paths) {
  // What one call may hold: the numbers in its paths, and the steps of all the paths that it rolls.
  constexpr double kMostNumbers = 1e6;
  constexpr double kMostRolledSteps = 4e9;
  const v1::Scenario& scenario = backend.scenario();
  const bool rolls_each_step =
      request.return_steps() || scenario.receding() || HasRandomWorld(scenario);
  double draws = 1;
  if (HasRandomWorld(scenario) && !scenario.plan_on_nominal())
    draws = request.has_draws() ? request.draws() : DefaultDraws(scenario);
  // The share of a call that a path takes up.
  const auto share = [&](const v1::Path& path) {
    const double states = path.states_size();
    const double numbers = states * (StateNames(scenario).size() + ControlNames(scenario).size());
    const double rollout_starts = rolls_each_step ? states : 2;  // else the first and last states
    const double rolled_steps = rollout_starts * request.samples() * draws * scenario.horizon();
    return std::max(numbers / kMostNumbers, rolled_steps / kMostRolledSteps);
  };

  Progress progress("auditing");
  v1::AuditResponse all;
  std::vector<v1::AuditResponse::Pooled> pooled;
  for (size_t next = 0; next < paths.size();) {
    const size_t first = next;
    request.clear_paths();
    double call_share = 0;
    do {
      call_share += share(paths[next]);
      *request.add_paths() = paths[next++];
    } while (next < paths.size() && call_share + share(paths[next]) <= 1);

    const auto report = [&](double done) {
      progress.Set((first + done * (next - first)) / paths.size());
    };
    absl::StatusOr<v1::AuditResponse> part = backend.Audit(request, {.progress = report});
    if (!part.ok() && first > 0) {
      return WithContext(absl::StrCat("counting from episode ", Quote(paths[first].episode())),
                         part.status());
    }
    FEINT_RETURN_IF_ERROR(part.status());
    report(1);
    MergeWarnings(part->warnings(), *all.mutable_warnings());
    part->clear_warnings();
    part->set_compute_seconds(all.compute_seconds() + part->compute_seconds());
    pooled.push_back(part->pooled());
    all.MergeFrom(*part);
  }
  *all.mutable_pooled() = JoinPooled(pooled, all.significance());
  all.set_summary(SummaryOf(all));
  return all;
}

absl::StatusOr<v1::AuditResponse> AuditLog(const Backend& backend, const v1::AuditRequest& request,
                                           const PathsLog& log) {
  std::vector<v1::Path> paths;
  for (const PathsLog::Episode& episode : log.episodes) {
    if (episode.error.ok()) paths.push_back(episode.path);
  }
  FEINT_ASSIGN_OR_RETURN(v1::AuditResponse response, AuditPaths(backend, request, paths));
  for (const std::string& warning : log.warnings) response.add_warnings(warning);
  google::protobuf::RepeatedPtrField<v1::AuditResponse::Episode> judged;
  judged.Swap(response.mutable_episodes());
  auto next = judged.begin();
  SimilarLabels similar_labels;
  google::protobuf::RepeatedPtrField<std::string> warnings;
  for (const PathsLog::Episode& episode : log.episodes) {
    *response.add_episodes() =
        episode.error.ok() ? std::move(*next++) : Unjudged(episode.path.episode(), episode.error);
    if (episode.error.ok() && !episode.notes.empty()) {
      std::string& note = *response.mutable_episodes()->rbegin()->mutable_note();
      absl::StrAppend(&note, note.empty() ? "" : "; ", absl::StrJoin(episode.notes, "; "));
    }
    if (!episode.error.ok())
      *warnings.Add() = absl::StrCat(episode.error.message(), "; that episode was not judged");
    if (const auto warning = similar_labels.Add(episode.path.episode())) *warnings.Add() = *warning;
  }
  MergeWarnings(warnings, *response.mutable_warnings());
  response.set_summary(SummaryOf(response));
  return response;
}

void MergeWarnings(const google::protobuf::RepeatedPtrField<std::string>& from,
                   google::protobuf::RepeatedPtrField<std::string>& to) {
  // The warnings of many calls differ only in their numbers, so a few are enough.
  constexpr int kMostWarnings = 10;
  for (const std::string& warning : from) {
    if (to.size() < kMostWarnings && std::find(to.begin(), to.end(), warning) == to.end()) {
      *to.Add() = warning;
    }
  }
}

}  // namespace feint::jobs
