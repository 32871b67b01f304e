#include "core/supervisor/completion/stretch.h"

#include <algorithm>

namespace feint {

using Eigen::MatrixXd;
using Eigen::VectorXd;

VectorXd SightingAt(const ClosedLoop& loop, const v1::Path& path, int row) {
  VectorXd sighting = VectorXd::Constant(loop.size, kNaN);
  if (row < path.states_size()) std::ranges::copy(path.states(row).values(), sighting.begin());
  if (loop.size > loop.first_action && row > 0 && row <= path.actions_size())
    std::ranges::copy(path.actions(row - 1).values(), sighting.begin() + loop.first_action);
  return sighting;
}

VectorXd ResidualOf(const ClosedLoop& loop, const Stretch::Point& point,
                    const Eigen::Ref<const VectorXd>& at) {
  return loop.Difference(point.sighting, at);
}

VectorXd MarginalStddevs(const MatrixXd& covariance) {
  return covariance.diagonal().cwiseMax(0).cwiseSqrt();
}

MatrixXd WidenedNoise(const ClosedLoop& loop, const LinearLoop& model, const Sensors& sensors) {
  MatrixXd noise = model.noise;
  noise.leftCols(loop.controls) *= sensors.action_spread;
  return noise;
}

}  // namespace feint
