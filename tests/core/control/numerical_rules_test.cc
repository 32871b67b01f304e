#include "absl/strings/str_cat.h"
#include "tests/core/models.h"

namespace feint {
namespace {

constexpr double kPaths = 10'000;

TEST(NumericalRules, ABrokenPathIsInvalidAndNeverSafe) {
  // Each breaks the half of the paths whose first action is negative.
  for (const char* yaml : {
           "{dynamics: {x: sqrt(u)}, regions: {a: []}, terminal_cost: 'inside(a, x, 0)'}",
           "dynamics: {x: 'clamp(log(u), -1, 1)'}",
           "dynamics: {x: 'max(0, sqrt(u))'}",
           "dynamics: {x: 'min(sqrt(u), 1)'}",
           "dynamics: {x: 'where(u < 0, inf, 0)'}",
           "stage_cost: sqrt(u) > 1",
           "stage_cost: where(u < 0, -inf, 0)",
           "{horizon: 2, stop_when: sqrt(x) > 9}",
           R"({horizon: 2, limits: {u: [-1, 1]},
               reference: {gaussian: {mean: [1 / (x >= 0) - 1], stddev: [1]}}})",
           "{horizon: 2, dynamics: {x: 'where(t == 0 and u < 0, inf, 0)'}}",
       }) {
    v1::Scenario scenario = ScenarioWith(yaml);
    if (scenario.horizon() == 3) scenario.set_horizon(1);
    const Model model = Must(Model::Compile(scenario));
    for (const Response& response : OverSeeds(model, RequestFor(model), 10)) {
      ASSERT_GE(response.action(0), 0) << yaml;
      ASSERT_NEAR(response.invalid_samples() / kPaths, 0.5, ShareTolerance(0.5, kPaths)) << yaml;
      ASSERT_THAT(response.warnings(), Warns("paths were invalid"));
    }
  }
}

TEST(NumericalRules, AnInfiniteDrawIsNotClippedToFullScale) {
  const Model model = ModelWith(R"(
horizon: 1
reference: {categorical: {values: [[0], [1 / x]]}}
limits: {u: [-1, 1]}
stage_cost: -u
grid: {x: {min: -1, max: 1, points: 3}})");
  for (const char* method : {"method: METHOD_IMPORTANCE", "method: METHOD_GRID"}) {
    const Response response = Act(model, method);
    EXPECT_EQ(response.action(0), 0);
    EXPECT_NEAR(response.value(), std::log(2), 2 * ShareTolerance(0.5, kPaths));
  }
}

TEST(NumericalRules, QuotientsOfWholeNumbersStayExactBesideNoise) {
  // 41 × (1 / 41) is less than 1 in float.
  const Model model = ModelWith(R"(
{horizon: 1, state: [x, k], initial_state: [0, 41], dynamics: {x: x + u / 3 + floor(k / 41), k: k / 41},
 reference: {gaussian: {mean: [0], stddev: [0]}}, terminal_cost: x + (k == 1)})");
  EXPECT_EQ(Act(model).value(), 2);
}

TEST(NumericalRules, WhatIsNotUsedCannotBreakAPath) {
  EXPECT_EQ(Act(ModelWith("stage_cost: where(u > 0, log(u), 0)")).invalid_samples(), 0);
  // The step that a stopped path would have taken divides by zero.
  EXPECT_EQ(Act(ModelWith("{stop_when: x > 0, dynamics: {x: x + u / (x <= 0)}}")).invalid_samples(),
            0);
}

TEST(NumericalRules, AnInfiniteCostIsAHardConstraint) {
  const Model model = ModelWith("{horizon: 1, stage_cost: 'where(u < 1, inf, 0)'}");
  const auto responses = OverSeeds(model, RequestFor(model), 30);
  for (const Response& response : responses) {
    EXPECT_GE(response.action(0), 1);
    EXPECT_EQ(response.invalid_samples(), 0);
    EXPECT_EQ(response.expected_cost(), 0);
  }
  EXPECT_TRUE(SampleOf(responses, &Response::value).HasMean(-std::log(NormalCdf(0, 1)(-1))));
}

TEST(NumericalRules, WithNoWeightThereIsNoActionButAReason) {
  for (const char* method : {"METHOD_IMPORTANCE", "METHOD_EXACT", "METHOD_GUIDED"}) {
    const std::string request = absl::StrCat("method: ", method);
    EXPECT_TRUE(
        IsRefused(TryAct(ModelWith("stage_cost: inf"), request), "10000 have infinite cost"));
    EXPECT_TRUE(IsRefused(TryAct(ModelWith("dynamics: {x: log(t - 1)}"), request),
                          "at step 0, dynamics.x is"));
  }
}

TEST(NumericalRules, AConstraintWrittenAsAProductGetsAdvice) {
  EXPECT_TRUE(
      IsRefused(TryAct(ModelWith("stage_cost: inf * (x > 99)")), "where(condition, inf, 0)"));
}

