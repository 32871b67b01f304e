#include "core/supervisor/completion/stale_rows.h"

#include <cmath>
#include <vector>

#include "core/supervisor/logs/log_noise.h"

namespace feint {
namespace {

// A run of equal rows is stale if all of these hold. It has this many repeats.
constexpr size_t kLeastRepeats = 2;
// The change after it is over this share of what the pace of the neighbouring run would give.
constexpr double kCaughtUp = 0.6;
// That change is over this many units of the log's last digit.
constexpr double kLeastUnits = 8;

// Over the entries that both have.
double Distance(const v1::Vector& a, const v1::Vector& b) {
  double squares = 0;
  for (int i = 0; i < a.values_size(); ++i) {
    if (const double change = a.values(i) - b.values(i); !std::isnan(change))
      squares += change * change;
  }
  return std::sqrt(squares);
}

bool IsRepeat(const v1::Vector& a, const v1::Vector& b) {
  return std::ranges::equal(a.values(), b.values(),
                            [](double x, double y) { return x == y || std::isnan(x + y); }) &&
         std::ranges::equal(a.values(), b.values(),
                            [](double x, double y) { return std::isnan(x) == std::isnan(y); });
}

}  // namespace

int BlankStaleRows(v1::Path& path, bool goes_on) {
  std::vector<std::vector<int>> runs;  // of rows with the same values
  std::vector<double> values;
  for (int row = 0; row < path.states_size(); ++row) {
    const v1::Vector& state = path.states(row);
    if (!HasValue(state)) continue;
    if (runs.empty() || !IsRepeat(state, path.states(runs.back()[0]))) runs.emplace_back();
    runs.back().push_back(row);
    std::ranges::copy_if(state.values(), std::back_inserter(values),
                         [](double value) { return !std::isnan(value); });
  }
  if (std::ranges::none_of(runs, [](const auto& run) { return run.size() > 1; })) return 0;

  const double least_change = kLeastUnits * RoundingOf(values);
  const auto change_after = [&](size_t run) {
    return Distance(path.states(runs[run][0]), path.states(runs[run + 1][0]));
  };
  const auto pace_after = [&](size_t run) {
    return change_after(run) / (runs[run + 1][0] - runs[run][0]);
  };
  int blanked = 0;
  bool stale = false;
  for (size_t run = 0; run < runs.size(); ++run) {
    if (run + 1 == runs.size()) {
      stale = goes_on || stale;
    } else {
      double usual = INFINITY;
      if (run > 0) {
        usual = pace_after(run - 1);
      } else if (runs.size() > 2) {
        usual = pace_after(1);
      }
      stale = runs[run].size() > kLeastRepeats && change_after(run) > least_change &&
              pace_after(run) > kCaughtUp * usual;
    }
    if (!stale) continue;
    for (size_t i = 1; i < runs[run].size(); ++i) {
      path.mutable_states(runs[run][i])->clear_values();
      ++blanked;
    }
  }
  return blanked;
}

}  // namespace feint
