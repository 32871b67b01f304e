#include "core/supervisor/completion/linear_loop.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "core/control/standard_laws.h"
#include "core/work/work.h"

namespace feint {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// The bounds of the finite difference for the slope at x, as shares of max(|x|, 1).
constexpr double kNarrowestProbe = 1e-7;
constexpr double kWidestProbe = 0.5;

// Each input is given independent noise of this share of its spread. An input that is saturated
// here, or is fixed by another, may be free to vary at a point nearby.
constexpr double kLeastSpread = 0.05;

// The curvature is probed along the axes only. This factor on its variance covers the cross terms.
constexpr double kCrossTerms = 2;

// Curvature under these shares of the probe's own effect, and of the value, counts as none.
constexpr double kNegligibleBend = 1e-6;
constexpr double kRounding = 1e-12;

// Equally likely values of a standard noise, with its mean and its variance.
using Quadrature = std::array<double, 16>;

Quadrature QuadratureOf(NoiseKind kind, double mean, double variance) {
  Quadrature nodes;
  double squares = 0;
  for (size_t i = 0; i < nodes.size(); ++i) {
    nodes[i] = StandardQuantile(kind, (static_cast<double>(i) + 0.5) / nodes.size()) - mean;
    squares += nodes[i] * nodes[i] / nodes.size();
  }
  for (double& node : nodes) node = mean + node * std::sqrt(variance / squares);
  return nodes;
}

const Quadrature& QuadratureOf(NoiseKind kind) {
  static const Quadrature kNormal = QuadratureOf(NoiseKind::kNormal, 0, 1);
  static const Quadrature kUniform = QuadratureOf(NoiseKind::kUniform, 0.5, 1.0 / 12);
  static const Quadrature kLaplace = QuadratureOf(NoiseKind::kLaplace, 0, 2);
  if (kind == NoiseKind::kUniform) return kUniform;
  return kind == NoiseKind::kLaplace ? kLaplace : kNormal;
}

// A row of a component's factor, with a length of 1 or 0.
VectorXd DirectionOf(const LocalLaw::Component& part, Index entry) {
  VectorXd row = VectorXd::Zero(std::ssize(part.center));
  if (!part.factor.empty()) std::ranges::copy(part.factor[entry], row.begin());
  return row.normalized();
}

// The mean of a function of one entry of a component, within its limits.
double Expectation(const LocalLaw& law, const LocalLaw::Component& part, size_t entry,
                   const auto& function) {
  const auto [low, high] = law.limits[entry];
  double variance = 0;
  for (size_t j = 0; !part.factor.empty() && j <= entry; ++j)
    variance += part.factor[entry][j] * part.factor[entry][j];
  const double scale = std::sqrt(variance);
  const Quadrature& nodes = QuadratureOf(part.noise);
  double sum = 0;
  for (const double node : nodes)
    sum += function(std::min(std::max(part.center[entry] + scale * node, low), high));
  return sum / nodes.size();
}

// The lower triangular root of a law's covariance. Limits are taken to keep each component's
// correlations.
MatrixXd RootOfLaw(const LocalLaw& law, const Eigen::Ref<const VectorXd>& means) {
  const Index size = means.size();
  MatrixXd covariance = MatrixXd::Zero(size, size);
  VectorXd offsets(size);
  MatrixXd factor(size, size);
  for (const LocalLaw::Component& part : law.components) {
    if (part.probability == 0) continue;
    for (Index j = 0; j < size; ++j) {
      const double mean = Expectation(law, part, j, std::identity());
      const double variance = Expectation(
          law, part, j, [mean](double value) { return (value - mean) * (value - mean); });
      offsets[j] = mean - means[j];
      factor.row(j) = std::sqrt(variance) * DirectionOf(part, j);
    }
    covariance += part.probability * (factor * factor.transpose() + offsets * offsets.transpose());
  }
  // An entry that does not vary stays out of the factoring.
  VectorXd varies(size);
  for (Index j = 0; j < size; ++j) {
    covariance(j, j) += std::pow(kLeastSpread * law.Spread(j), 2);
    varies[j] = covariance(j, j) == 0 ? 0 : 1;
    covariance(j, j) += 1 - varies[j];
  }
  return varies.asDiagonal() * MatrixXd(covariance.llt().matrixL());
}

// Sets the law of the inputs at the current point.
void ReadLawOfInputs(ClosedLoop& loop, const Marginals* inputs, LinearLoop& model) {
  model.input_means.setZero(loop.inputs);
  model.input_root.setZero(loop.inputs, loop.inputs);
  const LocalLaw& reference = loop.Reference();
  MeansOf(reference, model.input_means.head(loop.controls));
  model.input_root.topLeftCorner(loop.controls, loop.controls) =
      RootOfLaw(reference, model.input_means.head(loop.controls));
  Index input = loop.controls;
  const VectorXd& action = inputs == nullptr ? model.input_means : inputs->mean;
  for (const LocalLaw& disturbance : loop.Disturbances(SpanOf(action.head(loop.controls)))) {
    model.input_root(input, input) = RootOfLaw(disturbance, VectorXd::Zero(1))(0, 0);
    ++input;
  }
}

double ProbeFor(double value, double stddev) {
  const double size = std::max(std::abs(value), 1.0);
  return std::clamp(stddev, kNarrowestProbe * size, kWidestProbe * size);
}

// Central differences of the next point. With f″ the curvature along a probe of one standard
// deviation σ, the term f″ z² / 2 has the mean f″ σ² / 2 and the variance (f″ σ²)² / 2.
struct Differences {
  Differences(const ClosedLoop& loop, const VectorXd& centre)
      : loop(loop), centre(centre), bias(VectorXd::Zero(loop.size)), variance(bias) {}

