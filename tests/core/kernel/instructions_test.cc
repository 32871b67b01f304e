// The vector kernel against the scalar evaluator, which uses libm.
#include <cmath>
#include <numbers>

#include "tests/core/every_target.h"
#include "tests/core/expression/workbench.h"

namespace feint {
namespace {

using std::numbers::pi;
using Table = Workbench::Table;
constexpr Precision kPrecisions[] = {Precision::kFloat, Precision::kDouble};

double Rounded(double value, Precision precision) {
  return precision == Precision::kFloat ? static_cast<float>(value) : value;
}

double Epsilon(Precision precision) { return precision == Precision::kFloat ? 0x1p-23 : 0x1p-52; }

bool Agrees(double actual, double expected, double tolerance) {
  if (std::isnan(expected)) return std::isnan(actual);
  return actual == expected ||
         (std::isfinite(expected) && std::abs(actual - expected) <= tolerance);
}

Table RandomPoints(std::mt19937& random, size_t count, double spread) {
  std::normal_distribution<float> normal(0, static_cast<float>(spread));
  Table columns(3, std::vector<double>(count));
  for (auto& column : columns)
    std::generate(column.begin(), column.end(), [&] { return normal(random); });
  return columns;
}

// Every pair of edge values, and then ordinary values of several sizes.
Table Arguments(Precision precision) {
  std::vector<double> edges = {kNaN};
  for (const double size :
       {0.0,  1e-40, 1e-30, 1e-8,  0.5,    1.0, pi / 2, 2.0,  3.0,  pi,   4.0,   87.5,
        89.0, 104.0, 709.5, 746.0, 8191.0, 1e4, 1e7,    1e19, 1e30, 3e38, 1e300, kInfinity}) {
    edges.insert(edges.end(), {Rounded(size, precision), Rounded(-size, precision)});
  }
  std::mt19937 random(3);
  Table columns(3);
  for (const double x : edges) {
    for (const double y : edges) {
      columns[0].push_back(x);
      columns[1].push_back(y);
      columns[2].push_back(edges[random() % edges.size()]);
    }
  }
  for (const double spread : {0.01, 1.0, 30.0, 3000.0}) {
    const Table points = RandomPoints(random, 500, spread);
    for (size_t i = 0; i < 3; ++i)
      columns[i].insert(columns[i].end(), points[i].begin(), points[i].end());
  }
  return columns;
}

class Instructions : public EveryTarget {};
FEINT_ON_EVERY_TARGET(Instructions);

TEST_P(Instructions, EachFunctionMatchesLibm) {
  for (const Precision precision : kPrecisions) {
    const Table in = Arguments(precision);
    const double epsilon = Epsilon(precision);
    for (const Operation& operation : Operations()) {
      if (operation.apply == nullptr) continue;
      Workbench bench;
      Nodes operands = bench.inputs;
      std::fill(operands.begin() + operation.arity, operands.end(), kNoNode);
      const NodeId root = bench.graph.Apply(operation.op, operands[0], operands[1], operands[2]);
      const std::vector<double> out = bench.Vector({root}, in, precision)[0];
      for (size_t i = 0; i < out.size(); ++i) {
        const double x = in[0][i];
        const double y = in[1][i];
        const double expected = Rounded(operation.apply(x, y, in[2][i]), precision);
        // Four units in the last place. Reducing a large angle adds a small absolute error.
        double tolerance =
            4 * epsilon * std::abs(expected) + (precision == Precision::kFloat ? 3e-45 : 0);
        const double reduction =
            std::min(std::abs(x), 8192.0) * epsilon * (precision == Precision::kFloat ? 1e-6 : 1);
        double actual = out[i];
        if (operation.op == Op::kSin || operation.op == Op::kCos) tolerance += reduction;
        if (operation.op == Op::kTan) tolerance += reduction * (1 + expected * expected);
        if (operation.op == Op::kWrap || operation.op == Op::kMod) {
          // At the seam, either end of the period will do.
          const double period = operation.op == Op::kWrap ? 2 * pi : y;
          if (std::isfinite(period + expected)) {
            EXPECT_LE(std::abs(actual),
                      std::abs(Rounded(operation.op == Op::kWrap ? pi : y, precision)));
            actual = expected + std::remainder(actual - expected, period);
            tolerance =
                2 * epsilon *
                (std::abs(period) +
                 (operation.op == Op::kMod ? std::min(std::abs(x), 8192 * std::abs(y)) : 0));
          }
        }
        ASSERT_TRUE(Agrees(actual, expected, tolerance))
            << operation.name << "(" << x << ", " << y << ", " << in[2][i] << ") = " << out[i]
            << ", not " << expected << ", off by " << actual - expected << " at epsilon "
            << epsilon;
      }
    }
  }
}

TEST_P(Instructions, WholeNumbersStayExact) {
  Workbench bench;
  const Nodes roots = {bench.Parse("sqrt(x * x)"), bench.Parse("hypot(3 * x, 4 * x) / 5"),
                       bench.Parse("(x * 49) / 49"), bench.Parse("mod(7 * x, 7) + x"),
                       bench.Parse("(x * 3) / (p * 4)")};
  Table in(3, std::vector<double>(600));
  for (size_t i = 0; i < in[0].size(); ++i) in[0][i] = static_cast<double>(i + 1);
  for (const Precision precision : kPrecisions) {
    const Table out = bench.Vector(roots, in, precision);
    for (size_t root = 0; root < roots.size(); ++root) EXPECT_EQ(out[root], in[0]) << root;
  }
}

std::string Spell(std::string_view pattern, size_t& at, int& operands) {
  const char symbol = pattern[at++];
  const char* const leaves[] = {"x", "y", "z", "abs(x)"};
  if (symbol == '.') return leaves[operands++];
  const std::string left = "(" + Spell(pattern, at, operands) + ")";
  if (SymbolArity(symbol) == 1) return symbol == 'q' ? left + "^2" : "atan" + left;
  return left + symbol + "(" + Spell(pattern, at, operands) + ")";
}

TEST_P(Instructions, EveryFusionIsChosenAndRight) {
  std::mt19937 random(4);
  const Table in = RandomPoints(random, 70, 1);
  for (size_t fusion = 0; fusion < kFusions.size(); ++fusion) {
    size_t at = 0;
    int operands = 0;
    const std::string text = Spell(kFusions[fusion], at, operands);
    Workbench bench;
    const NodeId root = bench.Parse(text);
    EXPECT_EQ(Program::Compile(bench.graph, {bench.inputs, {root}}).instructions.back().opcode,
              kFirstFusion + fusion)
        << text;
    for (const Precision precision : kPrecisions) {
      const std::vector<double> out = bench.Vector({root}, in, precision)[0];
      for (size_t i = 0; i < out.size(); ++i) {
        ASSERT_NEAR(out[i], bench.Scalar(root, in[0][i], in[1][i], in[2][i]),
                    100 * Epsilon(precision))
            << text;
      }
    }
  }
}

// How far an expression moves when each of its terms is rounded by up to `epsilon`.
double Sensitivity(const Workbench& bench, const Nodes& order, const std::vector<double>& point,
                   double exact, double epsilon, std::mt19937& random) {
  Evaluator evaluator = bench.MakeEvaluator();
  double largest = 0;
  for (int trial = 0; trial < 24; ++trial) {
    evaluator.Set(bench.inputs, point);
    for (const NodeId id : order) {
      evaluator.Run({&id, 1});
      const double value = evaluator[id];
      if (std::isfinite(value) && value != 0 && (std::abs(value) > 1e30 || std::abs(value) < 1e-30))
        return kInfinity;
      if (bench.graph[id].op == Op::kInput ||
          (value == std::floor(value) && std::abs(value) != 1 && std::abs(value) < 100))
        continue;
      evaluator.Set(id, value * (1 + epsilon * (static_cast<int>(random() % 3) - 1)));
    }
    if (!Agrees(evaluator[order.back()], exact, kInfinity)) return kInfinity;
    if (std::isfinite(exact))
      largest = std::max(largest, std::abs(evaluator[order.back()] - exact));
  }
  return largest;
}

TEST_P(Instructions, RandomExpressionsAgreeWithTheScalarEvaluator) {
  std::mt19937 random(5);
  size_t compared = 0;
  size_t excused = 0;
  for (int trial = 0; trial < 150; ++trial) {
    Workbench bench;
    std::vector<std::string> texts;
    Nodes roots;
    for (int i = 0; i < 4; ++i)
      roots.push_back(bench.Parse(texts.emplace_back(RandomExpression(random, 4))));
    const Table in = RandomPoints(random, 1 + random() % 40, 2);
    for (const Precision precision : kPrecisions) {
      const Table out = bench.Vector(roots, in, precision);
      const double epsilon = 8 * Epsilon(precision);
      for (size_t k = 0; k < roots.size(); ++k) {
        for (size_t i = 0; i < in[0].size(); ++i, ++compared) {
          const double exact = bench.Scalar(roots[k], in[0][i], in[1][i], in[2][i]);
          if (Agrees(out[k][i], exact, 16 * epsilon * (1 + std::abs(exact)))) continue;
          // A larger difference must be one that rounding alone could cause.
          ++excused;
          const double allowed =
              Sensitivity(bench, bench.graph.Needed({roots[k]}), {in[0][i], in[1][i], in[2][i]},
                          exact, epsilon, random);
          ASSERT_TRUE(std::isinf(allowed) || Agrees(out[k][i], exact, 2 * allowed))
              << texts[k] << " = " << out[k][i] << ", not " << exact << ", at " << in[0][i] << ", "
              << in[1][i] << ", " << in[2][i];
        }
      }
    }
  }
  EXPECT_LT(excused, compared / 100);
}

TEST_P(Instructions, QueriesAgreeWithTheGeometry) {
  std::mt19937 random(6);
  std::vector<Point> spiral(60);
  for (size_t i = 0; i < spiral.size(); ++i) {
    const double angle = 0.21 * static_cast<double>(i);
    spiral[i] = {0.7 * angle * std::cos(angle), 0.7 * angle * std::sin(angle)};
  }
  std::vector<uint8_t> cells(31 * 17);
  for (uint8_t& cell : cells)
    cell = random() % 9 == 0 ? (random() % 2 == 0 ? 100 : 255) : random() % 99;

  // Points on a lattice land on edges. A tight cluster makes the route prune its legs.
  Table in = RandomPoints(random, kBlock, 0.3);
  for (double& x : in[0]) x = static_cast<float>(x + 3);
  const Table wide = RandomPoints(random, 700, 5);
  for (size_t i = 0; i < wide[0].size(); ++i) {
    for (size_t k = 0; k < 3; ++k) in[k].push_back(i < 400 ? std::round(wide[k][i]) : wide[k][i]);
  }
  in[0][5] = kNaN;
  in[1][6] = kInfinity;

  for (const bool variant : {false, true}) {
    Region region;
    region.AddBox({-4, -3}, {-1, 0}, {variant ? 0.5 : 0, 0});
    region.AddCircle({4, 4}, 2);
    region.AddPolygon(std::vector<Point>{{0, -6}, {6, -6}, {6, 0}, {3, -3}, {0, 0}},
                      {0, variant ? 1.0 : 0});
    Workbench bench;
    bench.surroundings = {
        {std::make_shared<Region>(region)},
        {std::make_shared<Route>(spiral)},
        {std::make_shared<OccupancyMap>(MapFrame{31, 17, 0.37, {-5.01, -4.02}, 0.3}, cells,
                                        variant ? 0 : 100, true)}};
    for (const char* text : {"inside(area, x, y)", "distance(area, x, y)", "distance(road, x, y)",
                             "progress(road, x, y)", "distance(road, p, y)",
                             "distance(floor_plan, x, y)", "occupancy(floor_plan, x, y)"}) {
      const NodeId root = bench.Parse(text);
      for (const Precision precision : kPrecisions) {
        const std::vector<double> out = bench.Vector({root}, in, precision)[0];
        for (size_t i = 0; i < out.size(); ++i) {
          // Near a corner of the route, the nearest point is ill-conditioned.
          const double tolerance =
              text[0] == 'p' ? 10 * std::sqrt(Epsilon(precision)) : 100 * Epsilon(precision);
          const double expected = bench.Scalar(root, in[0][i], in[1][i], in[2][i]);
          ASSERT_TRUE(Agrees(out[i], expected, tolerance))
              << text << " = " << out[i] << ", not " << expected << ", at " << in[0][i] << ", "
              << in[1][i];
        }
      }
    }
  }
}

}  // namespace
}  // namespace feint
