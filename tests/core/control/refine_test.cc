#include <chrono>
#include <numbers>

#include "tests/core/models.h"

namespace feint {
namespace {

// The least cost is 9 / (3 + 1 / 10), by three equal steps.
constexpr char kReachThree[] =
    "method: refine\nstage_cost: u^2\nterminal_cost: 10 * (x - 3)^2\nsamples: 4096\n";
constexpr double kLeastCost = 9 / 3.1;

TEST(Refine, MinimisesTheCostAloneWhateverItsScaleAndTheWeight) {
  const Response answer = Act(ModelWith(kReachThree));
  EXPECT_NEAR(answer.expected_cost(), kLeastCost, 0.01 * kLeastCost);
  EXPECT_EQ(answer.kl_divergence(), 0);
  EXPECT_EQ(answer.samples(), 4096U);
  const Model scaled = ModelWith(
      "method: refine\nstage_cost: 1024 * u^2\nterminal_cost: 10240 * (x - 3)^2\nsamples: 4096");
  EXPECT_EQ(Act(scaled, "kl_weight: 1e-3").action(0), answer.action(0));
}

TEST(Refine, TakesEveryLawAndKeepsToIt) {
  for (const std::string law :
       {"laplace: {mean: [0], scale: [0.2]}}\nlimits: {u: [-0.5, 0.5]",
        "uniform: {low: [-0.5], high: [0.5]}",
        "gaussian: {mean: [0], stddev: [0.2]}}\nlimits: {u: [-0.5, 0.5]",
        "categorical: {values: [[-0.5], [0], [0.5]], weights: [1, 5, 1]}"}) {
    const Response answer = Act(ModelWith(absl::StrCat(kReachThree, "reference: {", law, "}")));
    EXPECT_THAT(answer.action(0), testing::AllOf(testing::Gt(0.48), testing::Le(0.5))) << law;
  }
}

TEST(Refine, GivesOneAnswerForAnyThreadCount) {
  const Model model = Bundled("diff-drive");
  const Request request = RequestFor(model, "samples: 5000 return_paths: 1");
  const std::string alone = Fingerprint(Must(model.ComputeAction(request, {.threads = 1})));
  EXPECT_EQ(Fingerprint(Must(model.ComputeAction(request, {.threads = 3}))), alone);
}

TEST(Refine, ATruncatedAnswerCanBeReplayed) {
  const Model model = ModelWith(kReachThree);
  Request request = RequestFor(model, "samples: 1000000000");
  const auto soon = std::chrono::steady_clock::now() + std::chrono::milliseconds(20);
  const Response cut = Must(model.ComputeAction(request, {.deadline = soon}));
  ASSERT_TRUE(cut.truncated());
  request.set_samples(cut.samples());
  request.set_iterations(cut.iterations());
  const Response again = Must(model.ComputeAction(request));
  EXPECT_EQ(again.action(0), cut.action(0));
  EXPECT_EQ(again.plan(), cut.plan());
}

TEST(Refine, NeverLosesItsPlan) {
  const Model model = ModelWith(kReachThree);
  const Response first = Act(model);
  Request request = RequestFor(model, "samples: 2 iterations: 1 step: 1");
  request.set_state(0, first.action(0));
  request.set_plan(first.plan());
  EXPECT_LE(Must(model.ComputeAction(request)).expected_cost(),
            first.expected_cost() - first.action(0) * first.action(0) + 1e-4);
}

// The optimum from these starts, by value iteration, is -132.
TEST(Refine, SwingsThePendulumUpWithinFivePercentOfTheOptimum) {
  using std::numbers::pi;
  const Model model = Bundled("pendulum");
  Sample returns;
  for (int k = 0; k < 20; ++k) {
    EpisodeOptions options{.steps = 200};
    options.request.set_seed(k);
    options.request.add_state(-pi + (k + 0.5) * 2 * pi / 20);
    options.request.add_state(7 * k % 20 / 9.5 - 1);
    returns.Add(-Must(RunEpisode(model, PolicyOf(model), options)).path.cost());
  }
  EXPECT_GT(returns.Mean(), -132 * 1.05);
}

TEST(Refine, ChecksItsSettings) {
  const Model model = ModelWith(kReachThree);
  EXPECT_TRUE(IsBadInput(TryAct(model, "iterations: 0"), "iterations"));
  EXPECT_TRUE(IsBadInput(TryAct(model, "knots: 0"), "knots"));
  EXPECT_THAT(Act(ModelWith(""), "knots: 3").warnings(), Warns("knots was ignored"));
}

}  // namespace
}  // namespace feint
