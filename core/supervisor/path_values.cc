#include "core/supervisor/path_values.h"

#include "absl/strings/str_cat.h"
#include "core/errors/status_macros.h"
#include "core/supervisor/law_inversion.h"

namespace feint {

absl::StatusOr<ValueFunction*> PathValues::SolutionFor(const TimedState& at) {
  FEINT_RETURN_IF_ERROR(executor_.Checkpoint());
  if (solution_ == nullptr || !solution_->Spans(at)) {
    solution_ = nullptr;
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

absl::StatusOr<std::vector<double>> PathValues::OfNoiseAndRivals(const TimedState& at,
                                                                 std::span<const double> noise,
                                                                 int rivals, RandomEngine& random) {
  const NoiseShape shape = problem_.scenario->noise.shape();
  Plant plant(problem_, at);
  std::vector<double> values;
  while (std::ssize(values) <= rivals) {
    const absl::StatusOr<std::vector<double>> action =
        values.empty() ? plant.Draw(noise) : plant.Draw(FreshNoise(shape, random));
    FEINT_ASSIGN_OR_RETURN(values.emplace_back(), action.ok() ? OfAction(at, *action) : kInfinity);
  }
  return values;
}

}  // namespace feint
