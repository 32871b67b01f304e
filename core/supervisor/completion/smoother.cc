#include "core/supervisor/completion/smoother.h"

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/errors/status_macros.h"
#include "core/work/work.h"

namespace feint {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// A stretch has at most this many steps, and fewer if its matrices would have more entries.
constexpr Index kMostSteps = 1024;
constexpr Index kMostEntries = 2'000'000;

// A gap is bridged if it is no longer than this, or than so many of the gaps before it.
constexpr int kShortGap = 20;
constexpr int kUsualGapsBridged = 10;

// A sighting this many standard deviations from its prediction is an outlier. Two in a row are a
// jump.
constexpr double kOutlier = 7;

// The prior of a state has this many times its size, or 1 if that is more, as its standard
// deviation. A first guess has a narrower one.
constexpr double kWidePrior = 10;
constexpr double kNarrowGuess = 0.3;

// A state whose variance keeps this share of the prior's is not told by the log.
constexpr double kUntold = 0.25;

// The start is sought on this many sightings, from so many values of each hidden angle.
constexpr int kOpeningSightings = 10;
constexpr int kAnglesTried = 4;

// The model is linearised again until the points move by under this share of their error, on
// average.
constexpr double kSettled = 0.5;
constexpr int kMostIterations = 8;

bool AnySeen(const Eigen::Ref<const VectorXd>& values) { return !values.array().isNaN().all(); }

VectorXd StddevsOf(const MatrixXd& covariance) {
  return covariance.diagonal().cwiseMax(0).cwiseSqrt();
}

MatrixXd NoiseOf(const ClosedLoop& loop, const LinearLoop& model, const Sensors& sensors) {
  MatrixXd noise = model.noise;
  noise.leftCols(loop.controls) *= sensors.action_spread;
  return noise;
}

// a - b
VectorXd Difference(const ClosedLoop& loop, const VectorXd& a,
                    const Eigen::Ref<const VectorXd>& b) {
  VectorXd difference = a - b;
  loop.Unwrap(difference);
  return difference;
}

void Update(const ClosedLoop& loop, const VectorXd& sighting, const Sensors& sensors,
            Gaussian& belief) {
  for (Index i = 0; i < loop.size; ++i) {
    if (std::isnan(sighting[i])) continue;
    const double error = Difference(loop, sighting, belief.mean)[i];
    const VectorXd column = belief.covariance.col(i);
    const double variance = column[i] + sensors.stddevs[i] * sensors.stddevs[i];
    belief.mean += column * (error / variance);
    belief.covariance.noalias() -= column * (column.transpose() / variance);
  }
}

bool IsOutlier(const ClosedLoop& loop, const VectorXd& sighting, const Sensors& sensors,
               const Gaussian& belief) {
  return (Difference(loop, sighting, belief.mean).array().square() >
          kOutlier * kOutlier *
              (belief.covariance.diagonal().array() + sensors.stddevs.array().square()))
      .any();
}

// Adds a step to a stretch, and moves the belief on by it.
absl::Status Predict(ClosedLoop& loop, const Sensors& sensors, Gaussian& belief, Stretch& stretch,
                     Executor& executor) {
  FEINT_RETURN_IF_ERROR(executor.Pace());
  const int index = static_cast<int>(stretch.steps.size());
  stretch.steps.push_back(
      {LinearLoop::About(loop, stretch.first_step + index, stretch.fresh && index == 0,
                         {belief.mean, StddevsOf(belief.covariance)}, nullptr)});
  const LinearLoop& model = stretch.steps.back().model;
  const MatrixXd noise = NoiseOf(loop, model, sensors);
  belief = {model.next, model.transition * belief.covariance * model.transition.transpose() +
                            noise * noise.transpose()};
  if (!model.IsFinite()) belief.mean.setConstant(kNaN);
  stretch.points.push_back(
      {VectorXd::Constant(loop.size, kNaN), belief.mean, StddevsOf(belief.covariance)});
  return absl::OkStatus();
}

struct Start {
  Gaussian prior;
  Gaussian guess;  // from which the filter finds the first linear model
};

class Fitter {
 public:
  Fitter(ClosedLoop& loop, const v1::Path& path, int row, const Sensors& sensors,
         Executor& executor)
      : loop_(loop),
        path_(path),
        row_(row),
        last_row_(std::min<int64_t>(std::max(path.actions_size(), path.states_size() - 1),
                                    loop.scenario.source.receding()
                                        ? INT32_MAX
                                        : int64_t{loop.problem.EndFrom(0)} - path.step())),
        sensors_(sensors),
        executor_(executor) {}

