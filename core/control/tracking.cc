#include "core/control/tracking.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "core/control/carried_plan.h"
#include "core/control/model_errors.h"
#include "core/errors/status_macros.h"
#include "core/estimation/kalman_filter.h"
#include "core/scenario/plant.h"
#include "core/scenario/settings.h"

namespace feint {
namespace {

using Eigen::Index;

// A hurried call skips a filter that would take more operations than this.
constexpr double kMostHurriedOperations = 1e6;

// After a lasting alarm, each parameter's variance moves this share of the way back to its prior's,
// so that the filter can learn it again.
constexpr double kVarianceRecoveryShare = 0.25;

std::vector<double> ToVector(const google::protobuf::RepeatedField<double>& values) {
  return {values.begin(), values.end()};
}

Belief StoredBelief(const Plan::Track& track) {
  const Index size = track.mean_size();
  Belief belief{Eigen::VectorXd::Map(track.mean().data(), size), Eigen::MatrixXd(size, size)};
  auto next = track.covariance().begin();
  for (Index i = 0; i < size; ++i) {
    for (Index j = 0; j <= i; ++j) belief.covariance(i, j) = belief.covariance(j, i) = *next++;
  }
  return belief;
}

void Store(const Belief& belief, Plan::Track& track) {
  track.mutable_mean()->Assign(belief.mean.begin(), belief.mean.end());
  for (Index i = 0; i < belief.mean.size(); ++i) {
    for (Index j = 0; j <= i; ++j) track.add_covariance(belief.covariance(i, j));
  }
}

// One call's tracking. It rebuilds the previous step from the plan, filters the request's state
// through that step, and tests the prediction errors.
class Tracker {
 public:
  Tracker(const Problem& problem, const Plan& plan, const v1::ComputeActionRequest& request)
      : given_(problem),
        scenario_(*problem.scenario),
        layout_(scenario_),
        plan_(plan),
        last_track_(plan.track()),
        request_(request),
        out_{problem, ToVector(request.state()), CarriedMemory(problem, plan)} {}

  absl::StatusOr<Tracking> Run(Warnings& warnings) && {
    FEINT_RETURN_IF_ERROR(RecallLastStep());
    if (last_step_corrected() && last_start_) FEINT_RETURN_IF_ERROR(RecomputeMemory());
    if (!scenario_.watches_model()) return std::move(out_);
    *out_.track.mutable_errors() = last_track_.errors();
    while (out_.track.errors_size() < layout_.states) out_.track.add_errors();
    for (Plan::Errors& errors : *out_.track.mutable_errors()) CountDownAlarm(errors);
    FEINT_RETURN_IF_ERROR(scenario_.has_estimator() ? Estimate() : TestWithoutEstimator());
    WarnOfAlarms(warnings);
    return std::move(out_);
  }

 private:
  bool last_step_corrected() const {
    return !request_.last_action().empty() || !request_.last_parameters().empty();
  }

  // Rebuilds the step that led here. It leaves `last_start_` empty if that step is not known, or
  // there is no time for it.
  absl::Status RecallLastStep() {
    if (!request_.last_action().empty())
      FEINT_RETURN_IF_ERROR(
          CheckVector("last_action", request_.last_action(), scenario_.control_names));
    if (!last_step_corrected() && !scenario_.watches_model()) return absl::OkStatus();
    last_problem_ = given_;
    if (!last_track_.mean().empty()) SetParametersFrom(StoredBelief(last_track_), last_problem_);
    last_problem_.off_model = std::ranges::any_of(last_track_.errors(), &Plan::Errors::alarm_steps);
    FEINT_RETURN_IF_ERROR(
        last_problem_.SetParameters("last_parameters", request_.last_parameters()));
    last_action_ =
        ToVector(request_.last_action().empty() ? last_track_.action() : request_.last_action());
    if (last_track_.state().empty() || last_action_.empty() || TooSlowForHurriedCall())
      return absl::OkStatus();
    const auto step = static_cast<int>(plan_.step());
    last_start_ = {step, last_problem_.EndFrom(step), ToVector(last_track_.state()),
                   ToVector(last_track_.memory())};
    if (!last_step_corrected() && !scenario_.estimator.reads_call_start) return absl::OkStatus();
    absl::StatusOr<TimedState> started =
        last_problem_.Restart(*std::exchange(last_start_, std::nullopt));
    if (absl::IsFailedPrecondition(started.status())) return absl::OkStatus();
    FEINT_ASSIGN_OR_RETURN(last_start_, std::move(started));
    return absl::OkStatus();
  }

