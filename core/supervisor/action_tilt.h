#ifndef FEINT_CORE_SUPERVISOR_ACTION_TILT_H_
#define FEINT_CORE_SUPERVISOR_ACTION_TILT_H_

#include <Eigen/Core>
#include <span>

#include "core/control/solvers.h"

namespace feint {

// A rough dQ/dR of the action at one state, from a single set of reference paths: enough to tell
// which of two actions the optimal policy prefers. Sampling each action's value would take a set of
// paths for each.
//
// It is the ratio of two normal laws, fitted to the paths' first actions with and without their
// weights. What is within the error of that fit is shrunk away.
class ActionTilt {
 public:
  // Means and variances need no more paths than this.
  static constexpr uint64_t kMostPaths = 16'384;

  static absl::StatusOr<ActionTilt> Fit(const Problem& problem, const Solvers& solvers,
                                        const TimedState& at, Executor& executor);

  // log dQ/dR of an action, up to a constant.
  double LogRatio(std::span<const double> action) const;

 private:
  // `actions` has a row for each path, and the weights sum to 1.
  ActionTilt(const Eigen::MatrixXd& actions, const Eigen::VectorXd& weights);

  // Under R, (action - centre_) × whitening_ has independent entries of mean 0 and variance 1.
  Eigen::RowVectorXd centre_;
  Eigen::MatrixXd whitening_;

  // Those entries under Q.
  Eigen::ArrayXd means_;
  Eigen::ArrayXd variances_;
};

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_ACTION_TILT_H_
