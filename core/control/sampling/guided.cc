// Importance sampling around a plan. A path draws its standard noise z around 0, around the plan's
// shifts μ, or around c μ. Its weight is divided by the density of that mixture,
//
//   Σ share(k) × exp(k μ·z - k² |μ|² / 2)    over k = 0, c and 1, relative to the reference's,
//
// so the target is still the optimal policy, and a bad plan can cost no more than 1 / share(0).
//
// A plan from few effective paths is mostly their noise, which ruins the weights of the paths that
// follow it. So c shrinks it, and each share follows the weight that its paths last carried.
#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <optional>

#include "core/control/plan.h"
#include "core/control/sampling/answer.h"
#include "core/control/sampling/factories.h"
#include "core/control/sampling/importance.h"
#include "core/control/sampling/reference_paths.h"
#include "core/errors/status_macros.h"

namespace feint {
namespace {

constexpr size_t kParts = 3;
using PerPart = std::array<double, kParts>;

constexpr PerPart kLeastShares = {0.1, 0.03, 0.03};

// The mixture of one call, laid out over the lanes of a block.
struct Mixture {
  explicit Mixture(const Plan& plan) : scales{0, plan.shrinkage(), 1} {
    PerPart wanted = {0.1, 0, 0.9};
    if (plan.shares_size() == kParts) std::ranges::copy(plan.shares(), wanted.begin());
    const double total = std::accumulate(wanted.begin(), wanted.end(), 1e-9);
    const double free = 1 - std::accumulate(kLeastShares.begin(), kLeastShares.end(), 0.0);
    // Each lane goes to the part that is furthest behind, so any number of paths has the shares.
    PerPart behind = {};
    for (size_t lane = 0; lane < kBlock; ++lane) {
      for (size_t k = 0; k < kParts; ++k) behind[k] += kLeastShares[k] + free * wanted[k] / total;
      const size_t part = parts[lane] = std::ranges::max_element(behind) - behind.begin();
      behind[part] -= 1;
      shares[part] += 1.0 / kBlock;
      lane_scales[lane] = scales[part];
    }
  }

  PerPart scales;
  PerPart shares = {};
  Lanes<uint8_t> parts;
  Lanes<double> lane_scales;
};

// The inputs that stand for a Mixture. The schedule has μ, |μ|², c and the shares at each step.
struct ShiftedProgram {
  explicit ShiftedProgram(const CompiledScenario& scenario);

  NodeId lane_scale;
  std::optional<RolloutProgram> rollouts;
};

ShiftedProgram::ShiftedProgram(const CompiledScenario& scenario) {
  Graph graph = scenario.graph;
  lane_scale = graph.Input("scale", kOnState);
  PathEquations::AuxiliaryState dot{graph.Input("dot", kOnState)};
  dot.next = dot.input;
  Nodes scheduled;
  Nodes noise;
  for (const NodeId standard : scenario.noise.normal) {
    const NodeId shift = scheduled.emplace_back(graph.Input("shift", kOnTime));
    const NodeId z = noise.emplace_back(graph.Add(standard, graph.Mul(lane_scale, shift)));
    dot.next = graph.Add(dot.next, graph.Mul(shift, z));
  }
  PathEquations::AuxiliaryState square{graph.Input("square", kOnState)};
  square.next =
      graph.Add(square.input, scheduled.emplace_back(graph.Input("step's square", kOnTime)));
  const NodeId shrinkage = scheduled.emplace_back(graph.Input("shrinkage", kOnTime));

  // The largest exponent is taken out of the sum, so that no term overflows.
  const NodeId half_square = graph.Mul(square.input, graph.Constant(0.5));
  const Nodes exponents = {
      graph.Constant(0),
      graph.Mul(shrinkage, graph.Sub(dot.input, graph.Mul(shrinkage, half_square))),
      graph.Sub(dot.input, half_square)};
  const NodeId top =
      graph.Apply(Op::kMax, exponents[0], graph.Apply(Op::kMax, exponents[1], exponents[2]));
  NodeId density = graph.Constant(0);
  for (const NodeId exponent : exponents) {
    const NodeId share = scheduled.emplace_back(graph.Input("share", kOnTime));
    density = graph.Add(density, graph.Mul(graph.Apply(Op::kExp, graph.Sub(exponent, top)), share));
  }

  PathEquations path = scenario.NominalPath(graph, noise);
  path.scheduled = scheduled;
  path.auxiliary.insert(path.auxiliary.end(), {dot, square, {lane_scale, lane_scale}});
  path.log_ratio = graph.Apply(Op::kNeg, graph.Add(top, graph.Apply(Op::kLog, density)));
  ForbidViolations(graph, path);
  rollouts.emplace(std::move(graph), std::move(path));
}

std::vector<double> ScheduleOf(std::span<const double> shifts, size_t width,
                               const Mixture& mixture) {
  std::vector<double> schedule;
  schedule.reserve(shifts.size() / width * (width + 2 + kParts));
  for (auto row = shifts.begin(); row != shifts.end(); row += width) {
    schedule.insert(schedule.end(), row, row + width);
    schedule.insert(schedule.end(),
                    {std::inner_product(row, row + width, row, 0.0), mixture.scales[1]});
    schedule.insert(schedule.end(), mixture.shares.begin(), mixture.shares.end());
  }
  return schedule;
}

// The features are the noise of every step, and then whether a path is of each part.
class ShiftedPaths : public PathsWithMeanNoise {
 public:
  ShiftedPaths(const ShiftedProgram& program, const ActionQuery& query,
               std::span<const double> shifts, const Mixture& mixture,
               std::span<const double> schedule)
      : PathsWithMeanNoise(*program.rollouts, query.problem, query.start, StreamPurpose::kPaths,
                           schedule, {{program.lane_scale, &mixture.lane_scales}}),
        shifts_(shifts),
        mixture_(mixture) {}