  bool TooSlowForHurriedCall() const {
    const auto size = static_cast<double>(layout_.size + std::ssize(scenario_.disturbances));
    const auto terms = static_cast<double>(scenario_.StepSize(given_.surroundings));
    return given_.preparation.hurried && (scenario_.simulator != nullptr ||
                                          size * (terms + size * size) > kMostHurriedOperations);
  }

  absl::Status RecomputeMemory() {
    const absl::StatusOr<std::vector<double>> memory =
        Plant(last_problem_, *last_start_).NextMemory(last_action_);
    FEINT_RETURN_IF_ERROR(WithContext("last_action", memory.status()));
    for (size_t i = 0; i < out_.remembered.size(); ++i) {
      if (out_.remembered[i]) out_.remembered[i] = (*memory)[i];
    }
    return absl::OkStatus();
  }

  absl::StatusOr<std::optional<FilterStep>> FilterLastStep(const Belief& before,
                                                           const Measurement& measurement) {
    if (!last_start_) return std::nullopt;
    Transition transition(last_problem_, *last_start_, last_action_);
    return Filter(transition, before, measurement);
  }

  absl::Status TestWithoutEstimator() {
    if (!last_start_) return absl::OkStatus();
    const Belief before = Belief::Initial(
        last_problem_, Measurement(last_problem_, last_start_->state), last_start_->memory);
    FEINT_ASSIGN_OR_RETURN(const std::optional<FilterStep> step,
                           FilterLastStep(before, Measurement(given_, out_.state)));
    for (Index i = 0; step && i < layout_.states; ++i) {
      const double motion = UnwrapError(step->predicted.mean[i] - before.mean[i], 1);
      TestWithUnknownNoise({step->errors[i], step->spreads[i], motion},
                           *out_.track.mutable_errors(i));
    }
    return absl::OkStatus();
  }

  // The plan's belief. A parameter to which the caller has given a new value starts from that.
  Belief LastBelief() const {
    Belief belief = StoredBelief(last_track_);
    for (Index i = 0; i < layout_.parameters; ++i) {
      const UncertainParameter& law = scenario_.uncertain[i];
      if (const double prior = given_.parameters[law.index]; prior != last_track_.priors(i))
        belief.Reset(layout_.first_parameter + i, prior, law.stddev * law.stddev);
    }
    return belief;
  }

  // Tests the step's errors, and returns its updated belief if there is no alarm. After an alarm
  // the states are reset to the measurement, which is not allowed to move the parameters.
  Belief AcceptOrReset(FilterStep step, const Belief& before, const Measurement& measurement) {
    Alarm worst = Alarm::kNone;
    for (Index i = 0; i < layout_.states; ++i) {
      worst = std::max(worst, TestWithKnownNoise({step.errors[i], step.spreads[i]},
                                                 *out_.track.mutable_errors(i)));
    }
    if (worst == Alarm::kNone) return std::move(step.updated);
    Belief belief = std::move(step.predicted);
    belief.mean.tail(layout_.parameters) = before.mean.tail(layout_.parameters);
    belief.ResetToMeasurement(measurement);
    for (Index i = 0; worst == Alarm::kLasting && i < layout_.parameters; ++i) {
      double& variance = belief.covariance.diagonal()[layout_.first_parameter + i];
      variance += kVarianceRecoveryShare *
                  std::max(std::pow(scenario_.uncertain[i].stddev, 2) - variance, 0.0);
    }
    return belief;
  }

  absl::StatusOr<Belief> NextBelief(const Measurement& measurement) {
    if (last_track_.mean().empty()) {
      const TimedState at{given_.origin, given_.EndFrom(given_.origin), out_.state};
      Evaluator evaluator = given_.MakeEvaluator(scenario_.graph, at);
      return Belief::Initial(given_, measurement, scenario_.initial_memory.Evaluate(evaluator));
    }
    Belief belief = LastBelief();
    FEINT_ASSIGN_OR_RETURN(std::optional<FilterStep> step, FilterLastStep(belief, measurement));
    if (step) return AcceptOrReset(*std::move(step), belief, measurement);

    // With no prediction the states start afresh, and what was learned stays.
    const Belief fresh =
        Belief::Initial(given_, measurement, std::vector<double>(scenario_.memory.size()));
    for (Index i = 0; i < layout_.states; ++i) {
      belief.Reset(i, (measurement.Has(i) ? fresh : belief).mean[i], fresh.covariance(i, i));
    }
    return belief;
  }