  absl::StatusOr<std::optional<Stretch>> From(const Start& start, bool fresh, int sightings) {
    Stretch stretch{.first_row = row_,
                    .first_step = static_cast<int>(path_.step()) + row_,
                    .fresh = fresh,
                    .prior = start.prior};
    FEINT_RETURN_IF_ERROR(Filter(start.guess, sightings, stretch));
    FEINT_RETURN_IF_ERROR(Smooth(loop_, sensors_, stretch, executor_));
    for (int i = 0; i < kMostIterations && std::isfinite(stretch.log_likelihood); ++i) {
      FEINT_RETURN_IF_ERROR(Relinearise(stretch));
      FEINT_RETURN_IF_ERROR(Smooth(loop_, sensors_, stretch, executor_));
      if (MeanMove(stretch) < kSettled) break;
    }
    if (!std::isfinite(stretch.log_likelihood)) return std::nullopt;
    return stretch;
  }

  // A filter that starts from a wide law may leap to a far and false fit. So several starts are
  // tried on the first sightings, and the likeliest is kept.
  absl::StatusOr<Start> FindStart() {
    const VectorXd sighting = SightingAt(loop_, path_, row_);
    const Gaussian wide = WidePrior(sighting);
    Gaussian narrow = wide;
    for (Index i = 0; i < loop_.states; ++i) {
      if (std::isnan(sighting[i]))
        narrow.covariance(i, i) *= std::pow(kNarrowGuess / kWidePrior, 2);
    }
    std::optional<Stretch> best;
    const auto consider = [&](const Gaussian& guess) -> absl::Status {
      FEINT_ASSIGN_OR_RETURN(std::optional<Stretch> other,
                             From({{guess.mean, wide.covariance}, guess}, true, kOpeningSightings));
      // A start that fits no better than an earlier one is farther from the scenario's.
      if (other && (!best || other->log_likelihood > best->log_likelihood + 1))
        best = std::move(other);
      return absl::OkStatus();
    };
    FEINT_RETURN_IF_ERROR(consider(narrow));
    if (sighting.head(loop_.states).hasNaN()) FEINT_RETURN_IF_ERROR(consider(wide));
    for (Index i = 0; i < loop_.states; ++i) {
      if (!loop_.IsAngle(i) || !std::isnan(sighting[i])) continue;
      Gaussian turned = {best ? best->prior.mean : wide.mean, wide.covariance};
      for (int turn = 1; turn < kAnglesTried; ++turn) {
        turned.mean[i] += 2 * std::numbers::pi / kAnglesTried;
        FEINT_RETURN_IF_ERROR(consider(turned));
      }
    }
    if (!best) return Start{wide, wide};
    Start start{best->prior, {best->prior.mean, narrow.covariance}};
    for (Index i = 0; i < loop_.states; ++i) {
      if (!std::isnan(sighting[i]) ||
          best->first.covariance(i, i) > kUntold * wide.covariance(i, i))
        continue;
      start.prior.mean[i] = start.guess.mean[i] = best->first.mean[i];
      start.guess.covariance(i, i) =
          std::max(narrow.covariance(i, i), best->first.covariance(i, i));
    }
    return start;
  }

 private:
  Gaussian WidePrior(const VectorXd& sighting) const {
    const auto& initial = loop_.scenario.source.initial_state();
    Gaussian prior{VectorXd::Zero(loop_.size), MatrixXd::Zero(loop_.size, loop_.size)};
    for (Index i = 0; i < loop_.states; ++i) {
      prior.mean[i] = std::isnan(sighting[i]) ? (initial.empty() ? 0 : initial[i]) : sighting[i];
      const double noise = std::isnan(sighting[i]) ? 0 : sensors_.stddevs[i];
      prior.covariance(i, i) =
          std::pow(kWidePrior * std::max({std::abs(prior.mean[i]), noise, 1.0}), 2);
    }
    for (Index i = loop_.first_parameter; i < loop_.first_action; ++i) {
      const size_t index = i - loop_.first_parameter;
      prior.mean[i] = loop_.problem.parameters[loop_.scenario.uncertain[index].index];
      prior.covariance(i, i) = std::pow(loop_.problem.parameter_stddevs[index], 2);
    }
    return prior;
  }

