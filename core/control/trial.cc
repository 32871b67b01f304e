#include "core/control/trial.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "core/control/solver.h"

namespace feint {
namespace {

// A value x is still if it changes by no more than this × (1 + |x|) in a step.
constexpr double kStillTolerance = 1e-10;

// With an estimator, a state is also still if it changes by at most this share of its sensor noise.
constexpr double kStillShareOfNoise = 0.05;

// A robot is at rest after this many still steps in a row. One is not enough, since an action may
// reach a position through several integrators, which take a step each.
constexpr int kStillSteps = 4;

// A fallback that brakes in proportion to speed never quite stops. The robot counts as creeping
// once its motion in a step is below this share of its greatest.
constexpr double kCreepingShare = 0.05;

// Limits on following a fallback past `fallback.steps`: in steps, and in terms evaluated.
constexpr size_t kMostExtraSteps = 1000;
constexpr size_t kMostExtraTerms = 500'000;

double Sum(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

// The greatest change of any value that is not still. A change of value i up to `ignored[i]` also
// counts as none. `ignored` may be shorter than the values.
double GreatestChange(std::span<const double> before, std::span<const double> after,
                      std::span<const double> ignored) {
  double greatest = 0;
  for (size_t i = 0; i < std::min(before.size(), after.size()); ++i) {
    const double change = std::abs(after[i] - before[i]);
    if (i < ignored.size() && change <= ignored[i]) continue;
    if (change > kStillTolerance * (1 + std::abs(before[i]))) greatest = std::max(greatest, change);
  }
  return greatest;
}

}  // namespace

Trial::Trial(const Problem& problem, Plant plant, absl::Status& fault)
    : problem_(&problem),
      scenario_(problem.scenario),
      fault_(&fault),
      plant_(std::move(plant)),
      end_(plant_.current().end),
      path_{.step = plant_.current().step, .states = {plant_.current().state}} {
  if (scenario_->has_estimator()) {
    const std::vector<double> noise = plant_.Evaluate(scenario_->estimator.sensor_noise);
    for (size_t i = 0; i < noise.size(); ++i) {
      if (std::ranges::binary_search(scenario_->violations.order, scenario_->state[i]))
        unmeasurable_.push_back(std::isinf(noise[i]) ? 0 : kStillShareOfNoise * noise[i]);
    }
  }
  NoteMotion({});
}

void Trial::NoteMotion(std::span<const double> action) {
  std::vector<double> watched;
  const auto watch = [&](const Nodes& inputs, std::span<const double> values) {
    for (size_t i = 0; i < values.size(); ++i) {
      if (std::ranges::binary_search(scenario_->violations.order, inputs[i]))
        watched.push_back(values[i]);
    }
  };
  watch(scenario_->state, plant_.current().state);
  watch(scenario_->memory, plant_.current().memory);
  watch(scenario_->control, action);
  motion_ = GreatestChange(watched_, watched, unmeasurable_);
  fastest_ = std::max(fastest_, motion_);
  watched_ = std::move(watched);
}

void Trial::Take(const absl::StatusOr<std::vector<double>>& action) {
  if (!running()) return;
  valid_ = action.ok() && plant_.Advance(*action).ok();
  fault_->Update(problem_->Interruption());
  if (!valid_) return;
  path_.actions.push_back(*action);
  path_.states.push_back(plant_.current().state);
  violations_.push_back(plant_.Violations(*action));
  NoteMotion(*action);
}

void Trial::Follow(std::span<const double> noise, int steps) {
  const size_t width = scenario_->noise.shape().size();
  for (int i = 0; i < steps && running(); ++i) {
    const absl::StatusOr<bool> stopped = plant_.Stopped();
    if (!stopped.ok()) return Take(stopped.status());
    if (*stopped) return FallBack(steps - i);
    Take(plant_.Draw(noise.subspan(i * width, width)));
  }
}

int Trial::WithinHorizon(int wanted) const {
  return scenario_->source.receding() ? wanted : std::min(wanted, end_ - path_.step - steps());
}

void Trial::FallBack(int steps) {
  for (int i = WithinHorizon(steps); i > 0 && running(); --i) Take(plant_.FallbackAction());
}

void Trial::Coast(int steps) {
  const std::vector<double> zeros(scenario_->control.size());
  for (int i = WithinHorizon(steps); i > 0 && running(); --i) Take(plant_.Clip(zeros));
}

int Trial::AffordableSteps(int asked) const {
  const size_t by_size =
      scenario_->simulator != nullptr
          ? 0
          : std::min(kMostExtraTerms / scenario_->StepSize(problem_->surroundings),
                     kMostExtraSteps);
  return std::max({static_cast<int>(by_size), asked, end_ - path_.step, kStillSteps});
}

void Trial::ForgetLast(int count) {
  violations_.resize(violations_.size() - count);
  path_.actions.resize(violations_.size());
  path_.states.resize(violations_.size() + 1);
}

// Returns the steps that the fallback asked for, unless there is none to follow.
std::optional<int> Trial::FallBackAsAsked() {
  if (!scenario_->has_fallback() || !running()) return std::nullopt;
  const absl::StatusOr<int> asked = plant_.FallbackSteps();
  fault_->Update(asked.status());
  if (!asked.ok()) return std::nullopt;
  FallBack(std::max(*asked, steps() == 0 ? 1 : 0));
  return *asked;
}

void Trial::FallBackToCreep() {
  const std::optional<int> asked = FallBackAsAsked();
  if (!asked) return;
  plant_.SuspendDisturbances();
  const int most = WithinHorizon(std::max({*asked, end_ - path_.step, kStillSteps}));
  for (int extra = 0, slow = 0; extra < most && slow < kStillSteps && running(); ++extra) {
    Take(plant_.FallbackAction());
    slow = motion_ <= kCreepingShare * fastest_ ? slow + 1 : 0;
  }
}

void Trial::FallBackToRest() {
  const std::optional<int> asked = FallBackAsAsked();
  if (!asked) return;

  const std::vector<double> when_due = watched_;
  const int most = WithinHorizon(AffordableSteps(*asked));
  bool overdue = false;  // it did more than creep after the steps that it asked for
  int extra = 0;
  int still = 0;
  TimedState last_move = plant_.current();
  for (; extra < most && still < kStillSteps && running(); ++extra) {
    Take(plant_.FallbackAction());
    still = motion_ == 0 ? still + 1 : 0;
    if (motion_ > kCreepingShare * fastest_) {
      overdue = true;
    } else {
      // Time is frozen while the robot creeps, which may be for long. This check does not cover
      // moving obstacles that would hit a robot that is practically at rest.
      TimedState now = plant_.current();
      --now.step;
      plant_.MoveTo(std::move(now));
    }
    if (still == 0) last_move = plant_.current();
  }
  if (!running()) return;
  ForgetLast(still);
  plant_.MoveTo(std::move(last_move));

  const bool rests = still == kStillSteps || WithinHorizon(still + 1) <= still;
  // A robot that still creeps needs no warning if its whole drift is within one of its fastest
  // steps.
  if (!overdue && (rests || GreatestChange(when_due, watched_, unmeasurable_) <= fastest_)) return;
  const int checked = *asked + extra - still;
  rest_warning_ = absl::StrCat(
      "fallback.steps: after its ", *asked, " the fallback has not brought the robot to rest; ",
      rests ? absl::StrCat("it was checked for ", checked)
            : absl::StrCat("nor has it after ", checked, ", which is as far as it was checked"));
}

double Trial::greatest() const {
  double greatest = running() ? 0 : kInfinity;
  for (const std::vector<double>& step : violations_) greatest = std::max(greatest, Sum(step));
  return greatest;
}

double Trial::score() const {
  double total = 0;
  for (const std::vector<double>& step : violations_) total += Sum(step);
  return ViolationScore(greatest(), total / scenario_->source.horizon());
}

std::vector<std::string> Trial::broken_constraints() const {
  std::vector<std::string> names;
  for (size_t i = 0; i < scenario_->constraint_names.size(); ++i) {
    const auto breaks = [&](const std::vector<double>& step) { return step[i] > 0; };
    if (!valid_ || std::ranges::any_of(violations_, breaks))
      names.push_back(scenario_->constraint_names[i]);
  }
  return names;
}

}  // namespace feint
