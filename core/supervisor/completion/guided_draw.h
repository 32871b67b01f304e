// Draws a step's inputs from their true laws, times the likelihood of the rest of a log.
#ifndef FEINT_CORE_SUPERVISOR_COMPLETION_GUIDED_DRAW_H_
#define FEINT_CORE_SUPERVISOR_COMPLETION_GUIDED_DRAW_H_

#include <Eigen/Core>

#include "core/supervisor/logs/distributions.h"
#include "core/supervisor/logs/local_law.h"

namespace feint {

// The law of a step's standard noise n given the log, by a linear model:
//
//   rootᵀ n ~ N(target, I)
//
// `root` is upper triangular, so entry i has a law given those before
// it, and the ratio of that to the standard normal law is its likelihood gᵢ.
struct Guide {
  Eigen::MatrixXd root;
  Eigen::VectorXd target;

  // The inputs' values are origin + units n, with `units` lower triangular.
  Eigen::VectorXd origin;
  Eigen::MatrixXd units;

  // What has been drawn.
  Eigen::VectorXd noise;
  Eigen::VectorXd values;
};

// Draws the inputs from `first` on, one for each entry of `law`, in proportion to that law times
// their likelihoods. Limits, discrete values and mixtures are all honoured. Returns the log of the
// draw's importance weight against the law alone, which is not finite if it is no law.
double DrawInputs(const LocalLaw& law, Eigen::Index first, Guide& guide, RandomEngine& random);

// The same for one entry of the noise that is itself standard normal.
double DrawNormalNoise(Eigen::Index entry, Guide& guide, RandomEngine& random);

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_COMPLETION_GUIDED_DRAW_H_
