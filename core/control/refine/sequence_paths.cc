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

// Past a limit, a larger z gives the same action, so perturbing a sequence that has drifted there
// would change nothing. So z is kept within the limits where they are the same all along a path,
// and otherwise within this many standard deviations.
constexpr double kFarPastAMovingLimit = 4;

// Avoids a division by zero for a control that has no noise.
constexpr double kLeastStddev = 1e-30;

// A row of the schedule starts with this many values, before the two sequences.
constexpr size_t kKnotColumns = 2;

// The least and the greatest z for one entry of a row.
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
  const NodeId spread =
      graph.Apply(Op::kMax, law.factor[entry][entry], graph.Constant(kLeastStddev));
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
  if (entry < shape.normal + shape.uniform) return {0.5, kUniformSpread};
  return {0, std::numbers::sqrt2};  // Laplace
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

// The smooth noise n moves in a straight line to a target, which is drawn anew after each knot:
// n += share × (target - n). The schedule has a row for each step: 1 if a new target is drawn, that
// share, and the step's rows of the two sequences.
std::vector<double> Schedule(const Sequence& best, const Sequence& mean, int steps, int knots) {
  const size_t width = best.size() / steps;
  const int64_t gaps = std::min(knots, steps) - 1;
  std::vector<double> schedule;
  schedule.reserve(steps * (kKnotColumns + 2 * width));
  for (int64_t step = 0, knot = 0, target = -1; step < steps; ++step) {
    const bool new_target = step > target && knot <= gaps;
    if (new_target) {
      target = knot * (steps - 1) / std::max<int64_t>(gaps, 1);
      ++knot;
    }
    schedule.push_back(new_target ? 1 : 0);
    schedule.push_back(1.0 / static_cast<double>(std::max<int64_t>(target - step, 0) + 1));
    for (const Sequence* sequence : {&best, &mean}) {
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
  const auto add_factor = [&](const char* name) {
    const NodeId factor = graph.Input(name, kOnState);
    carried.push_back({factor, factor});
    return factor;
  };
  factor_inputs_ = {.best = add_factor("of best"),
                    .mean = add_factor("of mean"),
                    .smooth = add_factor("smooth"),
                    .rough = add_factor("rough")};
  const NodeId new_target = graph.Input("new knot", kOnTime);
  const NodeId share = graph.Input("share", kOnTime);
  Nodes best, mean, fresh, noise, bounds;
  for (size_t i = 0; i < width(); ++i) {
    best.push_back(graph.Input("best", kOnTime));
    mean.push_back(graph.Input("mean", kOnTime));
    fresh.push_back(graph.Input("noise", kOnNoise));
    // Both are carried with `smooth` already applied.
    const NodeId old_target = graph.Input("target", kOnState);
    const NodeId old_n = graph.Input("n", kOnState);
    const NodeId target = graph.Add(
        graph.Mul(graph.Sub(graph.Mul(factor_inputs_.smooth, fresh[i]), old_target), new_target),
        old_target);
    const NodeId n = graph.Add(graph.Mul(graph.Sub(target, old_n), share), old_n);
    carried.insert(carried.end(), {{old_target, target}, {old_n, n}});

    NodeId z = graph.Add(graph.Mul(factor_inputs_.rough, fresh[i]), n);
    z = graph.Add(graph.Mul(factor_inputs_.best, best[i]),
                  graph.Add(graph.Mul(factor_inputs_.mean, mean[i]), z));
    const auto [low, high] = BoundsOf(scenario, i, graph);
    bounds.insert(bounds.end(), {low, high});
    if (graph.AsConstant(high) != kInfinity) z = graph.Apply(Op::kClamp, z, low, high);
    const auto [offset, scale] = AffineOf(shape_, i);
    noise.push_back(graph.Add(graph.Mul(z, graph.Constant(scale)), graph.Constant(offset)));
  }
  bounds_ = {graph, bounds};
  PathEquations path = scenario.PathStep(graph, noise);
  path.noise = {.normal = fresh};
  path.scheduled = Join({{new_target, share}, best, mean});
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
                             const TimedState& start, const Sequence& best, const Sequence& mean,
                             const SequenceProgram::Factors& factors, int knots)
    : program_(program),
      best_(best),
      mean_(mean),
      factors_(factors),
      key_(StreamOf(problem, start.step, StreamPurpose::kPaths)),
      schedule_(Schedule(best, mean, start.steps(), knots)),
      paths_(program.rollouts(), problem, start, StreamPurpose::kPaths, schedule_,
             {{program.factor_inputs_.best, &factors.best},
              {program.factor_inputs_.mean, &factors.mean},
              {program.factor_inputs_.smooth, &factors.smooth},
              {program.factor_inputs_.rough, &factors.rough}}) {
  Evaluator evaluator = problem.MakeEvaluator(program.rollouts().graph, start);
  bounds_ = program.bounds_.Evaluate(evaluator);
}

// z is linear in ε, so the mean of z needs only two weighted sums of the noise, drawn again.
Sequence SequencePaths::MeanOf(std::span<const uint32_t> paths) const {
  Lanes<uint32_t> numbers{};
  std::ranges::copy(paths, numbers.begin());
  const auto count = static_cast<double>(paths.size());
  double of_best = 0;
  double of_mean = 0;
  Lanes<double> of_smooth;
  Lanes<double> of_rough;
  for (size_t i = 0; i < paths.size(); ++i) {
    const size_t lane = paths[i] % kBlock;
    of_best += factors_.best[lane] / count;
    of_mean += factors_.mean[lane] / count;
    of_smooth[i] = factors_.smooth[lane] / count;
    of_rough[i] = factors_.rough[lane] / count;
  }
  Sequence smooth(best_.size());
  Sequence mean(best_.size());  // holds the rough noise's sum until the loop below
  NoiseStreams streams;
  streams.Start(key_, numbers, paths.size());
  streams.SumNormals(program_.width(), {std::span(of_smooth).first(paths.size()), smooth},
                     {std::span(of_rough).first(paths.size()), mean});
  const size_t width = program_.width();
  for (size_t entry = 0; entry < width; ++entry) {
    double target = 0;
    double n = 0;
    for (size_t i = entry, row = 0; i < mean.size(); i += width, row += kKnotColumns + 2 * width) {
      if (schedule_[row] != 0) target = smooth[i];
      n += (target - n) * schedule_[row + 1];
      const double z = of_best * best_[i] + of_mean * mean_[i] + n + mean[i];
      mean[i] = std::min(std::max(z, bounds_[2 * entry]), bounds_[2 * entry + 1]);
    }
  }
  return mean;
}

}  // namespace feint
