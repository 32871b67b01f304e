// Reads a whole log: groups its rows into episodes, turns times into steps, and makes the paths.
#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "core/errors/status_macros.h"
#include "core/files/limits.h"
#include "core/files/resampler.h"
#include "core/files/stamp_repair.h"
#include "feint/host/limits.h"
#include "feint/host/paths_csv.h"
#include "feint/host/text_file.h"

namespace feint {
namespace {

// Fewer rows than this, far in time from all the others, have wrong times.
constexpr size_t kFewestRowsOfAPart = 6;

// An episode is refused if more than this share of its rows have the time of another. That is too
// many for a recorder's jitter, and suggests several robots in one file.
constexpr double kMostWrongTimes = 0.3;

struct EpisodeRows {
  std::string label;
  std::vector<PathsRow> rows;
  absl::Status error;
  WrongTimes wrong_times;
};

std::vector<EpisodeRows> GroupByLabel(std::vector<PathsRow> rows) {
  std::vector<EpisodeRows> episodes;
  std::map<std::string, size_t> index;
  for (PathsRow& row : rows) {
    const auto [entry, is_new] = index.try_emplace(row.label, episodes.size());
    if (is_new) episodes.push_back({row.label});
    episodes[entry->second].rows.push_back(std::move(row));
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
  std::map<int, std::vector<double>> so_far;  // the episode's clocks, by kind of row
  for (PathsRow& row : rows) {
    if (repeats && row.error.ok() && !std::isnan(row.clock)) {
      const int kind = timed ? RowKindOf(row) : 0;
      const std::vector<double>& seen = so_far[kind];
      const bool back_at_start =
          seen.size() > 1 && row.clock < seen.back() && seen[0] < seen[1] && row.clock <= seen[1];
      if (back_at_start) {
        episodes.push_back({absl::StrCat(episodes.size())});
        so_far.clear();
      }
      so_far[kind].push_back(row.clock);
    }
    episodes.back().rows.push_back(std::move(row));
  }
  return episodes;
}

// Takes out the rows that are bad, have no time or were written twice, and sorts the rest.
void PutInOrder(EpisodeRows& episode, bool timed) {
  std::vector<PathsRow>& rows = episode.rows;
  for (const PathsRow& row : rows) {
    episode.error.Update(row.error);
    if (row.error.ok() && std::isnan(row.clock)) episode.wrong_times.Add(row);
  }
  std::erase_if(rows, [](const PathsRow& row) { return !row.error.ok() || std::isnan(row.clock); });
  std::ranges::stable_sort(rows, {}, &PathsRow::clock);
  if (!timed) return;
  const auto repeats = [](const PathsRow& a, const PathsRow& b) {
    return a.clock == b.clock && SameCells(a, b);
  };
  const auto kept_end = std::unique(rows.begin(), rows.end(), repeats);
  episode.wrong_times.repeated += rows.end() - kept_end;
  rows.erase(kept_end, rows.end());
}

// Rows on either side of a very long pause are episodes of their own.
std::vector<EpisodeRows> SplitAtPauses(std::vector<EpisodeRows> episodes, double period) {
  std::vector<EpisodeRows> parts;
  for (EpisodeRows& episode : episodes) {
    std::vector<PathsRow> rows = std::exchange(episode.rows, {});
    const std::string label = episode.label;
    const size_t first_part = parts.size();
    parts.push_back(std::move(episode));
    for (size_t first = 0, end = 1; first < rows.size(); first = end++) {
      while (end < rows.size() &&
             rows[end].clock - rows[end - 1].clock <= limits::kPauseSteps * period)
        ++end;
      const auto part = std::span(rows).subspan(first, end - first);
      if (part.size() < kFewestRowsOfAPart && 2 * part.size() < rows.size()) {
        for (const PathsRow& row : part) parts[first_part].wrong_times.Add(row);
        continue;
      }
      if (!parts.back().rows.empty())
        parts.push_back({absl::StrCat(label, " (part ", parts.size() - first_part + 1, ")"),
                         {},
                         parts[first_part].error});
      parts.back().rows.assign(std::move_iterator(part.begin()), std::move_iterator(part.end()));
    }
  }
  return parts;
}

// Turns an episode's times into steps. Returns their mean length, over the period.
double CountSteps(const LogTiming& timing, absl::string_view name, EpisodeRows& episode) {
  SpreadBursts(episode.rows, timing);
  const auto rows = std::ranges::count_if(
      episode.rows, [&](const PathsRow& row) { return timing.IsTrigger(row); });
  const size_t wrong_before = episode.wrong_times.count;
  Resampler resampler(timing, episode.wrong_times);
  std::vector<PathsRow> steps;
  for (PathsRow& row : episode.rows) resampler.Add(std::move(row), steps);
  resampler.Finish(steps);
  episode.rows = std::move(steps);
  if (const size_t crowded = episode.wrong_times.count - wrong_before;
      crowded > kMostWrongTimes * rows) {
    episode.error.Update(LineError(name, episode.wrong_times.first_line, crowded, " of ", rows,
                                   " rows have the time of another", kSeveralRobots));
  }
  if (episode.rows.empty())
    episode.error.Update(
        FieldError(name, "episode ", Quote(episode.label), ": no row has a time that can be used"));
  return resampler.MeanStepInPeriods();
}

absl::Status BringToSteps(std::vector<EpisodeRows>& episodes, const TimeColumn& column,
                          absl::string_view name, const v1::Scenario& scenario,
                          const PathsOptions& options, PathsLog& log, std::string& note) {
  std::vector<std::span<const PathsRow>> rows;
  rows.reserve(episodes.size());
  for (const EpisodeRows& episode : episodes) rows.emplace_back(episode.rows);
  const absl::StatusOr<LogTiming> timing = FindTiming(rows, column, scenario, options);
  FEINT_RETURN_IF_ERROR(WithContext(name, timing.status()));
  note = timing->note;
  if (!timing->warning.empty()) log.warnings.push_back(timing->warning);
  episodes = SplitAtPauses(std::move(episodes), timing->period);
  double periods = 0;
  double steps = 0;
  for (EpisodeRows& episode : episodes) {
    const double pace = CountSteps(*timing, name, episode);
    const double count = episode.rows.empty() ? 0 : episode.rows.back().clock;
    periods += pace * count;
    steps += count;
  }
  if (const std::optional<double> stated = StatedPeriod(scenario, options))
    log.step_seconds = (steps > 0 ? periods / steps : 1) * *stated;
  return absl::OkStatus();
}

// `room` is how many more states the file may have, with its gaps.
absl::Status MakePath(EpisodeRows& episode, absl::string_view name, const char* hint, size_t& room,
                      v1::Path& path) {
  FEINT_RETURN_IF_ERROR(episode.error);
  std::vector<PathsRow> rows = std::move(episode.rows);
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

bool IsBag(const std::filesystem::path& file) {
  std::error_code ignored;
  return file.extension() == ".bag" || file.extension() == ".mcap" || file.extension() == ".db3" ||
         std::filesystem::exists(file / "metadata.yaml", ignored);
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
  FEINT_RETURN_IF_ERROR(reader.CheckAnyTime());

  const bool labelled = header.Has(PathsHeader::kEpisode);
  if (header.timed && !labelled) RepairStamps(rows);
  std::vector<EpisodeRows> episodes =
      labelled ? GroupByLabel(std::move(rows)) : GroupByRestarts(std::move(rows), header.timed);
  for (EpisodeRows& episode : episodes) {
    if (header.timed && labelled) RepairStamps(episode.rows);
    PutInOrder(episode, header.timed);
  }
  PathsLog log{.warnings = header.warnings};
  for (const std::string& warning : reader.ColumnsNeverComputed()) log.warnings.push_back(warning);
  std::string note;
  if (header.timed)
    FEINT_RETURN_IF_ERROR(
        BringToSteps(episodes, reader.time_column(), name, scenario, options, log, note));

  size_t room = limits::kAuditedStates;
  for (EpisodeRows& episode : episodes) {
    PathsLog::Episode& made = log.episodes.emplace_back();
    made.path.set_episode(episode.label);
    made.error = MakePath(episode, name, labelled ? "" : kSeveralRobots, room, made.path);
    log.wrong_times += episode.wrong_times.count;
    made.notes = episode.wrong_times.Notes();
    if (!note.empty()) made.notes.push_back(note);
  }
  if (std::ranges::none_of(log.episodes,
                           [](const PathsLog::Episode& episode) { return episode.error.ok(); })) {
    return log.episodes[0].error;
  }
  return log;
}

absl::StatusOr<PathsLog> ReadPaths(const std::filesystem::path& file, const v1::Scenario& scenario,
                                   const PathsOptions& options) {
  if (IsBag(file)) {
    return FieldError(
        file.string(),
        "this is a ROS bag, which Python reads: "
        "feint.Engine(SCENARIO).audit(ID, BAG, odometry='/odom', command='/cmd_vel')");
  }
  FEINT_ASSIGN_OR_RETURN(const std::string bytes, ReadFile(file, limits::kPathsBytes));
  return ParsePaths(bytes, file.string(), scenario, options);
}

}  // namespace feint
