// Planning over draws of a random world.
#include <cmath>

#include "absl/strings/str_cat.h"
#include "tests/core/models.h"

namespace feint {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::IsEmpty;

constexpr const char* kStealthyMethods[] = {"IMPORTANCE", "EXACT", "GUIDED", "PARTICLES"};

std::string By(const std::string& method) { return absl::StrCat("method: METHOD_", method, " "); }

// One step of x' = x + u + w, with a cost on where it lands.
constexpr char kOnePush[] = R"(
horizon: 1
disturbances: {w: {categorical: {values: [0, 4], weights: [3, 1]}}}
dynamics: {x: x + u + w}
)";

// The noise of the wind adds 0.25 to x² for each step that it has blown, whatever the agent does.
TEST(Draws, TheValueIsThatOfNeverReacting) {
  const Model windy = Bundled("windy-walk");
  const Response calm =
      Act(ModelWith("disturbances: {wind: {gaussian: {mean: 0, stddev: 0}}}", "windy-walk"),
          By("RICCATI"));
  for (const char* method : kStealthyMethods) {
    SCOPED_TRACE(method);
    const auto answers = OverSeeds(windy, RequestFor(windy, By(method) + "samples: 20000"), 150);
    EXPECT_TRUE(SampleOf(answers, &Response::value)
                    .HasMean(calm.value() + 0.25 * (1 + 2 + 3 + 4 + 5 + 6), 0.02));
    EXPECT_TRUE(ActionsOf(answers).Follows(NormalCdf(-0.73205, 0.26795)));
    EXPECT_FALSE(answers[0].exact());
  }
}

// Four draws hold the one gust in four exactly once.
TEST(Draws, CvarIsTheMeanOfTheCostliestShare) {
  const Model model = ModelWith(absl::StrCat(kOnePush, R"(
reference: {gaussian: {mean: 1, stddev: 0}}
terminal_costs: {far: x}
)"));
  for (const char* method : {"IMPORTANCE", "GUIDED", "PARTICLES", "REFINE"}) {
    for (const auto& [cvar, cost] :
         {std::pair(1.0, 2.0), {0.5, 3}, {0.4, 3.5}, {0.25, 5}, {0.01, 5}}) {
      const Response answer = Act(model, absl::StrCat(By(method), "draws: 4 cvar: ", cvar));
      EXPECT_NEAR(answer.expected_cost(), cost, 1e-5) << method << " " << cvar;
      EXPECT_NEAR(answer.cost_terms().at("far"), 2, 1e-5);
    }
  }
}

TEST(Draws, RefineAimsBetweenTheOutcomes) {
  const Model model = ModelWith(absl::StrCat(kOnePush, "terminal_cost: x^2\nmethod: refine"));
  EXPECT_NEAR(Act(model).action(0), -1, 0.02);
  EXPECT_NEAR(Act(model, "cvar: 0.25").action(0), -2, 0.02);
}

// Stratified, with mirrored pairs and one draw over if their number is odd.
TEST(Draws, FollowEveryLawWhateverTheirNumber) {
  const Model model = ModelWith(R"(
horizon: 2
samples: 1
parameters: {gain: 1}
uncertain: {gain: {stddev: 1, min: 1, drift: 0}}
disturbances:
  a: {gaussian: {mean: 0, stddev: 1}}
  b: {uniform: {low: 0, high: 3}}
  c: {laplace: {mean: 0, scale: 1}}
state: [x, y, z]
initial_state: [0, 0, 0]
dynamics: {x: x + a, y: b * b, z: c * c + a * c}
terminal_costs: {walk: x^2, uniform: y, laplace: z, half_normal: gain}
)");
  for (const int draws : {1, 2, 5, 16}) {
    std::map<std::string, Sample> terms;
    for (const Response& answer :
         OverSeeds(model, RequestFor(model, absl::StrCat("draws: ", draws)), 3000)) {
      for (const auto& [name, value] : answer.cost_terms()) terms[name].Add(value);
    }
    EXPECT_TRUE(terms["walk"].HasMean(2)) << draws;
    EXPECT_TRUE(terms["uniform"].HasMean(3)) << draws;
    EXPECT_TRUE(terms["laplace"].HasMean(2)) << draws;
    EXPECT_TRUE(terms["half_normal"].HasMean(1 + std::sqrt(2 / std::numbers::pi))) << draws;
  }
}

// With the true mass the reference would hold x at 0. The drift adds 0.01 a step to its variance.
TEST(Draws, OnlyTheWorldKnowsAnUncertainParameter) {
  const std::string scenario = R"(
samples: 1
draws: 256
parameters: {mass: 2}
uncertain: {mass: {stddev: 0.5, drift: 0.1}}
dynamics: {x: u - mass}
reference: {gaussian: {mean: mass, stddev: 0}}
terminal_cost: x^2
)";
  const Model model = ModelWith(scenario);
  const auto answers = OverSeeds(model, RequestFor(model), 200);
  EXPECT_TRUE(SampleOf(answers, &Response::expected_cost).HasMean(0.25 + 2 * 0.01));
  EXPECT_THAT(Act(model, "parameters {key: 'mass' value: 3}").action(), ElementsAre(3));
  EXPECT_EQ(Act(ModelWith(scenario + "plan_on_nominal: true")).expected_cost(), 0);

  Sample masses;
  for (const Episode& episode : RunEpisodes(model, {}, {.request = RequestFor(model)}, 2000))
    masses.Add(2 - episode.path.states(1).values(0));
  EXPECT_TRUE(masses.Follows(NormalCdf(2, 0.25)));
  EXPECT_EQ(Must(RunEpisode(model, {}, {.plant = {{"mass", 5}}})).path.cost(), 9);
  EXPECT_TRUE(IsBadInput(RunEpisode(model, {}, {.plant = {{"mas", 5}}}), "'mass'"));
}

