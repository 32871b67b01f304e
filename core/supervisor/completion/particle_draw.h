#ifndef FEINT_CORE_SUPERVISOR_COMPLETION_PARTICLE_DRAW_H_
#define FEINT_CORE_SUPERVISOR_COMPLETION_PARTICLE_DRAW_H_

#include <optional>

#include "core/supervisor/completion/stretch.h"
#include "core/supervisor/logs/distributions.h"

namespace feint {

// One path of the closed loop, with a column for each point or step.
struct DrawnPath {
  Eigen::MatrixXd points;
  Eigen::MatrixXd inputs;

  // How far the guide was from the true model: the sum, over the steps, of the log of the factor by
  // which each lowered the effective number of particles.
  double unevenness = 0;
};

struct DrawOptions {
  int particles;
  bool ends_at_stop;  // the log's end is evidence that `stop_when` held there, or in the overrun
  size_t most_steps = SIZE_MAX;
};

// Draws a path from the reference's law, given the sightings of a stretch that has been smoothed
// with the same sensors. Empty if no particle gets through.
//
// The smoother alone would take every law for normal and the dynamics for linear. So it only guides
// a particle filter, which steps the true model and weighs the difference. (This is the twisted
// filter of Guarniero, Johansen and Lee, 2017.)
absl::StatusOr<std::optional<DrawnPath>> DrawPath(ClosedLoop& loop, const Stretch& stretch,
                                                  const Sensors& sensors,
                                                  const DrawOptions& options, RandomEngine& random,
                                                  Executor& executor);

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_COMPLETION_PARTICLE_DRAW_H_
