#include <numbers>

#include "core/control/plan.h"
#include "tests/core/models.h"

namespace feint {
namespace {

// The double integrator one step into a longer horizon, so that a plan from step 0 applies.
Model LateIntegrator() { return ModelWith("{horizon: 11, method: guided}", "double-integrator"); }

Model GuidedPendulum() { return ModelWith("{horizon: 30, method: guided}", "pendulum"); }

std::string PlanOf(const Model& model, const std::vector<float>& shifts, int pending = 0) {
  Plan plan;
  plan.set_pending(pending);
  plan.mutable_shifts()->Assign(shifts.begin(), shifts.end());
  return Seal(plan, model.revision());
}

// Two steps of the walk, with u clipped to [-0.5, 1], a stage cost of x², a terminal cost of
// (x - 2)², and a stop once x > 0.9. Returns J and the first action's mean, by the midpoint rule.
std::pair<double, double> ClippedWalk(double x, int steps) {
  if (steps == 0 || x > 0.9) return {(x - 2) * (x - 2), 0};
  constexpr double kSpacing = 0.01;
  double total = 0;
  double moment = 0;
  for (int i = -600; i < 600; ++i) {
    const double z = (i + 0.5) * kSpacing;
    const double u = std::clamp(z, -0.5, 1.0);
    const double weight = std::exp(-z * z / 2 - x * x - ClippedWalk(x + u, steps - 1).first);
    total += weight;
    moment += weight * u;
  }
  return {-std::log(total * kSpacing / std::sqrt(2 * std::numbers::pi)), moment / total};
}

TEST(Guided, MeetsAKnownAnswerWithAPlanAStopLimitsAndPendingActions) {
  const Model model = ModelWith(R"(
{method: guided, horizon: 4, limits: {u: [-0.5, 1]}, stop_when: x > 0.9, stage_cost: x^2,
 terminal_cost: (x - 2)^2})");
  const auto [value, mean_action] = ClippedWalk(0.2, 2);
  // The plans were made with as many pending actions, with fewer, and with more.
  for (const int pending : {1, 0, 2}) {
    Request request =
        RequestFor(model, "step: 1 state: -0.1 pending_actions {values: 0.3} samples: 20000");
    request.set_plan(PlanOf(model, {0.9, -1.2, 0.7}, pending));
    const auto responses = OverSeeds(model, request, 1000);
    EXPECT_THAT(responses[0].warnings(), testing::IsEmpty());
    EXPECT_TRUE(SampleOf(responses, &Response::value).HasMean(value, 5e-5));
    EXPECT_TRUE(ActionsOf(responses).HasMean(mean_action));
    request.clear_plan();
    EXPECT_NE(OverSeeds(model, request, 1)[0].value(), responses[0].value());
  }
}

TEST(Guided, ConvergesFromAGoodPlanAndFromABadOne) {
  const Model model = LateIntegrator();
  const std::string good = Act(model).plan();
  const std::string bad = PlanOf(model, std::vector<float>(10, 3));
  std::vector<double> effective;
  for (const std::string& plan : {good, std::string(), bad}) {
    Request request = RequestFor(model, "step: 1 samples: 40000");
    request.set_plan(plan);
    const auto responses = OverSeeds(model, request, 600);
    effective.push_back(SampleOf(responses, &Response::effective_sample_size).Mean());
    EXPECT_THAT(responses[0].warnings(), testing::IsEmpty());
    // The logarithm biases the value by λ / 2 ESS.
    EXPECT_TRUE(SampleOf(responses, &Response::value).HasMean(10.31499 + 1 / effective.back()));
    EXPECT_TRUE(ActionsOf(responses).Follows(NormalCdf(-0.82904, 0.76556)));
  }
  EXPECT_GT(effective[0], 2 * effective[1]);
  EXPECT_GT(effective[2], 0.09 * effective[1]);
}

TEST(Guided, ThePlanIsTheWeightedMeanOfTheNoiseMovedOnOneStep) {
  // Each action is drawn towards its step number, independently of the others.
  const Model model = ModelWith(R"(
{method: guided, control: [u, v, w], stage_cost: (u - t)^2 / 2 + (w + t)^2 / 2,
 reference: {gaussian: {mean: [0, 0, 0], stddev: [1, 1, 1]}}})");
  const Response response = Act(model, "samples: 200000");
  const double tolerance = kSigmas / std::sqrt(response.effective_sample_size());
  EXPECT_THAT(Must(DecodePlan(response.plan(), model.revision())).shifts(),
              testing::Pointwise(testing::FloatNear(tolerance), {0.5, 0.0, -0.5, 1.0, 0.0, -1.0}));
}

TEST(Guided, KeepsMoreEffectivePathsOnAHardProblem) {
  const Model model =
      ModelWith("{horizon: 30, initial_state: [3, 0], samples: 2000}", "double-integrator");
  const auto effective = [&](v1::Method method) {
    EpisodeOptions options{.steps = 12};
    options.request.set_method(method);
    Sample sample;
    for (const Episode& episode : RunEpisodes(model, PolicyOf(model), options, 20)) {
      sample.Add(episode.effective_sample_size_sum);
    }
    return sample;
  };
  const Sample guided = effective(v1::METHOD_GUIDED);
  const Sample plain = effective(v1::METHOD_IMPORTANCE);
  EXPECT_GT(guided.Mean() - plain.Mean(),
            kSigmas * std::hypot(guided.StandardError(), plain.StandardError()));
}

TEST(Guided, IsNoWorseThanImportanceWhereItsPlanIsMostlyNoise) {
  const Model model = ModelWith("samples: 300", "unicycle-patrol");
  const auto costs = [&](v1::Method method) {
    EpisodeOptions options;
    options.request.set_method(method);
    Sample sample;
    for (const Episode& episode : RunEpisodes(model, PolicyOf(model), options, 600))
      sample.Add(episode.path.cost());
    return sample;
  };
  const Sample guided = costs(v1::METHOD_GUIDED);
  const Sample plain = costs(v1::METHOD_IMPORTANCE);
  EXPECT_LT(guided.Mean() - plain.Mean(),
            2 * std::hypot(guided.StandardError(), plain.StandardError()));
}

TEST(Guided, IgnoresAStaleOrForeignPlanWithAWarning) {
  const Model model = LateIntegrator();
  const std::string plan = Act(model).plan();
  std::string damaged = plan;
  damaged[20] ^= 1;
  const std::string foreign = Act(GuidedPendulum()).plan();
  const std::string unbounded = PlanOf(model, {1e30F});
  // As the first release wrote it: format, step, pending, one shift and a checksum.
  const std::string released("\1\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0abcd", 20);
  const std::tuple<std::string, int, const char*> cases[] = {{plan, 0, "stale"},
                                                             {plan, 2, "made for step 1, not 2"},
                                                             {foreign, 1, "another scenario"},
                                                             {damaged, 1, "damaged"},
                                                             {"junk", 1, "damaged"},
                                                             {released, 1, "release of Feint"},
                                                             {unbounded, 1, "damaged"}};
  for (const auto& [bytes, step, warning] : cases) {
    Request request = RequestFor(model);
    request.set_step(step);
    const Response without = Must(model.ComputeAction(request));
    request.set_plan(bytes);
    Response with = Must(model.ComputeAction(request));
    EXPECT_THAT(with.warnings(), Warns(warning));
    with.clear_warnings();
    EXPECT_EQ(Fingerprint(with), Fingerprint(without));
  }
}

TEST(Guided, ARecedingCallerNeedNotCountSteps) {
  const Model model = GuidedPendulum();
  Request request = RequestFor(model);
  request.set_plan(Act(model).plan());
  const Response response = Must(model.ComputeAction(request));
  EXPECT_THAT(response.warnings(), testing::Not(Warns("plan")));
  EXPECT_NE(response.value(), Act(model).value());
}

TEST(Guided, NeedsAGaussianReference) {
  EXPECT_TRUE(IsRefused(TryAct(Bundled("coin-walk"), "method: METHOD_GUIDED"), "gaussian"));
}

// The mean over five seeds has a standard error of 1.5, about its margin, so this takes twenty.
TEST(Guided, SwingsThePendulumUp) {
  using std::numbers::pi;
  const Model model = GuidedPendulum();
  Sample returns;  // the mean of each start
  double variance = 0;
  for (int k = 0; k < 20; ++k) {
    EpisodeOptions options{.steps = 200};
    options.request.set_seed(k);
    options.request.add_state(-pi + (k + 0.5) * 2 * pi / 20);
    options.request.add_state(7 * k % 20 / 9.5 - 1);
    Sample from_start;
    for (const Episode& episode : RunEpisodes(model, PolicyOf(model), options, 20))
      from_start.Add(-episode.path.cost());
    returns.Add(from_start.Mean());
    variance += std::pow(from_start.StandardError(), 2);
  }
  // The starts are fixed, so only the spread from each one is an error. The last bits of a sum,
  // which differ between processors, are enough to give other episodes.
  const double error = std::sqrt(variance) / returns.size();
  RecordProperty("mean_return", std::to_string(returns.Mean()));
  RecordProperty("standard_error", std::to_string(error));
  EXPECT_GE(returns.Mean(), -150 - kSigmas * error);
}

}  // namespace
}  // namespace feint
