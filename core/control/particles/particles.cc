// Whole paths need about exp(KL) samples, and resampled ones a number in proportion to the horizon.
// But resampling is short-sighted: it kills paths that pay now to gain later. So each call tries a
// block of each of a few kinds of paths, and spends the rest on the kind that found most weight.
// All the kinds have the same target.
#include "core/control/particles/particles.h"

#include "core/control/particles/contest.h"
#include "core/control/sampling/answer.h"
#include "core/control/sampling/diagnostics.h"
#include "core/control/sampling/guided_paths.h"
#include "core/control/sampling/importance.h"
#include "core/errors/status_macros.h"

namespace feint {
namespace {

constexpr char kRemedy[] =
    "give the scenario a close lookahead, a guess of the cost to come, or raise samples or "
    "kl_weight";

// The phased-in terminal cost stands in for a missing lookahead. If its paths lead the others by
// kDecisiveLead nats, the terminal cost dominates the problem. With fewer than kEnoughForStandIn
// effective paths, they have then often missed the cheapest ones.
constexpr double kDecisiveLead = 5;
constexpr double kEnoughForStandIn = 30;

RolloutProgram ProgramWith(const CompiledScenario& scenario, Graph graph, NodeId lookahead,
                           NodeId clock = kNoNode) {
  PathEquations path = scenario.PathStep(graph, scenario.noise.all(), lookahead);
  if (clock != kNoNode) path.clocks.push_back(clock);
  ForbidViolations(graph, path);
  return {std::move(graph), std::move(path)};
}

// A lookahead for a scenario that has none: the terminal cost of where a path is now, times the
// cube of the share of its steps that it has taken.
RolloutProgram WithTerminalCostPhasedIn(const CompiledScenario& scenario) {
  Graph graph = scenario.graph;
  const NodeId taken = graph.Input("steps taken", kOnTime);
  const NodeId share = graph.Div(taken, graph.Add(taken, graph.Sub(scenario.end, scenario.step)));
  const NodeId cube = graph.Mul(share, graph.Apply(Op::kSquare, share));
  const NodeId lookahead = graph.Mul(cube, scenario.terminal_cost.roots[0]);
  return ProgramWith(scenario, std::move(graph), lookahead, taken);
}

class Particles : public Importance {
 public:
  Particles(RolloutProgram reference, const CompiledScenario& scenario)
      : Importance(std::move(reference)) {
    if (scenario.reference.IsGaussian()) shifted_.emplace(scenario);
    if (scenario.lookahead != kNoNode) {
      resampled_ = {
          &looking_ahead_.emplace(ProgramWith(scenario, scenario.graph, scenario.lookahead))};
      return;
    }
    resampled_ = {&program()};
    if ((scenario.graph[scenario.terminal_cost.roots[0]].dependence & kOnState) != 0)
      resampled_.push_back(&looking_ahead_.emplace(WithTerminalCostPhasedIn(scenario)));
  }

  absl::StatusOr<Diagnosed<ActionResult>> Act(const ActionQuery& query) const override {
    if (!shifted_)
      return ActWith(query, ReferencePaths(program(), query.problem, query.start), nullptr);
    const ShiftMixture mixture(query);
    const GuidedPaths guided(*shifted_, query, mixture);
    return ActWith(query, guided, &guided);
  }

  absl::StatusOr<Diagnosed<ValueEstimate>> EstimateValue(const Problem& problem,
                                                         const TimedState& at,
                                                         Executor& executor) const override {
    const ReferencePaths whole(program(), problem, at);
    Contest contest(resampled_, whole, problem, at);
    FEINT_RETURN_IF_ERROR(contest.Run({.samples = problem.samples}, executor));
    Warnings warnings = CheckRollouts(problem, at, contest.paths(), contest.tally());
    warnings.Merge(CheckStandIn(problem, contest));
    return Diagnosed(EstimateOf(contest.tally(), problem.kl_weight), std::move(warnings));
  }

 private:
  Warnings CheckStandIn(const Problem& problem, const Contest& contest) const {
    const WeightSums& sums = contest.tally().sums;
    const bool stood_in = problem.scenario->lookahead == kNoNode && looking_ahead_ &&
                          contest.program() == &*looking_ahead_ && contest.lead() > kDecisiveLead;
    Warnings warnings;
    if (stood_in && sums.has_weight() && sums.EffectiveSampleSize() < kEnoughForStandIn) {
      warnings.Add("stand-in",
                   "few paths reach a low terminal cost, so the value may be too high by more than "
                   "its error; give the scenario a lookahead, a guess of the cost to come");
    }
    return warnings;
  }

  absl::StatusOr<Diagnosed<ActionResult>> ActWith(const ActionQuery& query,
                                                  const PathSampler& whole,
                                                  const GuidedPaths* guided) const {
    Contest contest(resampled_, whole, query.problem, query.start);
    FEINT_RETURN_IF_ERROR(
        contest.Run(OptionsForAction(query, query.problem.samples), query.executor));
    Warnings warnings;
    FEINT_ASSIGN_OR_RETURN(
        ActionResult result,
        warnings.Collect(AnswerFromPaths(query, contest.paths(), contest.tally(), kRemedy)));
    warnings.Merge(CheckStandIn(query.problem, contest));
    if (result.invalid_samples == result.samples) result.invalid_samples += contest.set_aside();
    result.samples += contest.set_aside();
    if (const Tally* tally = contest.tally_of_whole();
        guided != nullptr && tally != nullptr && tally->sums.has_weight())
      result.plan = guided->NextPlan(*tally);
    return Diagnosed(std::move(result), std::move(warnings));
  }

  std::optional<ShiftedProgram> shifted_;
  std::optional<RolloutProgram> looking_ahead_;
  std::vector<const RolloutProgram*> resampled_;
};

}  // namespace

SolverOrError MakeParticles(const CompiledScenario& scenario) {
  return std::make_unique<Particles>(CompileReferencePaths(scenario), scenario);
}

}  // namespace feint
