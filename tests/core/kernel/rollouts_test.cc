#include "core/kernel/rollouts.h"

#include <cmath>

#include "core/kernel/weights.h"
#include "tests/core/every_target.h"
#include "tests/core/expression/workbench.h"

namespace feint {
namespace {

constexpr int kSteps = 12;
constexpr StreamKey kKey{.seed = 11};

// A walk in (x, y) whose action is z. It uses the clock t and the noises n and u.
struct Walk : Workbench {
  Walk(const std::string& next_y, const std::string& stop) {
    path.state = {inputs[0], inputs[1]};
    path.noise = {.normal = {Declare("n", kOnNoise)}, .uniform = {Declare("u", kOnNoise)}};
    path.clocks = {Declare("t", kOnTime)};
    path.draw = {Parse("n + u - 0.3 * y")};
    path.action = {Parse("clamp(n + u - 0.3 * y, -1.5, 2)")};
    scope.names["z"] = {path.action[0]};
    path.next_state = {Parse("x + z"), Parse(next_y)};
    path.stage_cost = Parse("0.1 * z^2 + t * abs(x) * p");
    path.terminal_cost = Parse("t + x");
    if (!stop.empty()) path.stop = Parse(stop);
  }

  NodeId Declare(const char* name, Dependence dependence) {
    return (scope.names[name].value = graph.Input(name, dependence)).entries[0];
  }

  // The plainest possible statement of what a path costs.
  double Cost(uint32_t index) const {
    const std::vector<double> noise = PathNoise(kKey, index, path.noise.shape(), kSteps);
    const Nodes order =
        graph.Needed(Join({path.next_state, {path.stage_cost, path.terminal_cost, path.stop}}));
    Evaluator values = MakeEvaluator();
    std::vector<double> state = start;
    double cost = 0;
    for (int step = 0;; ++step) {
      if (!std::isfinite(state[0] + state[1])) return kNaN;
      values.Set(path.state, state);
      values.Set(path.clocks[0], step);
      if (step < kSteps) values.Set(path.noise.all(), std::span(noise).subspan(2 * step));
      values.Run(order);
      const double stop = step == kSteps ? 1 : (path.stop == kNoNode ? 0 : values[path.stop]);
      if (stop != 0) return cost + values[path.terminal_cost] + 0 * stop;
      cost += values[path.stage_cost];
      state = values.Get(path.next_state);
    }
  }

  PathEquations path;
  std::vector<double> start = {0.5, 0.25};
};

class Rolling : public EveryTarget {};
FEINT_ON_EVERY_TARGET(Rolling);

TEST_P(Rolling, EveryPathCostsWhatTheScalarEvaluatorSays) {
  const std::pair<const char*, const char*> variants[] = {
      {"sin(y + x)", ""},
      {"x", "x > 2"},                          // states change places, and most paths stop
      {"1", "t >= 3"},                         // all stop at once
      {"x + z", "log(x + 1) > 1"},             // two equal states, and a test that can be NaN
      {"sqrt(x + 1)", "x > 3"},                // a state turns NaN
      {"where(t == 2 and x > 1, inf, 0)", ""}  // and is infinite for a single step
  };
  for (const auto& [next_y, stop] : variants) {
    const Walk walk(next_y, stop);
    const RolloutProgram program(walk.graph, walk.path);
    Evaluator start(program.graph, walk.surroundings);
    start.Set(walk.parameter, 0.75);
    const Rollouts rollouts(program, start, {.state = walk.start, .steps = kSteps, .key = kKey});
    for (const size_t count : {kBlock, size_t{77}, size_t{1}}) {
      for (const Precision precision : {Precision::kFloat, Precision::kDouble}) {
        RolledBlock rolled;
        rollouts.Roll({2 * kBlock, count, &rolled}, precision);
        for (size_t i = 0; i < count; ++i) {
          const double expected = walk.Cost(2 * kBlock + i);
          ASSERT_EQ(std::isnan(rolled.costs[i]), std::isnan(expected)) << next_y << ", path " << i;
          if (std::isnan(expected)) continue;
          ASSERT_NEAR(rolled.costs[i], expected, precision == Precision::kFloat ? 2e-3 : 1e-10)
              << next_y;
        }
      }
    }
  }
}

TEST_P(Rolling, WeightsMatchTheirDefinitionHoweverTheyAreSplit) {
  const std::vector<double> costs = {3, kNaN, 1, kInfinity, 2, -kInfinity, 7, 1.5, 4, 0.5, 9};
  const std::vector<double> ratios = {0, 0, -1, 0, 1, 0, 1, 0, -3, 0.5, 0};
  constexpr double kLambda = 2;
  double sum = 0;
  double squares = 0;
  double cost = 0;
  for (size_t i = 0; i < costs.size(); ++i) {
    if (!std::isfinite(costs[i])) continue;
    const double weight = std::exp(ratios[i] - costs[i] / kLambda);
    sum += weight;
    squares += weight * weight;
    cost += weight * costs[i];
  }
  std::vector<double> weights(costs.size());
  for (size_t split = 0; split <= costs.size(); ++split) {
    WeightSums sums =
        Weigh(std::span(costs).first(split), std::span(ratios).first(split), kLambda, weights);
    sums.Merge(
        Weigh(std::span(costs).subspan(split), std::span(ratios).subspan(split), kLambda, weights),
        kLambda);
    EXPECT_EQ(sums.invalid, 2);
    EXPECT_NEAR(sums.Value(kLambda), -kLambda * std::log(sum / 11), 1e-12);
    EXPECT_NEAR(sums.ExpectedCost(), cost / sum, 1e-12);
    EXPECT_NEAR(sums.EffectiveSampleSize(), sum * sum / squares, 1e-12);
  }
}

}  // namespace
}  // namespace feint
