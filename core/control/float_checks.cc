#include "core/control/float_checks.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "absl/strings/str_format.h"
#include "core/control/replay.h"
#include "core/errors/messages.h"
#include "core/kernel/block.h"

namespace feint {

bool FloatIsTooCoarse(double cost, double scale) {
  constexpr double kHarmlessSpacing = 1e-3;
  constexpr double kHarmlessShareOfScale = 0.02;
  const double spacing = std::abs(cost) * std::numeric_limits<float>::epsilon();
  return spacing > kHarmlessSpacing && spacing > kHarmlessShareOfScale * scale;
}

Warnings CheckMotionInFloat(const Problem& problem, const TimedState& start,
                            absl::FunctionRef<std::vector<double>()> noise) {
  const auto large = [](double value) {
    return FloatLosesChange(value, std::numeric_limits<double>::min());
  };
  Warnings warnings;
  if (std::ranges::none_of(start.state, large)) return warnings;

  const Trajectory path = ReplayedPath(problem, start, noise());
  for (size_t i = 0; i < start.state.size(); ++i) {
    double motion = 0;
    for (size_t k = 1; k < path.states.size(); ++k) {
      motion = std::max(motion, std::abs(path.states[k][i] - path.states[k - 1][i]));
    }
    const double value = start.state[i];
    if (!FloatLosesChange(value, motion)) continue;
    warnings.Add(
        "lost motion",
        absl::StrFormat("the state %s is %g and moves at most %.2g a step, but float resolves only "
                        "%.2g there; set precision: double",
                        Quote(problem.scenario->state_names[i]), value, motion,
                        std::abs(value) * std::numeric_limits<float>::epsilon()));
  }
  return warnings;
}

}  // namespace feint
