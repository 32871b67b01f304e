// Fits a scenario's uncertain parameters to a log by the prediction error method. A Kalman filter
// runs along the log, and Gauss-Newton minimises its weighted one-step errors plus the prior's
// term.
#include "feint/host/fit.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <set>

#include "absl/strings/str_format.h"
#include "core/control/model_errors.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/model/internals.h"
#include "core/simulation/log_replay.h"
#include "feint/host/limits.h"

namespace feint {
namespace {

using Eigen::ArrayXd;
using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr int kMostPasses = 30;

// The reported progress halves its distance from 1 this many times in the usual number of passes.
constexpr double kProgressHalvings = 3;
constexpr int kUsualPasses = 8;

// In the prior's standard deviations: the finite difference, and the longest Gauss-Newton step.
constexpr double kDifferenceStep = 0.01;
constexpr double kLongestStep = 2;

// The fit is done when its step is under this share of its error.
constexpr double kSettledShare = 0.05;

// The parameters' standard errors allow for prediction errors that are correlated over this many
// steps.
constexpr int kStepsOfABlock = 10;

// A state gets a warning if its errors exceed the stated noise by this ratio, over at least
// kStepsToJudge steps. If the correlation of successive errors is also below
// kSensorNoiseCorrelation, the warning blames sensor noise.
constexpr double kMisfitRatio = 2;
constexpr double kSensorNoiseCorrelation = -0.3;
constexpr double kStepsToJudge = 100;

// A parameter whose error is still this share of the prior's has not been learned.
constexpr double kLittleLearned = 0.7;

// The most steps of the paths that the result holds for plotting.
constexpr int kMostPlottedSteps = 2000;

// What one pass through the log gives.
struct Sums {
  Sums(Index states, Index parameters)
      : counts(ArrayXd::Zero(states)),
        squares(counts),
        variances(counts),
        products(counts),
        information(MatrixXd::Zero(parameters, parameters)),
        scatter(information),
        gradient(VectorXd::Zero(parameters)) {}

  ArrayXd Errors() const { return (squares / counts).sqrt(); }
  ArrayXd UnexplainedVariances() const { return ((squares - variances) / counts.max(1)).max(0); }

  // By state: the number of errors, and the sums of their squares, of their stated variances, and
  // of the products of successive errors.
  ArrayXd counts, squares, variances, products;

  // With e the errors, S their covariance and J = -de/dθ:
  //   information = Σ Jᵀ S⁻¹ J,    gradient = Σ Jᵀ S⁻¹ e,
  //   scatter = Σ g gᵀ, where g is the gradient of one block of steps.
  MatrixXd information, scatter;
  VectorXd gradient;
  uint64_t steps = 0;
};

class Fitter {
 public:
  Fitter(const Problem& problem, const v1::AuditRequest& request,
         std::vector<double> sensor_stddevs, Executor& executor)
      : problem_(problem),
        scenario_(*problem.scenario),
        layout_(scenario_),
        paths_(request.paths()),
        sensor_stddevs_(std::move(sensor_stddevs)),
        executor_(executor),
        prior_(layout_.parameters),
        prior_stddevs_(VectorXd::Map(problem.parameter_stddevs.data(), layout_.parameters)) {
    for (Index i = 0; i < layout_.parameters; ++i)
      prior_[i] = problem.parameters[scenario_.uncertain[i].index];
  }

  absl::StatusOr<Fit> Run() {
    FEINT_ASSIGN_OR_RETURN(Sums sums, Pass(prior_, kErrorsOnly));
    if (sums.steps == 0)
      return FieldError("the log", "has no step with an action, and a state before and after it");
    VectorXd fitted = prior_;
    VectorXd stddevs = prior_stddevs_;
    VectorXd last_step = VectorXd::Zero(layout_.parameters);
    double damping = 1;
    bool settled = false;
    for (int pass = 0; pass < kMostPasses && !settled; ++pass) {
      executor_.ReportProgress(1 - std::pow(0.5, kProgressHalvings * pass / kUsualPasses));
      unexplained_ = sums.UnexplainedVariances();
      const VectorXd stddevs_before = stddevs;
      FEINT_ASSIGN_OR_RETURN(sums, Pass(fitted, kWithSlopes));
      const VectorXd step = GaussNewtonStep(sums, fitted, stddevs);
      if (step.dot(last_step) < 0) damping /= 2;
      last_step = step;
      const VectorXd before = fitted;
      fitted = WithinBounds(before + damping * step.cwiseProduct(prior_stddevs_));
      settled = pass > 0 &&
                ((fitted - before).array().abs() <= kSettledShare * stddevs.array()).all() &&
                (stddevs.array() >= (1 - kSettledShare) * stddevs_before.array()).all();
    }
    return Report(fitted, stddevs, sums, settled);
  }

