// A stretch of a log: consecutive steps that are fitted, smoothed and completed together.
#ifndef FEINT_CORE_SUPERVISOR_COMPLETION_STRETCH_H_
#define FEINT_CORE_SUPERVISOR_COMPLETION_STRETCH_H_

#include <vector>

#include "core/control/model_errors.h"
#include "core/supervisor/completion/linear_loop.h"
#include "feint/v1/controller.pb.h"

namespace feint {

// A sighting this many standard deviations from its prediction is an outlier, by the estimator's
// threshold. Two in a row are a jump.
inline constexpr double kOutlierStddevs = kJumpStddevs;

// The start of a stretch is sought on this many sightings.
inline constexpr int kOpeningSightings = 10;

struct Gaussian {
  Eigen::VectorXd mean;
  Eigen::MatrixXd covariance;
};

// The noise that a log is taken to have.
struct Sensors {
  // By entry of a point: the standard deviation of its noise.
  Eigen::VectorXd stddevs;

  // How many times wider than the reference's the robot's actions may be. It keeps a robot that
  // strays far from being taken for a bad sensor.
  double action_spread = 1;
};

// What a row of a path shows of the point at its step: its state, and the action before it. The
// rest is NaN.
Eigen::VectorXd SightingAt(const ClosedLoop& loop, const v1::Path& path, int row);

// Consecutive points of a log, with a linear model of each step between them.
struct Stretch {
  struct Point {
    Eigen::VectorXd sighting;
    Eigen::VectorXd nominal;    // where the model is linearised
    Eigen::VectorXd predicted;  // standard deviations, given the earlier sightings
    Marginals smoothed;         // given all the sightings

    // The likelihood of the later sightings, in information form. With d = s - nominal, it is
    //   exp(information_vectorᵀ d - dᵀ information d / 2).
    Eigen::MatrixXd information;
    Eigen::VectorXd information_vector;
  };

  struct Step {
    LinearLoop model;
    Marginals noise;  // given all the sightings
  };

  // Why it goes no further: the log ends, the stretch has as many steps as it may, the next
  // sighting is too far off, or the log jumps away from the model.
  enum class End { kLog, kFull, kGap, kJump };

  int first_row = 0;
  int first_step = 0;
  bool fresh = true;  // nothing is carried over from a stretch before it
  Gaussian prior;     // of the first point, before its sighting
  std::vector<Point> points;
  std::vector<Step> steps;
  End end = End::kLog;
  int overrun = 0;   // how many of the last steps were added after the log's
  int outliers = 0;  // sightings that were left out

  // The laws of the first and the last point, given all the sightings.
  Gaussian first;
  Gaussian last;
  double log_likelihood = 0;
};

// The sighting less a point, and NaN where there is none.
Eigen::VectorXd ResidualOf(const ClosedLoop& loop, const Stretch::Point& point,
                           const Eigen::Ref<const Eigen::VectorXd>& at);

// The square roots of the diagonal. An entry that rounding has made negative gives 0.
Eigen::VectorXd MarginalStddevs(const Eigen::MatrixXd& covariance);

// The model's `noise` matrix, with the columns of the controls widened by `action_spread`.
Eigen::MatrixXd WidenedNoise(const ClosedLoop& loop, const LinearLoop& model,
                             const Sensors& sensors);

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_COMPLETION_STRETCH_H_
