#include "core/files/step_clock.h"

#include <algorithm>
#include <cmath>

namespace feint {

double StepClock::StepAt(double time) {
  if (rows_++ > 0) {
    const double periods = (time - grid_) / period_;
    const bool apart = time - last_time_ > 0.3 * period_ && periods > 0.2;
    const double steps = std::max(std::round(periods), apart ? 1.0 : 0.0);
    step_ += steps;
    grid_ += steps * period_;
  }
  grid_ += std::max(1 / rows_, 0.2) * (time - grid_);
  last_time_ = time;
  return step_;
}

}  // namespace feint
