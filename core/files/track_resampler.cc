#include "core/files/track_resampler.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace feint {
namespace {

// The time of step 0 is estimated from the rows of this many periods, among at most kMostPhases
// candidates within the first period.
constexpr int kOpeningPeriods = 48;
constexpr int kMostPhases = 10;

// A candidate replaces the first row's time only if it is better by this many standard errors.
constexpr double kClearGain = 2.5;

// A row this near to a step, in periods, is at the step.
constexpr double kAtTheStep = 1e-3;

// A step waits this many periods for the states that come on other rows.
constexpr double kWaitPeriods = 2;

// Interpolates linearly. If the two values may be an angle on either side of its wrap, that would
// be far off, so the nearer in time is returned instead.
double InterpolateState(double from, double to, double share) {
  constexpr double kTurn = 2 * std::numbers::pi;
  const bool may_wrap =
      std::abs(to - from) > kTurn * 3 / 4 && std::max(std::abs(from), std::abs(to)) <= kTurn;
  return may_wrap ? (share < 0.5 ? from : to) : std::lerp(from, to, share);
}

// (x[k] - 2 x[k-1] + x[k-2])² for one state x, sampled at the times origin + k × period. The
// difference is taken modulo 2π, since x may be an angle.
std::vector<double> SquaredSecondDifferences(std::span<const PathsRow> rows, int entry,
                                             double origin, double period) {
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

// Estimates the time at which a step starts, as the phase whose samples have the largest squared
// second differences. Samples that fall between two changes of command show the average of two
// commands, and so a smoother path. Each state's gain over the first row's phase is relative to its
// own sum, so that units do not matter.
double FindStepOrigin(std::span<const PathsRow> rows, double period, double row_gap) {
  const double first = rows.front().clock;
  const int phases = static_cast<int>(std::min<double>(std::round(period / row_gap), kMostPhases));
  double origin = first;
  double best_gain = 0;
  for (int phase = 1; phase < phases; ++phase) {
    const double other = first + period * phase / phases;
    double gain = 0;
    double variance = 0;
    for (int entry = 0; entry < rows.front().state.values_size(); ++entry) {
      const std::vector<double> before = SquaredSecondDifferences(rows, entry, first, period);
      const std::vector<double> after = SquaredSecondDifferences(rows, entry, other, period);
      double total = 0;
      double sum = 0;
      double squares = 0;
      // Each difference at this phase lies in time between two at the first phase.
      for (size_t i = 0; i + 1 < before.size() && i < after.size(); ++i) {
        const double baseline = std::lerp(before[i], before[i + 1], 1.0 * phase / phases);
        if (std::isnan(after[i] - baseline)) continue;
        total += baseline;
        sum += after[i] - baseline;
        squares += std::pow(after[i] - baseline, 2);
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
  origin_ = FindStepOrigin(opening_, period_, row_gap_);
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
            InterpolateState(before->value, now.value,
                             (step - before->time) / (time - before->time)),
            row);
    }
  }
  Release(time - kWaitPeriods * std::max(row_gap_ / period_, 1.0), steps);
}

void TrackResampler::Set(double step, int entry, double value, const PathsRow& row) {
  if (step <= released_) return;
  // Adding 0.0 turns a step of -0.0 into 0.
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
