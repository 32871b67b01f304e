#include "core/supervisor/audited_paths.h"

#include <functional>

#include "core/control/streams.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/supervisor/completion/stale_rows.h"
#include "feint/host/verdicts.h"

namespace feint {
namespace {

std::string NameOf(const v1::Path& path, int index) {
  return path.episode().empty() ? Indexed("paths", index) : "episode " + Quote(path.episode());
}

}  // namespace

bool IsFaultOfAPath(const absl::Status& status) {
  return absl::IsInvalidArgument(status) || absl::IsFailedPrecondition(status);
}

absl::Status PathErrors::Take(int index, const absl::Status& status, bool off_model) {
  if (!IsFaultOfAPath(status)) return status;
  *response_.mutable_episodes(index) = Unjudged(request_.paths(index).episode(), status);
  response_.mutable_episodes(index)->set_off_model(off_model);
  first_.Update(WithContext(NameOf(request_.paths(index), index), status));
  return ++count_ == request_.paths_size() ? first_ : absl::OkStatus();
}

void PathErrors::Warn(Warnings& warnings) const {
  if (count_ == 0) return;
  warnings.Add(
      "errors",
      absl::StrCat(count_, " of the paths could not be judged; the first: ", first_.message()));
}

// Its last state keeps a path apart from those of other calls, for a log that is audited in parts.
RandomEngine RandomFor(const Problem& problem, const v1::AuditRequest& request, int index,
                       UseOfChance use) {
  const size_t last =
      std::hash<std::string>()(request.paths(index).states().rbegin()->SerializeAsString());
  return RandomEngine(
      RandomBits(StreamOf(problem, index, StreamPurpose::kAudit), last + static_cast<size_t>(use)));
}

absl::Status PartialPaths::Complete(const Problem& problem, const v1::AuditRequest& request,
                                    std::vector<LoggedPath>& logs, PathErrors& errors,
                                    Executor& executor, Warnings& warnings) {
  // About the share of an audit's time that this takes.
  constexpr double kShareOfTheWork = 0.6;
  if (notes.empty()) return absl::OkStatus();
  executor.BeginStage(0, kShareOfTheWork);
  std::map<int, v1::Path> fresh;
  std::map<int, int> stale_rows;
  std::vector<const v1::Path*> paths;
  double rows = 0;
  for (const auto& [index, unused] : notes) {
    v1::Path& path = fresh[index] = request.paths(index);
    if (!problem.scenario->reference.IsDiscrete())
      stale_rows[index] = BlankStaleRows(path, /*goes_on=*/false);
    rows += paths.emplace_back(&path)->states_size();
  }
  FEINT_ASSIGN_OR_RETURN(
      Completer completer,
      warnings.Collect(Completer::For(problem, paths, request.noise(), nullptr, executor)));
  double rows_done = 0;
  for (auto& [index, found] : notes) {
    const v1::Path& path = fresh[index];
    RandomEngine random = RandomFor(problem, request, index, UseOfChance::kCompleting);
    absl::StatusOr<CompletedPath> completed =
        completer.Complete(path, /*ends_episode=*/true, random, [&](double share) {
          executor.ReportProgress((rows_done + share * path.states_size()) / rows);
        });
    rows_done += path.states_size();
    const absl::Status status = completed.ok() ? completed->enough : completed.status();
    FEINT_RETURN_IF_ERROR(errors.Take(index, status, completed.ok() && !completed->misfit.empty()));
    // One that tells too little by itself is still pooled. Leaving it out could favour the
    // others.
    if (!completed.ok() || (!status.ok() && !completed->misfit.empty())) continue;
    logs[index] = std::move(completed->log);
    found = *std::move(completed);
    if (stale_rows[index] > 0)
      found.notes.push_back(absl::StrCat("rows that repeat an old fix: ", stale_rows[index]));
  }
  why_not_pooled = completer.WhyNotPooled();
  executor.BeginStage(kShareOfTheWork, 1);
  return absl::OkStatus();
}

}  // namespace feint
