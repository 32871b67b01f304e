// Expressions. The value of one that parses must lie in the range that analysis gives it, and
// must be the same from both of the kernel's back ends.
#include <algorithm>
#include <cmath>

#include "core/expression/evaluator.h"
#include "core/expression/parser.h"
#include "core/expression/ranges.h"
#include "core/kernel/batch.h"
#include "core/kernel/generated/machine_code.h"
#include "tests/fuzz/checks.h"

namespace feint {
namespace {

void RequireSameFromBothBackEnds(const Graph& graph, const Nodes& inputs, NodeId root,
                                 Evaluator& evaluator) {
  constexpr std::array kXs = {-2.0, -0.0, 0.0, 0.7, 3.0, kNaN, kInfinity, 1e-40, 1e30};
  constexpr std::array kYs = {1.0, 0.0, kNaN, 2.5, 1e300, 0.5, 1.0, 1e4, -kInfinity};
  const Program program = Program::Compile(graph, {inputs, {root}});
  for (const Precision precision : {Precision::kFloat, Precision::kDouble}) {
    std::array<std::array<double, kXs.size()>, 2> values;
    for (const bool generate : {false, true}) {
      generated_code::AllowForTests(generate);
      BatchFunction(program, evaluator, precision)(kXs.size(), std::array{kXs.data(), kYs.data()},
                                                   std::array{values[generate].data()});
    }
    Require(std::ranges::equal(values[0], values[1],
                               [](double a, double b) {
                                 return std::isnan(a)
                                            ? std::isnan(b)
                                            : a == b && std::signbit(a) == std::signbit(b);
                               }),
            "the same values from both back ends", graph.Print(root));
  }
}

}  // namespace

FEINT_FUZZ_TARGET(input) {
  Graph graph;
  Scope scope;
  TensorAlgebra algebra(graph, 50'000);
  const NodeId x = graph.Input("x", kOnState);
  const NodeId y = graph.Input("y", kOnControl);
  scope.names = {{"x", {x}}, {"y", {y}}};
  Surroundings surroundings;
  surroundings.arrays = {std::make_shared<Array>(std::vector{1.0, -2.0, 0.0, 4.0, 5.0, 0.5}, 2)};
  scope.names["A"].value.shape = {3, 2};
  scope.names["A"].value.array = 0;
  const absl::StatusOr<Tensor> value = ParseExpression(input, scope, algebra);
  if (!Accepted(value) || value->entries.empty()) return;
  Require(value->entries.size() == value->size(), "an entry for each of the shape's");
  const NodeId* root = &value->entries.back();

  const Nodes nodes = graph.Needed({*root});
  std::vector<Interval> ranges(graph.size());
  ranges[x] = {-2, 3};
  ranges[y] = {0, INFINITY};
  PropagateRanges(graph, nodes, surroundings, ranges);
  const auto [low, high] = ranges[*root];

  Evaluator evaluator(graph, surroundings);
  RequireSameFromBothBackEnds(graph, {x, y}, *root, evaluator);
  // Ranges do not tell -0 from 0.
  const auto turns_on_the_sign_of_zero = [&](NodeId id) {
    const Node& node = graph[id];
    if (node.op == Op::kDiv) return evaluator[node.slots[1]] == 0;
    return (node.op == Op::kPow || node.op == Op::kAtan2) && evaluator[node.slots[0]] == 0;
  };
  for (const double x_value : {-2.0, -0.0, 0.0, 0.7, 3.0}) {
    for (const double y_value : {0.0, 1.0, 2.5, 1e300}) {
      evaluator.Set(x, x_value);
      evaluator.Set(y, y_value);
      evaluator.Run(nodes);
      if (std::ranges::any_of(nodes, turns_on_the_sign_of_zero)) continue;
      const double value = evaluator[*root];
      Require(!(value < low || value > high), "a value in its range",
              absl::StrCat(graph.Print(*root), " at ", x_value, ", ", y_value, " is ", value,
                           ", not in [", low, ", ", high, "]"));
    }
  }
}

}  // namespace feint
