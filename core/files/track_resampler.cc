#include "core/files/track_resampler.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace feint {
namespace {

// The start of a step is sought over this many periods, among at most so many candidates, and is
// moved from the first row's time on evidence of so many standard errors.
constexpr int kOpeningPeriods = 48;
constexpr int kMostPhases = 10;
constexpr double kClearGain = 2.5;

// A row this near to a step, in periods, is at the step.
constexpr double kAtTheStep = 1e-3;

// A step waits this many periods for the states that come on other rows.
constexpr double kPatience = 2;

// Between two values that may be one angle on either side of its wrap, it is the nearer.
double Between(double from, double to, double share) {
  constexpr double kTurn = 2 * std::numbers::pi;
  const bool may_wrap =
      std::abs(to - from) > kTurn * 3 / 4 && std::max(std::abs(from), std::abs(to)) <= kTurn;
  return may_wrap ? (share < 0.5 ? from : to) : std::lerp(from, to, share);
}

// The squared second differences of one state, at steps that start at `origin`.
std::vector<double> BendsOf(std::span<const PathsRow> rows, int entry, double origin,
                            double period) {
  std::vector<double> values;
  const PathsRow* before = nullptr;
  for (const PathsRow& row : rows) {
    if (row.state.values().empty() || std::isnan(row.state.values(entry))) continue;
    const auto next_time = [&] { return origin + static_cast<double>(values.size()) * period; };
    while (next_time() <= row.clock && values.size() <= kOpeningPeriods) {
      // The nearest row, since interpolating would smooth the noise at some phases and not at
      // others.
      const bool earlier =
          before != nullptr && next_time() - before->clock < row.clock - next_time();
      const PathsRow& nearest = earlier ? *before : row;
      values.push_back(
          std::abs(nearest.clock - next_time()) < period / 2 ? nearest.state.values(entry) : NAN);
    }
    before = &row;
  }
  std::vector<double> bends;
  for (size_t i = 2; i < values.size(); ++i)
    bends.push_back(std::pow(
        std::remainder(values[i] - 2 * values[i - 1] + values[i - 2], 2 * std::numbers::pi), 2));
  return bends;
}

// Sampled between two commands, a path shows their average, and bends less than it did. So the
// steps start where it bends most. Each state counts by its share of its own bending.
double OriginOf(std::span<const PathsRow> rows, double period, double row_gap) {
  const double first = rows.front().clock;
  const int phases = static_cast<int>(std::min<double>(std::round(period / row_gap), kMostPhases));
  double origin = first;
  double best_gain = 0;
  for (int phase = 1; phase < phases; ++phase) {
    const double other = first + period * phase / phases;
    double gain = 0;
    double variance = 0;
    for (int entry = 0; entry < rows.front().state.values_size(); ++entry) {
      const std::vector<double> before = BendsOf(rows, entry, first, period);
      const std::vector<double> after = BendsOf(rows, entry, other, period);
      double total = 0;
      double sum = 0;
      double squares = 0;
      // Each bend lies between two of the first phase's.
      for (size_t i = 0; i + 1 < before.size() && i < after.size(); ++i) {
        const double plain = std::lerp(before[i], before[i + 1], 1.0 * phase / phases);
        if (std::isnan(after[i] - plain)) continue;
        total += plain;
        sum += after[i] - plain;
        squares += std::pow(after[i] - plain, 2);
      }
      if (!(total > 0)) continue;
      gain += sum / total;
      variance += squares / total / total;
    }
    if (gain > best_gain && gain > kClearGain * std::sqrt(variance)) {
      best_gain = gain;
      origin = other;
    }
  }
  return origin;
}

}  // namespace

void TrackResampler::Add(PathsRow row, std::vector<PathsRow>& steps) {
  if (origin_) return Take(row, steps);
  opening_.push_back(std::move(row));
  if (2 * row_gap_ > period_ ||
      opening_.back().clock - opening_.front().clock > kOpeningPeriods * period_)
    Start(steps);
}

void TrackResampler::Finish(std::vector<PathsRow>& steps) {
  if (!opening_.empty()) Start(steps);
  Release(INFINITY, steps);
}

void TrackResampler::Start(std::vector<PathsRow>& steps) {
  origin_ = OriginOf(opening_, period_, row_gap_);
  for (const PathsRow& row : std::exchange(opening_, {})) Take(row, steps);
}

void TrackResampler::Take(const PathsRow& row, std::vector<PathsRow>& steps) {
  const double time = (row.clock - origin_.value_or(0)) / period_;
  latest_.resize(std::max<size_t>(latest_.size(), row.state.values_size()));
  for (int i = 0; i < row.state.values_size(); ++i) {
    const Reading now{time, row.state.values(i)};
    if (std::isnan(now.value)) continue;
    const std::optional<Reading> before = latest_[i];
    if (before && before->time == time) return wrong_times_->Add(row);
    latest_[i] = now;
    if (std::abs(time - std::round(time)) <= kAtTheStep) Set(std::round(time), i, now.value, row);
    if (!before) continue;
    for (const double step : {std::round(before->time), std::round(time)}) {
      if (step > before->time + kAtTheStep && step < time - kAtTheStep)
        Set(step, i,
            Between(before->value, now.value, (step - before->time) / (time - before->time)), row);
    }
  }
  Release(time - kPatience * std::max(row_gap_ / period_, 1.0), steps);
}

void TrackResampler::Set(double step, int entry, double value, const PathsRow& row) {
  if (step <= released_) return;
  PathsRow& open =
      open_.try_emplace(step, PathsRow{.line = row.line, .label = row.label, .clock = step + 0.0})
          .first->second;
  open.state.mutable_values()->Resize(row.state.values_size(), NAN);
  open.state.set_values(entry, value);
}

void TrackResampler::Release(double before_step, std::vector<PathsRow>& steps) {
  while (!open_.empty() && open_.begin()->first < before_step) {
    released_ = open_.begin()->first;
    steps.push_back(std::move(open_.extract(open_.begin()).mapped()));
  }
}

}  // namespace feint