  // The next row after `row` that shows anything, or one past the last.
  int NextSighted(int row) const {
    while (++row <= last_row_ && !AnySeen(SightingAt(loop_, path_, row))) continue;
    return row;
  }

  // Whether the stretch ends at the sighting of `row`, and if so why.
  std::optional<Stretch::End> EndAt(int row, int next, int sightings) const {
    const Index most_steps = std::min(kMostSteps, kMostEntries / loop_.size / loop_.size);
    if (next > last_row_) return Stretch::End::kLog;
    const int usual_gap = sightings > 0 ? (row - row_) / sightings : NextSighted(next) - next;
    if (next - row >
        std::min<Index>(std::max(kShortGap, kUsualGapsBridged * usual_gap), most_steps))
      return Stretch::End::kGap;
    if (next - row_ > most_steps) return Stretch::End::kFull;
    return std::nullopt;
  }

  // An extended Kalman filter. It gives the first linear model, and finds where the stretch ends.
  absl::Status Filter(Gaussian belief, int most_sightings, Stretch& stretch) {
    VectorXd sighting = VectorXd::Constant(loop_.size, kNaN);
    if (stretch.fresh)
      sighting.head(loop_.states) = SightingAt(loop_, path_, row_).head(loop_.states);
    Update(loop_, sighting, sensors_, belief);
    stretch.points.push_back({sighting, belief.mean, StddevsOf(stretch.prior.covariance)});

    int accepted = row_;
    bool after_outlier = false;
    for (int row = row_, sightings = 0; sightings < most_sightings; ++sightings) {
      const int next = NextSighted(row);
      if (const std::optional<Stretch::End> end = EndAt(row, next, sightings)) {
        stretch.end = *end;
        break;
      }
      for (; row < next; ++row)
        FEINT_RETURN_IF_ERROR(Predict(loop_, sensors_, belief, stretch, executor_));
      sighting = SightingAt(loop_, path_, row);
      const bool outlier = IsOutlier(loop_, sighting, sensors_, belief);
      if (!belief.mean.allFinite() || (outlier && after_outlier)) {
        stretch.end = Stretch::End::kJump;
        stretch.outliers -= after_outlier ? 1 : 0;
        stretch.steps.resize(accepted - row_);
        stretch.points.resize(accepted - row_ + 1);
        break;
      }
      after_outlier = outlier;
      stretch.outliers += outlier ? 1 : 0;
      if (outlier) continue;
      accepted = row;
      Update(loop_, sighting, sensors_, belief);
      stretch.points.back().sighting = sighting;
      stretch.points.back().nominal = belief.mean;
    }
    return absl::OkStatus();
  }

  absl::Status Relinearise(Stretch& stretch) {
    for (size_t i = 0; i < stretch.steps.size(); ++i) {
      FEINT_RETURN_IF_ERROR(executor_.Pace());
      const Stretch::Point& point = stretch.points[i];
      auto& [model, noise] = stretch.steps[i];
      MatrixXd root = model.input_root;
      root.leftCols(loop_.controls) *= sensors_.action_spread;
      const Marginals inputs{
          model.input_means + model.feedback * (point.smoothed.mean - point.nominal) +
              root * noise.mean.head(loop_.inputs),
          (root * noise.stddev.head(loop_.inputs).asDiagonal()).rowwise().norm()};
      model = LinearLoop::About(loop_, stretch.first_step + static_cast<int>(i),
                                stretch.fresh && i == 0, point.smoothed, &inputs);
    }
    for (Stretch::Point& point : stretch.points) point.nominal = point.smoothed.mean;
    return absl::OkStatus();
  }

