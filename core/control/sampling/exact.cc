// Rejection sampling. When costs are never negative, exp(-C/λ) is a probability, and the first path
// accepted with that probability is an exact draw from the optimal policy.
#include "absl/strings/str_format.h"
#include "core/control/sampling/answer.h"
#include "core/control/sampling/factories.h"
#include "core/control/sampling/importance.h"
#include "core/control/sampling/reference_paths.h"
#include "core/errors/status_macros.h"

namespace feint {
namespace {

class Exact : public Importance {
 public:
  using Importance::Importance;

  absl::StatusOr<Diagnosed<ActionResult>> Act(const ActionQuery& query) const override {
    const Problem& problem = query.problem;
    const ReferencePaths paths(program(), problem, query.start);
    FEINT_RETURN_IF_ERROR(CheckCosts(paths));
    if (problem.selection != v1::SELECTION_SAMPLE) return Importance::Act(query);

    // The rest of the time is kept for importance sampling, in case no path is accepted.
    constexpr double kShareForRejection = 0.5;
    const auto until = Executor::PartWay(query.until, kShareForRejection);
    FEINT_ASSIGN_OR_RETURN(
        const Tally search,
        TallyPaths(paths, problem, query.start.step,
                   {.samples = problem.samples, .truncate_at = until, .until_accepted = true},
                   query.executor));
    if (search.accepted) return AnswerFromPaths(query, paths, search);

    // Rejected paths are biased towards high costs, so importance sampling needs fresh ones. It
    // rolls no more than the search did, so that asking for that many samples replays the answer.
    const ReferencePaths fresh(program(), problem, query.start, StreamPurpose::kFreshPaths);
    FEINT_ASSIGN_OR_RETURN(Tally tally, TallyForAction(query, fresh, search.sums.paths));
    tally.truncated = tally.truncated || search.truncated;
    Warnings warnings;
    warnings.Add("not exact",
                 absl::StrFormat(
                     "none of %d paths was accepted, so the action comes from importance sampling",
                     tally.sums.paths));
    FEINT_ASSIGN_OR_RETURN(ActionResult result,
                           warnings.Collect(AnswerFromPaths(query, fresh, tally)));
    return Diagnosed(std::move(result), std::move(warnings));
  }

 private:
  static absl::Status CheckCosts(const ReferencePaths& paths) {
    const auto [stage, terminal] = paths.ProveLeastCosts();
    for (const auto& [field, least] :
         {std::pair("stage_cost", stage), std::pair("terminal_cost", terminal)}) {
      if (least >= 0) continue;
      return absl::FailedPreconditionError(absl::StrFormat(
          "the method exact needs costs that are provably non-negative, but %s may be as low as "
          "%g; write it as max(0, ...) if it never is, or use importance",
          field, least));
    }
    return absl::OkStatus();
  }
};

}  // namespace

SolverOrError MakeExact(const CompiledScenario& scenario) {
  return std::make_unique<Exact>(CompileReferencePaths(scenario));
}

}  // namespace feint
