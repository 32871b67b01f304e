// Expressions. The value of one that parses must lie in the range that analysis gives it.
#include <algorithm>
#include <cmath>

#include "core/expression/evaluator.h"
#include "core/expression/parser.h"
#include "core/expression/ranges.h"
#include "tests/fuzz/checks.h"

namespace feint {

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
