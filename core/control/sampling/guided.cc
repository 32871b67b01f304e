// Importance sampling around the previous call's plan.
#include "core/control/sampling/answer.h"
#include "core/control/sampling/factories.h"
#include "core/control/sampling/guided_paths.h"
#include "core/control/sampling/importance.h"
#include "core/errors/status_macros.h"

namespace feint {
namespace {

class Guided : public Importance {
 public:
  Guided(RolloutProgram reference, const CompiledScenario& scenario)
      : Importance(std::move(reference)), shifted_(scenario) {}

  absl::StatusOr<Diagnosed<ActionResult>> Act(const ActionQuery& query) const override {
    const ShiftMixture mixture(query);
    const GuidedPaths paths(shifted_, query, mixture);
    FEINT_ASSIGN_OR_RETURN(const Tally tally, TallyForAction(query, paths, query.problem.samples));
    Warnings warnings;
    FEINT_ASSIGN_OR_RETURN(ActionResult result,
                           warnings.Collect(AnswerFromPaths(query, paths, tally)));
    if (result.no_weight.empty()) result.plan = paths.NextPlan(tally);
    return Diagnosed(std::move(result), std::move(warnings));
  }

 private:
  const ShiftedProgram shifted_;
};

}  // namespace

SolverOrError MakeGuided(const CompiledScenario& scenario) {
  if (!scenario.reference.IsGaussian()) {
    return absl::FailedPreconditionError("the method guided needs a gaussian reference");
  }
  return std::make_unique<Guided>(CompileReferencePaths(scenario), scenario);
}

}  // namespace feint
