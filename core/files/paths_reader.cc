// ReadPaths and ParsePaths.
#include <algorithm>
#include <map>
#include <set>

#include "core/errors/status_macros.h"
#include "core/files/limits.h"
#include "core/files/paths_rows.h"
#include "core/files/step_clock.h"
#include "feint/host/limits.h"
#include "feint/host/paths_csv.h"
#include "feint/host/text_file.h"

namespace feint {
namespace {

struct EpisodeRows {
  std::string label;
  std::vector<PathsRow> rows;
  absl::Status error;
};

void Keep(PathsRow row, EpisodeRows& episode) {
  episode.error.Update(row.error);
  if (row.error.ok()) episode.rows.push_back(std::move(row));
}

std::vector<EpisodeRows> GroupByLabel(std::vector<PathsRow> rows) {
  std::vector<EpisodeRows> episodes;
  std::map<std::string, size_t> index;
  for (PathsRow& row : rows) {
    const auto [entry, is_new] = index.try_emplace(row.label, episodes.size());
    if (is_new) episodes.push_back({row.label});
    Keep(std::move(row), episodes[entry->second]);
  }
  return episodes;
}

// With no labels, an episode ends where the clock goes back to its start. Steps that never repeat
// are one episode, in any order.
std::vector<EpisodeRows> GroupByRestarts(std::vector<PathsRow> rows, bool timed) {
  std::set<double> clocks;
  bool repeats = timed;
  for (const PathsRow& row : rows)
    repeats = repeats || (row.error.ok() && !clocks.insert(row.clock).second);
  std::vector<EpisodeRows> episodes = {{"0"}};
  for (PathsRow& row : rows) {
    const std::vector<PathsRow>& so_far = episodes.back().rows;
    if (repeats && row.error.ok() && so_far.size() > 1 && so_far[0].clock < so_far[1].clock &&
        row.clock < so_far.back().clock && row.clock <= so_far[1].clock) {
      episodes.push_back({absl::StrCat(episodes.size())});
    }
    Keep(std::move(row), episodes.back());
  }
  return episodes;
}

// Returns the mean length of a step, over what was expected.
absl::StatusOr<double> CountSteps(std::vector<EpisodeRows>& episodes, const v1::Scenario& scenario,
                                  const PathsOptions& options) {
  std::vector<double> gaps;
  for (const EpisodeRows& episode : episodes) {
    for (size_t i = 1; i < episode.rows.size(); ++i) {
      if (const double gap = episode.rows[i].clock - episode.rows[i - 1].clock; gap > 0)
        gaps.push_back(gap);
    }
  }
  FEINT_ASSIGN_OR_RETURN(const double period, PeriodOf(std::move(gaps), scenario, options));
  double time = 0;
  double steps = 0;
  for (EpisodeRows& episode : episodes) {
    if (episode.rows.empty()) continue;
    time += episode.rows.back().clock - episode.rows.front().clock;
    StepClock clock(period);
    for (PathsRow& row : episode.rows) row.clock = clock.StepAt(row.clock);
    steps += episode.rows.back().clock;
  }
  return steps > 0 ? time / steps / period : 1;
}

// `room` is how many more states the file may have, with its gaps.
absl::Status MakePath(EpisodeRows& episode, absl::string_view name, const char* hint, size_t& room,
                      v1::Path& path) {
  FEINT_RETURN_IF_ERROR(episode.error);
  std::vector<PathsRow>& rows = episode.rows;
  for (size_t i = 1; i < rows.size(); ++i) {
    const auto error = [&](const auto&... parts) {
      return LineError(name, rows[i].line, "episode ", Quote(episode.label), ": ", parts...);
    };
    if (rows[i].clock == rows[i - 1].clock) {
      return error("step ", static_cast<int64_t>(rows[i].clock), " is also on line ",
                   rows[i - 1].line, hint);
    }
    if (!(rows[i].clock - rows[0].clock < static_cast<double>(room))) {
      return error("with the steps that it skips, the file has over ", limits::kAuditedStates);
    }
  }
  for (PathsRow& row : rows) {
    const auto step = static_cast<uint32_t>(row.clock);
    AppendRow(std::move(row), step, path);
  }
  room -= std::min<size_t>(room, path.states_size());
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<PathsLog> ParsePaths(absl::string_view bytes, absl::string_view name,
                                    const v1::Scenario& scenario, const PathsOptions& options) {
  FEINT_ASSIGN_OR_RETURN(const std::string text, DecodeText(bytes, name));
  FEINT_ASSIGN_OR_RETURN(const PathsHeader header, FindPathsHeader(text, name, scenario, options));
  PathsRowReader reader(scenario, header, name,
                        1 + std::count(text.begin(), text.begin() + header.bytes, '\n'));
  FEINT_ASSIGN_OR_RETURN(std::vector<PathsRow> rows,
                         reader.Read(absl::string_view(text).substr(header.bytes)));
  if (rows.empty()) return FieldError(name, "the file has a header but no rows");
  FEINT_RETURN_IF_ERROR(reader.CheckUnambiguous());

  const bool labelled = header.positions[PathsHeader::kEpisode] != PathsHeader::kAbsent;
  std::vector<EpisodeRows> episodes =
      labelled ? GroupByLabel(std::move(rows)) : GroupByRestarts(std::move(rows), header.timed);
  for (EpisodeRows& episode : episodes)
    std::ranges::stable_sort(episode.rows, {}, &PathsRow::clock);
  PathsLog log{.warnings = header.warnings};
  if (header.timed) {
    const absl::StatusOr<double> pace = CountSteps(episodes, scenario, options);
    FEINT_RETURN_IF_ERROR(WithContext(name, pace.status()));
    if (const std::optional<double> stated = StatedPeriod(scenario, options))
      log.step_seconds = *pace * *stated;
  }

  size_t room = limits::kAuditedStates;
  const char* hint =
      labelled ? ""
               : "; if the file has several robots, name their column with --column episode=COLUMN";
  for (EpisodeRows& episode : episodes) {
    PathsLog::Episode& made = log.episodes.emplace_back();
    made.path.set_episode(episode.label);
    made.error = MakePath(episode, name, hint, room, made.path);
  }
  if (std::ranges::none_of(log.episodes,
                           [](const PathsLog::Episode& episode) { return episode.error.ok(); })) {
    return log.episodes[0].error;
  }
  return log;
}

absl::StatusOr<PathsLog> ReadPaths(const std::filesystem::path& file, const v1::Scenario& scenario,
                                   const PathsOptions& options) {
  FEINT_ASSIGN_OR_RETURN(const std::string bytes, ReadFile(file, limits::kPathsBytes));
  return ParsePaths(bytes, file.string(), scenario, options);
}

}  // namespace feint
