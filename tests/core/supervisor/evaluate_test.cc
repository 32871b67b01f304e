#include "tests/core/models.h"

namespace feint {
namespace {

using Point = v1::EvaluateResponse::Point;

absl::StatusOr<v1::EvaluateResponse> Evaluate(const Model& model, const std::string& text,
                                              int seed = 1) {
  auto request = Text<v1::EvaluateRequest>(text);
  request.set_seed(seed);
  return model.Evaluate(request, {.threads = 1});
}

TEST(Evaluate, GivesTheUnicyclesConvergedFigures) {
  const Model model = Bundled("unicycle-paper");
  std::vector<v1::EvaluateResponse> responses;
  Sample safe;
  Sample cost;
  for (int seed = 0; seed < 16; ++seed) {
    responses.push_back(Must(Evaluate(model, "kl_weights: [3, 2, 0.5]", seed)));
    safe.Add(responses.back().reference_zero_cost_probability());
    cost.Add(responses.back().reference_expected_cost());
  }
  EXPECT_TRUE(safe.HasMean(0.0287, 3e-5));
  EXPECT_TRUE(cost.HasMean(21.07, 3e-3));
  EXPECT_THAT(responses[0].warnings(), testing::IsEmpty());

  const std::pair<double (Point::*)() const, std::array<double, 3>> columns[] = {
      {&Point::value, {8.151, 6.027, 1.745}},
      {&Point::kl_divergence, {1.881, 2.388, 3.354}},
      {&Point::error_bound, {std::exp(-1.881) / 2, std::exp(-2.388) / 2, std::exp(-3.354) / 2}},
      {&Point::zero_cost_probability, {0.434, 0.584, 0.942}},
      {&Point::detection_power, {0.634, 0.798, 0.998}},
      {&Point::audit_power, {0.556, 0.723, 0.991}}};
  for (const auto& [figure, expected] : columns) {
    for (int i = 0; i < 3; ++i) {
      Sample sample;
      for (const auto& response : responses) sample.Add((response.points(i).*figure)());
      EXPECT_TRUE(sample.HasMean(expected[i], 3e-4));
    }
  }
}

TEST(Evaluate, TheRocCurveOfAShiftedNormalIsKnownAndObeysTheBound) {
  // A linear cost shifts the action by one standard deviation.
  const Model model = ModelWith("{horizon: 1, stage_cost: u}");
  const Point point =
      Must(Evaluate(model, "samples: 400000 return_roc: true significance: 0.158655")).points(0);
  const double tolerance = 2 * ShareTolerance(0.5, point.effective_sample_size());
  EXPECT_NEAR(point.detection_power(), 0.5, tolerance);
  EXPECT_NEAR(point.kl_divergence(), 0.5, 2 * tolerance);
  EXPECT_EQ(point.roc(0).detection_power(), 0);
  EXPECT_NEAR(point.roc(20).detection_power(), NormalCdf(0, 1)(1 - 0.67449), tolerance);
  EXPECT_NEAR(point.roc(40).detection_power(), 1, 1e-12);
  for (const auto& roc : point.roc()) {
    EXPECT_GE(roc.significance() + 1 - roc.detection_power(), point.error_bound());
  }
}

TEST(Evaluate, WithEqualCostsNoTestBeatsChance) {
  const Point point = Must(Evaluate(ModelWith(""), "")).points(0);
  EXPECT_NEAR(point.detection_power(), 0.05, 1e-12);
  EXPECT_EQ(point.audit_power(), 0);
  EXPECT_EQ(point.error_bound(), 0.5);
}

TEST(Evaluate, FindsTheWeightThatSpendsABudget) {
  const Model paper = Bundled("unicycle-paper");
  const Point point = Must(Evaluate(paper, "kl_budget: 2.388")).points(0);
  EXPECT_NEAR(point.kl_divergence(), 2.388, 1e-5);
  EXPECT_NEAR(point.kl_weight(), 2, 0.1);
  EXPECT_NEAR(Must(Evaluate(Bundled("windy-walk"), "kl_budget: 1 method: METHOD_RICCATI"))
                  .points(0)
                  .kl_divergence(),
              1, 1e-5);

  const auto greedy = Must(Evaluate(paper, "kl_budget: 50"));
  EXPECT_THAT(greedy.warnings(), Warns("the most that these paths allow is 3.5"));
  EXPECT_NEAR(greedy.points(0).kl_divergence(), -std::log(greedy.reference_zero_cost_probability()),
              0.01);
  const Model constrained = ModelWith("{horizon: 1, stage_cost: 'where(u < 0, inf, u)'}");
  EXPECT_THAT(Must(Evaluate(constrained, "kl_budget: 0.1")).warnings(), Warns("the least"));
}

TEST(Evaluate, SolvesRandomDynamicsAndGivesTheirDetectionPower) {
  const Point point = Must(Evaluate(Bundled("windy-walk"), "")).points(0);
  EXPECT_NEAR(point.value(), 7.14691, 1e-3);
  EXPECT_NEAR(
      point.detection_power(),
      Must(Evaluate(Bundled("windy-walk"), "method: METHOD_RICCATI")).points(0).detection_power(),
      0.01);

  // Whatever the wind, Q shifts each of four steps by 1/2, and the power is Φ(1 - 1.645).
  const Model pushed = ModelWith(
      "horizon: 4\nmethod: riccati\nterminal_cost: -x / 2\ndynamics: {x: x + u + w}\n"
      "disturbances: {w: {gaussian: {mean: [0], stddev: [3]}}}");
  EXPECT_NEAR(Must(Evaluate(pushed, "")).points(0).detection_power(), 0.2595, kSigmas * 0.01);
}

TEST(Evaluate, WarnsOfAThinSampleAndRefusesBadInput) {
  const Model model = Bundled("double-integrator");
  const auto thin = Must(Evaluate(model, "samples: 500 kl_weights: 0.3"));
  EXPECT_THAT(thin.warnings(), Warns("effective sample size"));
  EXPECT_THAT(thin.warnings(), Warns("only 25 paths set the test's threshold"));
  EXPECT_TRUE(IsBadInput(Evaluate(model, "kl_weights: [1, 0]"), "kl_weights[1]: must be positive"));
  EXPECT_TRUE(IsBadInput(Evaluate(model, "kl_weights: 1 kl_budget: 1"), "give one"));
  EXPECT_TRUE(
      IsBadInput(Evaluate(model, "significance: 1"), "significance: must be between 0 and 1"));
  EXPECT_TRUE(IsBadInput(Evaluate(model, "samples: 10000001"), "limit of 10000000"));
  EXPECT_TRUE(IsRefused(Evaluate(model, "step: 10"), "already over"));
}

// The paper's own counts of safe episodes, each out of 100, against our probabilities.
TEST(Evaluate, AgreesWithThePapersSafeCounts) {
  const auto response = Must(Evaluate(Bundled("unicycle-paper"), "kl_weights: [3, 2, 0.5]"));
  const std::pair<double, int> rows[] = {{response.reference_zero_cost_probability(), 4},
                                         {response.points(0).zero_cost_probability(), 48},
                                         {response.points(1).zero_cost_probability(), 62},
                                         {response.points(2).zero_cost_probability(), 94}};
  for (const auto& [probability, safe] : rows) {
    EXPECT_NEAR(safe / 100.0, probability, ShareTolerance(probability, 100) / 2);
  }
}

TEST(Evaluate, SpendsABudgetBesideWeightsThatHaveNoSolution) {
  // Q is normal with variance v = λ / (λ - 2a), and KL = (v - 1 - log v) / 2 is 2 at v = 6.9368.
  for (const double a : {0.3, 3.0}) {
    const Model model = ModelWith(absl::StrCat("{horizon: 1, stage_cost: -", a, " * u^2}"));
    const Point point = Must(Evaluate(model, "method: METHOD_RICCATI kl_budget: 2")).points(0);
    EXPECT_NEAR(point.kl_weight(), 2 * a * 6.9368 / 5.9368, 1e-4);
    EXPECT_NEAR(point.kl_divergence(), 2, 1e-5);
  }
}

TEST(Evaluate, AndAuditGiveTheWarningsThatAnActionGives) {
  const std::pair<const char*, const char*> cases[] = {
      {"{horizon: 5, stage_cost: (x - 3)^2, method: grid, grid: {x: {min: -1, max: 1, points: "
       "41}}}",
       "% of paths leave the grid"},
      {"{horizon: 1, stage_cost: 3000 * (u - 0.06)^2, method: grid,"
       " grid: {x: {min: -9, max: 9, points: 5}}}",
       "too sharp"},
      {"terminal_cost: x^2 + 1e6", "rolled twice"},
      {"{initial_state: [1e7], terminal_cost: (x - 1e7)^2}", "float resolves only"},
      {"terminal_cost: sqrt(x + 3)", "paths were invalid"}};
  for (const auto& [yaml, warning] : cases) {
    const Model model = ModelWith(yaml);
    EXPECT_THAT(Act(model).warnings(), Warns(warning));
    EXPECT_THAT(Act(model).warnings(), testing::Not(Warns("e+02%")));
    EXPECT_THAT(Must(Evaluate(model, "")).warnings(), Warns(warning));
    auto audit = Text<v1::AuditRequest>("seed: 1 paths {states {} actions {values: 0.5}}");
    *audit.mutable_paths(0)->mutable_states(0)->mutable_values() = model.scenario().initial_state();
    EXPECT_THAT(Must(model.Audit(audit)).warnings(), Warns(warning));
  }
}

}  // namespace
}  // namespace feint
