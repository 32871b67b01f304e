#include "core/supervisor/completion/smoother.h"

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <cmath>
#include <vector>

#include "core/errors/status_macros.h"
#include "core/work/work.h"

namespace feint {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// The noise of a step, given its start s and the log, is
//   N(offset - gain (s - nominal), covariance).
struct NoiseGivenStart {
  VectorXd offset;
  MatrixXd gain;
  MatrixXd covariance;
};

}  // namespace

void AddSighting(const ClosedLoop& loop, const Stretch::Point& point, const Sensors& sensors,
                 MatrixXd& information, VectorXd& information_vector) {
  information = point.information;
  information_vector = point.information_vector;
  const VectorXd residual = ResidualOf(loop, point, point.nominal);
  for (Index i = 0; i < loop.size; ++i) {
    if (std::isnan(residual[i])) continue;
    const double precision = 1 / (sensors.stddevs[i] * sensors.stddevs[i]);
    information(i, i) += precision;
    information_vector[i] += precision * residual[i];
  }
}

// The backward pass is an information filter. With Ω the information matrix of the next point, A
// the transition, G the noise's matrix and M = I + Gᵀ Ω G, the step's start has the information
//   Aᵀ (Ω - Ω G M⁻¹ Gᵀ Ω) A.
// The forward pass propagates the mean and the covariance, with each step's noise drawn from its
// law given the step's start and the log.
absl::Status Smooth(const ClosedLoop& loop, const Sensors& sensors, Stretch& stretch,
                    Executor& executor) {
  constexpr size_t kProductsPerStep = 8;
  const size_t count = stretch.steps.size();
  std::vector<NoiseGivenStart> noise_laws(count);
  stretch.points.back().information = MatrixXd::Zero(loop.size, loop.size);
  stretch.points.back().information_vector = VectorXd::Zero(loop.size);
  double deviance = 0;  // -2 × the log of the likelihood
  MatrixXd information;
  VectorXd information_vector;
  for (size_t i = count; i-- > 0;) {
    CountWork(kProductsPerStep * loop.size * loop.size * loop.size);
    FEINT_RETURN_IF_ERROR(executor.Pace());
    const LinearLoop& model = stretch.steps[i].model;
    const MatrixXd noise = WidenedNoise(loop, model, sensors);
    AddSighting(loop, stretch.points[i + 1], sensors, information, information_vector);
    information_vector.noalias() -=
        information * loop.Difference(model.next, stretch.points[i + 1].nominal);
    const MatrixXd noise_information = noise.transpose() * information;
    const auto identity = MatrixXd::Identity(noise.cols(), noise.cols());
    const Eigen::LLT<MatrixXd> precision(identity + noise_information * noise);
    deviance += 2 * precision.matrixLLT().diagonal().array().log().sum();
    noise_laws[i].covariance = precision.solve(identity);
    const MatrixXd gain = noise_laws[i].covariance * noise_information;
    noise_laws[i].offset = noise_laws[i].covariance * (noise.transpose() * information_vector);
    noise_laws[i].gain = gain * model.transition;
    information_vector.noalias() -= noise_information.transpose() * noise_laws[i].offset;
    information.noalias() -= noise_information.transpose() * gain;
    information = model.transition.transpose() * information * model.transition;
    stretch.points[i].information = (information + information.transpose()) / 2;
    stretch.points[i].information_vector = model.transition.transpose() * information_vector;
  }

  AddSighting(loop, stretch.points[0], sensors, information, information_vector);
  const Eigen::PartialPivLU<MatrixXd> prior_update(MatrixXd::Identity(loop.size, loop.size) +
                                                   stretch.prior.covariance * information);
  MatrixXd covariance = prior_update.solve(stretch.prior.covariance);
  covariance = (covariance + covariance.transpose()).eval() / 2;
  VectorXd offset = loop.Difference(stretch.prior.mean, stretch.points[0].nominal);
  offset += covariance * (information_vector - information * offset);
  stretch.first = {stretch.points[0].nominal + offset, covariance};

  for (size_t i = 0;; ++i) {
    Stretch::Point& point = stretch.points[i];
    point.smoothed = {point.nominal + offset, MarginalStddevs(covariance)};
    const Eigen::ArrayXd residuals = ResidualOf(loop, point, point.smoothed.mean);
    deviance += point.sighting.array()
                    .isNaN()
                    .select(0, residuals / sensors.stddevs.array())
                    .square()
                    .sum();
    if (i == count) break;
    auto& [model, estimate] = stretch.steps[i];
    const MatrixXd noise = WidenedNoise(loop, model, sensors);
    estimate = {noise_laws[i].offset - noise_laws[i].gain * offset,
                MarginalStddevs(noise_laws[i].gain * covariance * noise_laws[i].gain.transpose() +
                                noise_laws[i].covariance)};
    deviance += estimate.mean.squaredNorm();
    offset = loop.Difference(model.next, stretch.points[i + 1].nominal) +
             model.transition * offset + noise * estimate.mean;
    const MatrixXd transition = model.transition - noise * noise_laws[i].gain;
    covariance = transition * covariance * transition.transpose() +
                 noise * noise_laws[i].covariance * noise.transpose();
  }
  stretch.last = {stretch.points.back().smoothed.mean, covariance};
  stretch.log_likelihood = covariance.allFinite() ? -deviance / 2 : kNaN;
  // Each outlier counts as a sighting at the threshold, and a jump as a whole opening of them.
  // Otherwise a fit would gain by leaving sightings out.
  const double unexplained =
      stretch.outliers + (stretch.end == Stretch::End::kJump ? kOpeningSightings : 0);
  stretch.log_likelihood -= unexplained * kOutlierStddevs * kOutlierStddevs / 2;
  return absl::OkStatus();
}

}  // namespace feint
