// The method particles, on missions too long for whole paths.
#include <chrono>
#include <map>

#include "absl/strings/str_cat.h"
#include "tests/core/models.h"

namespace feint {
namespace {

constexpr char kParticles[] = "method: particles\nsamples: 2048\n";

// The goal is six standard deviations away, and nothing is paid until the end.
constexpr char kFarGoal[] = "horizon: 100\nterminal_cost: 0.1 * (x - 60)^2\n";
constexpr char kExactLookahead[] = "lookahead: 0.1 * (x - 60)^2 / (1 + 0.2 * (T - t))\n";

Model ParticlesWith(const std::string& yaml) { return ModelWith(kParticles + yaml); }

// The share of the answers whose figure is within 1.96 standard errors of the truth.
double Coverage(const std::vector<Response>& answers, double (Response::*figure)() const,
                double (Response::*error)() const, double truth) {
  const auto covers = [&](const Response& answer) {
    return std::abs((answer.*figure)() - truth) < 1.96 * (answer.*error)();
  };
  return static_cast<double>(std::ranges::count_if(answers, covers)) /
         static_cast<double>(answers.size());
}

// Holds the first action, the figures and their errors against the closed form.
void ExpectRiccatisAnswer(const Model& model, double value_tolerance) {
  constexpr int kSeeds = 400;
  const Response truth = Act(model, "method: METHOD_RICCATI selection: SELECTION_MEAN");
  const std::vector<Response> answers = OverSeeds(model, RequestFor(model), kSeeds);
  EXPECT_NEAR(SampleOf(answers, &Response::value).Mean(), truth.value(),
              value_tolerance * truth.value());
  const double variance =
      ActionsOf(OverSeeds(model, RequestFor(model, "method: METHOD_RICCATI"), 4000)).Variance();
  EXPECT_TRUE(ActionsOf(answers).Follows(NormalCdf(truth.action(0), variance)));
  for (const auto& [figure, error] :
       {std::pair(&Response::value, &Response::value_standard_error),
        {&Response::expected_cost, &Response::expected_cost_standard_error},
        {&Response::kl_divergence, &Response::kl_divergence_standard_error}}) {
    EXPECT_NEAR(Coverage(answers, figure, error, (truth.*figure)()), 0.94,
                ShareTolerance(0.94, kSeeds));
  }
  const auto warned = [](const Response& answer) { return !answer.warnings().empty(); };
  EXPECT_LT(std::ranges::count_if(answers, warned), kSeeds / 50);
}

TEST(Particles, HoldsALongMissionThatWholePathsCannot) {
  const Model model = Bundled("long-hold");
  ExpectRiccatisAnswer(model, 0.01);
  const Response whole = Act(model, "method: METHOD_IMPORTANCE");
  EXPECT_GT(whole.value(), 700);
  EXPECT_THAT(whole.warnings(), Warns("method: particles"));
}

TEST(Particles, ReachesAFarGoalWithALookaheadAndWarnsWithout) {
  ExpectRiccatisAnswer(ParticlesWith(std::string(kFarGoal) + kExactLookahead), 0.02);
  const Model blind = ParticlesWith(kFarGoal);
  for (const Response& answer : OverSeeds(blind, RequestFor(blind), 20))
    EXPECT_THAT(answer.warnings(), Warns("lookahead"));
}

TEST(Particles, OneLuckyWholePathDoesNotOustAGoodLookahead) {
  const std::string cart = R"(
horizon: 240
state: [x, v]
initial_state: [2, 0]
dynamics: {x: x + 0.1 * v, v: 0.95 * v + 0.1 * u}
stage_cost: 0.2 * x^2 + 0.05 * v^2
terminal_cost: x^2
)";
  const Model model = ParticlesWith(cart + "lookahead: 4.2 * x^2 + 6.6 * x * v + 4 * v^2");
  // Whole paths lead on their first block in one call of 40, and by 7 nats in one of 1,000.
  const auto collapsed = [](const Response& answer) { return answer.effective_sample_size() < 5; };
  EXPECT_LE(std::ranges::count_if(OverSeeds(model, RequestFor(model), 1000), collapsed), 5);