 private:
  // A pass with slopes finds the jumps, and the others leave out those that it found.
  enum PassKind { kErrorsOnly, kWithSlopes };

  VectorXd WithinBounds(VectorXd parameters) const {
    for (Index i = 0; i < parameters.size(); ++i)
      parameters[i] =
          std::clamp(parameters[i], scenario_.uncertain[i].min, scenario_.uncertain[i].max);
    return parameters;
  }

  // The step is in the prior's standard deviations, as the sums are. A parameter that is at a bound
  // and pushed against it does not move. Also sets `stddevs`, to the larger of the posterior's and
  // the sandwich estimate's.
  VectorXd GaussNewtonStep(const Sums& sums, const VectorXd& at, VectorXd& stddevs) const {
    const MatrixXd identity = MatrixXd::Identity(at.size(), at.size());
    MatrixXd curvature = sums.information + identity;
    const MatrixXd covariance = curvature.ldlt().solve(identity);
    const MatrixXd sandwich = covariance * (sums.scatter + identity) * covariance;
    stddevs = covariance.diagonal()
                  .cwiseMax(sandwich.diagonal())
                  .cwiseSqrt()
                  .cwiseProduct(prior_stddevs_);

    VectorXd descent = sums.gradient;
    for (Index i = 0; i < at.size(); ++i) {
      if (prior_stddevs_[i] > 0) descent[i] -= (at[i] - prior_[i]) / prior_stddevs_[i];
      const UncertainParameter& law = scenario_.uncertain[i];
      if (at[i] != (descent[i] < 0 ? law.min : law.max)) continue;
      descent[i] = 0;
      curvature.row(i) = identity.row(i);
      curvature.col(i) = identity.col(i);
    }
    const VectorXd step = curvature.ldlt().solve(descent);
    return step / std::max(step.lpNorm<Eigen::Infinity>() / kLongestStep, 1.0);
  }

  absl::StatusOr<Sums> Pass(const VectorXd& parameters, PassKind kind) {
    if (kind == kWithSlopes) jumps_.clear();
    Sums sums(layout_.states, layout_.parameters);
    for (int path = 0; path < paths_.size(); ++path)
      FEINT_RETURN_IF_ERROR(AddPath(path, parameters, kind, sums));
    return sums;
  }

  absl::Status AddPath(int index, const VectorXd& parameters, PassKind kind, Sums& sums) {
    const v1::Path& path = paths_[index];
    LogReplay replay(problem_, parameters, sensor_stddevs_, path);
    std::vector<LogReplay> moved;
    VectorXd moves = VectorXd::Constant(layout_.parameters, kDifferenceStep);
    for (Index i = 0; kind == kWithSlopes && i < layout_.parameters; ++i) {
      if (parameters[i] + moves[i] * prior_stddevs_[i] > scenario_.uncertain[i].max) moves[i] *= -1;
      VectorXd other = parameters;
      other[i] += moves[i] * prior_stddevs_[i];
      moved.emplace_back(problem_, other, sensor_stddevs_, path);
    }
    ArrayXd last_errors = ArrayXd::Zero(layout_.states);
    VectorXd block = VectorXd::Zero(layout_.parameters);
    for (int row = 1; row < path.states_size(); ++row) {
      FEINT_RETURN_IF_ERROR(executor_.Checkpoint());
      FEINT_ASSIGN_OR_RETURN(const std::optional<FilterStep> step, replay.StepTo(row));
      MatrixXd slopes = MatrixXd::Zero(layout_.states, layout_.parameters);
      for (Index i = 0; i < std::ssize(moved); ++i) {
        FEINT_ASSIGN_OR_RETURN(const std::optional<FilterStep> other, moved[i].StepTo(row));
        if (step && other) slopes.col(i) = (step->errors - other->errors) / moves[i];
      }
      if (step && kind == kWithSlopes && IsJump(*step)) jumps_.emplace(index, row);
      if (jumps_.contains({index, row})) {
        replay.StartAt(row);
        for (LogReplay& other : moved) other.StartAt(row);
      } else if (step) {
        block += AddStep(*step, replay.MeasurementAt(row), slopes, sums);
        sums.products += step->errors.array() * last_errors;
        last_errors = step->errors.array();
      }
      if (row % kStepsOfABlock != 0 && row + 1 < path.states_size()) continue;
      sums.scatter += block * block.transpose();
      block.setZero();
    }
    return absl::OkStatus();
  }