TEST(NumericalRules, WeightsSurviveAnyKlWeight) {
  const Model model = Bundled("double-integrator");
  const Response best = Act(model, "selection: SELECTION_BEST return_paths: 1");
  for (const char* tiny : {"1e-9", "1e-300", "5e-324"}) {
    const Response response = Act(model, absl::StrCat("kl_weight: ", tiny));
    EXPECT_EQ(response.action(0), best.action(0));
    EXPECT_NEAR(response.value(), best.chosen_path().cost(), 1e-4);
    EXPECT_NEAR(response.kl_divergence(), std::log(1e5), 1e-9);
    EXPECT_THAT(response.warnings(), Warns("collapsed"));
  }
  const double mean_cost = Act(model, "kl_weight: 1e7").expected_cost();
  for (const char* huge : {"1e12", "1e17", "1e308"}) {
    const Response response = Act(model, absl::StrCat("kl_weight: ", huge));
    EXPECT_NEAR(response.value(), mean_cost, 1e-3);
    EXPECT_NEAR(response.effective_sample_size(), 1e5, 1e-3);
  }
}

TEST(NumericalRules, WeightsSurviveAnySizeOfCost) {
  const Response plain = Act(ModelWith("terminal_cost: x^2"));
  for (const char* yaml : {"terminal_cost: x^2 + 1e9", "terminal_cost: x^2 - 1e9",
                           "{terminal_cost: 1e200 * x^2, kl_weight: 1e200}"}) {
    const Response response = Act(ModelWith(yaml));
    EXPECT_EQ(response.action(0), plain.action(0)) << yaml;
    EXPECT_NEAR(response.kl_divergence(), plain.kl_divergence(), 1e-5) << yaml;
    EXPECT_THAT(response.warnings(), Warns("precision: double"));
  }
  EXPECT_THAT(plain.warnings(), testing::IsEmpty());
}

TEST(NumericalRules, EqualCostsGiveTheReference) {
  const Model model = ModelWith("stage_cost: 7");
  const auto responses = OverSeeds(model, RequestFor(model, "samples: 600"), 2000);
  EXPECT_TRUE(ActionsOf(responses).Follows(NormalCdf(0, 1)));
  EXPECT_EQ(responses[0].value(), 21);
  EXPECT_EQ(responses[0].kl_divergence(), 0);
  EXPECT_EQ(responses[0].effective_sample_size(), 600);
}

TEST(NumericalRules, ActionsRespectLimitsThatFloatCannotHold) {
  const Model model = ModelWith(R"(
reference: {gaussian: {mean: [9], stddev: [1]}}
limits: {u: [-0.1, 0.1]}
grid: {x: {min: -1, max: 1, points: 5}})");
  for (const char* method : {"IMPORTANCE", "EXACT", "GUIDED", "GRID"}) {
    for (const char* selection : {"SAMPLE", "MEAN", "BEST"}) {
      const double action =
          Act(model, absl::StrCat("method: METHOD_", method, " selection: SELECTION_", selection))
              .action(0);
      EXPECT_TRUE(action <= 0.1 && action > 0.0999) << method << " " << selection;
    }
  }
}

TEST(NumericalRules, WarnsWhereFloatLosesTheMotion) {
  const Model model =
      ModelWith("{dynamics: {x: x + 0.05 * u}, terminal_cost: 100 * (x - 5000000.1)^2}");
  EXPECT_THAT(Act(model, "state: 5e6").warnings(),
              Warns("float resolves only 0.6 there; set precision: double"));
  const Response precise =
      Act(model, "state: 5e6 precision: PRECISION_DOUBLE selection: SELECTION_MEAN");
  EXPECT_THAT(precise.warnings(), testing::IsEmpty());
  EXPECT_NEAR(precise.action(0), 0.4, kSigmas / std::sqrt(precise.effective_sample_size()));
  EXPECT_THAT(Act(ModelWith(""), "state: 1000").warnings(), testing::IsEmpty());
}

TEST(Time, IsNotRoundedToFloat) {
  for (const char* cost :
       {"terminal_cost: T - t", "terminal_cost: (T - t) * x", "stage_cost: (x + t - T)^2 / 10"}) {
    const Model model =
        ModelWith(absl::StrCat("{horizon: 5, receding: true, stop_when: x > 0.5, ", cost, "}"));
    const Sample early =
        SampleOf(OverSeeds(model, RequestFor(model, "step: 5"), 30), &Response::value);
    const auto late = OverSeeds(model, RequestFor(model, "step: 20000001"), 30);
    EXPECT_TRUE(SampleOf(late, &Response::value).HasMean(early.Mean(), early.StandardError()))
        << cost;
    EXPECT_THAT(late[0].warnings(), testing::IsEmpty());
  }
}

TEST(Exact, DoesNotTakeMinusZeroForPositive) {
  const auto act = [](const std::string& cost) {
    return TryAct(ModelWith("{method: exact, parameters: {r: 2}, stage_cost: '" + cost + "'}"));
  };
  for (const char* cost : {"3 * (exp(1 / -min(u, 0)) - 1)", "exp(1 / max(u * 0, 0)) - 1",
                           "exp((-min(u, 0))^(1 - r)) - 1", "atan2(u * 0, -1)"}) {
    EXPECT_TRUE(IsRefused(act(cost), "provably non-negative")) << cost;
  }
  for (const char* cost : {"1 / abs(u)", "1 / max(u + r, 0)", "1 / (r * u * u)", "1 / hypot(u, x)",
                           "1 / max(abs(u) - r / 100, 0)", "abs(u)^(1 - r)"}) {
    EXPECT_TRUE(act(cost).ok()) << cost << act(cost).status();
  }
}

}  // namespace
}  // namespace feint
