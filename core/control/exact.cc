// Rejection sampling. When costs are never negative, exp(-C/λ) is a probability, and the first path
// accepted with that probability is an exact draw from the optimal policy.
#include "absl/strings/str_format.h"
#include "core/control/answer.h"
#include "core/control/importance.h"
#include "core/control/reference_paths.h"
#include "core/errors/status_macros.h"
#include "core/expression/ranges.h"

namespace feint {
namespace {

class Exact : public Importance {
 public:
  explicit Exact(RolloutProgram reference)
      : Importance(std::move(reference)),
        cost_nodes_(program().graph.Needed(
            {program().equations.stage_cost, program().equations.terminal_cost})) {}

  absl::Status Act(const Call& call, v1::ComputeActionResponse& response) const override {
    const Problem& problem = call.problem;
    FEINT_RETURN_IF_ERROR(CheckCosts(problem, call.position));
    if (problem.selection != v1::SELECTION_SAMPLE) return Importance::Act(call, response);

    // Half of the time is kept for the fall-back.
    Work::Clock::time_point until = call.work.deadline();
    if (until != Work::Clock::time_point::max()) until -= (until - Work::Clock::now()) / 2;
    const ReferencePaths paths(program(), problem, call.position);
    FEINT_ASSIGN_OR_RETURN(
        const Tally search,
        TallyPaths(paths, problem, call.position.step,
                   {.samples = problem.samples, .until = until, .until_accepted = true},
                   call.work));
    if (search.accepted) return Answer(call, paths, search, response);

    // The rejected paths are dearer than the reference's, so the fall-back needs fresh ones. It
    // rolls no more than the search did, so that its count replays the answer.
    const ReferencePaths fresh(program(), problem, call.position, Purpose::kFreshPaths);
    FEINT_ASSIGN_OR_RETURN(Tally tally, TallyForCall(call, fresh, search.sums.paths));
    tally.truncated = tally.truncated || search.truncated;
    response.add_warnings(absl::StrFormat(
        "none of %d paths was accepted, so the action comes from importance sampling",
        tally.sums.paths));
    return Answer(call, fresh, tally, response);
  }

 private:
  // Parameters can decide the sign of a cost, so this is proved for each call.
  absl::Status CheckCosts(const Problem& problem, const Position& position) const {
    const CompiledScenario& scenario = *problem.scenario;
    const PathEquations& equations = program().equations;
    std::vector<Range> ranges(program().graph.size());
    for (size_t i = 0; i < scenario.parameters.size(); ++i) {
      ranges[scenario.parameters[i]] = {problem.parameters[i], problem.parameters[i]};
    }
    const double end = position.end;
    ranges[scenario.step] = {static_cast<double>(position.step), end};
    ranges[scenario.end] = {end, end};
    for (const NodeId input : scenario.noise.uniform) ranges[input] = {0, 1};
    PropagateRanges(program().graph, cost_nodes_, ranges);

    for (const auto& [field, cost] : {std::pair("stage_cost", equations.stage_cost),
                                      std::pair("terminal_cost", equations.terminal_cost)}) {
      if (ranges[cost].low >= 0) continue;
      return absl::FailedPreconditionError(absl::StrFormat(
          "the method exact needs costs that are provably non-negative, but %s may be as low as "
          "%g; write it as max(0, ...) if it never is, or use importance",
          field, ranges[cost].low));
    }
    return absl::OkStatus();
  }

  const Nodes cost_nodes_;
};

}  // namespace

MadeMethod MakeExact(const MethodContext& context) {
  FEINT_ASSIGN_OR_RETURN(RolloutProgram program, CompileReferencePaths(context.scenario));
  return std::make_unique<Exact>(std::move(program));
}

}  // namespace feint