  // Steps that the estimator would call jumps are left out of the fit.
  bool IsJump(const FilterStep& step) const {
    const ArrayXd variances = step.spreads.array().square() + unexplained_;
    return (step.errors.array().square() > kJumpStddevs * kJumpStddevs * variances).any();
  }

  // Adds one step to the sums, and returns its term of the gradient.
  VectorXd AddStep(const FilterStep& step, const Measurement& measurement, const MatrixXd& slopes,
                   Sums& sums) const {
    MatrixXd covariance = step.predicted.covariance.topLeftCorner(layout_.states, layout_.states);
    for (Index i = 0; i < layout_.states; ++i) {
      if (!measurement.Has(i)) {
        covariance.row(i).setZero();
        covariance.col(i).setZero();
        covariance(i, i) = 1;
        continue;
      }
      covariance(i, i) += measurement.variances[i];
      ++sums.counts[i];
      sums.squares[i] += step.errors[i] * step.errors[i];
      sums.variances[i] += covariance(i, i);
      covariance(i, i) += unexplained_[i];
    }
    sums.steps += step.spreads.array().isFinite().any() ? 1 : 0;
    const MatrixXd weighted = covariance.ldlt().solve(slopes).transpose();
    sums.information += weighted * slopes;
    sums.gradient += weighted * step.errors;
    return weighted * step.errors;
  }

  absl::StatusOr<v1::Path> OpenLoop(const v1::Path& path, const VectorXd& parameters) const {
    LogReplay replay(problem_, parameters, sensor_stddevs_, path);
    v1::Path moved;
    moved.set_step(path.step());
    for (int row = 0; row < path.states_size(); ++row) {
      if (row > 0) FEINT_RETURN_IF_ERROR(replay.StepTo(row, /*measured=*/false).status());
      if (row % scenario_.source.horizon() == 0) replay.TakeStateOf(row);
      const std::vector<double> state = replay.state();
      moved.add_states()->mutable_values()->Assign(state.begin(), state.end());
    }
    return moved;
  }

  void WarnOfState(Index state, const Sums& sums, Fit& fit) const {
    const Fit::State& found = fit.states.back();
    if (sums.counts[state] < kStepsToJudge || !(found.error > kMisfitRatio * found.expected_error))
      return;
    if (sums.products[state] < kSensorNoiseCorrelation * sums.squares[state]) {
      fit.warnings.push_back(absl::StrFormat(
          "%s seems to have sensor noise of about %.2g, which can bias the fit unless it is stated",
          found.name, std::sqrt(-sums.products[state] / sums.counts[state])));
    } else if (scenario_.has_estimator()) {
      fit.warnings.push_back(
          absl::StrFormat("the errors of %s are %.2g times what the stated noise explains; the "
                          "model may lack something",
                          found.name, found.error / found.expected_error));
    }
  }

  void WarnOfParameter(const UncertainParameter& law, Fit& fit) const {
    const Fit::Parameter& found = fit.parameters.back();
    if (found.stddev > kLittleLearned * found.prior_stddev) {
      fit.warnings.push_back("the log says little about " + found.name);
    } else if ((found.mean == law.min || found.mean == law.max) && found.mean != found.prior) {
      fit.warnings.push_back(found.name + " is at its bound, and the true value may lie beyond");
    }
  }

