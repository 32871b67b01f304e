#include "core/files/step_clock.h"

#include <algorithm>
#include <cmath>

namespace feint {

double StepClock::StepAt(double time) {
  // A time gets a new step if it is this many periods after both the last time and the grid.
  constexpr double kLeastAfterLastTime = 0.3;
  constexpr double kLeastAfterGrid = 0.2;
  // The grid is corrected by gain × (time - grid). The gain is 1 / n for the n-th time, which
  // averages the jitter, but at least this, which follows a drift.
  constexpr double kLeastGain = 0.2;

  ++rows_;
  if (rows_ > 1) {
    const double periods = (time - grid_) / period_;
    const bool apart =
        time - last_time_ > kLeastAfterLastTime * period_ && periods > kLeastAfterGrid;
    const double steps = std::max(std::round(periods), apart ? 1.0 : 0.0);
    step_ += steps;
    grid_ += steps * period_;
  }
  grid_ += std::max(1 / rows_, kLeastGain) * (time - grid_);
  last_time_ = time;
  return step_;
}

}  // namespace feint