  void SetParametersFrom(const Belief& belief, Problem& problem) const {
    for (Index i = 0; i < layout_.parameters; ++i) {
      const UncertainParameter& law = scenario_.uncertain[i];
      const Index entry = layout_.first_parameter + i;
      problem.parameters[law.index] = std::clamp(belief.mean[entry], law.min, law.max);
      problem.parameter_stddevs[i] = belief.Stddev(entry);
    }
  }

  absl::Status Estimate() {
    FEINT_ASSIGN_OR_RETURN(const Belief belief, NextBelief(Measurement(given_, out_.state)));
    std::copy_n(belief.mean.data(), layout_.states, out_.state.begin());
    out_.remembered.resize(scenario_.memory.size());
    Index entry = layout_.states;
    for (const size_t hidden : scenario_.estimator.hidden_memory)
      out_.remembered[hidden] = belief.mean[entry++];
    SetParametersFrom(belief, out_.problem);
    Store(belief, out_.track);
    for (const UncertainParameter& law : scenario_.uncertain)
      out_.track.add_priors(given_.parameters[law.index]);
    return absl::OkStatus();
  }

  void WarnOfAlarms(Warnings& warnings) {
    constexpr size_t kMostNamed = 8;
    Names found;
    for (Index i = 0; i < layout_.states && found.size() < kMostNamed; ++i) {
      if (const Plan::Errors& errors = out_.track.errors(i); errors.alarm_steps() > 0)
        found.push_back(
            absl::StrFormat("%s by %+.2g", scenario_.state_names[i], errors.alarm_size()));
    }
    if (found.empty()) return;
    out_.problem.off_model = true;
    warnings.Add(
        "off model",
        absl::StrCat(
            "the robot is off its model: one step missed the prediction of ",
            absl::StrJoin(found, ", "),
            "; check its sensors, its motors and the time between calls",
            scenario_.constraints.empty() ? "" : ", since the safety check trusts the model"));
  }

  const Problem& given_;
  const CompiledScenario& scenario_;
  const BeliefLayout layout_;
  const Plan& plan_;
  const Plan::Track& last_track_;
  const v1::ComputeActionRequest& request_;
  Tracking out_;

  // The step that has led here.
  Problem last_problem_;
  std::optional<TimedState> last_start_;
  std::vector<double> last_action_;
};

}  // namespace

absl::StatusOr<Tracking> Track(const Problem& problem, const Plan& plan,
                               const v1::ComputeActionRequest& request, Warnings& warnings) {
  return Tracker(problem, plan, request).Run(warnings);
}

void Tracking::Report(ActionResult& result) const {
  const CompiledScenario& scenario = *problem.scenario;
  if (!scenario.watches_model()) return;
  for (int i = 0; i < track.errors_size(); ++i) {
    if (track.errors(i).alarm_steps() > 0) result.off_model.push_back(scenario.state_names[i]);
  }
  if (!result.plan) result.plan.emplace();
  *result.plan->mutable_track() = track;
  if (!scenario.has_estimator()) return;
  result.estimated_state = state;
  for (size_t i = 0; i < scenario.uncertain.size(); ++i) {
    result.estimates.push_back(
        {problem.parameters[scenario.uncertain[i].index], problem.parameter_stddevs[i]});
  }
}

bool FitsScenario(const Plan::Track& track, const CompiledScenario& scenario) {
  const BeliefLayout layout(scenario);
  const auto fits = [](const google::protobuf::RepeatedField<double>& values, Index size) {
    return values.size() == size &&
           std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
  };
  // Each is 1 if the track must have that part, and 0 if the part must be empty.
  const Index estimated = track.mean().empty() || !scenario.has_estimator() ? 0 : 1;
  const Index stepped = track.state().empty() ? 0 : 1;
  const auto has_numbers = [](const Plan::Errors& errors) {
    return !std::isnan(errors.too_high() + errors.too_low());
  };
  return fits(track.state(), stepped * layout.states) &&
         fits(track.memory(), stepped * std::ssize(scenario.memory)) &&
         (track.action().empty() || fits(track.action(), std::ssize(scenario.control))) &&
         fits(track.mean(), estimated * layout.size) &&
         fits(track.covariance(), estimated * layout.size * (layout.size + 1) / 2) &&
         fits(track.priors(), estimated * layout.parameters) &&
         track.errors_size() <= layout.states && std::ranges::all_of(track.errors(), has_numbers);
}

}  // namespace feint