// Paths stop at different steps in different draws. Two draws always meet the same two currents, so
// the same walk can be written with both in its state.
TEST(Draws, EveryMethodAgreesWithTheWorldsWrittenOut) {
  const std::string common = R"(
horizon: 24
kl_weight: 3
reference: {gaussian: {mean: 0.1, stddev: 0.6}}
)";
  const Model drawn = ModelWith(common + R"(
draws: 2
parameters: {current: 0}
uncertain: {current: {stddev: 1}}
dynamics: {x: x + u + 0.2 * sign(current)}
stage_cost: 0.5 + 0.1 * x^2
terminal_cost: 0.05 * t
stop_when: x > 2
lookahead: 2 - x
)");
  const Model written_out = ModelWith(common + R"y(
state: [a, b]
initial_state: [0, 0]
dynamics: {a: "where(a > 2, a, a + u + 0.2)", b: "where(b > 2, b, b + u - 0.2)"}
stage_cost: ((a <= 2) * (0.55 + 0.1 * a^2) + (b <= 2) * (0.55 + 0.1 * b^2)) / 2
)y");
  const Response truth = Act(written_out, "samples: 2000000");
  for (const char* method : kStealthyMethods) {
    SCOPED_TRACE(method);
    Request request = RequestFor(drawn, By(method) + "samples: 4096");
    Sample weights;
    for (int seed = 0; seed < 200; ++seed) {
      request.set_seed(seed);
      weights.Add(std::exp((truth.value() - Must(drawn.ComputeAction(request)).value()) / 3));
    }
    // `exact` stops at an acceptance, which favours the samples that have more weight.
    if (std::string(method) != "EXACT") {
      EXPECT_TRUE(weights.HasMean(1, truth.value_standard_error() / 3));
    }
    EXPECT_NEAR(weights.Mean(), 1, 0.05);
  }
  // With a plan, the density ratio must cover the draw that runs longest.
  Request guided = RequestFor(drawn, By("GUIDED") + "samples: 4096");
  guided.set_plan(Must(drawn.ComputeAction(guided)).plan());
  guided.set_step(1);
  const Response later = Act(drawn, "samples: 2000000 step: 1");
  EXPECT_TRUE(SampleOf(OverSeeds(drawn, guided, 100), &Response::value)
                  .HasMean(later.value(), later.value_standard_error()));
}

