#include <numeric>

#include "tests/core/models.h"

namespace feint {
namespace {

using Verdict = v1::AuditResponse::Episode;

v1::AuditRequest Logs(const Model& model, const Policy& policy, int count,
                      const std::string& request = "", int steps = 0) {
  v1::AuditRequest audit;
  audit.set_seed(99);
  for (const Episode& episode :
       RunEpisodes(model, policy, {.request = Text<Request>(request), .steps = steps}, count)) {
    *audit.add_paths() = episode.path;
  }
  return audit;
}

v1::AuditResponse Audit(const Model& model, const v1::AuditRequest& request) {
  return Must(model.Audit(request, {.threads = 1}));
}

double Flagged(const v1::AuditResponse& response) {
  const auto count = std::count_if(response.episodes().begin(), response.episodes().end(),
                                   [](const Verdict& verdict) { return verdict.flagged(); });
  return static_cast<double>(count) / response.episodes_size();
}

Sample Ratios(const v1::AuditResponse& response) {
  Sample sample;
  for (const Verdict& verdict : response.episodes()) sample.Add(verdict.llr());
  return sample;
}

TEST(Audit, FlagsHonestAgentsRarelyAndDeceptiveOnesAtThePredictedPower) {
  constexpr int kEpisodes = 600;
  const Model model = ModelWith("kl_weight: 2", "unicycle-paper");
  const auto predicted =
      Must(model.Evaluate(Text<v1::EvaluateRequest>("seed: 5 samples: 1000000"))).points(0);
  const double honest = Flagged(Audit(model, Logs(model, nullptr, 3000)));
  const auto deceptive =
      Audit(model, Logs(model, PolicyOf(model), kEpisodes, "method: METHOD_EXACT"));
  EXPECT_LE(honest, 0.05);
  EXPECT_NEAR(Flagged(deceptive), predicted.audit_power(),
              ShareTolerance(predicted.audit_power(), kEpisodes));
  EXPECT_GE(honest + 1 - Flagged(deceptive), predicted.error_bound());
  EXPECT_TRUE(Ratios(deceptive).HasMean(2.388, 0.012));
  EXPECT_FALSE(deceptive.episodes(0).p_value_is_bound());
}

TEST(Audit, PValuesOfHonestPathsAreUniform) {
  const Model model = Bundled("double-integrator");
  const v1::AuditResponse response = Audit(model, Logs(model, nullptr, 3000));
  Sample p_values;
  for (const Verdict& verdict : response.episodes()) p_values.Add(verdict.p_value());
  EXPECT_TRUE(p_values.Follows([](double p) { return p; }));
}

TEST(Audit, StepsSumToTheRatioAndMatchTheClosedForm) {
  const Model model = Bundled("double-integrator");
  v1::AuditRequest request = Logs(model, PolicyOf(model), 3, "method: METHOD_RICCATI");
  const v1::AuditResponse whole = Audit(model, request);
  request.set_return_steps(true);
  const v1::AuditResponse sampled = Audit(model, request);
  request.set_method(v1::METHOD_RICCATI);
  const v1::AuditResponse exact = Audit(model, request);
  for (int i = 0; i < 3; ++i) {
    const auto& steps = sampled.episodes(i).step_llrs();
    EXPECT_NEAR(std::accumulate(steps.begin(), steps.end(), 0.0), whole.episodes(i).llr(), 1e-9);
    EXPECT_THAT(steps,
                testing::Pointwise(testing::DoubleNear(0.05), exact.episodes(i).step_llrs()));
    EXPECT_NEAR(exact.episodes(i).llr(), (10.31499 - request.paths(i).cost()) / 2, 1e-5);

    const double u = request.paths(i).actions(0).values(0);
    const double ratio =
        u * u / 2 - std::pow(u + 0.82904, 2) / (2 * 0.76556) - std::log(0.76556) / 2;
    EXPECT_NEAR(exact.episodes(i).step_llrs(0), ratio, 1e-4);
  }
}

TEST(Audit, IsExactAndHasPowerOnPartialRecedingAndRandomPaths) {
  constexpr int kEpisodes = 300;
  const std::tuple<Model, int, const char*> cases[] = {
      {ModelWith("samples: 3000", "double-integrator"), 5, "partial"},
      {ModelWith("{samples: 500, receding: true}", "double-integrator"), 25, "receding"},
      {ModelWith("{method: riccati, receding: true}", "double-integrator"), 6, "receding, solved"},
      {ModelWith("samples: 500", "windy-walk"), 0, "random, on a grid"},
      {ModelWith("method: riccati", "windy-walk"), 0, "random, solved"}};
  for (const auto& [model, steps, name] : cases) {
    SCOPED_TRACE(name);
    Sample p_values;
    const v1::AuditResponse honest = Audit(model, Logs(model, nullptr, kEpisodes, "", steps));
    for (const Verdict& verdict : honest.episodes()) p_values.Add(verdict.p_value());
    EXPECT_TRUE(p_values.Follows([](double p) { return p; }));
    const v1::AuditResponse caught =
        Audit(model, Logs(model, PolicyOf(model), kEpisodes, "", steps));
    // The ratio's own bound is valid too, and must not be the stronger test.
    const auto by_bound = std::ranges::count_if(
        caught.episodes(), [](const Verdict& verdict) { return verdict.llr() >= std::log(20); });
    EXPECT_GT(Flagged(caught), std::max(0.15, 1.0 * by_bound / kEpisodes));
    RecordProperty(name,
                   testing::PrintToString(std::pair(Flagged(caught), 1.0 * by_bound / kEpisodes)));
    if (steps == 0) {
      EXPECT_TRUE(
          Ratios(caught).HasMean(Act(model, "method: METHOD_RICCATI").kl_divergence(), 0.02));
    }
  }
}

TEST(Audit, AnActionThatTheReferenceCannotProduceIsCertainDetection) {
  const char* const singular =
      "{control: [u, v], limits: {u: [-1, 1]}, reference: {gaussian: {mean: [0, 0], covariance: "
      "[[1, 2], [2, 4]]}}}";
  const std::tuple<const char*, const char*, bool> cases[] = {
      {"reference: {categorical: {values: [[1], [2], [3]], weights: [1, 1, 0]}}", "2", true},
      {"reference: {categorical: {values: [[1], [2], [3]], weights: [1, 1, 0]}}", "3", false},
      {"reference: {categorical: {values: [[1 / 3]]}}", "0.33333", true},
      {"reference: {uniform: {low: [0], high: [1]}}", "0.9", true},
      {"reference: {uniform: {low: [0], high: [1]}}", "1.1", false},
      {"{reference: {uniform: {low: [2], high: [3]}}, limits: {u: [0, 1]}}", "1", true},
      {"{reference: {uniform: {low: [2], high: [3]}}, limits: {u: [0, 1]}}", "0", false},
      {"limits: {u: [0, 1]}", "1.1", false},
      {"limits: {u: [0, pi / 6]}", "0.524", true},
      {"limits: {u: [0, pi / 4]}", "0.79", true},
      {"limits: {u: [0, pi / 4]}", "0.88624", false},
      {"reference: {gaussian: {mean: [1], stddev: [0]}}", "1.01", false},
      {singular, "[0.5, 1]", true},
      {singular, "[0.5, 1.6]", false},
      {singular, "[1, 3]", true},
      {singular, "[1, 1]", false},
  };
  for (const auto& [yaml, action, possible] : cases) {
    const auto request = Text<v1::AuditRequest>(
        std::string("return_steps: true paths {states {values: 0} actions {values: ") + action +
        "}}");
    const Verdict verdict = Audit(ModelWith(yaml), request).episodes(0);
    EXPECT_EQ(verdict.flagged(), !possible) << yaml << " " << action;
    EXPECT_EQ(verdict.llr(), possible ? 0 : INFINITY);
    EXPECT_EQ(verdict.step_llrs(0), verdict.llr());
  }
}

TEST(Audit, TakesRoundedAndOverlongLogsAndNamesBadOnes) {
  const Model model = Bundled("unicycle-patrol");
  v1::AuditRequest request = Logs(model, nullptr, 1);
  const double llr = Audit(model, request).episodes(0).llr();
  v1::Path& path = *request.mutable_paths(0);
  for (auto* rows : {path.mutable_states(), path.mutable_actions()}) {
    for (v1::Vector& row : *rows) {
      for (double& value : *row.mutable_values()) value = std::round(value * 1e5) / 1e5;
    }
  }
  *path.add_actions() = path.actions(0);
  *path.add_states() = path.states(0);
  const v1::AuditResponse response = Audit(model, request);
  EXPECT_EQ(response.episodes(0).llr(), llr);
  EXPECT_THAT(response.warnings(), Warns("later steps were left out"));

  path.mutable_states(2)->add_values(0);
  EXPECT_TRUE(IsBadInput(model.Audit(request), "episode '0': states[2]: has 5 values"));
  EXPECT_TRUE(IsBadInput(model.Audit({}), "paths: needs at least one"));
}

}  // namespace
}  // namespace feint
