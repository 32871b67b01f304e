// The instructions that read arrays, against the scalar evaluator.
#include <cmath>

#include "absl/strings/str_cat.h"
#include "tests/core/every_target.h"
#include "tests/core/expression/workbench.h"

namespace feint {
namespace {

std::vector<double> NormalValues(std::mt19937& random, size_t count) {
  std::normal_distribution<float> normal;
  std::vector<double> values(count);
  for (double& value : values) value = normal(random);
  return values;
}

// Makes random expressions of a wanted shape, with new arrays as it needs them.
class ArrayExpressions {
 public:
  ArrayExpressions(std::mt19937& random, Workbench& bench) : random_(random), bench_(bench) {}

  std::string Vector(int size, int depth) {
    if (depth == 0)
      return absl::StrCat("(", NewArray({size}), " * ", Pick({"x", "y", "z", "p"}), ")");
    const int other = Size();
    switch (random_() % 9) {
      case 0:
        return absl::StrCat("(", Matrix(size, other, depth - 1), " @ ", Vector(other, depth - 1),
                            ")");
      case 1:
        return absl::StrCat("(", Vector(other, depth - 1), " @ ", Matrix(other, size, depth - 1),
                            ")");
      case 2:
        return absl::StrCat("tanh(", NewArray({size, other}), " @ ", Vector(other, depth - 1),
                            " + ", NewArray({size}), ")");
      case 3:
        return absl::StrCat("concat(t0, ", Vector(size + 1, depth - 1), ")[0:", size, "]");
      case 4:
        return absl::StrCat(NewArray({other, size}), "[mod(floor(9 * y), ", other, ")]");
      case 5:
        return absl::StrCat("interp(", Matrix(other, size, depth - 1), ", 3 * z)");
      case 6:
        return absl::StrCat("(", Vector(size, depth - 1), " / (1 + norm(", Vector(other, depth - 1),
                            ")))");
      case 7:
        return absl::StrCat("max(0, ", NewArray({size}), " + ", Vector(other, depth - 1), " @ ",
                            NewArray({other, size}), ")");
      default:
        return absl::StrCat("(", Vector(size, depth - 1), Pick({" + ", " - ", " * "}),
                            Vector(size, depth - 1), ")");
    }
  }

  int Size() { return 1 + static_cast<int>(random_() % (random_() % 2 == 0 ? 4 : 20)); }

 private:
  std::string Matrix(int rows, int columns, int depth) {
    const size_t kind = random_() % (depth == 0 ? 2 : 4);
    if (kind == 0) return NewArray({rows, columns});
    if (kind == 1) return absl::StrCat("transpose(", NewArray({columns, rows}), ")");
    if (kind == 2)
      return absl::StrCat("(", NewArray({rows, columns}), " * ", Vector(columns, 0), ")");
    return absl::StrCat("(", NewArray({rows, 3}), " @ [", Vector(columns, 0), ", ",
                        Vector(columns, 0), ", ", Vector(columns, 0), "])");
  }

  std::string NewArray(const Dimensions& shape) {
    std::string name = absl::StrCat("A", bench_.surroundings.arrays.size());
    bench_.AddArray(name, shape, NormalValues(random_, EntriesIn(shape)));
    return name;
  }

  const char* Pick(std::initializer_list<const char*> options) {
    return options.begin()[random_() % options.size()];
  }

