#ifndef FEINT_TESTS_CORE_EXPRESSION_WORKBENCH_H_
#define FEINT_TESTS_CORE_EXPRESSION_WORKBENCH_H_

#include <memory>
#include <random>
#include <stdexcept>
#include <string>
#include <vector>

#include "core/expression/evaluator.h"
#include "core/expression/parser.h"
#include "core/kernel/batch.h"

namespace feint {

// Expressions of x, y and z, which vary, of a parameter p, and of the region `area`, the route
// `road` and the map `floor_plan`.
struct Workbench {
  Workbench() {
    for (const char* name : {"x", "y", "z"}) {
      scope.names[name] = {inputs.emplace_back(graph.Input(name, kOnState))};
    }
    scope.names["p"] = {parameter};
    scope.names["area"] = {kNoNode, Subject::kRegion};
    scope.names["road"] = {kNoNode, Subject::kRoute};
    scope.names["floor_plan"] = {kNoNode, Subject::kMap};
    scope.elapsed = inputs[2];
  }

  absl::StatusOr<Tensor> TryParse(const std::string& text) {
    absl::StatusOr<Tensor> value = ParseExpression(text, scope, algebra);
    return value.ok() ? algebra.Expanded(*value) : value;
  }

  NodeId Parse(const std::string& text) {
    const absl::StatusOr<Tensor> root = TryParse(text);
    if (!root.ok()) throw std::invalid_argument(text + ": " + root.status().ToString());
    return root->entries[0];
  }

  void AddArray(const std::string& name, const Dimensions& shape,
                const std::vector<double>& values) {
    Tensor& array = scope.names[name].value;
    array.shape = shape;
    array.array = static_cast<int>(surroundings.arrays.size());
    surroundings.arrays.push_back(
        std::make_shared<Array>(values, shape.size() == 2 ? shape[1] : 1));
  }

  Evaluator MakeEvaluator() const {
    Evaluator evaluator(graph, surroundings);
    evaluator.Set(parameter, p);
    return evaluator;
  }

  double Scalar(NodeId root, double x, double y = 0, double z = 0) const {
    Evaluator evaluator = MakeEvaluator();
    evaluator.Set(inputs, std::vector{x, y, z});
    evaluator.Run(graph.Needed({root}));
    return evaluator[root];
  }

  // Takes a column per input, and gives one per root.
  using Table = std::vector<std::vector<double>>;
  Table Vector(const Nodes& roots, const Table& columns, Precision precision) const {
    return Run(Program::Compile(graph, {inputs, roots}), columns, precision);
  }

  Table Run(const Program& program, const Table& columns, Precision precision) const {
    Evaluator evaluator = MakeEvaluator();
    Table results(program.outputs.size(), std::vector<double>(columns[0].size()));
    std::vector<const double*> in;
    for (const auto& column : columns) in.push_back(column.data());
    std::vector<double*> out;
    for (auto& column : results) out.push_back(column.data());
    BatchFunction(program, evaluator, precision)(columns[0].size(), in, out);
    return results;
  }

  Graph graph;
  TensorAlgebra algebra{graph, 1'000'000};
  Scope scope;
  Nodes inputs;
  NodeId parameter = graph.Input("p", kOnCall);
  double p = 0.75;  // its value
  Surroundings surroundings;
};

// Uses every operation but the queries, with arithmetic the most often.
inline std::string RandomExpression(std::mt19937& random, int depth) {
  const std::vector<std::string> leaves = {"x", "y", "z", "x", "y", "p", "2", "0.3", "-1.5"};
  if (depth == 0 || random() % 8 == 0) return leaves[random() % leaves.size()];
  const size_t first = static_cast<size_t>(Op::kAdd);
  const size_t choices = random() % 2 == 0 ? 3 : static_cast<size_t>(Op::kInside) - first;
  const Operation& operation = Operations()[first + random() % choices];
  const std::string name(operation.name);
  std::vector<std::string> parts(operation.arity);
  for (std::string& part : parts) part = "(" + RandomExpression(random, depth - 1) + ")";
  if (operation.op == Op::kSquare) return parts[0] + name;
  if (operation.notation == Notation::kOperator) {
    return parts.size() == 1 ? name + parts[0] : parts[0] + name + parts[1];
  }
  std::string call = name + "(" + parts[0];
  for (size_t i = 1; i < parts.size(); ++i) call += ", " + parts[i];
  return call + ")";
}

}  // namespace feint

#endif  // FEINT_TESTS_CORE_EXPRESSION_WORKBENCH_H_
