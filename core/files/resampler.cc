#include "core/files/resampler.h"

#include <algorithm>
#include <cmath>

namespace feint {
namespace {

// All of these are in periods.
constexpr double kOldestState = 1.25;  // the age of the oldest state that a step may take
constexpr double kSameCommand = 0.3;   // commands this close together belong to one step
constexpr double kGivenAgain = 1.5;    // a command that is held for longer was given again
constexpr double kSameTime = 1e-3;     // times this close together count as equal

}  // namespace

void Resampler::Readings::Take(const PathsRow& row) {
  values.resize(std::max<size_t>(values.size(), row.state.values_size()), NAN);
  times.resize(values.size(), -INFINITY);
  for (int i = 0; i < row.state.values_size(); ++i) {
    if (std::isnan(row.state.values(i))) continue;
    values[i] = row.state.values(i);
    times[i] = row.clock;
  }
}

v1::Vector Resampler::Readings::LoggedAfter(double time) const {
  v1::Vector state;
  if (std::ranges::none_of(times, [&](double logged) { return logged > time; })) return state;
  for (size_t i = 0; i < values.size(); ++i) state.add_values(times[i] > time ? values[i] : NAN);
  return state;
}

void Resampler::Add(PathsRow row, std::vector<PathsRow>& steps) {
  if (step_ < 0) first_time_ = row.clock;
  if (timing_.trigger == LogTiming::StepTrigger::kRows) return AddRowAsStep(std::move(row), steps);
  if (timing_.trigger == LogTiming::StepTrigger::kClock) return track_.Add(std::move(row), steps);
  AddAmongCommands(row, steps);
}

void Resampler::Finish(std::vector<PathsRow>& steps) {
  track_.Finish(steps);
  CloseStep(steps);
  AddOutcome(steps);
}

void Resampler::AddRowAsStep(PathsRow row, std::vector<PathsRow>& steps) {
  const double step = clock_.StepAt(row.clock);
  if (step == step_) return wrong_times_->Add(row);
  step_ = step;
  opened_at_ = row.clock;
  row.clock = step;
  steps.push_back(std::move(row));
}

void Resampler::AddAmongCommands(const PathsRow& row, std::vector<PathsRow>& steps) {
  const double period = timing_.period;
  const bool held = timing_.trigger == LogTiming::StepTrigger::kHeldCommands;
  const bool outcome_is_logged = !outcome_.LoggedAfter(opened_at_).values().empty();
  // A held command that outlasts its period opens another step, one period after the last.
  if (held && step_ >= 0 && row.clock > opened_at_ + kGivenAgain * period &&
      row.clock < opened_at_ + (kGivenAgain + 1) * period && outcome_is_logged) {
    PathsRow again = command_;
    again.clock = opened_at_ + period;
    OpenStep(std::move(again), Readings(outcome_), steps);
    outcome_ = latest_;
  }

  const double age = step_ < 0 ? INFINITY : row.clock - opened_at_;
  const bool repeats =
      held && age < kGivenAgain * period && SameValues(row.action, command_.action);
  const bool new_command = !row.action.values().empty() && !repeats;
  // The first row that shows a held command was logged after it was given.
  const bool state_is_before = !held || step_ < 0;
  if (state_is_before) latest_.Take(row);
  if (age > kSameCommand * period) CloseStep(steps);
  if (new_command && age > kSameCommand * period) {
    OpenStep(row, latest_, steps);
  } else if (open_) {
    // The row belongs to the open step, and may give other entries of its action or state.
    if (new_command && !FillBlanks(row.action, open_->action)) wrong_times_->Add(row);
    if (!held && age <= 0 && !row.state.values().empty()) {
      v1::Vector state = row.state;
      FillBlanks(open_->state, state);
      open_->state = std::move(state);
    }
  }
  latest_.Take(row);
  if (row.clock <= opened_at_ + (1 + kSameTime) * period) outcome_ = latest_;
}

void Resampler::OpenStep(PathsRow command, const Readings& before, std::vector<PathsRow>& steps) {
  CloseStep(steps);
  const double step = std::max(clock_.StepAt(command.clock), step_ + 1);
  if (step > step_ + 1) AddOutcome(steps);
  const double oldest = command.clock - kOldestState * timing_.period;
  command.state = before.LoggedAfter(
      step_ < 0 ? oldest : std::max(oldest, opened_at_ + kSameTime * timing_.period));
  step_ = step;
  opened_at_ = command.clock;
  command_ = std::move(command);
  open_ = command_;
  open_->clock = step;
}

void Resampler::CloseStep(std::vector<PathsRow>& steps) {
  if (open_ && !(open_->state.values().empty() && open_->action.values().empty()))
    steps.push_back(*std::move(open_));
  open_.reset();
}

// Where no command follows, the step after the last has a state alone. Later states are of a robot
// that nobody commands, and are left out.
void Resampler::AddOutcome(std::vector<PathsRow>& steps) const {
  if (command_.action.values().empty()) return;
  v1::Vector state = outcome_.LoggedAfter(opened_at_ + timing_.period / 2);
  if (state.values().empty()) return;
  steps.push_back({.line = command_.line,
                   .label = command_.label,
                   .clock = step_ + 1,
                   .state = std::move(state)});
}

}  // namespace feint