  // The root mean square distance of the smoothed states from the nominal ones, in their errors.
  double MeanMove(const Stretch& stretch) const {
    double squares = 0;
    for (const Stretch::Point& point : stretch.points) {
      for (Index i = 0; i < loop_.states; ++i) {
        if (point.smoothed.stddev[i] > 0)
          squares +=
              std::pow((point.smoothed.mean[i] - point.nominal[i]) / point.smoothed.stddev[i], 2);
      }
    }
    return std::sqrt(squares / static_cast<double>(stretch.points.size() * loop_.states));
  }

  ClosedLoop& loop_;
  const v1::Path& path_;
  const int row_;
  const int last_row_;
  const Sensors& sensors_;
  Executor& executor_;
};

// Holds at its guess each state of the start that the log does not tell. Returns whether any was.
bool PinUntoldStates(const ClosedLoop& loop, Stretch& stretch) {
  MatrixXd left = stretch.first.covariance;  // given those that are pinned
  bool any = false;
  for (Index i = 0; i < loop.states; ++i) {
    double& prior = stretch.prior.covariance(i, i);
    if (!(left(i, i) > kUntold * prior)) continue;
    const VectorXd column = left.col(i);
    left -= column * (column.transpose() / column[i]);
    prior = 0;
    any = true;
  }
  return any;
}

// The noise of a step, given its start s and the log, is normal: its mean is
// offset - gain (s - nominal), and its covariance that given.
struct NoiseGivenStart {
  VectorXd offset;
  MatrixXd gain;
  MatrixXd covariance;
};

}  // namespace

VectorXd SightingAt(const ClosedLoop& loop, const v1::Path& path, int row) {
  VectorXd sighting = VectorXd::Constant(loop.size, kNaN);
  if (row < path.states_size()) std::ranges::copy(path.states(row).values(), sighting.begin());
  if (loop.size > loop.first_action && row > 0 && row <= path.actions_size())
    std::ranges::copy(path.actions(row - 1).values(), sighting.begin() + loop.first_action);
  return sighting;
}

VectorXd ResidualOf(const ClosedLoop& loop, const Stretch::Point& point,
                    const Eigen::Ref<const VectorXd>& at) {
  return Difference(loop, point.sighting, at);
}

void AddSighting(const ClosedLoop& loop, const Stretch::Point& point, const Sensors& sensors,
                 MatrixXd& information, VectorXd& pull) {
  information = point.information;
  pull = point.pull;
  const VectorXd residual = ResidualOf(loop, point, point.nominal);
  for (Index i = 0; i < loop.size; ++i) {
    if (std::isnan(residual[i])) continue;
    const double precision = 1 / (sensors.stddevs[i] * sensors.stddevs[i]);
    information(i, i) += precision;
    pull[i] += precision * residual[i];
  }
}

