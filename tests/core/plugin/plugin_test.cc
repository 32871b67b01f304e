// Simulators as code: embedded through Simulators, and loaded through the C interface.
#include <atomic>
#include <cmath>

#include "feint/load_plugin.h"
#include "feint/model.h"
#include "tests/core/files/samples.h"

namespace feint {
namespace {

using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;

constexpr char kWalk[] = R"(id: walk
horizon: 8
state: [x, y]
control: [u, v]
reference: {gaussian: {mean: [-0.2 * x, 0.1 * y], stddev: [1, 0.5]}}
stage_cost: 0.1 * (x^2 + y^2)
stop_when: x > 3
)";
constexpr char kFormulas[] = "dynamics: {x: x + 0.5 * u + t / 8, y: y + 0.5 * v + t / 8}";
constexpr char kWalker[] = "simulator: {plugin: walker, config: {gain: 0.5}}";

absl::StatusOr<Model> Compile(const std::string& dynamics, const Simulators& simulators = {}) {
  return Model::Compile(Parse(kWalk + dynamics), {.simulators = simulators});
}

v1::ComputeActionResponse Act(const absl::StatusOr<Model>& model, int threads = 1,
                              v1::Precision precision = v1::PRECISION_DOUBLE) {
  EXPECT_TRUE(model.ok()) << model.status();
  v1::ComputeActionRequest request;
  request.add_state(1);
  request.add_state(-2);
  request.set_step(2);
  request.set_seed(7);
  request.set_samples(50'001);
  request.set_precision(precision);
  const auto response = model.value().ComputeAction(request, {.threads = threads});
  EXPECT_TRUE(response.ok()) << response.status();
  return response.value();
}

void ExpectAnswerOfFormulas(const absl::StatusOr<Model>& model) {
  for (const auto precision : {v1::PRECISION_DOUBLE, v1::PRECISION_FLOAT}) {
    const double tolerance = precision == v1::PRECISION_DOUBLE ? 1e-12 : 1e-5;
    const v1::ComputeActionResponse expected = Act(Compile(kFormulas), 1, precision);
    for (const int threads : {1, 3}) {
      const v1::ComputeActionResponse response = Act(model, threads, precision);
      EXPECT_THAT(response.action(), Pointwise(DoubleNear(tolerance), expected.action()));
      EXPECT_NEAR(response.value(), expected.value(), tolerance);
    }
  }
}

// The walker, which cannot step from an x below `cliff`.
class Walker : public Simulator {
 public:
  explicit Walker(double cliff) : cliff_(cliff) {}

  void Step(int step, size_t count, std::span<double> states,
            std::span<const double> actions) override {
    EXPECT_FALSE(busy_.exchange(true));
    EXPECT_EQ(states.size(), 2 * count);
    EXPECT_EQ(actions.size(), 2 * count);
    for (size_t i = 0; i < states.size(); ++i) {
      if (!std::isfinite(states[i] + actions[i])) ADD_FAILURE() << "a row is not finite";
      const bool falls = i % 2 == 0 && states[i] < cliff_;
      states[i] = falls ? NAN : states[i] + 0.5 * actions[i] + step / 8.0;
    }
    busy_ = false;
  }

 private:
  double cliff_;
  std::atomic<bool> busy_ = false;
};

Simulators Embedded(double cliff) {
  return {{"walker", [=](const v1::Scenario&) { return std::make_unique<Walker>(cliff); }}};
}

Simulators Loaded() {
  Simulators simulators;
  EXPECT_EQ(LoadPlugin(PLUGIN_FOLDER "walker.so", simulators), absl::OkStatus());
  return simulators;
}

TEST(Embedding, GivesTheAnswerOfTheEqualFormulas) {
  ExpectAnswerOfFormulas(Compile(kWalker, Embedded(-INFINITY)));
}

TEST(Embedding, CountsRowsThatCannotBeSteppedAsInvalid) {
  const v1::ComputeActionResponse response = Act(Compile(kWalker, Embedded(0.9)));
  EXPECT_GT(response.invalid_samples(), 0);
  EXPECT_LT(response.invalid_samples(), response.samples());
}

TEST(Plugin, GivesTheAnswerOfTheEqualFormulas) {
  ExpectAnswerOfFormulas(Compile(kWalker, Loaded()));
}

TEST(Plugin, TakesADisturbanceAsOneMoreControl) {
  const auto value = [](const std::string& dynamics) {
    v1::Scenario scenario = Parse(kWalk + dynamics + R"(
disturbances: {v: {gaussian: {mean: 0.3, stddev: 1}}}
draws: 2
)");
    scenario.mutable_control()->RemoveLast();
    scenario.mutable_reference()->mutable_gaussian()->mutable_mean()->RemoveLast();
    scenario.mutable_reference()->mutable_gaussian()->mutable_stddev()->RemoveLast();
    return Act(Model::Compile(scenario, {.simulators = Loaded()})).value();
  };
  EXPECT_NEAR(value(kWalker), value(kFormulas), 1e-12);
}

TEST(Plugin, SaysWhatIsWrongWithTheConfig) {
  EXPECT_THAT(Compile("simulator: {plugin: walker}", Loaded()),
              IsRefused("give the gain of u on x"));
  EXPECT_THAT(Compile(R"(simulator: {plugin: walker, config: {gain: "1\0"}})", Loaded()),
              IsRefused("'gain' has a NUL character"));
}

TEST(Plugin, IsNeverLoadedByAScenario) {
  EXPECT_THAT(Compile("simulator: {plugin: '" PLUGIN_FOLDER "walker.so'}").status().ToString(),
              HasSubstr("simulator.plugin"));
}

TEST(Plugin, RefusesALibraryThatItCannotUse) {
  const std::pair<const char*, const char*> kCases[] = {
      {PLUGIN_FOLDER "walker_future.so", "the plugin has version 2, but this release"},
      {PLUGIN_FOLDER "walker_nameless.so", "walker_nameless.so: not a plugin"},
      {PLUGIN_FOLDER "walker_incomplete.so", "create, step and destroy must all be set"},
      {PLUGIN_FOLDER "walker.so", "a simulator called 'walker' is already loaded"},
      {"CMakeLists.txt", "CMakeLists.txt: cannot load the plugin"},
      {"libm.so.6", "NOT_FOUND: libm.so.6: No such file"},
  };
  Simulators simulators = Loaded();
  for (const auto& [library, message] : kCases) {
    EXPECT_THAT(LoadPlugin(library, simulators).ToString(), HasSubstr(message));
  }
  EXPECT_EQ(simulators.size(), 1);
}

}  // namespace
}  // namespace feint
