#include "core/supervisor/path_values.h"

#include <algorithm>
#include <numeric>
#include <optional>

#include "absl/strings/str_cat.h"
#include "core/errors/status_macros.h"
#include "core/supervisor/action_tilt.h"
#include "core/supervisor/logs/law_inversion.h"

namespace feint {

absl::StatusOr<ValueFunction*> PathValues::SolutionFor(const TimedState& at) {
  FEINT_RETURN_IF_ERROR(executor_.Checkpoint());
  if (solution_ == nullptr || !solution_->Spans(at)) {
    solution_ = nullptr;
    // Importance sampling gives the values from whole reference paths.
    const v1::Method name =
        solvers_.traits(problem_.method).has_own_values() ? problem_.method : v1::METHOD_IMPORTANCE;
    FEINT_ASSIGN_OR_RETURN(const Solver* method, solvers_.Get(name));
    FEINT_ASSIGN_OR_RETURN(solution_, method->Solve(problem_, at, executor_));
  }
  if (const absl::Status outside = solution_->CheckDomain(at); !outside.ok()) {
    warnings_.Add("domain", absl::StrCat("some ratios are extrapolated: ", outside.message()));
  }
  return solution_.get();
}

absl::StatusOr<ValueEstimate> PathValues::At(const TimedState& at) {
  Plant plant(problem_, at);
  FEINT_ASSIGN_OR_RETURN(const bool stopped, plant.Stopped());
  if (stopped) return ValueEstimate{plant.TerminalCost().value_or(kInfinity)};
  FEINT_ASSIGN_OR_RETURN(ValueFunction * solution, SolutionFor(at));
  return warnings_.Collect(solution->At(at));
}

absl::StatusOr<double> PathValues::OfAction(const TimedState& at, std::span<const double> action) {
  FEINT_ASSIGN_OR_RETURN(ValueFunction * solution, SolutionFor(at));
  Plant plant(problem_, at);
  if (!plant.StageCost(action).ok() ||
      (problem_.scenario->simulator == nullptr && !plant.Advance(action).ok()))
    return kInfinity;
  FEINT_ASSIGN_OR_RETURN(const double value, warnings_.Collect(solution->ActionValue(at, action)));
  return std::isnan(value) ? kInfinity : value;
}

absl::StatusOr<double> PathValues::OfDraw(const TimedState& at, std::span<const double> action,
                                          std::span<const double> noise) {
  if (solves_backward()) return OfAction(at, action);
  FEINT_ASSIGN_OR_RETURN(ValueFunction * solution, SolutionFor(at));
  return warnings_.Collect(solution->ValueOfDraw(at, action, noise));
}

absl::StatusOr<PathValues::Preference> PathValues::PreferenceAt(const TimedState& at) {
  FEINT_RETURN_IF_ERROR(executor_.Checkpoint());
  std::optional<ActionTilt> tilt;
  if (!solves_backward()) {
    FEINT_ASSIGN_OR_RETURN(tilt, ActionTilt::Fit(problem_, solvers_, at, executor_));
  }
  const LocalLaw law = LawReader(problem_, at).At(at);
  return [this, at, tilt, law,
          valid = law.IsValid()](std::span<const double> noise) -> absl::StatusOr<double> {
    if (!valid) return -kInfinity;
    const std::vector<double> action = law.Draw(problem_.scenario->noise.shape(), noise);
    double log_ratio = 0;
    if (tilt) {
      log_ratio = tilt->LogRatio(action);
    } else {
      FEINT_ASSIGN_OR_RETURN(const double value, OfAction(at, action));
      log_ratio = -value / problem_.kl_weight;
    }
    return std::isnan(log_ratio) ? -kInfinity : log_ratio;
  };
}

absl::StatusOr<PathValues::Candidates> PathValues::WithRivals(const TimedState& at,
                                                              std::span<const double> noise,
                                                              RandomEngine& random) {
  // A rank among this many loses 2% of what the action tells.
  constexpr size_t kCandidates = 64;
  Candidates found{.noises = {{noise.begin(), noise.end()}}};
  FEINT_ASSIGN_OR_RETURN(found.preference, PreferenceAt(at));
  while (found.noises.size() < kCandidates)
    found.noises.push_back(FreshNoise(problem_.scenario->noise.shape(), random));
  for (const std::vector<double>& row : found.noises) {
    FEINT_ASSIGN_OR_RETURN(found.log_ratios.emplace_back(), found.preference(row));
  }
  return found;
}

std::vector<double> PathValues::Candidates::Weights() const {
  const double greatest = std::ranges::max(log_ratios);
  std::vector<double> weights(log_ratios.size(), 1);
  for (size_t i = 0; std::isfinite(greatest) && i < weights.size(); ++i)
    weights[i] = std::exp(log_ratios[i] - greatest);
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= total;
  return weights;
}

}  // namespace feint