  void Slope(double probe, Eigen::Ref<VectorXd> slope) {
    above -= centre;
    below -= centre;
    loop.Unwrap(above);
    loop.Unwrap(below);
    slope = (above - below) / (2 * probe);
    for (Index i = 0; i < slope.size(); ++i) {
      const double bend = above[i] + below[i];
      if (std::abs(bend) <= kNegligibleBend * std::abs(above[i]) + kRounding * std::abs(centre[i]))
        continue;
      bias[i] += bend / 2;
      variance[i] += kCrossTerms * bend * bend / 2;
    }
  }

  // For a bend whose place within the probe is unknown, and so has no bias.
  void AddError(const VectorXd& bend) { variance += kCrossTerms * bend.cwiseAbs2() / 2; }

  const ClosedLoop& loop;
  const VectorXd& centre;
  VectorXd above;  // the next point with the probe added
  VectorXd below;
  VectorXd bias;
  VectorXd variance;
};

// Adds a column for each entry that has such noise.
void AppendNoise(const VectorXd& stddevs, MatrixXd& noise) {
  Index column = noise.cols();
  noise.conservativeResizeLike(
      MatrixXd::Zero(noise.rows(), column + (stddevs.array() != 0).count()));
  for (Index i = 0; i < stddevs.size(); ++i) {
    if (stddevs[i] != 0) noise(i, column++) = stddevs[i];
  }
}

}  // namespace

void MeansOf(const LocalLaw& law, Eigen::Ref<VectorXd> means) {
  means.setZero();
  for (const LocalLaw::Component& part : law.components) {
    for (Index j = 0; part.probability != 0 && j < means.size(); ++j)
      means[j] += part.probability * Expectation(law, part, j, std::identity());
  }
}

LinearLoop LinearLoop::About(ClosedLoop& loop, int step, bool fresh, const Marginals& point,
                             const Marginals* inputs) {
  loop.MoveTo(step, point.mean, fresh);
  LinearLoop model{.transition = MatrixXd::Zero(loop.size, loop.size),
                   .feedback = MatrixXd::Zero(loop.inputs, loop.size),
                   .input_slopes = MatrixXd(loop.size, loop.inputs)};
  ReadLawOfInputs(loop, inputs, model);
  const Marginals law{model.input_means, model.input_root.rowwise().norm()};
  const Marginals& about = inputs == nullptr ? law : *inputs;
  model.inputs = about.mean;
  const VectorXd process_noise = loop.ProcessNoise(SpanOf(model.inputs.head(loop.controls)));
  VectorXd centre;
  loop.Step(model.inputs, centre);
  VectorXd centre_at_mean_inputs;
  if (loop.first_action > loop.first_parameter) loop.Step(law.mean, centre_at_mean_inputs);
  Differences differences(loop, centre);

  VectorXd moved = model.inputs;
  for (Index k = 0; k < loop.inputs; ++k) {
    const double probe = std::max(about.stddev[k], ProbeFor(about.mean[k], 0));
    moved[k] = model.inputs[k] + probe;
    loop.Step(moved, differences.above);
    moved[k] = model.inputs[k] - probe;
    loop.Step(moved, differences.below);
    moved[k] = model.inputs[k];
    differences.Slope(probe, model.input_slopes.col(k));
  }

  moved = point.mean;
  VectorXd mean_above(loop.controls);
  VectorXd mean_below(loop.controls);
  for (Index i = 0; i < loop.first_action; ++i) {
    const double probe = ProbeFor(point.mean[i], point.stddev[i]);
    // If the log has no actions, a parameter's slope is taken at the mean inputs. At inputs that
    // were fitted to the log, a gain would seem to explain the log better the larger it is.
    const bool at_mean_inputs = i >= loop.first_parameter && loop.size == loop.first_action;
    const auto try_at = [&](double value, VectorXd& means, VectorXd& next) {
      moved[i] = value;
      loop.Nudge(moved, fresh);
      MeansOf(loop.Reference(), means);
      loop.Step(at_mean_inputs ? law.mean : model.inputs, next);
      if (at_mean_inputs) next += centre - centre_at_mean_inputs;
    };
    try_at(point.mean[i] + probe, mean_above, differences.above);
    try_at(point.mean[i] - probe, mean_below, differences.below);
    moved[i] = point.mean[i];
    differences.Slope(probe, model.transition.col(i));
    // Where the law jumps within the probe, the central difference is no slope. The smaller of the
    // one-sided differences is then taken. The input's own noise is too small to stand for the
    // rest, so that counts as an error of the linearisation.
    for (Index j = 0; j < loop.controls; ++j) {
      const double rise = mean_above[j] - law.mean[j];
      const double fall = law.mean[j] - mean_below[j];
      const bool smooth = std::abs(rise - fall) <= law.stddev[j];
      const double smaller_side = std::abs(rise) < std::abs(fall) ? rise : fall;
      model.feedback(j, i) = (smooth ? (rise + fall) / 2 : smaller_side) / probe;
      if (!smooth) differences.AddError(model.input_slopes.col(j) * (rise - fall));
    }
  }

  model.transition.noalias() += model.input_slopes * model.feedback;
  model.next = centre + differences.bias + model.input_slopes * (law.mean - model.inputs);
  model.noise = model.input_slopes * model.input_root;
  AppendNoise(process_noise, model.noise);
  model.real_noises = model.noise.cols();
  AppendNoise(differences.variance.cwiseSqrt(), model.noise);
  CountWork(loop.size * loop.size * loop.inputs);
  return model;
}

}  // namespace feint
