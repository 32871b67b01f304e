// PathsFollower.
#include <algorithm>
#include <map>

#include "absl/strings/ascii.h"
#include "core/errors/status_macros.h"
#include "core/files/limits.h"
#include "core/files/paths_rows.h"
#include "core/files/step_clock.h"
#include "feint/host/limits.h"
#include "feint/host/paths_csv.h"
#include "feint/host/text_file.h"

namespace feint {

class PathsFollower::State {
 public:
  State(std::string name, v1::Scenario scenario, PathsOptions options)
      : name_(std::move(name)), scenario_(std::move(scenario)), options_(std::move(options)) {}

  absl::StatusOr<PathsLog> Feed(absl::string_view bytes, bool end) {
    PathsLog log;
    FEINT_ASSIGN_OR_RETURN(std::string text, TakeLines(bytes, end));
    if (!reader_) {
      head_ += text;
      absl::StatusOr<PathsHeader> header = FindPathsHeader(head_, name_, scenario_, options_);
      // A title cannot be told from a header that lacks a column, until rows of numbers follow.
      if (!header.ok() && !end && !EndsInNumbers(head_) &&
          std::ranges::count(head_, '\n') <= int64_t{limits::kPathsTitleLines})
        return log;
      FEINT_RETURN_IF_ERROR(header.status());
      log.warnings = header->warnings;
      text = head_.substr(header->bytes);
      reader_.emplace(scenario_, *header, name_,
                      1 + std::count(head_.begin(), head_.begin() + header->bytes, '\n'));
      head_.clear();
    }
    FEINT_ASSIGN_OR_RETURN(std::vector<PathsRow> rows, reader_->Read(text));
    FEINT_RETURN_IF_ERROR(reader_->CheckUnambiguous());
    std::map<std::string, size_t> runs;  // each label's latest
    for (PathsRow& row : rows) {
      if (!row.error.ok()) {
        log.warnings.push_back(absl::StrCat(row.error.message(), "; the row was dropped"));
        continue;
      }
      if (reader_->header().timed) FEINT_RETURN_IF_ERROR(CountStep(row));
      const auto step = static_cast<uint32_t>(row.clock);
      const auto run = runs.find(row.label);
      const v1::Path* path = run == runs.end() ? nullptr : &log.episodes[run->second].path;
      if (path == nullptr || step != path->step() + path->states_size()) {
        runs[row.label] = log.episodes.size();
        log.episodes.emplace_back().path.set_episode(row.label);
      }
      v1::Path& into = log.episodes[runs[row.label]].path;
      AppendRow(std::move(row), step, into);
    }
    return log;
  }

 private:
  static constexpr size_t kLongestLine = size_t{1} << 20;

  struct Clock {
    double first_time;
    double last_time;
    std::optional<StepClock> steps;
  };

  static bool EndsInNumbers(absl::string_view text) {
    text.remove_suffix(std::min<size_t>(text.size(), 1));
    const absl::string_view line = text.substr(text.rfind('\n') + 1);
    return std::ranges::count(text, '\n') >= 8 &&
           2 * std::ranges::count_if(line, absl::ascii_isdigit) > std::ssize(line);
  }

  // The text of the complete lines so far. UTF-16 is cut between its units, and keeps its mark.
  absl::StatusOr<std::string> TakeLines(absl::string_view bytes, bool end) {
    absl::StrAppend(&pending_, bytes);
    if (!reader_ && mark_.empty() &&
        (pending_.starts_with("\xff\xfe") || pending_.starts_with("\xfe\xff"))) {
      mark_ = pending_.substr(0, 2);
      pending_.erase(0, 2);
    }
    const size_t unit = mark_.empty() ? 1 : 2;
    const size_t low = mark_ == "\xfe\xff" ? 1 : 0;
    const auto ends_line = [&](size_t size) {
      const char last = pending_[size - unit + low];
      // A CR that comes last may be half of a CRLF.
      return (last == '\n' || (last == '\r' && size < pending_.size())) &&
             (unit == 1 || pending_[size - 1 - low] == 0);
    };
    size_t size = pending_.size() / unit * unit;
    while (!end && size > 0 && !ends_line(size)) size -= unit;
    if (pending_.size() - size > kLongestLine)
      return FieldError(name_, "a line has over ", kLongestLine, " bytes");
    if (size == 0) return "";
    const std::string lines = mark_ + pending_.substr(0, size);
    pending_.erase(0, size);
    return DecodeText(lines, name_);
  }

  // Turns a row's time into its step. A time that goes back starts a new episode.
  absl::Status CountStep(PathsRow& row) {
    if (!options_.period && !scenario_.parameters().contains("dt")) {
      return FieldError(name_,
                        "the rows have times, and the scenario has no dt; say how long a step "
                        "takes with --period SECONDS");
    }
    const double time = std::exchange(row.clock, 0);
    const auto [entry, is_new] = clocks_.try_emplace(row.label, Clock{time, time});
    FEINT_RETURN_IF_ERROR(CheckLimit(name_, clocks_.size(), limits::kAuditedStates, "episodes"));
    Clock& clock = entry->second;
    if (time < clock.last_time) clock = {time, time};
    clock.last_time = time;
    if (time == clock.first_time) return absl::OkStatus();
    if (!clock.steps) {
      FEINT_ASSIGN_OR_RETURN(const double period,
                             PeriodOf({time - clock.first_time}, scenario_, options_));
      clock.steps.emplace(period).StepAt(clock.first_time);
    }
    row.clock = std::min<double>(limits::kStep, clock.steps->StepAt(time));
    return absl::OkStatus();
  }

  const std::string name_;
  const v1::Scenario scenario_;
  const PathsOptions options_;
  std::string pending_;  // bytes
  std::string mark_;
  std::string head_;  // text, until the header is found
  std::optional<PathsRowReader> reader_;
  std::map<std::string, Clock> clocks_;
};

PathsFollower::PathsFollower(std::string name, v1::Scenario scenario, PathsOptions options)
    : state_(std::make_unique<State>(std::move(name), std::move(scenario), std::move(options))) {}

PathsFollower::~PathsFollower() = default;

absl::StatusOr<PathsLog> PathsFollower::Feed(absl::string_view bytes, bool end) {
  return state_->Feed(bytes, end);
}

}  // namespace feint
