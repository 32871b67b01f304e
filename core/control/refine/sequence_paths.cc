#include "core/control/refine/sequence_paths.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/control/solver.h"
#include "core/control/streams.h"

namespace feint {
namespace {

// A uniform value has this standard deviation, and is kept just inside (0, 1).
const double kUniformSpread = 1 / std::sqrt(12.0);
const double kUniformBound = (0.5 - 0x1p-23) / kUniformSpread;

// Past a limit, a larger z changes nothing, and a sequence that has drifted there is deaf to noise.
// So z is kept within the limits where they are the same all along a path, and otherwise within
// this many standard deviations.
constexpr double kFarPastAMovingLimit = 4;

std::pair<NodeId, NodeId> BoundsOf(const CompiledScenario& scenario, size_t entry, Graph& graph) {
  const auto symmetric = [&](double bound) {
    return std::pair(graph.Constant(-bound), graph.Constant(bound));
  };
  const NoiseShape shape = scenario.noise.shape();
  if (entry >= shape.normal && entry < shape.normal + shape.uniform)
    return symmetric(kUniformBound);
  const auto limited = [](const auto& limits) { return limits.has_value(); };
  if (std::ranges::none_of(scenario.limits, limited)) return symmetric(kInfinity);
  if (!scenario.reference.IsGaussian()) return symmetric(kFarPastAMovingLimit);

  const Law::Component& law = scenario.reference.components[0];
  for (size_t i = 0; i < law.factor.size(); ++i) {
    for (size_t j = 0; j < i; ++j) {
      if (graph.AsConstant(law.factor[i][j]) != 0.0) return symmetric(kFarPastAMovingLimit);
    }
  }
  if (!scenario.limits[entry]) return symmetric(kInfinity);
  const NodeId spread = graph.Apply(Op::kMax, law.factor[entry][entry], graph.Constant(1e-30));
  const auto standard = [&](NodeId limit) {
    return graph.Div(graph.Sub(limit, law.center[entry]), spread);
  };
  const NodeId low = standard(scenario.limits[entry]->first);
  const NodeId high = standard(scenario.limits[entry]->second);
  if (((graph[low].dependence | graph[high].dependence) & ~(kOnCall | kOnStart)) != 0) {
    return symmetric(kFarPastAMovingLimit);
  }
  // The mean stays in range even if it is past a limit.
  const NodeId zero = graph.Constant(0);
  return {graph.Apply(Op::kMin, low, zero), graph.Apply(Op::kMax, high, zero)};
}

// Noise of each kind is offset + scale × z.
std::pair<double, double> AffineOf(const NoiseShape& shape, size_t entry) {
  if (entry < shape.normal) return {0, 1};
  return entry < shape.normal + shape.uniform ? std::pair(0.5, kUniformSpread)
                                              : std::pair(0.0, std::numbers::sqrt2);
}

void AddViolationScore(const CompiledScenario& scenario, Graph& graph, PathEquations& path) {
  if (path.violation == kNoNode) return;
  const NodeId greatest = graph.Input("greatest violation", kOnState);
  const NodeId total = graph.Input("total violation", kOnState);
  const NodeId now = graph.Apply(Op::kWhere, path.at_first_step, graph.Constant(0), path.violation);
  path.auxiliary.push_back({greatest, graph.Apply(Op::kMax, greatest, now)});
  path.auxiliary.push_back({total, graph.Add(total, now)});
  const NodeId weight = graph.Constant(kWeightOfMeanViolation / scenario.source.horizon());
  path.results.push_back(graph.Add(graph.Apply(Op::kMax, greatest, path.violation),
                                   graph.Mul(graph.Add(total, path.violation), weight)));
}

// A row for each step: whether n takes a new knot as its target, the share of the way there that it
// goes, and the two sequences.
std::vector<double> Schedule(const Sequence& first, const Sequence& second, int steps, int knots) {
  const size_t width = first.size() / steps;
  const int64_t gaps = std::min(knots, steps) - 1;
  std::vector<double> schedule;
  schedule.reserve(steps * (2 + 2 * width));
  for (int64_t step = 0, knot = 0, target = -1; step < steps; ++step) {
    const bool anew = step > target && knot <= gaps;
    if (anew) target = knot++ * (steps - 1) / std::max<int64_t>(gaps, 1);
    schedule.push_back(anew ? 1 : 0);
    schedule.push_back(1.0 / static_cast<double>(std::max<int64_t>(target - step, 0) + 1));
    for (const Sequence* sequence : {&first, &second}) {
      schedule.insert(schedule.end(), sequence->begin() + step * width,
                      sequence->begin() + (step + 1) * width);
    }
  }
  return schedule;
}

}  // namespace

SequenceProgram::SequenceProgram(const CompiledScenario& scenario)
    : shape_(scenario.noise.shape()) {
  Graph graph = scenario.graph;
  std::vector<PathEquations::AuxiliaryState> carried;
  for (const char* name : {"a", "b", "smooth", "rough"}) {
    const NodeId factor = factors_.emplace_back(graph.Input(name, kOnState));
    carried.push_back({factor, factor});
  }
  const NodeId anew = graph.Input("new knot", kOnTime);
  const NodeId share = graph.Input("share", kOnTime);
  Nodes first, second, fresh, noise, bounds;
  for (size_t i = 0; i < width(); ++i) {
    first.push_back(graph.Input("first", kOnTime));
    second.push_back(graph.Input("second", kOnTime));
    fresh.push_back(graph.Input("noise", kOnNoise));
    // Both are carried with `smooth` already applied.
    const NodeId old_target = graph.Input("target", kOnState);
    const NodeId old_n = graph.Input("n", kOnState);
    const NodeId target = graph.Add(
        graph.Mul(graph.Sub(graph.Mul(factors_[2], fresh[i]), old_target), anew), old_target);
    const NodeId n = graph.Add(graph.Mul(graph.Sub(target, old_n), share), old_n);
    carried.insert(carried.end(), {{old_target, target}, {old_n, n}});

    NodeId z = graph.Add(graph.Mul(factors_[3], fresh[i]), n);
    z = graph.Add(graph.Mul(factors_[0], first[i]),
                  graph.Add(graph.Mul(factors_[1], second[i]), z));
    const auto [low, high] = BoundsOf(scenario, i, graph);
    bounds.insert(bounds.end(), {low, high});
    if (graph.AsConstant(high) != kInfinity) z = graph.Apply(Op::kClamp, z, low, high);
    const auto [offset, scale] = AffineOf(shape_, i);
    noise.push_back(graph.Add(graph.Mul(z, graph.Constant(scale)), graph.Constant(offset)));
  }
  bounds_ = {graph, bounds};
  PathEquations path = scenario.PathStep(graph, noise);
  path.noise = {.normal = fresh};
  path.scheduled = Join({{anew, share}, first, second});
  path.auxiliary.insert(path.auxiliary.end(), carried.begin(), carried.end());
  AddViolationScore(scenario, graph, path);
  rollouts_.emplace(std::move(graph), std::move(path));
}

std::vector<double> SequenceProgram::ToNoise(Sequence sequence) const {
  for (size_t i = 0; i < sequence.size(); ++i) {
    const auto [offset, scale] = AffineOf(shape_, i % width());
    sequence[i] = offset + scale * sequence[i];
  }
  return sequence;
}

SequencePaths::SequencePaths(const SequenceProgram& program, const Problem& problem,
                             const TimedState& start, const Sequence& first, const Sequence& second,
                             const SequenceProgram::Factors& factors, int knots)
    : program_(program),
      first_(first),
      second_(second),
      factors_(factors),
      key_(StreamOf(problem, start.step, StreamPurpose::kPaths)),
      schedule_(Schedule(first, second, start.steps(), knots)),
      paths_(program.rollouts(), problem, start, StreamPurpose::kPaths, schedule_,
             {{program.factors_[0], &factors.a},
              {program.factors_[1], &factors.b},
              {program.factors_[2], &factors.smooth},
              {program.factors_[3], &factors.rough}}) {
  Evaluator evaluator = problem.MakeEvaluator(program.rollouts().graph, start);
  bounds_ = program.bounds_.Evaluate(evaluator);
}

// z is linear in ε, so the mean of z needs only two weighted sums of the noise, drawn again.
Sequence SequencePaths::MeanOf(std::span<const uint32_t> paths) const {
  Lanes<uint32_t> numbers{};
  std::ranges::copy(paths, numbers.begin());
  const auto count = static_cast<double>(paths.size());
  const auto mean_noise = [&](const Lanes<double>& factor) {
    Lanes<double> weights;
    for (size_t i = 0; i < paths.size(); ++i) weights[i] = factor[paths[i] % kBlock] / count;
    NoiseStreams streams;
    streams.Start(key_, numbers, paths.size());
    Sequence sums(first_.size());
    streams.SumNormals(program_.width(), std::span(weights).first(paths.size()), sums);
    return sums;
  };
  double a = 0;
  double b = 0;
  for (const uint32_t path : paths) {
    a += factors_.a[path % kBlock] / count;
    b += factors_.b[path % kBlock] / count;
  }
  const Sequence smooth = mean_noise(factors_.smooth);
  Sequence mean = mean_noise(factors_.rough);
  const size_t width = program_.width();
  for (size_t entry = 0; entry < width; ++entry) {
    double target = 0;
    double n = 0;
    for (size_t i = entry, row = 0; i < mean.size(); i += width, row += 2 + 2 * width) {
      if (schedule_[row] != 0) target = smooth[i];
      n += (target - n) * schedule_[row + 1];
      mean[i] = std::min(std::max(a * first_[i] + b * second_[i] + n + mean[i], bounds_[2 * entry]),
                         bounds_[2 * entry + 1]);
    }
  }
  return mean;
}

}  // namespace feint
