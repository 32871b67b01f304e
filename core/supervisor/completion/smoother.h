// An iterated Kalman smoother of the closed loop, along a stretch of a log.
#ifndef FEINT_CORE_SUPERVISOR_COMPLETION_SMOOTHER_H_
#define FEINT_CORE_SUPERVISOR_COMPLETION_SMOOTHER_H_

#include <optional>
#include <vector>

#include "core/supervisor/completion/linear_loop.h"
#include "feint/v1/controller.pb.h"

namespace feint {

struct Gaussian {
  Eigen::VectorXd mean;
  Eigen::MatrixXd covariance;
};

// How a log was made.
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
    Eigen::VectorXd predicted;  // the standard deviations, given the sightings before
    Marginals smoothed;         // given them all

    // With d = s - nominal, the likelihood of the later sightings is exp(pullᵀ d - dᵀ information d
    // / 2).
    Eigen::MatrixXd information;
    Eigen::VectorXd pull;
  };

  struct Step {
    LinearLoop model;
    Marginals noise;  // given all the sightings
  };

  // Why it goes no further.
  enum class End { kLog, kFull, kGap, kJump };

  int first_row = 0;
  int first_step = 0;
  bool fresh = true;  // nothing is carried over from a stretch before it
  Gaussian prior;     // of the first point, before its sighting
  std::vector<Point> points;
  std::vector<Step> steps;
  End end = End::kLog;
  int overrun = 0;   // of the steps: those at the end that were added to the log's
  int outliers = 0;  // sightings that were left out

  // Given all the sightings.
  Gaussian first;
  Gaussian last;
  double log_likelihood = 0;
};

// Filters and smooths a path from `row`, which has a state unless a belief is `carried` to it.
// Without one, what the row lacks starts from a very wide law about the scenario's initial state,
// and the states that the log does not tell stay there. Empty where the model gives no number.
absl::StatusOr<std::optional<Stretch>> FitStretch(ClosedLoop& loop, const v1::Path& path, int row,
                                                  const Gaussian* carried, const Sensors& sensors,
                                                  Executor& executor);

// Adds steps that nothing shows to the end of a stretch, as far as the horizon allows. It must then
// be smoothed again.
absl::Status Overrun(ClosedLoop& loop, int steps, Stretch& stretch, Executor& executor);

// Smooths again on the same linear model, for other sensors or another prior.
absl::Status Smooth(const ClosedLoop& loop, const Sensors& sensors, Stretch& stretch,
                    Executor& executor);

// The likelihood of a point's own sighting and of the later ones, in the form of Stretch::Point.
void AddSighting(const ClosedLoop& loop, const Stretch::Point& point, const Sensors& sensors,
                 Eigen::MatrixXd& information, Eigen::VectorXd& pull);

// The sighting less a point, and NaN where there is none.
Eigen::VectorXd ResidualOf(const ClosedLoop& loop, const Stretch::Point& point,
                           const Eigen::Ref<const Eigen::VectorXd>& at);

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_COMPLETION_SMOOTHER_H_
