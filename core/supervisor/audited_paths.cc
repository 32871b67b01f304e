#include "core/supervisor/audited_paths.h"

#include <algorithm>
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

absl::Status PathErrors::Record(int index, const absl::Status& status, bool off_model) {
  if (!IsFaultOfAPath(status)) return status;
  *response_.mutable_episodes(index) = Unjudged(request_.paths(index).episode(), status);
  response_.mutable_episodes(index)->set_off_model(off_model);
  first_.Update(WithContext(NameOf(request_.paths(index), index), status));
  ++count_;
  return count_ == request_.paths_size() ? first_ : absl::OkStatus();
}

void PathErrors::Warn(Warnings& warnings) const {
  if (count_ == 0) return;
  warnings.Add(
      "errors",
      absl::StrCat(count_, " of the paths could not be judged; the first: ", first_.message()));
}

// The seed includes a hash of the path's last state. A log may be audited in several calls, and
// their paths of the same index must not share their random numbers.
RandomEngine RandomFor(const Problem& problem, const v1::AuditRequest& request, int index,
                       AuditStage stage) {
  const size_t last =
      std::hash<std::string>()(request.paths(index).states().rbegin()->SerializeAsString());
  return RandomEngine(RandomBits(StreamOf(problem, index, StreamPurpose::kAudit),
                                 last + static_cast<size_t>(stage)));
}

void PartialPaths::TakeOverIfNoiseIsUnread(std::vector<LoggedPath>& logs) {
  const auto shows_noise = [](const LoggedPath& log) {
    return std::ranges::any_of(log.steps,
                               [](const LoggedPath::Step& step) { return !step.error.empty(); });
  };
  if (notes.empty() || std::ranges::any_of(logs, shows_noise)) return;
  for (int i = 0; i < std::ssize(logs); ++i) {
    if (std::ranges::none_of(logs[i].steps, &LoggedPath::Step::AnyKnown)) continue;
    logs[i] = {};
    notes[i] = {};
  }
}

absl::Status PartialPaths::Complete(const Problem& problem, const v1::AuditRequest& request,
                                    std::vector<LoggedPath>& logs, PathErrors& errors,
                                    Executor& executor, Warnings& warnings) {
  // About the share of an audit's time that this takes.
  constexpr double kShareOfTheWork = 0.6;
  if (notes.empty()) return absl::OkStatus();
  executor.BeginStage(0, kShareOfTheWork);
  std::map<int, v1::Path> copies;
  std::map<int, int> stale_rows;
  std::vector<const v1::Path*> paths;
  double rows = 0;
  for (const auto& [index, unused] : notes) {
    v1::Path& path = copies[index] = request.paths(index);
    if (!problem.scenario->reference.IsDiscrete())
      stale_rows[index] = BlankStaleRows(path, /*goes_on=*/false);
    paths.push_back(&path);
    rows += path.states_size();
  }
  for (const auto& [index, unused] : lone_rows) paths.push_back(&request.paths(index));
  FEINT_ASSIGN_OR_RETURN(
      Completer completer,
      warnings.Collect(Completer::For(problem, paths, request.noise(), nullptr, executor)));
  double rows_done = 0;
  for (auto& [index, found] : notes) {
    const v1::Path& path = copies[index];
    RandomEngine random = RandomFor(problem, request, index, AuditStage::kCompleting);
    absl::StatusOr<CompletedPath> completed =
        completer.Complete(path, /*ends_episode=*/true, random, [&](double share) {
          executor.ReportProgress((rows_done + share * path.states_size()) / rows);
        });
    rows_done += path.states_size();
    const absl::Status status = completed.ok() ? completed->enough : completed.status();
    FEINT_RETURN_IF_ERROR(
        errors.Record(index, status, completed.ok() && !completed->misfit.empty()));
    // One that tells too little by itself is still pooled. Leaving it out could favour the
    // others.
    if (!completed.ok() || (!status.ok() && !completed->misfit.empty())) continue;
    logs[index] = std::move(completed->log);
    found = *std::move(completed);
    if (stale_rows[index] > 0)
      found.notes.push_back(absl::StrCat("rows that repeat an old fix: ", stale_rows[index]));
  }
  for (auto& [index, lone] : lone_rows) {
    RandomEngine random = RandomFor(problem, request, index, AuditStage::kCompleting);
    absl::StatusOr<CompletedPath> completed =
        completer.Complete(request.paths(index), /*ends_episode=*/true, random, [](double) {});
    if (!IsFaultOfAPath(completed.status())) FEINT_RETURN_IF_ERROR(completed.status());
    if (completed.ok()) lone = *std::move(completed);
  }
  why_not_pooled = completer.WhyNotPooled();
  executor.BeginStage(kShareOfTheWork, 1);
  return absl::OkStatus();
}

}  // namespace feint
