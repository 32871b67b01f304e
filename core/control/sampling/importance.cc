#include "core/control/sampling/importance.h"

#include "core/control/sampling/answer.h"
#include "core/control/sampling/diagnostics.h"
#include "core/control/sampling/factories.h"
#include "core/control/sampling/reference_paths.h"
#include "core/errors/status_macros.h"

namespace feint {
namespace {

// Estimates at one step share their random numbers, so the errors of nearby states nearly cancel.
class SampledValueFunction : public ValueFunction {
 public:
  SampledValueFunction(const Importance& method, const Problem& problem, Executor& executor)
      : method_(method), problem_(problem), executor_(executor) {}

  bool Spans(const TimedState& /*at*/) const override { return true; }

  absl::StatusOr<Diagnosed<ValueEstimate>> At(const TimedState& at) override {
    return method_.EstimateValue(problem_, at, executor_);
  }

  absl::StatusOr<Diagnosed<double>> ActionValue(const TimedState& at,
                                                std::span<const double> action) override {
    Plant plant(problem_, at);
    FEINT_ASSIGN_OR_RETURN(const double cost, plant.StageCost(action));
    FEINT_RETURN_IF_ERROR(plant.Advance(action));
    if (plant.BreaksConstraint(action)) return Diagnosed(kInfinity);
    FEINT_ASSIGN_OR_RETURN(const bool stopped, plant.Stopped());
    if (stopped) {
      FEINT_ASSIGN_OR_RETURN(const double terminal, plant.TerminalCost());
      return Diagnosed(cost + terminal);
    }
    Warnings warnings;
    FEINT_ASSIGN_OR_RETURN(const ValueEstimate next, warnings.Collect(At(plant.current())));
    return Diagnosed(cost + next.value, std::move(warnings));
  }

  absl::StatusOr<Diagnosed<double>> ValueOfDraw(const TimedState& at,
                                                std::span<const double> /*action*/,
                                                std::span<const double> noise) override {
    Problem pinned = problem_;
    pinned.first_noise.assign(noise.begin(), noise.end());
    Warnings warnings;
    FEINT_ASSIGN_OR_RETURN(const ValueEstimate estimate,
                           warnings.Collect(method_.EstimateValue(pinned, at, executor_)));
    return Diagnosed(estimate.value, std::move(warnings));
  }

 private:
  const Importance& method_;
  const Problem& problem_;
  Executor& executor_;
};

}  // namespace

absl::StatusOr<Diagnosed<ActionResult>> Importance::Act(const ActionQuery& query) const {
  const Problem& problem = query.problem;
  const auto answer = [&](const PathSampler& paths) -> absl::StatusOr<Diagnosed<ActionResult>> {
    FEINT_ASSIGN_OR_RETURN(const Tally tally, TallyForAction(query, paths, problem.samples));
    return AnswerFromPaths(query, paths, tally);
  };
  const bool plans_a_mean = query.return_paths > 0 && problem.selection == v1::SELECTION_MEAN &&
                            problem.scenario->reference.IsGaussian();
  return plans_a_mean ? answer(PathsWithMeanNoise(program_, problem, query.start))
                      : answer(ReferencePaths(program_, problem, query.start));
}

absl::StatusOr<std::unique_ptr<ValueFunction>> Importance::Solve(const Problem& problem,
                                                                 const TimedState& /*start*/,
                                                                 Executor& executor) const {
  return std::make_unique<SampledValueFunction>(*this, problem, executor);
}

absl::StatusOr<Diagnosed<ValueEstimate>> Importance::EstimateValue(const Problem& problem,
                                                                   const TimedState& at,
                                                                   Executor& executor) const {
  const ReferencePaths paths(program_, problem, at);
  FEINT_ASSIGN_OR_RETURN(const Tally tally, TallyPaths(paths, problem, at.step,
                                                       {.samples = problem.samples}, executor));
  return Diagnosed(EstimateOf(tally, problem.kl_weight), CheckRollouts(problem, at, paths, tally));
}

absl::StatusOr<const RolloutProgram*> ReferenceProgram(const Solvers& solvers) {
  FEINT_ASSIGN_OR_RETURN(const Solver* solver, solvers.Get(v1::METHOD_IMPORTANCE));
  return &static_cast<const Importance*>(solver)->program();
}

SolverOrError MakeImportance(const CompiledScenario& scenario) {
  return std::make_unique<Importance>(CompileReferencePaths(scenario));
}

}  // namespace feint
