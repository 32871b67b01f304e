#include "core/files/log_timing.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "absl/strings/str_format.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"

namespace feint {
namespace {

using StepTrigger = LogTiming::StepTrigger;
using Episodes = std::span<const std::span<const PathsRow>>;

// With fewer gaps than this, the estimate of a rate is rough.
constexpr size_t kFewGaps = 8;

// Rows are faster or slower than a period if their usual gap is beyond these multiples of it. A
// rough estimate has wider bounds.
constexpr double kFasterGap = 0.8;
constexpr double kSlowerGap = 1.25;
constexpr double kRoughFasterGap = 0.4;
constexpr double kRoughSlowerGap = 3.5;

// If nothing else gives the unit of time, it is the one that brings the usual gap within this
// factor of the period.
constexpr double kLikelyRates = 12;

// If commands usually change only after more than this many rows, they may have been held.
constexpr double kSeveralRows = 1.9;

// Estimates the period of rows from the gaps between them. Dropped rows make gaps of several
// periods, so the first guess is the lower quartile. Each pass then refines it:
//
//   period = Σ gap / Σ max(round(gap / period), 1), over the gaps that are short enough.
double UsualGap(std::vector<double> gaps) {
  constexpr double kLongestGapByPass[] = {1.6, 1.6, 3.5};  // in periods
  std::erase(gaps, 0);
  if (gaps.empty()) return 0;
  const auto quartile = gaps.begin() + gaps.size() / 4;
  std::ranges::nth_element(gaps, quartile);
  double period = *quartile;
  for (const double longest_gap : kLongestGapByPass) {
    double time = 0;
    double steps = 0;
    for (const double gap : gaps) {
      if (gap > longest_gap * period) continue;
      time += gap;
      steps += std::max(std::round(gap / period), 1.0);
    }
    period = time / steps;
  }
  return period;
}

// The mean gap without pauses, if the rows are stamped in bursts or by a coarse clock, and
// otherwise nothing. Such rows show their rate only on average.
std::optional<double> MeanGapOfBursts(std::vector<double> gaps) {
  constexpr size_t kLeastBursts = 5;
  constexpr size_t kLongestBurst = 50;
  constexpr double kWithinABurst = 0.02;  // of the gap between two
  constexpr double kLeastShareWithin = 0.2;
  constexpr double kPauseGaps = 4;  // times that gap
  const size_t rank = std::max(kLeastBursts, gaps.size() / kLongestBurst);
  if (rank >= gaps.size()) return std::nullopt;
  std::ranges::nth_element(gaps, gaps.begin() + rank, std::greater<>());
  const double between = gaps[rank];
  const auto within =
      std::ranges::count_if(gaps, [&](double gap) { return gap < kWithinABurst * between; });
  if (within < kLeastShareWithin * std::ssize(gaps)) return std::nullopt;
  std::erase_if(gaps, [&](double gap) { return gap > kPauseGaps * between; });
  double time = 0;
  for (const double gap : gaps) time += gap;
  return time / static_cast<double>(gaps.size());
}

// The unit of time in which `gap` is nearest to `seconds`, in ticks per second: 1, 1e3, 1e6 or 1e9.
double NearestUnit(double gap, double seconds) {
  return std::pow(1000, std::clamp(std::round(std::log10(gap / seconds) / 3), 0.0, 3.0));
}

// How often the rows of one kind come.
struct Rate {
  // `counts(row, last)` says whether a row is of this kind. `last` is the previous row that was, or
  // null. `seconds` is the stated period, if there is one.
  Rate(Episodes episodes, std::optional<double> seconds, const auto& counts) {
    std::vector<double> gaps;
    for (const std::span<const PathsRow> rows : episodes) {
      const PathsRow* last = nullptr;
      for (const PathsRow& row : rows) {
        if (!counts(row, last)) continue;
        ++count;
        if (last != nullptr) gaps.push_back(row.clock - last->clock);
        last = &row;
      }
    }
    few = gaps.size() < kFewGaps;
    gap = UsualGap(gaps);
    if (!seconds || !IsAbout(*seconds * NearestUnit(gap, *seconds)))
      gap = MeanGapOfBursts(std::move(gaps)).value_or(gap);
  }

  bool IsFasterThan(double period) const {
    return gap > 0 && gap <= (few ? kRoughFasterGap : kFasterGap) * period;
  }
  bool IsSlowerThan(double period) const {
    return gap >= (few ? kRoughSlowerGap : kSlowerGap) * period;
  }
  bool IsAbout(double period) const { return !IsFasterThan(period) && !IsSlowerThan(period); }

