#include "core/control/trials.h"

#include <algorithm>
#include <set>

namespace feint {

Trials::Trials(const Problem& problem, std::span<const Plant> plants, absl::Status& fault)
    : noise_width_(problem.scenario->noise.shape().size()) {
  trials_.reserve(plants.size());
  for (const Plant& plant : plants) trials_.emplace_back(problem, plant, fault);
}

void Trials::ShareFirstAction() {
  for (Trial& trial : drawn()) {
    if (trial.steps() == 0 && nominal().steps() > 0) trial.Take(nominal().path().actions[0]);
  }
}

void Trials::Take(const absl::StatusOr<std::vector<double>>& action) {
  for (Trial& trial : trials_) trial.Take(action);
}

void Trials::Follow(std::span<const double> noise, int steps) {
  trials_[0].Follow(noise, steps);
  ShareFirstAction();
  for (Trial& trial : drawn()) trial.Follow(noise.subspan(noise_width_), steps - 1);
}

void Trials::FallBackUntil(int steps) {
  trials_[0].FallBack(steps - nominal().steps());
  ShareFirstAction();
  for (Trial& trial : drawn()) trial.FallBack(steps - trial.steps());
}

void Trials::FallBackToRest() {
  trials_[0].FallBackToRest();
  ShareFirstAction();
  for (Trial& trial : drawn()) trial.FallBackToCreep();
}

double Trials::greatest() const {
  double greatest = 0;
  for (const Trial& trial : trials_) greatest = std::max(greatest, trial.greatest());
  return greatest;
}

double Trials::score() const {
  double total = 0;
  for (const Trial& trial : trials_) total += trial.score();
  return total / static_cast<double>(trials_.size());
}

std::vector<std::string> Trials::broken_constraints() const {
  std::set<std::string> names;
  for (const Trial& trial : trials_) {
    for (std::string& name : trial.broken_constraints()) names.insert(std::move(name));
  }
  return {names.begin(), names.end()};
}

int Trials::steps() const { return std::ranges::max_element(trials_, {}, &Trial::steps)->steps(); }

}  // namespace feint
