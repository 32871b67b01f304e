#ifndef FEINT_CORE_ESTIMATION_KALMAN_FILTER_H_
#define FEINT_CORE_ESTIMATION_KALMAN_FILTER_H_

#include <optional>

#include "core/estimation/transition.h"

namespace feint {

// The result of one prediction and one measurement update.
struct FilterStep {
  Belief predicted;  // before the measurement
  Belief updated;

  // By state: the measurement less the prediction, and the spread that the model allows it, widened
  // for disturbances with heavy tails. They are 0 and infinite for a state that was not measured.
  Eigen::VectorXd errors;
  Eigen::VectorXd spreads;
};

// One step of an iterated extended Kalman filter. With F the Jacobian, Q the noise, H the choice of
// the measured states and R their noise:
//
//   P⁻ = F P Fᵀ + Q     K = P⁻ Hᵀ (H P⁻ Hᵀ + R)⁻¹     z = z⁻ + K (y - H z⁻)
//
// If the update changes the parameters much, the model is linearised again at their new estimate.
// The parameters end within their bounds. If a measured angle has wrapped, its estimate wraps too.
//
// The result is empty where the model gives no number. It fails only if the call is interrupted.
absl::StatusOr<std::optional<FilterStep>> Filter(Transition& transition, const Belief& before,
                                                 const Measurement& measurement);

}  // namespace feint

#endif  // FEINT_CORE_ESTIMATION_KALMAN_FILTER_H_
