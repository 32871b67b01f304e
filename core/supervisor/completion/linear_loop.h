#ifndef FEINT_CORE_SUPERVISOR_COMPLETION_LINEAR_LOOP_H_
#define FEINT_CORE_SUPERVISOR_COMPLETION_LINEAR_LOOP_H_

#include "core/supervisor/completion/closed_loop.h"

namespace feint {

// A normal law with independent entries.
struct Marginals {
  Eigen::VectorXd mean;
  Eigen::VectorXd stddev;
};

// One step of the closed loop, near a point p, as a linear map of standard normal noise n:
//
//   s′ = next + transition (s - p) + noise n
//
// The entries of n are for the inputs, then for the process noise, and last for the error of the
// linearisation. Each input's law is taken to be normal, with the mean and variance of the true
// one.
struct LinearLoop {
  // Slopes are taken over one standard deviation each way. With no estimate of the inputs, their
  // laws stand in.
  static LinearLoop About(ClosedLoop& loop, int step, bool fresh, const Marginals& point,
                          const Marginals* inputs);

  bool IsFinite() const { return next.allFinite() && transition.allFinite() && noise.allFinite(); }

  Eigen::VectorXd next;
  Eigen::MatrixXd transition;
  Eigen::MatrixXd noise;
  Eigen::Index real_noises = 0;  // how many entries of n are for inputs and process noise

  // The inputs are input_means + feedback (s - p) + input_root n. That root is lower triangular.
  Eigen::VectorXd input_means;
  Eigen::MatrixXd input_root;
  Eigen::MatrixXd feedback;

  // The inputs about which it was linearised, and the slopes of s′ by them.
  Eigen::VectorXd inputs;
  Eigen::MatrixXd input_slopes;
};

// The mean of each entry of a law, within its limits.
void MeansOf(const LocalLaw& law, Eigen::Ref<Eigen::VectorXd> means);

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_COMPLETION_LINEAR_LOOP_H_