  std::vector<double> Noise(uint32_t path, int steps) const override {
    std::vector<double> noise = ReferencePaths::Noise(path, steps);
    for (size_t i = 0; i < noise.size(); ++i)
      noise[i] += mixture_.lane_scales[path % kBlock] * shifts_[i];
    return noise;
  }

  bool HasLogRatios() const override { return true; }
  size_t Features() const override { return shifts_.size() + kParts; }

  void AddFeatures(size_t block, std::span<const double> weights,
                   std::span<double> sums) const override {
    PathsWithMeanNoise::AddFeatures(block, weights, sums.first(shifts_.size()));
    PerPart by_part = {};
    for (size_t lane = 0; lane < weights.size(); ++lane) {
      if (weights[lane] >= kNegligible) by_part[mixture_.parts[lane]] += weights[lane];
    }
    const double shifted =
        std::inner_product(by_part.begin(), by_part.end(), mixture_.scales.begin(), 0.0);
    for (size_t i = 0; i < shifts_.size(); ++i) sums[i] += shifted * shifts_[i];
    for (size_t k = 0; k < kParts; ++k) sums[shifts_.size() + k] += by_part[k];
  }

 private:
  const std::span<const double> shifts_;
  const Mixture& mixture_;
};

// The weighted mean of the noise, moved on one step. Each of its entries has a variance of about
// 1 / ESS, which gives James and Stein's shrinkage.
Plan NextPlan(const Tally& tally, size_t width, const Plan& previous, const Mixture& mixture) {
  const auto mean =
      std::span(tally.mean_features).first(tally.mean_features.size() - kParts).subspan(width);
  const auto carried = std::span(tally.mean_features).last(kParts);
  Plan plan;
  plan.mutable_shifts()->Assign(mean.begin(), mean.end());
  const double noise = static_cast<double>(mean.size()) / tally.sums.EffectiveSampleSize();
  const double square = std::inner_product(mean.begin(), mean.end(), mean.begin(), 0.0);
  const double shrinkage = square > noise ? 1 - noise / square : 0;
  plan.set_shrinkage(static_cast<float>(shrinkage));
  // With no plan yet, the parts were all alike.
  const PerPart first = {(1 - shrinkage) / 2, 0.25, 0.25 + shrinkage / 2};
  for (size_t k = 0; k < kParts; ++k) {
    const double before = previous.shares_size() == kParts ? previous.shares(k) : mixture.shares[k];
    plan.add_shares(static_cast<float>(
        previous.shifts().empty() ? first[k] : std::lerp(before, carried[k], 0.5)));
  }
  return plan;
}

class Guided : public Importance {
 public:
  Guided(RolloutProgram reference, const CompiledScenario& scenario)
      : Importance(std::move(reference)), shifted_(scenario) {}

  absl::StatusOr<Diagnosed<ActionResult>> Act(const ActionQuery& query) const override {
    const size_t width = query.problem.scenario->control.size();
    const std::vector<double> shifts = query.Aligned(query.plan.shifts(), width);
    const Mixture mixture(query.plan);
    const std::vector<double> schedule = ScheduleOf(shifts, width, mixture);
    const ShiftedPaths paths(shifted_, query, shifts, mixture, schedule);
    FEINT_ASSIGN_OR_RETURN(const Tally tally, TallyForAction(query, paths, query.problem.samples));
    Warnings warnings;
    FEINT_ASSIGN_OR_RETURN(ActionResult result,
                           warnings.Collect(AnswerFromPaths(query, paths, tally)));
    if (!result.intended_noise.empty()) result.intended_noise.resize(shifts.size());
    if (result.no_weight.empty()) result.plan = NextPlan(tally, width, query.plan, mixture);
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
  FEINT_ASSIGN_OR_RETURN(RolloutProgram program, CompileReferencePaths(scenario));
  return std::make_unique<Guided>(std::move(program), scenario);
}

}  // namespace feint
