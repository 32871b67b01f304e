#include "core/supervisor/completion/sensor_fit.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "core/errors/status_macros.h"
#include "core/supervisor/completion/smoother.h"
#include "core/supervisor/completion/stretch_fit.h"
#include "core/supervisor/logs/distributions.h"
#include "core/supervisor/logs/log_noise.h"

namespace feint {
namespace {

using Eigen::ArrayXd;
using Eigen::Index;
using Eigen::VectorXd;

// The noise is estimated from stretches of about this many steps together, or of so many entries
// in their matrices. That leaves an error of a few per cent.
constexpr size_t kStepsFitted = 4000;
constexpr size_t kEntriesFitted = 1'000'000;

// The noise is improved at most so often on one linear model, and until it changes by under this
// share.
constexpr int kMostUpdates = 20;
constexpr double kSmallUpdate = 0.02;

// The noise that is added to a column, as a share of its prediction's error. Particles that the
// smoother guides less well need a wider target.
constexpr double kAddedNoise = 0.04;
constexpr double kAddedNoiseOfOtherLaws = 0.15;

// The same as a share of the column's size, for what the model predicts exactly.
constexpr double kFinestNoise = 1e-6;

// Commands are usually logged exactly, and slight noise in them cannot be told from the
// reference's. So they get none until their residuals have this many times the variance that they
// should.
constexpr double kNoisyCommands = 1.5;

// The prior that `action_spread` is 1 counts as this many degrees of freedom.
constexpr double kPriorDegreesOfSpread = 20;

// Stated noise is overruled by an estimate that is off by this factor, and then by so many of its
// standard errors.
constexpr double kStatedTolerance = 1.25;
constexpr double kStandardErrors = 4;

// Residuals do not fit if a test at kMisfitPValue shows more than this many times their expected
// variance, or more than this correlation from one sighting to the next.
constexpr double kMostVariance = 2;
constexpr double kMostCorrelation = 0.3;

// By entry: an upper bound of the noise, from the third differences, in which smooth motion
// cancels.
VectorXd NoiseUpperBound(const ClosedLoop& loop, std::span<const v1::Path* const> paths) {
  std::vector<std::vector<double>> differences(loop.size);
  for (const v1::Path* path : paths) {
    // Column k has the latest difference of order k.
    Eigen::MatrixXd latest = Eigen::MatrixXd::Constant(loop.size, 3, kNaN);
    for (int row = 0; row <= path->states_size(); ++row) {
      const VectorXd sighting = SightingAt(loop, *path, row);
      VectorXd first = sighting - latest.col(0);
      loop.Unwrap(first);
      for (Index i = 0; i < loop.size; ++i) {
        if (std::isnan(sighting[i]) || differences[i].size() == kStepsFitted) continue;
        const double second = first[i] - latest(i, 1);
        if (const double third = second - latest(i, 2); !std::isnan(third))
          differences[i].push_back(third);
        latest.row(i) << sighting[i], first[i], second;
      }
    }
  }
  constexpr double kVarianceOfThirdDifference = 20;  // of unit noise: 1 + 3² + 3² + 1
  VectorXd bound = VectorXd::Zero(loop.size);
  for (Index i = 0; i < loop.size; ++i) {
    double squares = 0;
    for (const double difference : differences[i]) squares += difference * difference;
    if (squares == 0) continue;
    // Most differences of a coarsely rounded column are 0.
    const double robust = RobustDeviation(differences[i]);
    bound[i] = (robust > 0 ? robust : std::sqrt(squares / std::ssize(differences[i]))) /
               std::sqrt(kVarianceOfThirdDifference);
    if (i >= loop.first_action) bound[i] *= kAddedNoise;
  }
  return bound;
}

// By entry: the standard deviation of the noise to add to the log. See SensorFit::added.
VectorXd NoiseToAdd(const ClosedLoop& loop, const std::vector<Stretch>& stretches) {
  VectorXd floors = VectorXd::Constant(loop.size, kFinestNoise);
  for (Index i = 0; i < loop.size; ++i) {
    std::vector<double> errors;
    for (const Stretch& stretch : stretches) {
      for (const Stretch::Point& point : std::span(stretch.points).subspan(1)) {
        if (std::isnan(point.sighting[i])) continue;
        errors.push_back(point.predicted[i]);
        floors[i] = std::max(floors[i], kFinestNoise * std::abs(point.sighting[i]));
      }
    }
    if (errors.empty()) continue;
    // The lower quartile is taken, since the first few predictions of each stretch are as wide as
    // its prior.
    const auto quartile = errors.begin() + errors.size() / 4;
    std::ranges::nth_element(errors, quartile);
    const bool well_guided = loop.HasNormalLaws() || i >= loop.first_action;
    const double share = well_guided ? kAddedNoise : kAddedNoiseOfOtherLaws;
    floors[i] = std::max(floors[i], share * *quartile);
  }
  return floors;
}

absl::StatusOr<std::vector<Stretch>> FitFirstStretches(ClosedLoop& loop,
                                                       std::span<const v1::Path* const> paths,
                                                       const SensorFit& fit, Executor& executor) {
  const size_t wanted = std::min(kStepsFitted, kEntriesFitted / loop.size / loop.size);
  RandomEngine random(loop.problem.seed);
  std::vector<Stretch> stretches;
  size_t steps = 0;
  for (size_t i = 0; i < paths.size() && steps < wanted; ++i) {
    const v1::Path path = WithNoise(loop, *paths[i], fit.added, random);
    for (int row = NextRowWithState(path, 0); row < path.states_size() && steps < wanted;) {
      FEINT_ASSIGN_OR_RETURN(std::optional<Stretch> stretch,
                             FitStretch(loop, path, row, nullptr, fit.sensors, executor));
      const size_t points = stretch ? stretch->points.size() : 1;
      steps += points;
      row = NextRowWithState(path, row + static_cast<int>(points));
      if (stretch) stretches.push_back(*std::move(stretch));
    }
  }
  return stretches;
}

// MacKay's update: each variance is scaled by its residuals' squares over their degrees of freedom.
absl::Status ReestimateNoise(const ClosedLoop& loop, const SensorFit& earlier,
                             const VectorXd& floors, std::vector<Stretch>& stretches,
                             SensorFit& fit, Executor& executor) {
  Sensors& sensors = fit.sensors;
  for (int update = 0; update < kMostUpdates; ++update) {
    Residuals sums(loop.size);
    for (Stretch& stretch : stretches) {
      if (update > 0) FEINT_RETURN_IF_ERROR(Smooth(loop, sensors, stretch, executor));
      if (std::isfinite(stretch.log_likelihood)) sums.Add(loop, stretch, sensors);
    }
    const ArrayXd squares = sums.squares * sensors.stddevs.array().square() +
                            earlier.degrees * earlier.sensors.stddevs.array().square();
    fit.degrees = sums.degrees.max(0) + earlier.degrees;
    const Sensors before = sensors;
    constexpr double kNoDegrees = 1e-6;
    sensors.stddevs = (fit.degrees > kNoDegrees)
                          .select((squares / fit.degrees).sqrt(), before.stddevs)
                          .max(floors.array());
    for (Index i = loop.first_action; i < loop.size; ++i) {
      if (sums.squares[i] < kNoisyCommands * sums.degrees[i])
        sensors.stddevs[i] = std::max(std::min(sensors.stddevs[i], before.stddevs[i]), floors[i]);
    }
    const double variance = before.action_spread * before.action_spread * sums.action_squares;
    sensors.action_spread = std::sqrt(std::max(
        (kPriorDegreesOfSpread + variance) / (kPriorDegreesOfSpread + sums.action_degrees), 1.0));
    if (((sensors.stddevs.array() / before.stddevs.array() - 1).abs() < kSmallUpdate).all() &&
        std::abs(sensors.action_spread / before.action_spread - 1) < kSmallUpdate) {
      break;
    }
  }
  return absl::OkStatus();
}

}  // namespace

v1::Path WithNoise(const ClosedLoop& loop, v1::Path path, const VectorXd& stddevs,
                   RandomEngine& random) {
  const auto add = [&](auto& rows, Index first) {
    for (v1::Vector& row : rows) {
      for (int i = 0; i < row.values_size() && first + i < loop.size; ++i) {
        if (std::isnan(row.values(i))) continue;
        row.set_values(i,
                       row.values(i) + stddevs[first + i] * NormalQuantile(OpenFraction(random)));
      }
    }
  };
  add(*path.mutable_states(), 0);
  add(*path.mutable_actions(), loop.first_action);
  return path;
}

int NextRowWithState(const v1::Path& path, int row) {
  while (row < path.states_size() && !HasValue(path.states(row))) ++row;
  return std::min(row, path.states_size());
}

void Residuals::Add(const ClosedLoop& loop, const Stretch& stretch, const Sensors& sensors) {
  ArrayXd previous = ArrayXd::Zero(loop.size);
  for (const Stretch::Point& point : stretch.points) {
    const VectorXd residual = ResidualOf(loop, point, point.smoothed.mean);
    for (Index i = 0; i < loop.size; ++i) {
      if (std::isnan(residual[i])) continue;
      const double miss = residual[i] / sensors.stddevs[i];
      squares[i] += miss * miss;
      degrees[i] += 1 - std::pow(point.smoothed.stddev[i] / sensors.stddevs[i], 2);
      lagged[i] += miss * previous[i];
      previous[i] = miss;
      ++counts[i];
    }
  }
  for (const Stretch::Step& step : stretch.steps) {
    action_squares += step.noise.mean.head(loop.controls).squaredNorm();
    action_degrees += loop.controls - step.noise.stddev.head(loop.controls).squaredNorm();
  }
}

absl::StatusOr<Diagnosed<SensorFit>> FitSensors(ClosedLoop& loop,
                                                std::span<const v1::Path* const> paths,
                                                const Named<double>& stated,
                                                const SensorFit& earlier, Executor& executor) {
  FEINT_ASSIGN_OR_RETURN(const LogNoise given, LogNoise::Stated(loop.scenario, stated));
  VectorXd claimed = VectorXd::Zero(loop.size);
  for (Index i = 0; i < loop.states; ++i) claimed[i] = given.states[i].stddev;
  for (Index i = loop.first_action; i < loop.size; ++i)
    claimed[i] = given.controls[i - loop.first_action].stddev;

  SensorFit fit = earlier;
  fit.sensors.stddevs = NoiseUpperBound(loop, paths)
                            .cwiseMax(claimed)
                            .cwiseMax(earlier.sensors.stddevs)
                            .cwiseMax(LeastSlack(0));
  fit.added.setZero(loop.size);
  FEINT_ASSIGN_OR_RETURN(std::vector<Stretch> stretches,
                         FitFirstStretches(loop, paths, fit, executor));
  FEINT_RETURN_IF_ERROR(
      ReestimateNoise(loop, earlier, NoiseToAdd(loop, stretches), stretches, fit, executor));

  // The second round starts nearer to the truth, and has the added noise.
  fit.added = NoiseToAdd(loop, stretches);
  VectorXd& stddevs = fit.sensors.stddevs;
  stddevs = (stddevs.cwiseAbs2() + fit.added.cwiseAbs2()).cwiseSqrt();
  for (Index i = loop.first_action; i < loop.size; ++i)
    stddevs[i] = std::hypot(claimed[i], fit.added[i]);
  FEINT_ASSIGN_OR_RETURN(stretches, FitFirstStretches(loop, paths, fit, executor));
  FEINT_RETURN_IF_ERROR(ReestimateNoise(loop, earlier, fit.added, stretches, fit, executor));

  Warnings warnings;
  for (Index i = 0; i < loop.size; ++i) {
    if (claimed[i] == 0) continue;
    const double expected = std::hypot(claimed[i], fit.added[i]);
    const double tolerance =
        kStatedTolerance * std::exp(kStandardErrors / std::sqrt(2 * fit.degrees[i]));
    if (stddevs[i] > tolerance * expected) {
      warnings.Add("stated noise",
                   absl::StrFormat("the noise of %s seems to be %.2g, not the stated %.2g, so it "
                                   "was taken to be that",
                                   loop.NameOf(i), stddevs[i], claimed[i]));
    } else if (stddevs[i] * tolerance >= expected) {
      stddevs[i] = expected;
    }
  }
  return Diagnosed(std::move(fit), std::move(warnings));
}

std::string MisfitOf(const ClosedLoop& loop, const Stretch& stretch, const Sensors& sensors) {
  Residuals sums(loop.size);
  sums.Add(loop, stretch, sensors);
  for (Index i = 0; i < loop.size; ++i) {
    if (sums.counts[i] == 0) continue;
    const auto degrees = static_cast<int64_t>(std::max(std::ceil(sums.degrees[i]), 1.0));
    if (ChiSquareAbove(sums.squares[i] / kMostVariance, degrees) < kMisfitPValue)
      return absl::StrCat("the model cannot follow ", loop.NameOf(i), " to within its noise");
    // Residuals far under the noise that was allowed for do no harm, however correlated they are.
    const double correlation = sums.lagged[i] / std::max(sums.squares[i], sums.degrees[i]);
    if (StandardNormalCdf((kMostCorrelation - correlation) *
                          std::sqrt(std::max(sums.degrees[i], 0.0))) < kMisfitPValue)
      return absl::StrCat("the model's errors in ", loop.NameOf(i), " persist, as noise does not");
  }
  return "";
}

}  // namespace feint