  size_t count = 0;
  double gap = 0;  // the usual one, or 0 if there is none
  bool few = true;
};

// The entry of the states or the actions that the most rows have.
int BusiestEntry(Episodes episodes, v1::Vector PathsRow::*part) {
  std::vector<size_t> counts(1);
  for (const std::span<const PathsRow> rows : episodes) {
    for (const PathsRow& row : rows) {
      const auto& values = (row.*part).values();
      counts.resize(std::max<size_t>(counts.size(), values.size()));
      for (int i = 0; i < values.size(); ++i) counts[i] += std::isnan(values[i]) ? 0 : 1;
    }
  }
  return static_cast<int>(std::ranges::max_element(counts) - counts.begin());
}

bool HasEntry(const v1::Vector& vector, int entry) {
  return entry < vector.values_size() && !std::isnan(vector.values(entry));
}

// The ticks per second that make `time` a Unix time in the years 2001 to 2096, if any do.
std::optional<double> UnitOfDate(double time) {
  constexpr double kYear2001 = 1e9;
  constexpr double kYear2096 = 4e9;
  for (const double unit : {1.0, 1e3, 1e6, 1e9}) {
    if (time / unit > kYear2001 && time / unit < kYear2096) return unit;
  }
  return std::nullopt;
}

// The unit of the time column, in ticks per second, for a step that takes `seconds`.
absl::StatusOr<double> UnitOf(const Rate& rate, double some_time, const TimeColumn& column,
                              double seconds, bool period_is_given) {
  if (rate.gap == 0) return 1;
  const double nearest = NearestUnit(rate.gap, seconds);
  if (rate.IsAbout(seconds * nearest)) return nearest;
  if (const auto known = column.unit ? column.unit : UnitOfDate(some_time)) return *known;
  if (rate.gap == 1 && !column.has_fractions && !period_is_given) {
    return FieldError(
        "time", absl::StrFormat("goes up by 1 a row, but the scenario's dt is %g; if it counts "
                                "steps say --column step=%s, and if seconds --period %g",
                                seconds, Quote(column.name), seconds));
  }
  const double ratio = rate.gap / nearest / seconds;
  if (ratio < kLikelyRates && ratio > 1 / kLikelyRates) return nearest;
  if (column.has_fractions) return 1;
  return FieldError("time", absl::StrFormat("the rows are %.3g apart, in a unit that is not clear; "
                                            "call the column time_s, time_ms, time_us or time_ns",
                                            rate.gap));
}

}  // namespace

std::optional<double> StatedPeriod(const v1::Scenario& scenario, const PathsOptions& options) {
  const auto dt = scenario.parameters().find("dt");
  const double seconds =
      options.period.value_or(dt != scenario.parameters().end() ? dt->second : 0);
  return seconds > 0 && std::isfinite(seconds) ? std::optional(seconds) : std::nullopt;
}

absl::StatusOr<LogTiming> FindTiming(Episodes episodes, const TimeColumn& column,
                                     const v1::Scenario& scenario, const PathsOptions& options) {
  const std::optional<double> seconds = StatedPeriod(scenario, options);
  const int state = BusiestEntry(episodes, &PathsRow::state);
  const int control = BusiestEntry(episodes, &PathsRow::action);
  using Row = const PathsRow;
  const auto commands_of = [&](const auto& also) {
    return Rate(episodes, seconds, [&](Row& row, Row* last) {
      return HasEntry(row.action, control) && also(row, last);
    });
  };
  const Rate rows(episodes, seconds, [](Row& /*row*/, Row* /*last*/) { return true; });
  const Rate states(episodes, seconds,
                    [&](Row& row, Row* /*last*/) { return HasEntry(row.state, state); });
  const Rate commands = commands_of([](Row& /*row*/, Row* /*last*/) { return true; });
  const Rate beside_states =
      commands_of([](Row& row, Row* /*last*/) { return !row.state.values().empty(); });
  const Rate changes = commands_of(
      [](Row& row, Row* last) { return last == nullptr || !SameValues(row.action, last->action); });
  // Most commands are on rows that have no state.
  const bool commands_apart = 2 * beside_states.count < commands.count;

  // The rows whose rate is taken for that of the steps.
  const Rate& states_or_rows = states.gap > 0 ? states : rows;
  const Rate& leading = commands_apart && commands.gap > 0 ? commands : states_or_rows;
  LogTiming timing{.period = leading.gap > 0 ? leading.gap : 1, .row_gap = rows.gap};
  double unit = 1;
  if (seconds) {
    const auto first = std::ranges::find_if_not(episodes, &std::span<Row>::empty);
    const double some_time = first == episodes.end() ? 0 : (*first)[first->size() / 2].clock;
    FEINT_ASSIGN_OR_RETURN(
        unit, UnitOf(leading, some_time, column, *seconds, options.period.has_value()));
    timing.period = *seconds * unit;
  } else if (!changes.few && changes.gap > kSeveralRows * commands.gap) {
    timing.warning = absl::StrFormat(
        "each command lasts about %.0f rows, yet each row was taken for a step; if that is wrong, "
        "say how long a step takes with --period SECONDS",
        changes.gap / commands.gap);
  }

  if (!commands_apart && rows.IsAbout(timing.period)) return timing;
  if (commands.count == 0) {
    timing.trigger = StepTrigger::kClock;
    if (seconds)
      timing.note = absl::StrFormat("rows %.3g s apart were brought to steps of %g s",
                                    states.gap / unit, *seconds);
    return timing;
  }
  const bool too_fast = commands.IsFasterThan(timing.period);
  if (too_fast && !changes.IsFasterThan(timing.period)) {
    timing.trigger = StepTrigger::kHeldCommands;
    timing.note = "a command that is repeated within a period counts once";
    return timing;
  }
  if (!too_fast && (options.period || !commands.IsSlowerThan(timing.period))) {
    timing.trigger = StepTrigger::kCommands;
    return timing;
  }
  if (options.period) {
    return FieldError("period", absl::StrFormat("is %g s, but the commands are only %.3g s apart",
                                                *options.period, commands.gap / unit));
  }
  return FieldError(
      "time",
      absl::StrFormat(
          "the commands are %.3g s apart, but the scenario's dt is %g; change that with "
          "--set dt=SECONDS%s",
          commands.gap / unit, timing.period / unit,
          too_fast ? kSeveralRobots
                   : absl::StrFormat(" or, if steps are missing between them, say --period %g",
                                     timing.period / unit)));
}

}  // namespace feint