// Backward, an information filter: with Ω and η the information and pull of the next point, G the
// noise's matrix and M = I + Gᵀ Ω G, the step leaves Ω - Ω G M⁻¹ Gᵀ Ω of them. Forward, the mean
// and covariance follow the noise's law given each start.
absl::Status Smooth(const ClosedLoop& loop, const Sensors& sensors, Stretch& stretch,
                    Executor& executor) {
  constexpr size_t kProductsPerStep = 8;
  const size_t count = stretch.steps.size();
  std::vector<NoiseGivenStart> given(count);
  stretch.points.back().information = MatrixXd::Zero(loop.size, loop.size);
  stretch.points.back().pull = VectorXd::Zero(loop.size);
  double deviance = 0;  // -2 × the log of the likelihood
  MatrixXd information;
  VectorXd pull;
  for (size_t i = count; i-- > 0;) {
    CountWork(kProductsPerStep * loop.size * loop.size * loop.size);
    FEINT_RETURN_IF_ERROR(executor.Pace());
    const LinearLoop& model = stretch.steps[i].model;
    const MatrixXd noise = NoiseOf(loop, model, sensors);
    AddSighting(loop, stretch.points[i + 1], sensors, information, pull);
    pull.noalias() -= information * Difference(loop, model.next, stretch.points[i + 1].nominal);
    const MatrixXd seen = noise.transpose() * information;
    const auto identity = MatrixXd::Identity(noise.cols(), noise.cols());
    const Eigen::LLT<MatrixXd> precision(identity + seen * noise);
    deviance += 2 * precision.matrixLLT().diagonal().array().log().sum();
    given[i].covariance = precision.solve(identity);
    const MatrixXd gain = given[i].covariance * seen;
    given[i].offset = given[i].covariance * (noise.transpose() * pull);
    given[i].gain = gain * model.transition;
    pull.noalias() -= seen.transpose() * given[i].offset;
    information.noalias() -= seen.transpose() * gain;
    information = model.transition.transpose() * information * model.transition;
    stretch.points[i].information = (information + information.transpose()) / 2;
    stretch.points[i].pull = model.transition.transpose() * pull;
  }

  AddSighting(loop, stretch.points[0], sensors, information, pull);
  const Eigen::PartialPivLU<MatrixXd> widening(MatrixXd::Identity(loop.size, loop.size) +
                                               stretch.prior.covariance * information);
  MatrixXd covariance = widening.solve(stretch.prior.covariance);
  covariance = (covariance + covariance.transpose()).eval() / 2;
  VectorXd offset = Difference(loop, stretch.prior.mean, stretch.points[0].nominal);
  offset += covariance * (pull - information * offset);
  stretch.first = {stretch.points[0].nominal + offset, covariance};

  for (size_t i = 0;; ++i) {
    Stretch::Point& point = stretch.points[i];
    point.smoothed = {point.nominal + offset, StddevsOf(covariance)};
    const Eigen::ArrayXd misses = ResidualOf(loop, point, point.smoothed.mean);
    deviance +=
        point.sighting.array().isNaN().select(0, misses / sensors.stddevs.array()).square().sum();
    if (i == count) break;
    auto& [model, estimate] = stretch.steps[i];
    const MatrixXd noise = NoiseOf(loop, model, sensors);
    estimate = {
        given[i].offset - given[i].gain * offset,
        StddevsOf(given[i].gain * covariance * given[i].gain.transpose() + given[i].covariance)};
    deviance += estimate.mean.squaredNorm();
    offset = Difference(loop, model.next, stretch.points[i + 1].nominal) +
             model.transition * offset + noise * estimate.mean;
    const MatrixXd transition = model.transition - noise * given[i].gain;
    covariance = transition * covariance * transition.transpose() +
                 noise * given[i].covariance * noise.transpose();
  }
  stretch.last = {stretch.points.back().smoothed.mean, covariance};
  stretch.log_likelihood = covariance.allFinite() ? -deviance / 2 : kNaN;
  // One that was cut short has explained less.
  const double unexplained =
      stretch.outliers + (stretch.end == Stretch::End::kJump ? kOpeningSightings : 0);
  stretch.log_likelihood -= unexplained * kOutlier * kOutlier / 2;
  return absl::OkStatus();
}

absl::Status Overrun(ClosedLoop& loop, int steps, Stretch& stretch, Executor& executor) {
  Gaussian belief = stretch.last;
  stretch.points.back().nominal = belief.mean;
  for (; stretch.overrun < steps; ++stretch.overrun) {
    const int step = stretch.first_step + static_cast<int>(stretch.steps.size());
    if (step >= loop.problem.EndFrom(step)) break;
    FEINT_RETURN_IF_ERROR(Predict(loop, {}, belief, stretch, executor));
    if (belief.mean.allFinite()) continue;
    stretch.steps.pop_back();
    stretch.points.pop_back();
    break;
  }
  return absl::OkStatus();
}

absl::StatusOr<std::optional<Stretch>> FitStretch(ClosedLoop& loop, const v1::Path& path, int row,
                                                  const Gaussian* carried, const Sensors& sensors,
                                                  Executor& executor) {
  Fitter fitter(loop, path, row, sensors, executor);
  if (carried != nullptr) return fitter.From({*carried, *carried}, false, INT32_MAX);
  FEINT_ASSIGN_OR_RETURN(Start start, fitter.FindStart());
  FEINT_ASSIGN_OR_RETURN(std::optional<Stretch> stretch, fitter.From(start, true, INT32_MAX));
  if (!stretch || !PinUntoldStates(loop, *stretch)) return stretch;
  start.prior = stretch->prior;
  start.guess.covariance = start.guess.covariance.cwiseMin(start.prior.covariance);
  return fitter.From(start, true, INT32_MAX);
}

}  // namespace feint