TEST(Draws, NeitherThreadsNorTheRoomForNoiseChangeAnAnswer) {
  for (const int horizon : {20, 1100}) {
    const std::string walk = absl::StrCat("horizon: ", horizon, R"(
kl_weight: 1000
samples: 1500
stage_cost: x^2
stop_when: x > 3
)");
    const Model windy = ModelWith(walk + R"(
draws: 3
disturbances: {w: {gaussian: {mean: 0, stddev: 0}}}
dynamics: {x: 0.5 * x + u + w}
)");
    const Model calm = ModelWith(walk + "dynamics: {x: 0.5 * x + u}");
    for (const char* method : {"IMPORTANCE", "PARTICLES", "REFINE"}) {
      const Request request = RequestFor(windy, By(method));
      const Response answer = Must(windy.ComputeAction(request, {.threads = 1}));
      EXPECT_EQ(Fingerprint(answer),
                Fingerprint(Must(windy.ComputeAction(request, {.threads = 3}))));
      EXPECT_NEAR(answer.value(), Act(calm, By(method)).value(), 1e-4 * answer.value()) << method;
    }
  }
}

TEST(Draws, ProbabilitiesAverageTheWorldToo) {
  const Model model = ModelWith(absl::StrCat(kOnePush, R"(
reference: {categorical: {values: [0, 1], weights: [1, 2]}}
terminal_cost: 8 * (x > 4.5)
)"));
  const double odds = 2 * std::exp(-8 * 0.25);
  EXPECT_THAT(Act(model, "return_probabilities: true").action_probabilities(),
              ElementsAre(DoubleNear(1 / (1 + odds), 1e-6), DoubleNear(odds / (1 + odds), 1e-6)));
}

constexpr char kLedge[] = R"(
terminal_cost: -100 * x
reference: {gaussian: {mean: 0, stddev: 3}}
constraints: {ledge: x <= 5}
)";

TEST(Draws, AConstraintHoldsInEveryDraw) {
  const Model model = ModelWith(absl::StrCat(kOnePush, kLedge));
  const Model nominal = ModelWith(absl::StrCat(kOnePush, kLedge, "plan_on_nominal: true"));
  for (const char* method : {"IMPORTANCE", "GUIDED", "PARTICLES", "REFINE"}) {
    const Response answer = Act(model, By(method));
    EXPECT_EQ(answer.safety(), v1::SAFETY_CHECKED);
    EXPECT_NEAR(answer.action(0), 0.95, 0.05) << method;
    EXPECT_NEAR(Act(nominal, By(method)).action(0), 3.95, 0.05) << method;
  }
}

// The paths start where the mean gust leaves the pending action. Only the check knows of the worst.
TEST(Draws, TheCheckCoversPendingActions) {
  const Model model = ModelWith(R"y(
horizon: 2
disturbances: {w: {categorical: {values: [0, "4 * (t == 0)"], weights: [3, 1]}}}
dynamics: {x: x + u + w}
fallback: {action: {u: 0}, steps: 0}
)y" + std::string(kLedge));
  const Response answer = Act(model, "pending_actions {values: 0}");
  EXPECT_EQ(answer.safety(), v1::SAFETY_FALLBACK);
  EXPECT_THAT(answer.action(), ElementsAre(0));
}

// Its columns are the control, the disturbances and the uncertain parameter, each kind by name.
class Pushed : public Simulator {
 public:
  explicit Pushed(bool batched) : batched_(batched) {}
  bool WantsLargeBatches() const override { return batched_; }
  void Step(int /*step*/, size_t count, std::span<double> states,
            std::span<const double> actions) override {
    for (size_t row = 0; row < count; ++row) {
      const std::span<const double> given = actions.subspan(4 * row, 4);
      states[row] += given[3] * given[0] + given[1] + 2 * given[2];
    }
  }

 private:
  bool batched_;
};

