#include "core/supervisor/completion/vague_starts.h"

#include <algorithm>
#include <cmath>

namespace feint {
namespace {

using Eigen::Index;
using Eigen::VectorXd;

// A state is vague while the log leaves it a standard deviation above this.
constexpr double kVagueStddev = 0.3;

// The most bias that is let pass, in standard errors of the pooled actions' mean.
constexpr double kMostPooledBias = 1;

// The point after step `k` under the reference's mean action, with one state moved by `offset`.
VectorXd MeanStep(ClosedLoop& loop, const Stretch& stretch, size_t k, Index state, double offset) {
  VectorXd point = stretch.points[k].smoothed.mean;
  point[state] += offset;
  loop.MoveTo(stretch.first_step + static_cast<int>(k), point, /*fresh=*/k == 0);
  VectorXd inputs = VectorXd::Zero(loop.inputs);
  MeansOf(loop.Reference(), inputs.head(loop.controls));
  VectorXd next;
  loop.Step(inputs, next);
  return next;
}

// How many standard deviations of an action make up for the curvature of step `k`, if the state is
// off by `error` either way.
double BiasOfStep(ClosedLoop& loop, const Stretch& stretch, size_t k, Index state, double error) {
  const VectorXd centre = MeanStep(loop, stretch, k, state, 0);
  const VectorXd shift = (loop.Difference(MeanStep(loop, stretch, k, state, error), centre) +
                          loop.Difference(MeanStep(loop, stretch, k, state, -error), centre)) /
                         2;
  double bias = 0;
  for (Index j = 0; j < loop.controls; ++j) {
    const VectorXd effect = stretch.steps[k].model.noise.col(j);
    const double along = std::abs(effect.dot(shift)) / effect.squaredNorm();
    // It is no number if the control has no effect, or the model is not defined that far out.
    if (std::isfinite(along)) bias = std::max(bias, along);
  }
  return bias;
}

}  // namespace

VagueStarts::VagueStarts(ClosedLoop& loop)
    : loop_(loop), biases_(Eigen::ArrayXd::Zero(loop.states)) {}

void VagueStarts::Add(const Stretch& stretch) {
  steps_ += std::ssize(stretch.steps);
  if (!stretch.fresh) return;
  for (Index i = 0; i < loop_.states; ++i) {
    if (!std::isnan(stretch.points[0].sighting[i])) continue;
    // The start's part in the state's error cannot grow. What is added later is drawn rightly.
    double error = stretch.points[0].smoothed.stddev[i];
    for (size_t k = 0; k < stretch.steps.size(); ++k) {
      error = std::min(error, stretch.points[k].smoothed.stddev[i]);
      if (!(error > kVagueStddev)) break;
      biases_[i] += BiasOfStep(loop_, stretch, k, i, error);
    }
  }
}

std::optional<Index> VagueStarts::BiasingState() const {
  Index state = 0;
  if (biases_.maxCoeff(&state) <= kMostPooledBias * std::sqrt(steps_)) return std::nullopt;
  return state;
}

}  // namespace feint
