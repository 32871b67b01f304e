#include "core/supervisor/completion/stretch_fit.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/errors/status_macros.h"
#include "core/supervisor/completion/smoother.h"

namespace feint {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// A stretch has at most this many steps, and fewer if its matrices would have more entries.
constexpr Index kMostSteps = 1024;
constexpr Index kMostEntries = 2'000'000;

// A gap between sightings is bridged if it has at most kShortGap steps, or is at most
// kUsualGapsBridged times as long as the usual gap.
constexpr int kShortGap = 20;
constexpr int kUsualGapsBridged = 10;

// A state x has the standard deviation kWidePrior × max(|x|, 1) in the prior, and
// kNarrowGuess × max(|x|, 1) in a first guess.
constexpr double kWidePrior = 10;
constexpr double kNarrowGuess = 0.3;

// A state whose variance keeps this share of the prior's is not told by the log.
constexpr double kUntoldVarianceShare = 0.25;

// The start is sought from this many values of each angle that the first row lacks.
constexpr int kAnglesTried = 4;

// A later start replaces an earlier one only if its log likelihood is higher by this much.
constexpr double kLeastLikelihoodGain = 1;

// Two starts are rivals if they are kDistinctStddevs apart, and their log likelihoods on the first
// sightings are within kRivalLikelihood. Rivals are compared again on kDecidingSightings.
constexpr double kDistinctStddevs = 3;
constexpr double kRivalLikelihood = 10;
constexpr int kDecidingSightings = 4 * kOpeningSightings;

// The model is linearised again until the points move by under this share of their error, on
// average.
constexpr double kSettledMove = 0.5;
constexpr int kMostIterations = 8;

bool AnySeen(const Eigen::Ref<const VectorXd>& values) { return !values.array().isNaN().all(); }

// The Kalman update by a sighting, one entry at a time.
void MeasurementUpdate(const ClosedLoop& loop, const VectorXd& sighting, const Sensors& sensors,
                       Gaussian& belief) {
  for (Index i = 0; i < loop.size; ++i) {
    if (std::isnan(sighting[i])) continue;
    const double error = loop.Difference(sighting, belief.mean)[i];
    const VectorXd column = belief.covariance.col(i);
    const double variance = column[i] + sensors.stddevs[i] * sensors.stddevs[i];
    belief.mean += column * (error / variance);
    belief.covariance.noalias() -= column * (column.transpose() / variance);
  }
}

bool IsOutlier(const ClosedLoop& loop, const VectorXd& sighting, const Sensors& sensors,
               const Gaussian& belief) {
  return (loop.Difference(sighting, belief.mean).array().square() >
          kOutlierStddevs * kOutlierStddevs *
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
                         {belief.mean, MarginalStddevs(belief.covariance)}, nullptr)});
  const LinearLoop& model = stretch.steps.back().model;
  const MatrixXd noise = WidenedNoise(loop, model, sensors);
  belief = {model.next, model.transition * belief.covariance * model.transition.transpose() +
                            noise * noise.transpose()};
  if (!model.IsFinite()) belief.mean.setConstant(kNaN);
  stretch.points.push_back(
      {VectorXd::Constant(loop.size, kNaN), belief.mean, MarginalStddevs(belief.covariance)});
  return absl::OkStatus();
}

struct Start {
  Gaussian prior;
  Gaussian guess;  // from which the filter finds the first linear model
};

// A start that was tried, and how the log's first sightings fit it.
struct Candidate {
  Start start;
  Stretch fit;
};

// A start that fits no better than an earlier one is farther from the scenario's.
bool FitsBetter(const Stretch& later, const Stretch& earlier) {
  return later.log_likelihood > earlier.log_likelihood + kLeastLikelihoodGain;
}

bool StartApart(const ClosedLoop& loop, const Stretch& a, const Stretch& b) {
  const VectorXd errors = MarginalStddevs(a.first.covariance + b.first.covariance);
  return (loop.Difference(a.first.mean, b.first.mean).array().abs() >
          kDistinctStddevs * errors.array())
      .head(loop.states)
      .any();
}

