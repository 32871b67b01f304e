// Generated code against the interpreter, with which it must agree to the bit.
#include "core/kernel/generated/machine_code.h"

#include <bit>
#include <cmath>
#include <fstream>

#include "core/kernel/machine.h"
#include "tests/core/every_target.h"
#include "tests/core/expression/workbench.h"

namespace feint::generated_code {
namespace {

using Table = Workbench::Table;

// One in `rarity` is a value that a vector function leaves to libm, or that is easily mishandled.
Table Points(std::mt19937& random, size_t count, unsigned rarity) {
  const std::vector<double> edges = {kNaN, kInfinity, 0, 1e-40, 0.5, 1, 89, 746, 1e4, 1e19, 3e38};
  std::normal_distribution<float> normal(0, 2);
  Table columns(3, std::vector<double>(count));
  for (std::vector<double>& column : columns) {
    for (double& value : column) {
      value = normal(random);
      if (random() % rarity == 0) value = std::copysign(edges[random() % edges.size()], value);
    }
  }
  return columns;
}

bool SameBits(double a, double b) {
  return std::isnan(a) ? std::isnan(b) : std::bit_cast<uint64_t>(a) == std::bit_cast<uint64_t>(b);
}

const MachineCode* CodeOf(const Program& program, Precision precision) {
  return program.machine_code->For(program, {*BestProcessor(), precision});
}

// Up to `most` boxes and circles. Some move, and some circles share a radius.
Region RandomRegion(std::mt19937& random, unsigned most) {
  std::uniform_real_distribution<double> place(-3, 3);
  Region region;
  for (unsigned shapes = random() % (most + 1); shapes > 0; --shapes) {
    const Point at{place(random), place(random)};
    const Point velocity = random() % 2 == 0 ? Point{place(random), 0.1} : Point{};
    if (random() % 2 == 0) {
      region.AddBox(at, {at.x + 1.5, at.y + 0.7}, velocity);
    } else {
      region.AddCircle(at, random() % 2 == 0 ? 0.5 : 1.3, velocity);
    }
  }
  return region;
}

class GeneratedCode : public EveryTarget {
 protected:
  void SetUp() override {
    EveryTarget::SetUp();
    if (!IsEnabled()) GTEST_SKIP() << "no code is generated here";
  }

  static void ExpectSameBits(const Workbench& bench, const Nodes& roots, const Table& in) {
    ExpectSameBits(bench, Program::Compile(bench.graph, {bench.inputs, roots}), in);
  }

  static void ExpectSameBits(const Workbench& bench, const Program& program, const Table& in) {
    for (const Precision precision : {Precision::kFloat, Precision::kDouble}) {
      ASSERT_NE(CodeOf(program, precision), nullptr);
      const Table generated = bench.Run(program, in, precision);
      AllowForTests(false);
      const Table interpreted = bench.Run(program, in, precision);
      AllowForTests(true);
      for (size_t k = 0; k < generated.size(); ++k) {
        for (size_t i = 0; i < in[0].size(); ++i) {
          ASSERT_PRED2(SameBits, generated[k][i], interpreted[k][i])
              << "root " << k << " at " << in[0][i] << ", " << in[1][i] << ", " << in[2][i]
              << (precision == Precision::kFloat ? " in float" : " in double");
        }
      }
    }
  }
};
FEINT_ON_EVERY_TARGET(GeneratedCode);

TEST_P(GeneratedCode, EachFunctionIsTheInterpreters) {
  std::mt19937 random(1);
  const Table in = Points(random, 3000, 3);
  for (const Operation& operation : Operations()) {
    if (operation.apply == nullptr) continue;
    SCOPED_TRACE(operation.name);
    Workbench bench;
    Nodes operands = bench.inputs;
    std::fill(operands.begin() + operation.arity, operands.end(), kNoNode);
    ExpectSameBits(bench, {bench.graph.Apply(operation.op, operands[0], operands[1], operands[2])},
                   in);
  }
}

// The larger ones have more values than the processor has registers.
TEST_P(GeneratedCode, RandomProgramsAreTheInterpreters) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 300 && !HasFailure(); ++trial) {
    Workbench bench;
    Nodes roots;
    std::string texts;
    for (int i = 0; i < 1 << trial % 7; ++i) {
      const std::string text = RandomExpression(random, 4);
      roots.push_back(bench.Parse(text));
      texts += text + "\n";
    }
    SCOPED_TRACE(texts);
    ExpectSameBits(bench, roots, Points(random, 1 + random() % 300, 40));
  }
}