  absl::StatusOr<Fit> Report(const VectorXd& fitted, const VectorXd& stddevs, const Sums& sums,
                             bool settled) {
    FEINT_ASSIGN_OR_RETURN(const Sums before, Pass(prior_, kErrorsOnly));
    Fit fit{.steps = sums.steps, .jumps = jumps_.size()};
    if (!settled) fit.warnings.emplace_back("the fit did not settle, so do not trust its errors");
    for (Index i = 0; i < layout_.parameters; ++i) {
      fit.parameters.push_back(
          {scenario_.uncertain[i].name, prior_[i], prior_stddevs_[i], fitted[i], stddevs[i]});
      WarnOfParameter(scenario_.uncertain[i], fit);
    }
    for (Index i = 0; i < layout_.states; ++i) {
      fit.states.push_back({scenario_.state_names[i], before.Errors()[i], sums.Errors()[i],
                            std::sqrt(sums.variances[i] / sums.counts[i])});
      WarnOfState(i, sums, fit);
    }
    fit.logged = *std::ranges::max_element(paths_, {}, &v1::Path::states_size);
    while (fit.logged.states_size() > kMostPlottedSteps) fit.logged.mutable_states()->RemoveLast();
    FEINT_ASSIGN_OR_RETURN(fit.before, OpenLoop(fit.logged, prior_));
    FEINT_ASSIGN_OR_RETURN(fit.after, OpenLoop(fit.logged, fitted));
    return fit;
  }

  const Problem& problem_;
  const CompiledScenario& scenario_;
  const BeliefLayout layout_;
  const google::protobuf::RepeatedPtrField<v1::Path>& paths_;
  const std::vector<double> sensor_stddevs_;
  Executor& executor_;
  VectorXd prior_;
  const VectorXd prior_stddevs_;

  // By state: the variance of its errors that the stated noise left unexplained in the last pass.
  ArrayXd unexplained_ = ArrayXd::Zero(layout_.states);
  std::set<std::pair<int, int>> jumps_;  // by path and row
};

absl::Status CheckRows(const std::string& field,
                       const google::protobuf::RepeatedPtrField<v1::Vector>& rows,
                       const Names& names) {
  for (int i = 0; i < rows.size(); ++i) {
    const auto& values = rows[i].values();
    if (!values.empty() && values.size() != std::ssize(names))
      return FieldError(Indexed(field, i), "has ", values.size(), " entries, but needs ",
                        names.size());
    if (std::ranges::any_of(values, [](double value) { return std::isinf(value); }))
      return FieldError(Indexed(field, i), "has an infinite entry");
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<double>> StatedNoise(const Named<double>& noise, const Names& states) {
  std::vector<double> stddevs(states.size(), kNaN);
  for (const auto& [name, stddev] : noise) {
    const auto found = std::ranges::find(states, name);
    if (found == states.end())
      return FieldError("noise", Quote(name), " is not a state", Suggestion(name, states));
    if (!(stddev > 0)) return FieldError(Keyed("noise", name), "must be positive, not ", stddev);
    stddevs[found - states.begin()] = stddev;
  }
  return stddevs;
}

}  // namespace

absl::StatusOr<Fit> FitParameters(const Model& model, const v1::AuditRequest& request,
                                  const CallOptions& options) try {
  const CompiledScenario& scenario = Internals(model);
  if (scenario.uncertain.empty())
    return FieldError("uncertain", "the scenario has none; list there the parameters to fit");
  for (int i = 0; i < request.paths_size(); ++i) {
    const v1::Path& path = request.paths(i);
    FEINT_RETURN_IF_ERROR(CheckLimit("step", path.step(), limits::kStep, "steps"));
    FEINT_RETURN_IF_ERROR(
        CheckRows(Indexed("paths", i) + ".states", path.states(), scenario.state_names));
    FEINT_RETURN_IF_ERROR(
        CheckRows(Indexed("paths", i) + ".actions", path.actions(), scenario.control_names));
  }
  FEINT_ASSIGN_OR_RETURN(std::vector<double> noise,
                         StatedNoise(request.noise(), scenario.state_names));
  Executor executor(options);
  FEINT_ASSIGN_OR_RETURN(const Problem problem,
                         Problem::Resolve(scenario, Overrides(request), {&executor}));
  return Fitter(problem, request, std::move(noise), executor).Run();
} catch (...) {
  return StatusOfCurrentException();
}

}  // namespace feint