// Fits stretches that start at one row of a path.
class StretchFitter {
 public:
  StretchFitter(ClosedLoop& loop, const v1::Path& path, int row, const Sensors& sensors,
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

  // Empty where the model gives no number.
  absl::StatusOr<std::optional<Stretch>> FitFrom(const Start& start, bool fresh,
                                                 int most_sightings) {
    Stretch stretch{.first_row = row_,
                    .first_step = static_cast<int>(path_.step()) + row_,
                    .fresh = fresh,
                    .prior = start.prior};
    FEINT_RETURN_IF_ERROR(Filter(start.guess, most_sightings, stretch));
    FEINT_RETURN_IF_ERROR(Smooth(loop_, sensors_, stretch, executor_));
    for (int i = 0; i < kMostIterations && std::isfinite(stretch.log_likelihood); ++i) {
      FEINT_RETURN_IF_ERROR(Relinearise(stretch));
      FEINT_RETURN_IF_ERROR(Smooth(loop_, sensors_, stretch, executor_));
      if (RmsMove(stretch) < kSettledMove) break;
    }
    if (!std::isfinite(stretch.log_likelihood)) return std::nullopt;
    return stretch;
  }

  // A filter that starts from a wide law may leap to a far and false fit. So several starts are
  // tried on the first sightings, and the likeliest is kept.
  absl::StatusOr<Start> FindStart() {
    const VectorXd sighting = SightingAt(loop_, path_, row_);
    const Gaussian wide = WidePrior();
    Gaussian narrow = wide;
    for (Index i = 0; i < loop_.states; ++i) {
      if (std::isnan(sighting[i]))
        narrow.covariance(i, i) *= std::pow(kNarrowGuess / kWidePrior, 2);
    }
    std::vector<Candidate> tried;
    size_t likeliest = 0;
    const auto consider = [&](const Gaussian& guess) -> absl::Status {
      const Start start{{guess.mean, wide.covariance}, guess};
      FEINT_ASSIGN_OR_RETURN(std::optional<Stretch> fit, FitFrom(start, true, kOpeningSightings));
      if (!fit) return absl::OkStatus();
      if (!tried.empty() && FitsBetter(*fit, tried[likeliest].fit)) likeliest = tried.size();
      tried.push_back({start, *std::move(fit)});
      return absl::OkStatus();
    };
    FEINT_RETURN_IF_ERROR(consider(narrow));
    if (sighting.head(loop_.states).hasNaN()) FEINT_RETURN_IF_ERROR(consider(wide));
    for (Index i = 0; i < loop_.states; ++i) {
      if (!loop_.IsAngle(i) || !std::isnan(sighting[i])) continue;
      Gaussian turned = {tried.empty() ? wide.mean : tried[likeliest].fit.prior.mean,
                         wide.covariance};
      for (int turn = 1; turn < kAnglesTried; ++turn) {
        turned.mean[i] += 2 * std::numbers::pi / kAnglesTried;
        FEINT_RETURN_IF_ERROR(consider(turned));
      }
    }
    if (tried.empty()) return Start{wide, wide};
    FEINT_ASSIGN_OR_RETURN(const Stretch* best, DecideBetweenRivals(tried, tried[likeliest]));
    Start start{best->prior, {best->prior.mean, narrow.covariance}};
    for (Index i = 0; i < loop_.states; ++i) {
      if (!std::isnan(sighting[i]) ||
          best->first.covariance(i, i) > kUntoldVarianceShare * wide.covariance(i, i))
        continue;
      start.prior.mean[i] = start.guess.mean[i] = best->first.mean[i];
      start.guess.covariance(i, i) =
          std::max(narrow.covariance(i, i), best->first.covariance(i, i));
    }
    return start;
  }

  Gaussian WidePrior() const {
    const VectorXd sighting = SightingAt(loop_, path_, row_);
    const auto& initial = loop_.scenario.source.initial_state();
    Gaussian prior{VectorXd::Zero(loop_.size), MatrixXd::Zero(loop_.size, loop_.size)};
    for (Index i = 0; i < loop_.states; ++i) {
      const bool seen = !std::isnan(sighting[i]);
      const double initial_value = initial.empty() ? 0 : initial[i];
      prior.mean[i] = seen ? sighting[i] : initial_value;
      const double noise = seen ? sensors_.stddevs[i] : 0;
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

 private:
  // Two starts can explain the first sightings equally well, as a pendulum's top and bottom do its
  // speed. Only more of the log tells them apart. Returns the winner's fit from `tried`.
  absl::StatusOr<const Stretch*> DecideBetweenRivals(const std::vector<Candidate>& tried,
                                                     const Candidate& likeliest) {
    std::vector<const Candidate*> rivals;
    for (const Candidate& other : tried) {
      const bool is_rival =
          other.fit.log_likelihood > likeliest.fit.log_likelihood - kRivalLikelihood &&
          StartApart(loop_, other.fit, likeliest.fit);
      if (is_rival || &other == &likeliest) rivals.push_back(&other);
    }
    const Stretch* winner = &likeliest.fit;
    if (rivals.size() == 1 || row_ + std::ssize(winner->steps) >= last_row_) return winner;
    std::optional<Stretch> best;
    for (const Candidate* rival : rivals) {
      FEINT_ASSIGN_OR_RETURN(std::optional<Stretch> fit,
                             FitFrom(rival->start, true, kDecidingSightings));
      if (!fit) continue;
      // One that loses the log early has a likelihood of fewer sightings.
      const bool wins = !best || fit->steps.size() > best->steps.size() ||
                        (fit->steps.size() == best->steps.size() && FitsBetter(*fit, *best));
      if (!wins) continue;
      best = std::move(fit);
      winner = &rival->fit;
    }
    return winner;
  }

  // The next row after `row` that shows anything, or one past the last.
  int NextSighted(int row) const {
    ++row;
    while (row <= last_row_ && !AnySeen(SightingAt(loop_, path_, row))) ++row;
    return row;
  }

  // Whether the stretch ends at the sighting of `row`, and if so why.
  std::optional<Stretch::End> EndAt(int row, int next, int sightings) const {
    const Index most_steps = std::min(kMostSteps, kMostEntries / loop_.size / loop_.size);
    if (next > last_row_) return Stretch::End::kLog;
    const int usual_gap = sightings > 0 ? (row - row_) / sightings : NextSighted(next) - next;
    const Index longest_gap =
        std::min<Index>(std::max(kShortGap, kUsualGapsBridged * usual_gap), most_steps);
    if (next - row > longest_gap) return Stretch::End::kGap;
    if (next - row_ > most_steps) return Stretch::End::kFull;
    return std::nullopt;
  }

  // An extended Kalman filter. It gives the first linear model, and finds where the stretch ends.
  absl::Status Filter(Gaussian belief, int most_sightings, Stretch& stretch) {
    VectorXd sighting = VectorXd::Constant(loop_.size, kNaN);
    if (stretch.fresh)
      sighting.head(loop_.states) = SightingAt(loop_, path_, row_).head(loop_.states);
    MeasurementUpdate(loop_, sighting, sensors_, belief);
    stretch.points.push_back({sighting, belief.mean, MarginalStddevs(stretch.prior.covariance)});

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
      MeasurementUpdate(loop_, sighting, sensors_, belief);
      stretch.points.back().sighting = sighting;
      stretch.points.back().nominal = belief.mean;
    }
    return absl::OkStatus();
  }

  // Linearises each step again, about the smoothed point and inputs.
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

  // The root mean square distance of the smoothed states from the nominal ones, in standard
  // deviations.
  double RmsMove(const Stretch& stretch) const {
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

// Holds at its `usual` value each state of the start that the log does not tell. Returns whether
// there was any.
bool PinUntoldStates(const ClosedLoop& loop, const Stretch& stretch, const VectorXd& usual,
                     Start& start) {
  MatrixXd left = stretch.first.covariance;  // given those that are pinned
  bool any = false;
  for (Index i = 0; i < loop.states; ++i) {
    if (!(left(i, i) > kUntoldVarianceShare * stretch.prior.covariance(i, i))) continue;
    const VectorXd column = left.col(i);
    left -= column * (column.transpose() / column[i]);
    start.prior.mean[i] = start.guess.mean[i] = usual[i];
    start.prior.covariance(i, i) = start.guess.covariance(i, i) = 0;
    any = true;
  }
  return any;
}

}  // namespace

absl::Status AppendUnseenSteps(ClosedLoop& loop, int steps, Stretch& stretch, Executor& executor) {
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
  StretchFitter fitter(loop, path, row, sensors, executor);
  if (carried != nullptr) return fitter.FitFrom({*carried, *carried}, false, INT32_MAX);
  FEINT_ASSIGN_OR_RETURN(Start start, fitter.FindStart());
  FEINT_ASSIGN_OR_RETURN(std::optional<Stretch> stretch, fitter.FitFrom(start, true, INT32_MAX));
  if (!stretch || !PinUntoldStates(loop, *stretch, fitter.WidePrior().mean, start)) return stretch;
  return fitter.FitFrom(start, true, INT32_MAX);
}

}  // namespace feint
