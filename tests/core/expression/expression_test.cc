#include <cmath>
#include <numbers>

#include "core/expression/ranges.h"
#include "core/expression/tokens.h"
#include "gmock/gmock.h"
#include "tests/core/expression/workbench.h"

namespace feint {
namespace {

using std::numbers::pi;
using testing::HasSubstr;

double Value(const std::string& text, double x = 3, double y = -2) {
  Workbench bench;
  return bench.Scalar(bench.Parse(text), x, y);
}

std::string Error(const std::string& text) {
  Workbench bench;
  return std::string(bench.TryParse(text).status().message());
}

Interval RangeOf(const std::string& text) {
  Workbench bench;
  const NodeId root = bench.Parse(text);
  std::vector<Interval> ranges(bench.graph.size());
  ranges[bench.parameter] = {0.75, 0.75};
  PropagateRanges(bench.graph, bench.graph.Needed({root}), bench.surroundings, ranges);
  return ranges[root];
}

TEST(Expression, MeansWhatTheManualSays) {
  const std::pair<const char*, double> cases[] = {
      {"1 + 2 * x", 7},      {"x - 1 - 1", 1},      {"12 / x / 2", 2},
      {"-x^2", -9},          {"2^x^2", 512},        {"2 ** -1 * 4", 2},
      {"y^3", -8},           {"y^-2", 0.25},        {"x^0", 1},
      {"+x - -y", 1},        {".5e1 + 1.", 6},      {"x >= 3", 1},
      {"x > 3", 0},          {"0 < x < 2", 0},      {"y < 0 < x", 1},
      {"not x == 2", 1},     {"1 or 0 and 0", 1},   {"not 0 and 0", 0},
      {"x != y", 1},         {"min(x, 5, y)", -2},  {"max(y, 0)", 0},
      {"clamp(x, 0, 1)", 1}, {"mod(y, 3)", 1},      {"mod(x, -2)", -1},
      {"wrap(pi)", -pi},     {"wrap(-pi)", -pi},    {"wrap(7)", 7 - 2 * pi},
      {"sign(y)", -1},       {"sign(0)", 0},        {"floor(-0.5)", -1},
      {"hypot(x, 4)", 5},    {"where(y, 1, 2)", 1}, {"atan2(0, y)", pi},
      {"inf > 1e300", 1},    {"x\n  + 1", 4},
  };
  for (const auto& [text, expected] : cases) EXPECT_DOUBLE_EQ(Value(text), expected) << text;
}

TEST(Expression, KeepsNaNUnlessTheOperandDoesNotMatter) {
  for (const char* text :
       {"x < 1", "x == x", "x != 1", "not x", "min(x, 1)", "min(1, x)", "max(1, x)",
        "clamp(x, -1, 1)", "clamp(0, x, 1)", "sign(x)", "where(x, 1, 1)", "x * 0", "x^0", "1^x",
        "hypot(x, inf)", "1 and x", "0 or x", "clamp(0, 1, -1)"}) {
    EXPECT_TRUE(std::isnan(Value(text, kNaN))) << text;
  }
  EXPECT_EQ(Value("where(y < 0, 5, x)", kNaN), 5);
  EXPECT_EQ(Value("y > 0 and log(y) > 1"), 0);
  EXPECT_EQ(Value("y < 0 or log(y) > 1"), 1);
}

TEST(Expression, FoldsConstantsAndSharesTerms) {
  Workbench bench;
  EXPECT_EQ(bench.graph.AsConstant(bench.Parse("2 * (3 + sqrt(16))")), 14);
  EXPECT_EQ(bench.Parse("sin(x * y) + 2"), bench.Parse("2 + sin(y * x * 1)"));
  EXPECT_EQ(bench.Parse("x * x"), bench.Parse("x^2"));
}

TEST(Expression, ErrorsNameTheCause) {
  const std::pair<const char*, const char*> cases[] = {
      {" ", "empty"},
      {"x +", "expected a number, a name or '(' at the end"},
      {"(x", "expected ')'"},
      {"2x", "expected an operator at column 2, not 'x'"},
      {"X", "unknown name 'X'; did you mean 'x'?"},
      {"sqtr(x)", "unknown function 'sqtr'; did you mean 'sqrt'?"},
      {"atan2(x)", "takes 2 arguments, not 1"},
      {"sin", "is a function"},
      {"area + 1", "is a region, not a number"},
      {"inside(aera, x, y)", "did you mean 'area'?"},
      {"inside(road, x, y)", "cannot come first in inside(region, x, y)"},
      {"distance(road, x)",
       "expected distance(region or route or map, x, y), not distance(route, number)"},
      {"x && y", "write 'and'"},
      {"x % 2", "write 'mod(a, b)'"},
      {"1e999", "out of range"},
      {"x \xff", "unexpected '\\xff'"},
  };
  for (const auto& [text, message] : cases) EXPECT_THAT(Error(text), HasSubstr(message)) << text;
}

TEST(Expression, SizeAndDepthStopAtTheirLimits) {
  const auto nested = [](int depth) {
    return std::string(depth, '(') + "x" + std::string(depth, ')');
  };
  EXPECT_EQ(Value(nested(kMaxExpressionDepth)), 3);
  EXPECT_THAT(Error(nested(kMaxExpressionDepth + 1)), HasSubstr("nested more than 100"));
  EXPECT_THAT(Error(std::string(10'000, '-') + "x"), HasSubstr("nested"));

  std::string sum = "x ";
  while (sum.size() < kMaxExpressionBytes) sum += "+x";
  EXPECT_EQ(Value(sum), 3 * kMaxExpressionBytes / 2);
  EXPECT_THAT(Error(sum + " "), HasSubstr("the limit is 16384"));
}

TEST(Ranges, ProveTheUsualCostsNonNegative) {
  for (const char* text : {"x^2 + p * y^2", "0.1 * x * x", "1 - cos(x)", "max(0, x)", "abs(x) / p",
                           "where(x > 0, inf, 0)", "1 / (0.1 + abs(x))", "log(1 + x^2)", "x^4",
                           "1 - exp(-x^2)", "10 * inside(area, x, y)", "clamp(x, -1, 1) + 1"}) {
    EXPECT_GE(RangeOf(text).low, 0) << text;
  }
  for (const char* text :
       {"x", "x^3", "cos(x)", "x * y", "(p - 1) * x^2", "1 / x", "log(abs(x))"}) {
    EXPECT_LT(RangeOf(text).low, 0) << text;
  }
}

TEST(Ranges, HoldEveryValueOfRandomExpressions) {
  std::mt19937 random(1);
  std::normal_distribution<double> normal(0, 3);
  for (int trial = 0; trial < 1500; ++trial) {
    const std::string text = RandomExpression(random, 3);
    const Interval range = RangeOf(text);
    Workbench bench;
    const NodeId root = bench.Parse(text);
    for (int i = 0; i < 10; ++i) {
      const double value = bench.Scalar(root, normal(random), normal(random), normal(random));
      if (!std::isfinite(value)) continue;
      ASSERT_TRUE(value >= range.low && value <= range.high) << text << " = " << value;
    }
  }
}

}  // namespace
}  // namespace feint
