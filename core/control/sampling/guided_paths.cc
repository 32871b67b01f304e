#include "core/control/sampling/guided_paths.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace feint {
namespace {

constexpr size_t kParts = ShiftMixture::kParts;
using PerPart = ShiftMixture::PerPart;

// The shares of the paths that are drawn around 0, c μ and μ: the least that each part gets, and
// how the rest is divided if the plan has no shares.
constexpr PerPart kLeastShares = {0.1, 0.03, 0.03};
constexpr PerPart kDefaultShares = {0.1, 0, 0.9};

// Avoids a division by zero if a plan's shares are all 0.
constexpr double kLeastTotalShare = 1e-9;

// With each call, a part's share moves this far towards its share of the weight.
constexpr double kShareUpdateRate = 0.5;

// A term this far below the largest adds nothing to it, and one that underflows would be slow.
constexpr double kLeastExponent = -60;

std::vector<double> ScheduleOf(std::span<const double> shifts, size_t width,
                               const ShiftMixture& mixture) {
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

}  // namespace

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
    const NodeId below =
        graph.Apply(Op::kMax, graph.Sub(exponent, top), graph.Constant(kLeastExponent));
    density = graph.Add(density, graph.Mul(graph.Apply(Op::kExp, below), share));
  }

  PathEquations path = scenario.PathStep(graph, noise);
  path.scheduled = scheduled;
  path.auxiliary.insert(path.auxiliary.end(), {dot, square, {lane_scale, lane_scale}});
  path.log_ratio = graph.Apply(Op::kNeg, graph.Add(top, graph.Apply(Op::kLog, density)));
  ForbidViolations(graph, path);
  rollouts.emplace(std::move(graph), std::move(path));
}

ShiftMixture::ShiftMixture(const ActionQuery& query) : scales{0, query.plan.shrinkage(), 1} {
  const Plan& plan = query.plan;
  PerPart wanted = kDefaultShares;
  if (plan.shares_size() == kParts) std::ranges::copy(plan.shares(), wanted.begin());
  const double total = std::accumulate(wanted.begin(), wanted.end(), kLeastTotalShare);
  const double free = 1 - std::accumulate(kLeastShares.begin(), kLeastShares.end(), 0.0);
  // Each lane goes to the part that is furthest behind, so any number of paths has the shares.
  PerPart behind = {};
  for (size_t lane = 0; lane < kBlock; ++lane) {
    for (size_t k = 0; k < kParts; ++k) behind[k] += kLeastShares[k] + free * wanted[k] / total;
    const size_t part = std::ranges::max_element(behind) - behind.begin();
    parts[lane] = part;
    behind[part] -= 1;
    shares[part] += 1.0 / kBlock;
    lane_scales[lane] = scales[part];
  }
  const size_t width = query.problem.scenario->control.size();
  shifts = query.AlignedWithStart(plan.shifts(), width);
  schedule = ScheduleOf(shifts, width, *this);
}

GuidedPaths::GuidedPaths(const ShiftedProgram& program, const ActionQuery& query,
                         const ShiftMixture& mixture)
    : PathsWithMeanNoise(*program.rollouts, query.problem, query.start, StreamPurpose::kPaths,
                         mixture.schedule, {{program.lane_scale, &mixture.lane_scales}}),
      previous_(query.plan),
      mixture_(mixture) {}

std::vector<double> GuidedPaths::Noise(uint32_t path, int steps) const {
  std::vector<double> noise = ReferencePaths::Noise(path, steps);
  for (size_t i = 0; i < noise.size(); ++i)
    noise[i] += mixture_.lane_scales[path % kBlock] * mixture_.shifts[i];
  return noise;
}

void GuidedPaths::AddFeatures(size_t block, std::span<const double> weights,
                              std::span<double> sums) const {
  const std::vector<double>& shifts = mixture_.shifts;
  PathsWithMeanNoise::AddFeatures(block, weights, sums.first(shifts.size()));
  PerPart by_part = {};
  for (size_t lane = 0; lane < weights.size(); ++lane) {
    if (weights[lane] >= kNegligible) by_part[mixture_.parts[lane]] += weights[lane];
  }
  const double shifted =
      std::inner_product(by_part.begin(), by_part.end(), mixture_.scales.begin(), 0.0);
  for (size_t i = 0; i < shifts.size(); ++i) sums[i] += shifted * shifts[i];
  for (size_t k = 0; k < kParts; ++k) sums[shifts.size() + k] += by_part[k];
}

// The weighted mean of the noise, moved on one step. Each of its entries has a variance of about
// 1 / ESS, which gives James and Stein's shrinkage.
Plan GuidedPaths::NextPlan(const Tally& tally) const {
  const auto mean = std::span(tally.mean_features)
                        .first(tally.mean_features.size() - kParts)
                        .subspan(shape_.size());
  const auto carried = std::span(tally.mean_features).last(kParts);
  Plan plan;
  plan.mutable_shifts()->Assign(mean.begin(), mean.end());
  const double noise = static_cast<double>(mean.size()) / tally.sums.EffectiveSampleSize();
  const double square = std::inner_product(mean.begin(), mean.end(), mean.begin(), 0.0);
  const double shrinkage = square > noise ? 1 - noise / square : 0;
  plan.set_shrinkage(static_cast<float>(shrinkage));
  // With no previous plan all three parts were drawn around 0, so their weights say nothing. The
  // first shares then favour the shifts as far as the shrinkage trusts them.
  const PerPart first = {(1 - shrinkage) / 2, 0.25, 0.25 + shrinkage / 2};
  for (size_t k = 0; k < kParts; ++k) {
    const double before =
        previous_.shares_size() == kParts ? previous_.shares(k) : mixture_.shares[k];
    plan.add_shares(static_cast<float>(
        previous_.shifts().empty() ? first[k] : std::lerp(before, carried[k], kShareUpdateRate)));
  }
  return plan;
}

}  // namespace feint
