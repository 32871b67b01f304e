// Fits a stretch to a log. An extended Kalman filter gives a first linear model of each step. The
// stretch is then smoothed and linearised again until its points settle.
#ifndef FEINT_CORE_SUPERVISOR_COMPLETION_STRETCH_FIT_H_
#define FEINT_CORE_SUPERVISOR_COMPLETION_STRETCH_FIT_H_

#include <optional>

#include "core/supervisor/completion/stretch.h"

namespace feint {

// Filters and smooths a path from `row`, which has a state unless a belief is `carried` to it.
// Without one, what the row lacks starts from a very wide law about the scenario's initial state,
// and the states that the log does not tell stay there. Empty where the model gives no number.
absl::StatusOr<std::optional<Stretch>> FitStretch(ClosedLoop& loop, const v1::Path& path, int row,
                                                  const Gaussian* carried, const Sensors& sensors,
                                                  Executor& executor);

// Adds steps that nothing shows to the end of a stretch, as far as the horizon allows. It must then
// be smoothed again.
absl::Status AppendUnseenSteps(ClosedLoop& loop, int steps, Stretch& stretch, Executor& executor);

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_COMPLETION_STRETCH_FIT_H_
