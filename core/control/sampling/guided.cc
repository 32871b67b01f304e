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

RolloutProgram CompileShiftedPaths(const CompiledScenario& scenario) {
  Graph graph = scenario.graph;
  PathEquations::AuxiliaryState shifted{graph.Input("shifted", kOnState), kNoNode, {}};
  shifted.next = shifted.input;
  for (size_t lane = 0; lane < kBlock; ++lane) shifted.initial.push_back(IsShifted(lane) ? 1 : 0);
  PathEquations::AuxiliaryState exponent{graph.Input("exponent", kOnState), kNoNode, {0}};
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
  path.auxiliary = {shifted, exponent};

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

// The features are the noise of every step. Their weighted mean is the next plan.
class ShiftedPaths : public ReferencePaths {
 public:
  ShiftedPaths(const RolloutProgram& program, const ActionQuery& query,
               std::span<const double> shifts)
      : ReferencePaths(program, query.problem, query.start, StreamPurpose::kPaths, shifts),
        shifts_(shifts) {}

  std::vector<double> Noise(uint32_t path, int steps) const override {
    std::vector<double> noise = ReferencePaths::Noise(path, steps);
    for (size_t i = 0; i < noise.size() && IsShifted(path); ++i) noise[i] += shifts_[i];
    return noise;
  }

  bool HasLogRatios() const override { return true; }
  size_t Features() const override { return shifts_.size(); }

  // Drawing the noise again for the few paths that matter is cheaper than storing it for all.
  void AddFeatures(size_t block, std::span<const double> weights,
                   std::span<double> sums) const override {
    constexpr double kNegligible = 1e-4;  // of the block's greatest weight
    Lanes<uint32_t> paths{};
    Lanes<double> kept;
    size_t count = 0;
    double shifted_weight = 0;
    for (size_t lane = 0; lane < weights.size(); ++lane) {
      if (weights[lane] < kNegligible) continue;
      paths[count] = block * kBlock + lane;
      kept[count++] = weights[lane];
      if (IsShifted(lane)) shifted_weight += weights[lane];
    }
    NoiseStreams streams;
    streams.Start(key_, paths, count);
    streams.SumNormals(shape_.normal, std::span(kept).first(count), sums);
    for (size_t i = 0; i < sums.size(); ++i) sums[i] += shifted_weight * shifts_[i];
  }

 private:
  const std::span<const double> shifts_;
};

// The plan's shifts, lined up with the query's steps and padded with zeros.
std::vector<double> ShiftsFor(const ActionQuery& query) {
  const auto width = std::ssize(query.problem.scenario->control);
  std::vector<double> shifts(query.start.steps() * width);
  for (int64_t i = 0; i < std::ssize(shifts); ++i) {
    const int64_t entry = i + query.first_row * width;
    if (entry >= 0 && entry < query.plan.shifts_size()) shifts[i] = query.plan.shifts(entry);
  }
  return shifts;
}

class Guided : public Importance {
 public:
  Guided(RolloutProgram reference, const CompiledScenario& scenario)
      : Importance(std::move(reference)), shifted_(CompileShiftedPaths(scenario)) {}

  absl::StatusOr<Diagnosed<ActionResult>> Act(const ActionQuery& query) const override {
    const std::vector<double> shifts = ShiftsFor(query);
    const ShiftedPaths paths(shifted_, query, shifts);
    FEINT_ASSIGN_OR_RETURN(const Tally tally, TallyForAction(query, paths, query.problem.samples));
    Warnings warnings;
    FEINT_ASSIGN_OR_RETURN(ActionResult result,
                           warnings.Collect(AnswerFromPaths(query, paths, tally)));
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
