// A Kalman smoother of the closed loop, along a stretch whose steps have been linearised.
#ifndef FEINT_CORE_SUPERVISOR_COMPLETION_SMOOTHER_H_
#define FEINT_CORE_SUPERVISOR_COMPLETION_SMOOTHER_H_

#include "core/supervisor/completion/stretch.h"

namespace feint {

// Sets all that the stretch holds "given all the sightings", and its log likelihood. The linear
// model is left as it is, so this may be repeated for other sensors or another prior.
absl::Status Smooth(const ClosedLoop& loop, const Sensors& sensors, Stretch& stretch,
                    Executor& executor);

// The likelihood of a point's own sighting and of the later ones, in the form of Stretch::Point.
void AddSighting(const ClosedLoop& loop, const Stretch::Point& point, const Sensors& sensors,
                 Eigen::MatrixXd& information, Eigen::VectorXd& information_vector);

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_COMPLETION_SMOOTHER_H_
