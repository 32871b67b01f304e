// Importance sampling around a plan. Most paths draw their standard noise z around the plan's
// shifts μ, and the rest around 0. A path's weight is divided by the density of that mixture,
//
//   share + (1 - share) × exp(Σ μ·(z - μ/2))    relative to the reference's,
//
// so the target is still the optimal policy, and a bad plan can cost no more than 1 / share.
#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "core/control/answer.h"
#include "core/control/importance.h"
#include "core/control/plan.h"
#include "core/control/reference_paths.h"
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
  PathEquations::Extra shifted{graph.Input("shifted", kOnState), kNoNode, {}};
  shifted.next = shifted.input;
  for (size_t lane = 0; lane < kBlock; ++lane) shifted.initial[lane] = IsShifted(lane) ? 1 : 0;
  PathEquations::Extra exponent{graph.Input("exponent", kOnState), kNoNode, {}};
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
  path.extras = {shifted, exponent};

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
  ShiftedPaths(const RolloutProgram& program, const Call& call, std::span<const double> shifts)
      : ReferencePaths(program, call.problem, call.position, Purpose::kPaths, shifts),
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

// The request's plan, lined up with the call's steps and padded with zeros.
absl::StatusOr<std::vector<double>> ShiftsFor(const Call& call) {
  const CompiledScenario& scenario = *call.problem.scenario;
  const auto width = std::ssize(scenario.control);
  std::vector<double> shifts(call.position.steps() * width);
  if (call.request.plan().empty()) return shifts;

  FEINT_ASSIGN_OR_RETURN(const Plan plan, Plan::Decode(call.request.plan(), scenario.revision));
  // With a receding horizon, a caller need not count its steps.
  const bool uncounted = scenario.source.receding() && plan.step == 0 && call.request.step() == 0;
  if (!uncounted && call.request.step() != uint64_t{plan.step} + 1) {
    return absl::InvalidArgumentError(absl::StrCat(
        "it is stale: made for step ", uint64_t{plan.step} + 1, ", not ", call.request.step()));
  }
  const int64_t skipped = (call.request.pending_actions_size() - int64_t{plan.pending}) * width;
  for (int64_t i = 0; i < std::ssize(shifts); ++i) {
    if (i + skipped >= 0 && i + skipped < std::ssize(plan.shifts))
      shifts[i] = plan.shifts[i + skipped];
  }
  return shifts;
}

class Guided : public Importance {
 public:
  Guided(RolloutProgram reference, const CompiledScenario& scenario)
      : Importance(std::move(reference)), shifted_(CompileShiftedPaths(scenario)) {}

  absl::Status Act(const Call& call, v1::ComputeActionResponse& response) const override {
    const CompiledScenario& scenario = *call.problem.scenario;
    const size_t width = scenario.control.size();
    absl::StatusOr<std::vector<double>> shifts = ShiftsFor(call);
    if (!shifts.ok()) {
      response.add_warnings(absl::StrCat("the plan was ignored: ", shifts.status().message()));
      shifts = std::vector<double>(call.position.steps() * width);
    }
    const ShiftedPaths paths(shifted_, call, *shifts);
    FEINT_ASSIGN_OR_RETURN(const Tally tally, TallyForCall(call, paths, call.problem.samples));
    FEINT_RETURN_IF_ERROR(Answer(call, paths, tally, response));

    const Plan next{call.request.step(),
                    static_cast<uint32_t>(call.request.pending_actions_size()),
                    {tally.mean_features.begin() + width, tally.mean_features.end()}};
    response.set_plan(next.Encode(scenario.revision));
    return absl::OkStatus();
  }

 private:
  const RolloutProgram shifted_;
};

}  // namespace

MadeMethod MakeGuided(const MethodContext& context) {
  if (!context.scenario.reference.IsGaussian()) {
    return absl::FailedPreconditionError("the method guided needs a gaussian reference");
  }
  FEINT_ASSIGN_OR_RETURN(RolloutProgram program, CompileReferencePaths(context.scenario));
  return std::make_unique<Guided>(std::move(program), context.scenario);
}

}  // namespace feint