// One program meets so many layouts that the later ones get its general code.
TEST_P(GeneratedCode, RegionsAndFixedChoicesAreTheInterpreters) {
  std::mt19937 random(4);
  Workbench bench;
  bench.scope.names["body"] = {kNoNode, Subject::kRegion, 1};
  Nodes roots;
  for (const char* text :
       {"inside(area, x, y)", "distance(area, x, y)", "clearance(area, x, y)",
        "clearance(area, body, x, y, z)", "where(p, distance(area, y, x), exp(x))",
        "where(p - 1, 2, where(p, x, log(y)))"})
    roots.push_back(bench.Parse(text));
  const Program shared = Program::Compile(bench.graph, {bench.inputs, roots});

  for (int trial = 0; trial < 200 && !HasFailure(); ++trial) {
    auto outline = std::make_shared<Region>();
    const double offset = trial % 2 == 0 ? 0 : 0.4;
    outline->AddCircle({offset, 0}, 0.2);
    if (trial % 4 == 3) outline->AddCircle({0, -offset}, 0.3);
    bench.surroundings = {{std::make_shared<Region>(RandomRegion(random, 10)), outline},
                          {},
                          {},
                          {nullptr, std::make_shared<Body>(*outline)}};
    bench.p = std::array{0.0, 1.0, 1e-60, kNaN}[random() % 4];
    const Table in = Points(random, 1 + random() % 100, 40);
    ExpectSameBits(bench, Program::Compile(bench.graph, {bench.inputs, roots}), in);
    ExpectSameBits(bench, shared, in);
  }
}

TEST_P(GeneratedCode, DrawsTheNoiseOfTheStreams) {
  for (size_t kinds = 1; kinds < 6 * 3 * 2; ++kinds) {
    const NoiseShape shape{kinds % 6, kinds / 6 % 3, kinds / 18};
    Graph graph;
    Nodes noise(shape.size());
    for (NodeId& input : noise) input = graph.Input("noise", kOnNoise);
    const Program program = Program::Compile(graph, {noise, noise, 0, shape});
    const Surroundings surroundings;
    Machine<float> machine;
    machine.Load(program, surroundings, {});
    constexpr int kSteps = 5;
    constexpr uint32_t kPaths = 70;
    const StreamKey key{.seed = kinds};
    NoiseStreams streams;
    streams.Start(key, 0, kPaths);
    for (int step = 0; step < kSteps; ++step) {
      machine.DrawAndRun(streams, kPaths);
      for (uint32_t path = 0; path < kPaths; ++path) {
        const std::vector<double> expected = PathNoise(key, path, shape, kSteps);
        for (size_t i = 0; i < shape.size(); ++i)
          ASSERT_EQ(machine.output(i)[path], expected[step * shape.size() + i]) << kinds;
      }
    }
  }
}

TEST_P(GeneratedCode, ManyLiveValuesAreSpilledAndALongProgramIsCut) {
  for (const int terms : {20, 40, 300}) {
    // Each term is used before and after their sum is known.
    const auto term = [](int i) { return "(x * " + std::to_string(i + 2) + " < y)"; };
    Workbench bench;
    NodeId sum = bench.Parse("z");
    for (int i = 0; i < terms; ++i) sum = bench.graph.Apply(Op::kAdd, sum, bench.Parse(term(i)));
    Nodes roots;
    for (int i = 0; i < terms; ++i)
      roots.push_back(bench.graph.Apply(Op::kDiv, bench.Parse(term(i)), sum));
    std::mt19937 random(3);
    ExpectSameBits(bench, roots, Points(random, 100, 40));
  }
}

TEST_P(GeneratedCode, AProgramThatIsTooLargeIsInterpreted) {
  // The first has too many vector operations, and the second too many instructions.
  for (const auto& [op, count] : {std::pair(Op::kSin, 1000), std::pair(Op::kSqrt, 5000)}) {
    Workbench bench;
    NodeId root = bench.Parse("x");
    for (int i = 0; i < count; ++i) root = bench.graph.Apply(op, root);
    const Program program = Program::Compile(bench.graph, {bench.inputs, {root}});
    EXPECT_EQ(CodeOf(program, Precision::kFloat), nullptr);
    EXPECT_NEAR(bench.Vector({root}, {{2}, {0}, {0}}, Precision::kFloat)[0][0],
                bench.Scalar(root, 2), 1e-4);
  }
}

// Such as "r-xp", or empty if nothing is mapped there.
std::string PermissionsAt(const void* pointer) {
  const auto address = reinterpret_cast<uintptr_t>(pointer);
  std::ifstream maps("/proc/self/maps");
  uintptr_t begin = 0;
  uintptr_t end = 0;
  char dash = 0;
  for (std::string permissions, rest; maps >> std::hex >> begin >> dash >> end >> permissions;
       std::getline(maps, rest)) {
    if (begin <= address && address < end) return permissions;
  }
  return "";
}

TEST_P(GeneratedCode, ItsPagesCannotBeWrittenAndGoWithTheProgram) {
  Workbench bench;
  const NodeId root = bench.Parse("x * y + z");
  const void* start = nullptr;
  {
    const Program program = Program::Compile(bench.graph, {bench.inputs, {root}});
    const MachineCode* code = CodeOf(program, Precision::kFloat);
    ASSERT_NE(code, nullptr);
    start = reinterpret_cast<const void*>(code->pieces[0].loop);
    EXPECT_EQ(PermissionsAt(start), "r-xp");
  }
  EXPECT_NE(PermissionsAt(start), "r-xp");
}

}  // namespace
}  // namespace feint::generated_code
