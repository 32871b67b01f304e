// Reads a log while it is being written: from bytes to whole lines, rows, and runs of steps.
#include <algorithm>
#include <map>

#include "absl/strings/ascii.h"
#include "core/errors/status_macros.h"
#include "core/files/limits.h"
#include "core/files/live_steps.h"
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
    for (const PathsRow& row : rows) {
      if (!row.error.ok())
        log.warnings.push_back(absl::StrCat(row.error.message(), "; the row was dropped"));
    }
    std::erase_if(rows, [](const PathsRow& row) { return !row.error.ok(); });
    if (end) FEINT_RETURN_IF_ERROR(reader_->CheckAnyTime());
    if (reader_->header().timed) {
      absl::StatusOr<std::vector<PathsRow>> steps =
          steps_.Take(std::move(rows), reader_->time_column(), reader_->HasControls(), end);
      FEINT_RETURN_IF_ERROR(WithContext(name_, steps.status()));
      rows = *std::move(steps);
      for (const std::string& note : steps_.TakeNotes())
        log.warnings.push_back(name_ + ": " + note);
    }
    std::map<std::string, size_t> runs;  // by label, the index of its latest run in `log`
    for (PathsRow& row : rows) {
      const auto step = static_cast<uint32_t>(std::min<double>(row.clock, limits::kStep));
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

  // Whether the text is well past any header: it has several lines, and the last is mostly digits.
  static bool EndsInNumbers(absl::string_view text) {
    constexpr int kLeastLineEnds = 8;
    text.remove_suffix(std::min<size_t>(text.size(), 1));
    const absl::string_view line = text.substr(text.rfind('\n') + 1);
    return std::ranges::count(text, '\n') >= kLeastLineEnds &&
           2 * std::ranges::count_if(line, absl::ascii_isdigit) > std::ssize(line);
  }

  // Adds `bytes`, and removes and decodes the lines that are then complete. UTF-16 is cut only
  // between code units, and each piece is decoded with the file's byte-order mark.
  absl::StatusOr<std::string> TakeLines(absl::string_view bytes, bool end) {
    absl::StrAppend(&pending_, bytes);
    if (!reader_ && byte_order_mark_.empty() &&
        (pending_.starts_with("\xff\xfe") || pending_.starts_with("\xfe\xff"))) {
      byte_order_mark_ = pending_.substr(0, 2);
      pending_.erase(0, 2);
    }
    const size_t unit = byte_order_mark_.empty() ? 1 : 2;
    const size_t low_byte = byte_order_mark_ == "\xfe\xff" ? 1 : 0;
    const auto ends_line = [&](size_t size) {
      const char last = pending_[size - unit + low_byte];
      // A CR that comes last may be half of a CRLF.
      return (last == '\n' || (last == '\r' && size < pending_.size())) &&
             (unit == 1 || pending_[size - 1 - low_byte] == 0);
    };
    size_t size = pending_.size() / unit * unit;
    while (!end && size > 0 && !ends_line(size)) size -= unit;
    if (pending_.size() - size > kLongestLine)
      return FieldError(name_, "a line has over ", kLongestLine, " bytes");
    if (size == 0) return "";
    const std::string lines = byte_order_mark_ + pending_.substr(0, size);
    pending_.erase(0, size);
    return DecodeText(lines, name_);
  }

  const std::string name_;
  const v1::Scenario scenario_;
  const PathsOptions options_;
  std::string pending_;  // bytes
  std::string byte_order_mark_;
  std::string head_;  // text, until the header is found
  std::optional<PathsRowReader> reader_;
  LiveSteps steps_{scenario_, options_};
};

PathsFollower::PathsFollower(std::string name, v1::Scenario scenario, PathsOptions options)
    : state_(std::make_unique<State>(std::move(name), std::move(scenario), std::move(options))) {}

PathsFollower::~PathsFollower() = default;

absl::StatusOr<PathsLog> PathsFollower::Feed(absl::string_view bytes, bool end) {
  return state_->Feed(bytes, end);
}

}  // namespace feint
