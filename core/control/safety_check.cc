#include "core/control/safety_check.h"

#include <algorithm>
#include <numeric>

#include "core/control/replay.h"
#include "core/errors/status_macros.h"

namespace feint {
namespace {

// A path that is rolled an action at a time, and held against the constraints.
class Trial {
 public:
  explicit Trial(const ActionQuery& query)
      : scenario_(*query.problem.scenario),
        plant_(query.problem, query.start),
        broken_(scenario_.constraints.size()) {
    path_ = {.step = query.start.step, .states = {query.start.state}};
  }

  void Take(const absl::StatusOr<std::vector<double>>& action) {
    valid_ = valid_ && action.ok() && plant_.Advance(*action).ok();
    if (!valid_) return;
    path_.actions.push_back(*action);
    path_.states.push_back(plant_.current().state);
    const std::vector<double> violations = plant_.Violations(*action);
    for (size_t i = 0; i < broken_.size(); ++i) broken_[i] = broken_[i] || violations[i] > 0;
    const double sum = std::accumulate(violations.begin(), violations.end(), 0.0);
    greatest_ = std::max(greatest_, sum);
    total_ += sum;
  }

  // `stop_when` does not end this: a robot that is no longer controlled must still be safe. A fixed
  // horizon does, since the model need not mean anything past it.
  void FallBack(int steps) {
    if (!scenario_.source.receding()) steps = std::min(steps, plant_.current().steps());
    for (int i = 0; i < steps && valid_; ++i) Take(plant_.FallbackAction());
  }

  void FallBackUntilSafe() {
    if (!scenario_.fallback.roots.empty() && valid_) FallBack(plant_.FallbackSteps());
  }

  // `noise` has a row for every step of the horizon.
  void Follow(std::span<const double> noise, int steps) {
    const size_t width = noise.size() / plant_.current().steps();
    for (int i = 0; i < steps && valid_; ++i) Take(plant_.Draw(noise.subspan(i * width, width)));
  }

  bool passed() const { return valid_ && greatest_ == 0; }
  double score() const {
    return valid_ ? ViolationScore(greatest_, total_ / scenario_.source.horizon()) : kInfinity;
  }
  const Trajectory& path() const { return path_; }

  std::vector<std::string> broken() const {
    std::vector<std::string> names;
    for (size_t i = 0; i < broken_.size(); ++i) {
      if (broken_[i] || !valid_) names.push_back(scenario_.constraint_names[i]);
    }
    return names;
  }

 private:
  const CompiledScenario& scenario_;
  Plant plant_;
  Trajectory path_;
  std::vector<bool> broken_;
  double greatest_ = 0;
  double total_ = 0;
  bool valid_ = true;
};

Trial Check(const ActionQuery& query, const absl::StatusOr<std::vector<double>>& action) {
  Trial trial(query);
  trial.Take(action);
  trial.FallBackUntilSafe();
  return trial;
}

absl::StatusOr<std::vector<double>> FirstAction(const ActionQuery& query,
                                                std::span<const double> noise) {
  return Plant(query.problem, query.start).Draw(noise.first(noise.size() / query.start.steps()));
}

// Where something would run into a robot that falls back, the way out is the best path itself: some
// more of its steps, and only then the fallback. In a still world this decides nothing for a robot
// whose fallback is safe.
bool MustEscapeAlong(const ActionQuery& query, std::span<const double> noise) {
  const int horizon = query.start.steps();
  Trial staying(query);
  staying.FallBack(horizon);
  if (staying.passed() || noise.empty()) return false;
  for (int steps = horizon; steps > 1; steps /= 2) {
    Trial escape(query);
    escape.Follow(noise, steps);
    escape.FallBackUntilSafe();
    if (escape.passed()) return true;
  }
  return false;
}

void AnswerWithFallback(const ActionQuery& query, const Trial& trial, ActionResult& result) {
  result.action = trial.path().actions[0];
  result.exact = false;
  result.intended_noise.clear();
  if (query.return_paths == 0) return;
  result.planned_path = trial.path();
  result.planned_path->cost = kNaN;
}

// For when nothing passes: the best path if there is one, or else the least violating that a search
// finds, unless the fallback does as well.
absl::Status AnswerLeastViolating(const ActionQuery& query, const Solvers& solvers,
                                  ActionResult& result) {
  if (result.best_noise.empty()) {
    FEINT_ASSIGN_OR_RETURN(const Solver* search, solvers.Get(v1::METHOD_REFINE));
    FEINT_ASSIGN_OR_RETURN(result.best_noise, search->LeastViolatingNoise(query));
  }
  Trial searched(query);
  searched.Follow(result.best_noise, query.start.steps());
  Trial fallback(query);
  if (!query.problem.scenario->fallback.roots.empty()) fallback.FallBack(query.start.steps());
  const bool has_path = result.no_weight.empty();
  if (!has_path && !fallback.path().actions.empty() &&
      fallback.score() <= searched.score() * (1 + 1e-6)) {
    AnswerWithFallback(query, fallback, result);
  } else {
    const absl::StatusOr<std::vector<double>> action = FirstAction(query, result.best_noise);
    if (!action.ok())
      return has_path ? action.status() : absl::FailedPreconditionError(result.no_weight);
    result.action = *action;
    result.intended_noise = result.best_noise;
  }
  const Trial trial = Check(query, result.action);
  result.exact = false;
  result.safety = trial.passed() ? v1::SAFETY_CHECKED : v1::SAFETY_VIOLATING;
  result.broken_constraints = trial.broken();
  return absl::OkStatus();
}

}  // namespace

absl::Status MakeSafe(const ActionQuery& query, const Solvers& solvers, ActionResult& result) {
  const bool has_fallback = !query.problem.scenario->fallback.roots.empty();
  result.safety = v1::SAFETY_CHECKED;
  if (result.no_weight.empty()) {
    if (Check(query, result.action).passed()) return absl::OkStatus();
    const absl::StatusOr<std::vector<double>> best = FirstAction(query, result.best_noise);
    if (best.ok() && ((*best != result.action && Check(query, best).passed()) ||
                      (has_fallback && MustEscapeAlong(query, result.best_noise)))) {
      result.action = *best;
      result.intended_noise = result.best_noise;
      result.exact = false;
      return absl::OkStatus();
    }
  } else {
    result.estimate = {kInfinity, kInfinity};
  }
  if (has_fallback) {
    // What the last call checked was the fallback from here, for the steps that it needs from here.
    Trial trial(query);
    trial.FallBackUntilSafe();
    if (trial.path().actions.empty()) trial.FallBack(1);
    if (trial.passed()) {
      result.safety = v1::SAFETY_FALLBACK;
      AnswerWithFallback(query, trial, result);
      return absl::OkStatus();
    }
  }
  return AnswerLeastViolating(query, solvers, result);
}

}  // namespace feint