TEST(Draws, ASimulatorGetsTheWorldAfterItsControls) {
  const std::string world = R"(
horizon: 8
samples: 64
precision: double
parameters: {gain: 1}
uncertain: {gain: {stddev: 0.2, drift: 0.05}}
disturbances:
  slip: {gaussian: {mean: 0.1 * u, stddev: 0.1}}
  breeze: {uniform: {low: 0, high: 0.3}}
stage_cost: (x - 1)^2
stop_when: x > 2
)";
  for (const std::string nominal : {"", "plan_on_nominal: true\n"}) {
    const Model formulas =
        ModelWith(world + nominal + "dynamics: {x: x + gain * u + breeze + 2 * slip}");
    v1::Scenario scenario = ScenarioWith(world + nominal + "simulator: {plugin: pushed}");
    scenario.clear_dynamics();
    for (const bool batched : {false, true}) {
      const auto make = [=](const v1::Scenario&) { return std::make_unique<Pushed>(batched); };
      const Model simulated = Must(Model::Compile(scenario, {.simulators = {{"pushed", make}}}));
      for (const char* method : {"IMPORTANCE", "GUIDED", "PARTICLES", "REFINE"})
        EXPECT_NEAR(Act(simulated, By(method)).value(), Act(formulas, By(method)).value(), 1e-9)
            << method;
      const EpisodeOptions episode{.request = RequestFor(formulas)};
      EXPECT_NEAR(Must(RunEpisode(simulated, {}, episode)).path.cost(),
                  Must(RunEpisode(formulas, {}, episode)).path.cost(), 1e-9);
    }
  }
}

TEST(Draws, NonsenseIsNamed) {
  const std::pair<const char*, const char*> cases[] = {
      {"uncertain: {mas: {stddev: 1}}", "uncertain.mas: 'mas' is not one of the parameters"},
      {"uncertain: {mass: {min: 0}}", "uncertain.mass: needs a stddev"},
      {"uncertain: {mass: {stddev: -1}}", "uncertain.mass.stddev"},
      {"uncertain: {mass: {stddev: .inf}}", "uncertain.mass.stddev"},
      {"uncertain: {mass: {stddev: 1, drift: -1}}", "uncertain.mass.drift"},
      {"uncertain: {mass: {stddev: 1, min: 3, max: 1}}", "min 3 must be less than max 1"},
      {"uncertain: {mass: {stddev: 1, min: 3}}", "parameters.mass: must be finite and from 3"},
      {"uncertain: {unread: {stddev: 1}}", "uncertain.unread: would have no effect"},
      {"draws: 0", "draws: must be at least 1"},
      {"draws: 257", "256"},
      {"cvar: 0", "cvar: is a share"},
      {"cvar: 25", "cvar: is a share"},
  };
  const std::string base = "parameters: {mass: 2, unread: 1}\ndynamics: {x: x + u / mass}\n";
  for (const auto& [yaml, message] : cases)
    EXPECT_TRUE(IsBadInput(Model::Compile(ScenarioWith(base + yaml)), message)) << yaml;

  const std::string unsure = base + "uncertain: {mass: {stddev: 1, min: 1}}\n";
  const Model model = ModelWith(unsure);
  EXPECT_TRUE(IsBadInput(TryAct(model, "parameters {key: 'mass' value: 0.5}"), "uncertain.mass"));
  EXPECT_TRUE(IsBadInput(TryAct(model, "cvar: nan"), "cvar"));
  EXPECT_TRUE(
      IsBadInput(TryAct(ModelWith(unsure + "horizon: 10000"), "draws: 256"), "draws x steps"));
}

TEST(Draws, WhatAMethodCannotHonourIsSaid) {
  const std::string unsure =
      "parameters: {mass: 2}\ndynamics: {x: x + u / mass}\nuncertain: {mass: {stddev: 0.1}}\n";
  EXPECT_TRUE(IsRefused(TryAct(ModelWith(unsure), By("RICCATI")), "uncertain parameters"));
  const Model nominal = ModelWith(unsure + "plan_on_nominal: true");
  EXPECT_THAT(Act(nominal, By("RICCATI")).warnings(), IsEmpty());
  EXPECT_THAT(Act(nominal, "draws: 4").warnings(), Warns("plan_on_nominal"));
  EXPECT_THAT(Act(ModelWith(""), "cvar: 0.5").warnings(), Warns("cvar was ignored"));
  EXPECT_TRUE(IsRefused(TryAct(Bundled("windy-walk"), "cvar: 0.5"), "cannot honour cvar"));
  EXPECT_THAT(Act(Bundled("windy-walk"), "draws: 4").warnings(), Warns("draws was ignored"));
}

}  // namespace
}  // namespace feint
