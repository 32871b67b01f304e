// Importance sampling around a plan. Most paths draw their standard noise z around the plan's
// shifts μ, and the rest around 0. A path's weight is divided by the density of that mixture,
//
//   share + (1 - share) × exp(Σ μ·(z - μ/2))    relative to the reference's,
//
// so the target is still the optimal policy, and a bad plan can cost no more than 1 / share.
#include <algorithm>
#include <cmath>

#include "core/control/plan.h"
#include "core/control/sampling/answer.h"
#include "core/control/sampling/factories.h"
#include "core/control/sampling/importance.h"
#include "core/control/sampling/reference_paths.h"
#include "core/errors/status_macros.h"

namespace feint {
namespace {

// Every tenth path of a block follows the reference itself.
constexpr size_t kPeriod = 10;
constexpr size_t kUnshiftedPaths = kBlock / kPeriod;
constexpr double kUnshiftedShare = double{kUnshiftedPaths} / kBlock;
bool IsShifted(size_t path) { return path % kBlock % kPeriod != kPeriod - 1; }

Lanes<double> ShiftedLanes() {
  Lanes<double> lanes;
  for (size_t lane = 0; lane < kBlock; ++lane) lanes[lane] = IsShifted(lane) ? 1 : 0;
  return lanes;
}

// Its last auxiliary state is 1 for a shifted path.
RolloutProgram CompileShiftedPaths(const CompiledScenario& scenario) {
  Graph graph = scenario.graph;
  PathEquations::AuxiliaryState shifted{graph.Input("shifted", kOnState)};
  shifted.next = shifted.input;
  PathEquations::AuxiliaryState exponent{graph.Input("exponent", kOnState)};
  exponent.next = exponent.input;

  Nodes shifts;
  Nodes noise;
  for (const NodeId standard : scenario.noise.normal) {
    const NodeId shift = shifts.emplace_back(graph.Input("shift", kOnTime));
    const NodeId z = noise.emplace_back(graph.Add(standard, graph.Mul(shifted.input, shift)));
    const NodeId half = graph.Mul(shift, graph.Constant(0.5));
    exponent.next = graph.Add(exponent.next, graph.Mul(shift, graph.Sub(z, half)));
  }
  PathEquations path = scenario.NominalPath(graph, noise);
  path.scheduled = shifts;
  path.auxiliary.insert(path.auxiliary.end(), {exponent, shifted});
  ForbidViolations(graph, path);

  // The larger exponent is taken out of the sum, so that neither term overflows.
  const NodeId zero = graph.Constant(0);
  const NodeId top = graph.Apply(Op::kMax, exponent.input, zero);
  const auto term = [&](double share, NodeId power) {
    const NodeId scaled = graph.Apply(Op::kExp, graph.Sub(power, top));
    return graph.Mul(scaled, graph.Constant(share));
  };
  const NodeId unshifted_term = term(kUnshiftedShare, zero);
  const NodeId density = graph.Add(unshifted_term, term(1 - kUnshiftedShare, exponent.input));
  path.log_ratio = graph.Apply(Op::kNeg, graph.Add(top, graph.Apply(Op::kLog, density)));
  return {std::move(graph), std::move(path)};
}

// The weighted mean of the noise is the next plan.
class ShiftedPaths : public PathsWithMeanNoise {
 public:
  ShiftedPaths(const RolloutProgram& program, const ActionQuery& query,
               std::span<const double> shifts)
      : PathsWithMeanNoise(program, query.problem, query.start, StreamPurpose::kPaths, shifts,
                           {{program.equations.auxiliary.back().input, &kShiftedLanes}}),
        shifts_(shifts) {}

  std::vector<double> Noise(uint32_t path, int steps) const override {
    std::vector<double> noise = ReferencePaths::Noise(path, steps);
    for (size_t i = 0; i < noise.size() && IsShifted(path); ++i) noise[i] += shifts_[i];
    return noise;
  }

  bool HasLogRatios() const override { return true; }

  void AddFeatures(size_t block, std::span<const double> weights,
                   std::span<double> sums) const override {
    PathsWithMeanNoise::AddFeatures(block, weights, sums);
    double shifted_weight = 0;
    for (size_t lane = 0; lane < weights.size(); ++lane) {
      if (weights[lane] >= kNegligible && IsShifted(lane)) shifted_weight += weights[lane];
    }
    for (size_t i = 0; i < sums.size(); ++i) sums[i] += shifted_weight * shifts_[i];
  }

 private:
  static inline const Lanes<double> kShiftedLanes = ShiftedLanes();

  const std::span<const double> shifts_;
};

class Guided : public Importance {
 public:
  Guided(RolloutProgram reference, const CompiledScenario& scenario)
      : Importance(std::move(reference)), shifted_(CompileShiftedPaths(scenario)) {}

  absl::StatusOr<Diagnosed<ActionResult>> Act(const ActionQuery& query) const override {
    const std::vector<double> shifts = query.Shifts(query.problem.scenario->control.size());
    const ShiftedPaths paths(shifted_, query, shifts);
    FEINT_ASSIGN_OR_RETURN(const Tally tally, TallyForAction(query, paths, query.problem.samples));
    Warnings warnings;
    FEINT_ASSIGN_OR_RETURN(ActionResult result,
                           warnings.Collect(AnswerFromPaths(query, paths, tally)));
    if (!result.no_weight.empty()) return Diagnosed(std::move(result), std::move(warnings));
    result.plan.emplace().mutable_shifts()->Assign(
        tally.mean_features.begin() + result.action.size(), tally.mean_features.end());
    return Diagnosed(std::move(result), std::move(warnings));
  }

  bool UsesPlan() const override { return true; }

 private:
  const RolloutProgram shifted_;
};

}  // namespace

SolverOrError MakeGuided(const CompiledScenario& scenario) {
  if (!scenario.reference.IsGaussian()) {
    return absl::FailedPreconditionError("the method guided needs a gaussian reference");
  }
  FEINT_ASSIGN_OR_RETURN(RolloutProgram program, CompileReferencePaths(scenario));
  return std::make_unique<Guided>(std::move(program), scenario);
}

}  // namespace feint