  // Nor is a terminal cost that hardly matters blamed for want of one.
  const Model blind = ParticlesWith(cart);
  for (const Response& answer : OverSeeds(blind, RequestFor(blind), 100))
    EXPECT_THAT(answer.warnings(), testing::Not(Warns("terminal cost")));
}

TEST(Particles, NoLookaheadChangesTheTarget) {
  const std::string problem = "horizon: 12\nstage_cost: 0.2 * (x - 2)^2\n";
  const double truth = Act(ModelWith(problem), "method: METHOD_RICCATI").value();
  for (const std::string lookahead : {"0.3 * x", "where(x > 1, inf, 0)", "sqrt(x)"}) {
    // With one block, the paths that use it have no rival.
    const Model model = ParticlesWith(absl::StrCat(problem, "lookahead: ", lookahead));
    Sample ratio;
    for (const Response& answer : OverSeeds(model, RequestFor(model, "samples: 256"), 600))
      ratio.Add(std::exp(truth - answer.value()));
    EXPECT_TRUE(ratio.HasMean(1)) << lookahead;
  }
}

// A coin walk of 200 steps that pays for each step away from 3, and ends with a fine if it falls to
// -2. It must never pass 5.
constexpr char kLongWalk[] = R"(
horizon: 200
reference: {categorical: {values: [[1], [-1]]}}
stage_costs: {away: 0.1 * abs(x - 3)}
terminal_costs: {fine: (x <= -2) * (60 - 0.1 * t)}
stop_when: x <= -2
constraints: {top: x <= 5}
)";

// Its Z by enumeration, from x at a step.
double WeightOfLongWalk(int start, int step) {
  std::map<int, double> weights;
  for (int x = -2; x <= 5; ++x) weights[x] = x == -2 ? std::exp(-40.0) : 1;
  for (int t = 199; t >= step; --t) {
    std::map<int, double> earlier = {{-2, std::exp(-(60 - 0.1 * t))}};
    for (int x = -1; x <= 5; ++x)
      earlier[x] = std::exp(-0.1 * std::abs(x - 3)) * (weights[x + 1] + weights[x - 1]) / 2;
    weights = earlier;
  }
  return weights[start];
}

TEST(Particles, MatchesEnumerationWithACoinStopsAndAConstraint) {
  constexpr int kSeeds = 500;
  const double up = WeightOfLongWalk(1, 1) / (WeightOfLongWalk(1, 1) + WeightOfLongWalk(-1, 1));
  const Model model = ParticlesWith(kLongWalk);
  for (const std::string precision : {"FLOAT", "DOUBLE"}) {
    const std::vector<Response> answers =
        OverSeeds(model, RequestFor(model, "precision: PRECISION_" + precision), kSeeds);
    Sample ratio;
    for (const Response& answer : answers) {
      ratio.Add(std::exp(-answer.value()) / WeightOfLongWalk(0, 0));
      ASSERT_NEAR(answer.cost_terms().at("away") + answer.cost_terms().at("fine"),
                  answer.expected_cost(), 1e-3);
    }
    EXPECT_TRUE(ratio.HasMean(1));
    EXPECT_TRUE(ActionsOf(answers).HasMean(2 * up - 1));
  }
  EXPECT_NEAR(Act(model, "samples: 100000 return_probabilities: true").action_probabilities(0), up,
              0.03);
}

