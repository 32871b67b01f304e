#include "core/files/stamp_repair.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace feint {
namespace {

using RowsOfAKind = std::vector<PathsRow*>;

// If more than this share of the rows go back in time, the file was never meant to be in order.
constexpr double kMostDisorder = 0.2;

// A row that is out of order is kept if it is within this many gaps of its place, and alone at its
// time.
constexpr int kNearbyRows = 5;

// Two rows are consecutive if they are within this many usual gaps of each other.
constexpr double kNextRow = 1.5;

// At most this many setbacks of the clock are examined.
constexpr int kMostSetbacks = 20;

// The median time from one row to the next, or NaN if they are in no order.
double GapInOrder(const RowsOfAKind& rows) {
  std::vector<double> gaps;
  size_t back = 0;
  for (size_t i = 1; i < rows.size(); ++i) {
    const double gap = rows[i]->clock - rows[i - 1]->clock;
    if (gap > 0) gaps.push_back(gap);
    back += gap < 0 ? 1 : 0;
  }
  if (gaps.empty() || back > kMostDisorder * std::ssize(rows)) return NAN;
  std::ranges::nth_element(gaps, gaps.begin() + gaps.size() / 2);
  return gaps[gaps.size() / 2];
}

// Takes out of `rows` each stray: a row whose neighbours are in order without it, and not with it.
// A stray also loses its time, unless it is near its place and no other row has that time.
void RemoveStrays(RowsOfAKind& rows, double gap) {
  RowsOfAKind kept;
  for (size_t i = 0; i < rows.size(); ++i) {
    const double time = rows[i]->clock;
    const double before = kept.empty() ? -INFINITY : kept.back()->clock;
    const double after = i + 1 < rows.size() ? rows[i + 1]->clock : INFINITY;
    const double later = i + 2 < rows.size() ? rows[i + 2]->clock : INFINITY;
    // If the row after next fits again, it is the next that strays.
    const bool early = time < before && before <= after;
    const bool late = time > after && before <= after &&
                      (time > later || (!kept.empty() && after - before > kNextRow * gap));
    if (!early && !late) {
      kept.push_back(rows[i]);
      continue;
    }
    const auto nearby = std::span(rows).subspan(i - std::min<size_t>(i, kNearbyRows + 1));
    const bool alone =
        std::ranges::none_of(nearby.first(std::min<size_t>(nearby.size(), 2 * kNearbyRows + 3)),
                             [&](const PathsRow* other) {
                               return other != rows[i] && std::abs(other->clock - time) < gap / 2;
                             });
    if (!alone || std::abs(time - (early ? before : after)) > kNearbyRows * gap)
      rows[i]->clock = NAN;
  }
  rows = std::move(kept);
}

// Finds where the clock was set back: the rows return to times that they have already had, with
// other values. All later rows are then shifted forward, so that time goes on. A return to the
// start is a new episode, and is left as it is.
void UndoSetbacks(const RowsOfAKind& rows, double gap, std::span<PathsRow> all) {
  int setbacks = 0;
  for (size_t i = 1, start = 0; i < rows.size() && setbacks < kMostSetbacks; ++i) {
    const double back = rows[i - 1]->clock - rows[i]->clock;
    if (back < gap / 2) continue;
    if (rows[i]->clock < rows[start]->clock + kNextRow * gap) {
      start = i;
      continue;
    }
    ++setbacks;
    const auto earlier = std::span(rows).subspan(start, i - start);
    const auto twin = std::ranges::find_if(earlier, [&](const PathsRow* row) {
      return std::abs(row->clock - rows[i]->clock) <= kNextRow / 2 * gap;
    });
    if (twin == earlier.end() || SameCells(**twin, *rows[i])) continue;
    for (PathsRow& row : all.subspan(rows[i] - all.data())) row.clock += back + gap;
  }
}

}  // namespace

int RowKindOf(const PathsRow& row) {
  const auto& values = row.state.values();
  const auto first = std::ranges::find_if(values, [](double value) { return !std::isnan(value); });
  return first == values.end() ? -1 : static_cast<int>(first - values.begin());
}

void RepairStamps(std::span<PathsRow> rows) {
  const bool dated = 2 * std::ranges::count_if(
                             rows, [](const PathsRow& row) { return row.clock > kEarliestDate; }) >
                     std::ssize(rows);
  std::map<int, RowsOfAKind> kinds;
  for (PathsRow& row : rows) {
    if (dated && row.clock == 0) row.clock = NAN;
    if (row.error.ok() && !std::isnan(row.clock)) kinds[RowKindOf(row)].push_back(&row);
  }
  std::map<int, double> gaps;
  for (auto& [kind, its_rows] : kinds) {
    gaps[kind] = GapInOrder(its_rows);
    if (!std::isnan(gaps[kind])) RemoveStrays(its_rows, gaps[kind]);
  }
  // The kind with the most rows shows a setback first.
  const auto busiest =
      std::ranges::max_element(kinds, {}, [](const auto& kind) { return kind.second.size(); });
  if (busiest != kinds.end() && !std::isnan(gaps[busiest->first]))
    UndoSetbacks(busiest->second, gaps[busiest->first], rows);
}

void SpreadBursts(std::span<PathsRow> rows, const LogTiming& timing) {
  constexpr double kTogether = 0.3;   // rows within this many periods are one burst
  constexpr double kTightest = 0.75;  // it is spread only if that leaves this many periods a gap
  if (timing.trigger == LogTiming::StepTrigger::kHeldCommands) return;
  const double period =
      timing.trigger == LogTiming::StepTrigger::kClock ? timing.row_gap : timing.period;
  for (size_t first = 0, end = 1; first < rows.size(); first = end++) {
    while (end < rows.size() && rows[end].clock - rows[first].clock < kTogether * period) ++end;
    const std::span<PathsRow> burst = rows.subspan(first, end - first);
    const auto periods = static_cast<double>(
        std::ranges::count_if(burst, [&](const PathsRow& row) { return timing.IsTrigger(row); }));
    const double last = burst.back().clock;
    const double before = first > 0 ? rows[first - 1].clock : -INFINITY;
    const double length = std::min(periods * period, last - before);
    const double gaps = periods - (timing.trigger == LogTiming::StepTrigger::kCommands ? 1 : 0);
    if (periods < 2 || length < kTightest * gaps * period) continue;
    // The last burst of a coarse clock is cut short, and follows on from the one before.
    const bool cut_short = end == rows.size() && first > 0 && burst.front().clock == last;
    const double start = cut_short ? before : last - length;
    for (size_t i = 0; i < burst.size(); ++i)
      burst[i].clock = start + length * static_cast<double>(i + 1) / std::ssize(burst);
  }
}

}  // namespace feint
