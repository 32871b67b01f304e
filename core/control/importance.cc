#include "core/control/importance.h"

#include "core/control/answer.h"
#include "core/control/reference_paths.h"
#include "core/errors/status_macros.h"
#include "core/scenario/plant.h"

namespace feint {
namespace {

// Estimates at one step share their random numbers, so the errors of nearby states nearly cancel.
class SampledSolution : public Solution {
 public:
  SampledSolution(const RolloutProgram& program, const Problem& problem, Work& work)
      : program_(program), problem_(problem), work_(work) {}

  absl::StatusOr<Estimate> At(const Position& position) override {
    FEINT_ASSIGN_OR_RETURN(
        const Tally tally,
        TallyPaths(ReferencePaths(program_, problem_, position), problem_, position.step,
                   {.samples = problem_.samples, .until = work_.deadline()}, work_));
    FEINT_RETURN_IF_ERROR(work_.CheckDeadline());
    return EstimateOf(tally.sums, problem_.kl_weight);
  }

  absl::StatusOr<double> ActionValue(const Position& position,
                                     std::span<const double> action) override {
    Plant plant(problem_, position);
    FEINT_ASSIGN_OR_RETURN(const double cost, plant.StageCost(action));
    FEINT_RETURN_IF_ERROR(plant.Advance(action));
    FEINT_ASSIGN_OR_RETURN(const Estimate next, EstimateAt(plant, *this));
    return cost + next.value;
  }

 private:
  const RolloutProgram& program_;
  const Problem& problem_;
  Work& work_;
};

}  // namespace

absl::Status Importance::Act(const Call& call, v1::ComputeActionResponse& response) const {
  const ReferencePaths paths(program_, call.problem, call.position);
  FEINT_ASSIGN_OR_RETURN(const Tally tally, TallyForCall(call, paths, call.problem.samples));
  return Answer(call, paths, tally, response);
}

absl::StatusOr<std::unique_ptr<Solution>> Importance::Solve(const Problem& problem,
                                                            const Position& /*start*/,
                                                            Work& work) const {
  return std::make_unique<SampledSolution>(program_, problem, work);
}

MadeMethod MakeImportance(const MethodContext& context) {
  FEINT_ASSIGN_OR_RETURN(RolloutProgram program, CompileReferencePaths(context.scenario));
  return std::make_unique<Importance>(std::move(program));
}

}  // namespace feint