TEST(Particles, MatchesTheGridWithLimitsAndAMixture) {
  const Model model = ParticlesWith(R"(
horizon: 150
dynamics: {x: 0.8 * x + 0.5 * u}
reference:
  mixture: [{weight: 3, laplace: {mean: 0, scale: 0.5}}, {weight: 1, uniform: {low: -2, high: 2}}]
limits: {u: [-1.5, 1.2]}
stage_cost: 0.4 * abs(x - 1.5)
grid: {x: {min: -4, max: 4, points: 161}}
)");
  const std::vector<Response> solved =
      OverSeeds(model, RequestFor(model, "method: METHOD_GRID"), 2000);
  const std::vector<Response> answers = OverSeeds(model, RequestFor(model), 500);
  EXPECT_NEAR(SampleOf(answers, &Response::value).Mean(), solved[0].value(),
              0.01 * solved[0].value());
  EXPECT_TRUE(
      ActionsOf(answers).HasMean(ActionsOf(solved).Mean(), ActionsOf(solved).StandardError()));
  const Sample means =
      ActionsOf(OverSeeds(model, RequestFor(model, "selection: SELECTION_MEAN"), 100));
  EXPECT_TRUE(means.HasMean(ActionsOf(solved).Mean(), ActionsOf(solved).StandardError()));
}

TEST(Particles, ReturnsThePathsThatItResampled) {
  // Only a path that is traced through all its ancestors keeps the constraint for 200 steps.
  const Model model = ParticlesWith(kLongWalk);
  const Response answer = Act(model, "return_paths: 40");
  EXPECT_EQ(answer.chosen_path().actions(0).values(0), answer.action(0));
  EXPECT_EQ(answer.chosen_path().actions_size(), 200);
  EXPECT_NEAR(answer.chosen_path().cost(), answer.expected_cost(), 8);
  const auto whole = [](const v1::Path& path) { return path.cost() < 40; };
  EXPECT_GT(std::ranges::count_if(answer.other_paths(), whole), 20);
}

TEST(Particles, PaysNearlyTheOptimumInClosedLoop) {
  const Model model = ModelWith("horizon: 100", "long-hold");
  Sample costs;
  for (const Episode& episode : RunEpisodes(model, PolicyOf(model), {}, 40))
    costs.Add(episode.path.cost());
  EXPECT_TRUE(costs.HasMean(Act(model, "method: METHOD_RICCATI").expected_cost()));
}

TEST(Particles, NeitherThreadsNorADeadlineChangeTheAnswerOfItsPaths) {
  const Model model = ParticlesWith(kLongWalk);
  Request request = RequestFor(model, "samples: 5000 return_paths: 1");
  EXPECT_EQ(Fingerprint(Must(model.ComputeAction(request, {.threads = 3}))),
            Fingerprint(Must(model.ComputeAction(request, {.threads = 1}))));
  for (const int milliseconds : {0, 1, 20}) {
    request = RequestFor(model, "samples: 100000000");
    const auto deadline =
        std::chrono::steady_clock::now() + std::chrono::milliseconds(milliseconds);
    Response hurried = Must(model.ComputeAction(request, {2, deadline}));
    EXPECT_TRUE(hurried.truncated());
    hurried.clear_truncated();
    request.set_samples(hurried.samples());
    EXPECT_EQ(Fingerprint(Must(model.ComputeAction(request))), Fingerprint(hurried));
  }
}