  std::mt19937& random_;
  Workbench& bench_;
};

class ArrayInstructions : public EveryTarget {};
FEINT_ON_EVERY_TARGET(ArrayInstructions);

TEST_P(ArrayInstructions, RandomExpressionsAgreeWithTheScalarEvaluator) {
  std::mt19937 random(11);
  size_t products = 0;
  for (int trial = 0; trial < 80; ++trial) {
    Workbench bench;
    bench.scope.names["t0"] = {bench.parameter};
    ArrayExpressions expressions(random, bench);
    const std::string text = expressions.Vector(expressions.Size(), 3);
    const absl::StatusOr<Tensor> value = bench.TryParse(text);
    ASSERT_TRUE(value.ok()) << text << ": " << value.status();
    products += Program::Compile(bench.graph, {bench.inputs, value->entries}).products.size();
    const size_t count = 1 + random() % 300;
    const Workbench::Table in = {NormalValues(random, count), NormalValues(random, count),
                                 NormalValues(random, count)};
    const Workbench::Table in_float = bench.Vector(value->entries, in, Precision::kFloat);
    const Workbench::Table in_double = bench.Vector(value->entries, in, Precision::kDouble);
    const Nodes order = bench.graph.Needed(value->entries);
    Evaluator evaluator = bench.MakeEvaluator();
    for (size_t i = 0; i < count; i += 7) {
      evaluator.Set(bench.inputs, std::vector{in[0][i], in[1][i], in[2][i]});
      evaluator.Run(order);
      double largest = 1;  // of the terms, which sets the size of rounding
      for (const NodeId id : order) largest = std::max(largest, std::abs(evaluator[id]));
      for (size_t k = 0; k < value->size(); ++k) {
        ASSERT_NEAR(in_float[k][i], evaluator[value->entries[k]], 1e-5 * largest) << text;
        ASSERT_NEAR(in_double[k][i], evaluator[value->entries[k]], 1e-13 * largest) << text;
      }
    }
  }
  EXPECT_GT(products, 30);
}

TEST_P(ArrayInstructions, ANetworkIsOneInstructionUnlessAHiddenValueIsUsedElsewhere) {
  std::mt19937 random(12);
  Workbench bench;
  for (const auto& [name, shape] : std::map<std::string, Dimensions>{
           {"U", {301, 4}}, {"u", {301}}, {"V", {301, 9}}, {"v", {9}}, {"W", {5, 9}}})
    bench.AddArray(name, shape, NormalValues(random, EntriesIn(shape)));
  const std::string hidden = "tanh(U @ [x, y, p, z] + u)";
  Nodes roots = bench.TryParse("W @ max(" + hidden + " @ V + v, 0)")->entries;
  EXPECT_EQ(Program::Compile(bench.graph, {bench.inputs, roots}).instructions.size(), 1);
  Workbench::Table in = {NormalValues(random, 70), NormalValues(random, 70),
                         NormalValues(random, 70)};
  in[0][3] = kNaN;
  for (const std::string& extra :
       {std::string("x"), hidden + "[2]", std::string("(U @ [x, y, p, z])[1]")}) {
    roots.push_back(bench.Parse(extra));
    const Workbench::Table out = bench.Vector(roots, in, Precision::kFloat);
    for (size_t k = 0; k < roots.size(); ++k) {
      EXPECT_TRUE(std::isnan(out[k][3]));
      for (size_t i = 4; i < 70; i += 5)
        ASSERT_NEAR(out[k][i], bench.Scalar(roots[k], in[0][i], in[1][i], in[2][i]), 1e-3);
    }
  }
}

TEST_P(ArrayInstructions, AnIndexThatIsNotWholeAndInRangeGivesNaN) {
  Workbench bench;
  bench.AddArray("A", {3, 2}, {10, 11, 20, 21, kInfinity, 31});
  const Nodes roots = {bench.Parse("A[x, y]"), bench.Parse("(A * 1)[x, y]"),
                       bench.Parse("interp(A, x)[0]")};
  const Workbench::Table in = {{0, 2, 1, 3, -1, 0.5, kNaN, 1e30, 1},
                               {0, 1, 2, 0, 0, 0, 0, 0, -kInfinity},
                               std::vector<double>(9)};
  const std::vector<double> entries = {10, 31, kNaN, kNaN, kNaN, kNaN, kNaN, kNaN, kNaN};
  const Workbench::Table expected = {
      entries, entries, {10, kInfinity, 20, kInfinity, 10, 15, kNaN, kInfinity, 20}};
  const auto same = [](double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); };
  for (const Precision precision : {Precision::kFloat, Precision::kDouble}) {
    const Workbench::Table out = bench.Vector(roots, in, precision);
    for (size_t k = 0; k < roots.size(); ++k) {
      for (size_t i = 0; i < entries.size(); ++i) {
        EXPECT_PRED2(same, out[k][i], expected[k][i]) << k << " " << i;
        EXPECT_PRED2(same, bench.Scalar(roots[k], in[0][i], in[1][i]), expected[k][i])
            << k << " " << i;
      }
    }
  }
}

}  // namespace
}  // namespace feint
