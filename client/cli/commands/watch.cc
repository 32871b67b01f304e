// feint watch.
#include <array>
#include <map>
#include <optional>
#include <set>

#include "client/cli/commands/commands.h"
#include "client/cli/connection.h"
#include "client/cli/growing_file.h"
#include "client/cli/json.h"
#include "client/jobs/labels.h"
#include "client/jobs/output/text.h"
#include "client/jobs/summaries.pb.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "feint/host/limits.h"

namespace feint::cli {
namespace {

// Warnings that agree in this many leading bytes are shown only once. Those of different calls
// differ only in their examples.
constexpr size_t kWarningPrefixBytes = 24;

// Keeps the evidence against each robot, as any caller of Watch would.
class Watchlist {
 public:
  Watchlist(const Flags& flags, const Backend& backend)
      : json_(flags.json),
        backend_(backend),
        request_(backend.NewLogRequest<v1::WatchRequest>(flags)) {}

  absl::Status JudgeRows(PathsLog log) {
    for (const std::string& warning : log.warnings) WarnIfNew(warning);
    for (PathsLog::Episode& run : log.episodes) FEINT_RETURN_IF_ERROR(Judge(std::move(run.path)));
    return absl::OkStatus();
  }

  // At the end of a file: judges the steps that wait for more rows.
  absl::Status EndEpisodes() {
    request_.set_ends_episode(true);
    for (const auto& [label, robot] : robots_) {
      v1::Path nothing;
      nothing.set_episode(label);
      if (robot.waiting) FEINT_RETURN_IF_ERROR(Judge(std::move(nothing)));
    }
    return absl::OkStatus();
  }

  // Prints the totals. A robot of which no step was judged is not counted as having passed.
  absl::Status Finish() const {
    size_t flagged = 0;
    size_t unjudged = 0;
    uint64_t steps = 0;
    for (const auto& [label, robot] : robots_) {
      unjudged += robot.verdict.steps() == 0 ? 1 : 0;
      flagged += robot.verdict.flagged() ? 1 : 0;
      steps += robot.verdict.steps();
      if (json_ && !robot.verdict.flagged()) PrintJsonLine(robot.verdict);
    }
    constexpr char kReason[] = "it needs rows that tell the actions";
    if (steps == 0 && unjudged > 0) return FieldError("the log", "nothing was judged: ", kReason);
    if (unjudged > 0)
      Warn(std::array{
          absl::StrCat("no step of ", Count(unjudged, "robot"), " was judged: ", kReason)});
    if (!json_) {
      std::cout << flagged << " of " << Count(robots_.size() - unjudged, "robot") << " flagged, in "
                << Count(steps, "step") << '\n';
    }
    return absl::OkStatus();
  }

 private:
  struct Robot {
    std::string evidence;
    bool waiting = false;  // some of its steps cannot be judged until more rows come
    WatchVerdict verdict;
  };

  absl::Status Judge(v1::Path path) {
    if (const auto warning = similar_labels_.Add(path.episode())) WarnIfNew(*warning);
    Robot& robot = robots_[path.episode()];
    FEINT_RETURN_IF_ERROR(CheckLimit("the log", robots_.size(), limits::kAuditedStates, "robots"));
    if (robot.verdict.flagged()) return absl::OkStatus();
    const std::string name =
        path.episode().empty() ? "the robot" : "episode " + Quote(path.episode());
    robot.verdict.set_episode(path.episode());
    *request_.mutable_path() = std::move(path);
    request_.set_evidence(robot.evidence);
    // Each robot has its own seed, so that the sampling errors of their tests are independent.
    request_.set_seed(backend_.request().seed() + std::hash<std::string>()(name));
    const absl::StatusOr<v1::WatchResponse> response = backend_.Watch(request_);
    if (!response.ok()) {
      // Once a call has succeeded, the settings are known to be right. Bad input is then the fault
      // of one robot's rows, and must not end the watch.
      const bool bad_input = absl::IsInvalidArgument(response.status()) ||
                             absl::IsFailedPrecondition(response.status());
      if (!any_call_succeeded_ || !bad_input) return WithContext(name, response.status());
      WarnIfNew(
          absl::StrCat(name, ": ", response.status().message(), "; those steps were not judged"));
      return absl::OkStatus();
    }
    any_call_succeeded_ = true;
    for (const std::string& warning : response->warnings()) {
      if (warning_prefixes_.insert(warning.substr(0, kWarningPrefixBytes)).second)
        WarnIfNew(warning);
    }
    robot.evidence = response->evidence();
    robot.waiting = response->waiting_steps() > 0;
    robot.verdict.set_steps(robot.verdict.steps() + response->steps());
    robot.verdict.set_p_value(response->p_value());
    robot.verdict.set_flagged(response->flagged());
    robot.verdict.set_note(response->note());
    if (!response->flagged()) return absl::OkStatus();
    if (json_) {
      PrintJsonLine(robot.verdict);
    } else {
      std::cout << name << " is flagged (p = " << Number(response->p_value())
                << "): " << response->note() << '\n';
    }
    return std::cout.flush() ? absl::OkStatus() : absl::DataLossError("cannot write the output");
  }

  // Prints a warning, unless it repeats the one before.
  void WarnIfNew(const std::string& warning) {
    if (warning != std::exchange(last_warning_, warning)) Warn(std::array{warning});
  }

  const bool json_;
  const Backend& backend_;
  v1::WatchRequest request_;
  std::map<std::string, Robot> robots_;
  SimilarLabels similar_labels_;
  std::set<std::string> warning_prefixes_;
  std::string last_warning_;
  bool any_call_succeeded_ = false;
};

}  // namespace

absl::Status Watch(const Flags& flags) {
  FEINT_ASSIGN_OR_RETURN(const auto backend, OpenBackend(flags));
  const std::string name = flags.paths == "-" ? "standard input" : flags.paths.string();
  GrowingFile file(flags.paths, !flags.once);
  std::optional<PathsFollower> follower;
  Watchlist watchlist(flags, *backend);
  for (GrowingFile::Piece piece; !piece.last;) {
    FEINT_ASSIGN_OR_RETURN(piece, file.Next());
    if (!follower || piece.restarted) follower.emplace(name, backend->ScenarioAsRun(), flags.log);
    FEINT_ASSIGN_OR_RETURN(PathsLog log, follower->Feed(piece.bytes, piece.last));
    FEINT_RETURN_IF_ERROR(watchlist.JudgeRows(std::move(log)));
  }
  FEINT_RETURN_IF_ERROR(watchlist.EndEpisodes());
  return watchlist.Finish();
}

}  // namespace feint::cli