TEST(Particles, StopsAtATargetAndCountsInvalidPaths) {
  const Response enough =
      Act(Bundled("long-hold"), "samples: 1000000 target_effective_sample_size: 50");
  EXPECT_GE(enough.effective_sample_size(), 50);
  EXPECT_LT(enough.samples(), 100'000);
  EXPECT_FALSE(enough.truncated());

  const Response partly = Act(ParticlesWith("horizon: 300\nstage_cost: 0 * sqrt(4 - x^2)"));
  EXPECT_TRUE(std::isfinite(partly.value()));
  EXPECT_THAT(partly.warnings(), Warns("were invalid"));
  EXPECT_TRUE(
      IsRefused(TryAct(ParticlesWith("stage_cost: where(t > 1, inf, 0)")), "no path has weight"));
}

TEST(Particles, StepsASimulator) {
  struct Drifter : Simulator {
    void Step(int /*step*/, size_t count, std::span<double> states,
              std::span<const double> actions) override {
      for (size_t i = 0; i < count; ++i) states[i] += 0.3 * actions[i];
    }
  };
  v1::Scenario scenario = ScenarioWith("horizon: 100\nsimulator: {plugin: drifter}", "long-hold");
  scenario.clear_dynamics();
  const auto factory = [](const v1::Scenario&) { return std::make_unique<Drifter>(); };
  const Model model = Must(Model::Compile(scenario, {{{"drifter", factory}}}));
  const double truth =
      Act(ModelWith("horizon: 100", "long-hold"), "method: METHOD_RICCATI").value();
  const std::vector<Response> answers = OverSeeds(model, RequestFor(model, "return_paths: 1"), 20);
  EXPECT_NEAR(SampleOf(answers, &Response::value).Mean(), truth, 0.02 * truth);
  for (const Response& answer : answers) {
    EXPECT_EQ(answer.chosen_path().actions(0).values(0), answer.action(0));
    EXPECT_LT(answer.chosen_path().cost(), truth);
  }
}

TEST(Particles, GivesTheSupervisorItsValues) {
  const Model model = Bundled("long-hold");
  const auto evaluate = [&](const std::string& text) {
    return Must(model.Evaluate(Text<v1::EvaluateRequest>("seed: 1 samples: 8192 " + text)));
  };
  for (const std::string budget : {"kl_budget: 40", "kl_budget: 6"}) {
    const v1::EvaluateResponse found = evaluate(budget);
    const auto& point = found.points(0);
    const auto truth =
        evaluate(absl::StrCat("method: METHOD_RICCATI kl_weights: ", point.kl_weight())).points(0);
    EXPECT_NEAR(point.kl_divergence(), truth.kl_divergence(),
                kSigmas * point.kl_divergence_standard_error());
    EXPECT_NEAR(truth.kl_divergence(), budget == "kl_budget: 40" ? 40 : 6,
                0.15 * truth.kl_divergence());
    EXPECT_GT(point.detection_power(), 0.9);
  }
  EXPECT_THAT(evaluate("").warnings(), testing::IsEmpty());

  v1::AuditRequest audit;
  const Policy optimal = PolicyOf(ModelWith("method: riccati", "long-hold"));
  *audit.add_paths() = RunEpisodes(model, optimal, {}, 1)[0].path;
  audit.set_seed(1);
  const v1::AuditResponse resampled = Must(model.Audit(audit));
  audit.set_method(v1::METHOD_RICCATI);
  EXPECT_NEAR(resampled.episodes(0).llr(), Must(model.Audit(audit)).episodes(0).llr(), 2);
  EXPECT_THAT(resampled.warnings(), testing::IsEmpty());
}

TEST(Redraws, KeepAnActionThatFailsItsCheckRandom) {
  // Paths end before the wall, so only the check knows that u must be under 1.
  const Model model = ModelWith(R"(
horizon: 1
receding: true
samples: 256
state: [x, v]
initial_state: [0, 0]
dynamics: {x: x + v, v: u}
stage_cost: -u
constraints: {wall: x <= 1}
fallback: {action: {u: 0}, steps: 2}
)");
  Sample actions;
  for (const Response& answer : OverSeeds(model, RequestFor(model), 1000)) {
    if (answer.safety() == v1::SAFETY_CHECKED) actions.Add(answer.action(0));
  }
  // Q is N(1, 1), so four draws all fail one time in 16.
  EXPECT_NEAR(actions.size() / 1000, 15.0 / 16, ShareTolerance(1.0 / 16, 1000));
  EXPECT_TRUE(actions.Follows([](double u) { return 2 * NormalCdf(1, 1)(u); }));
}

}  // namespace
}  // namespace feint
