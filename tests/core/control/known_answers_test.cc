// The sampling methods against closed forms, enumeration, and 10^8 paths of the paper's example.
#include "absl/strings/str_cat.h"
#include "tests/core/models.h"

namespace feint {
namespace {

constexpr double kIntegratorValue = 10.31499;
const auto kIntegratorAction = NormalCdf(-0.82904, 0.76556);
constexpr double kCoinUp = 0.345656;

double ShareUp(const std::vector<Response>& responses) {
  return (ActionsOf(responses).Mean() + 1) / 2;
}

std::vector<Response> Answers(const std::string& id, const std::string& request, int seeds) {
  const Model model = Bundled(id);
  return OverSeeds(model, RequestFor(model, request), seeds);
}

TEST(Importance, GivesTheUnicyclesConvergedFigures) {
  struct Row {
    double kl_weight, value, cost, kl, effective_share;
  };
  for (const Row& row : {Row{3, 8.151, 2.508, 1.881, 0.104}, Row{2, 6.027, 1.250, 2.388, 0.068},
                         Row{0.5, 1.745, 0.0685, 3.354, 0.032}}) {
    const auto responses =
        Answers("unicycle-paper", absl::StrCat("kl_weight: ", row.kl_weight), 20);
    EXPECT_TRUE(SampleOf(responses, &Response::value).HasMean(row.value, 5e-4));
    EXPECT_TRUE(
        SampleOf(responses, &Response::expected_cost).HasMean(row.cost, 2e-4 * row.kl_weight));
    EXPECT_TRUE(SampleOf(responses, &Response::kl_divergence).HasMean(row.kl, 5e-4));
    EXPECT_TRUE(SampleOf(responses, &Response::effective_sample_size)
                    .HasMean(1e5 * row.effective_share, 30));
  }
}

TEST(Importance, GivesTheCoinWalksFiguresInBothPrecisions) {
  for (const char* request : {"", "precision: PRECISION_DOUBLE"}) {
    const auto responses = Answers("coin-walk", request, 40);
    EXPECT_TRUE(SampleOf(responses, &Response::value).HasMean(2.706716));
    EXPECT_TRUE(SampleOf(responses, &Response::expected_cost).HasMean(0.624222));
    EXPECT_TRUE(SampleOf(responses, &Response::kl_divergence).HasMean(2.082494));
  }
}

TEST(Importance, DrawsActionsFromTheOptimalPolicy) {
  EXPECT_NEAR(ShareUp(Answers("coin-walk", "samples: 5000", 3000)), kCoinUp,
              ShareTolerance(kCoinUp, 3000));
  const auto responses = Answers("double-integrator", "samples: 20000", 2000);
  EXPECT_TRUE(ActionsOf(responses).Follows(kIntegratorAction));
  // The logarithm biases the value by λ / 2 ESS.
  EXPECT_TRUE(SampleOf(responses, &Response::value).HasMean(kIntegratorValue, 5e-4));
}

TEST(Importance, ErrorsShrinkWithTheSquareRootOfThePaths) {
  const auto error = [](const char* request) {
    return SampleOf(Answers("double-integrator", request, 200), &Response::value)
        .RootMeanSquareError(kIntegratorValue);
  };
  // Each error is itself known to 1 / sqrt(2 × 200).
  EXPECT_NEAR(std::log(error("samples: 1000") / error("samples: 100000")), std::log(10),
              kSigmas * std::sqrt(2.0 / 400));

  const auto bias = [](const char* request) {
    return ShareUp(Answers("coin-walk", request, 4000)) - kCoinUp;
  };
  const double tolerance = ShareTolerance(0.5, 4000);
  EXPECT_NEAR(bias("samples: 1"), 0.7 - kCoinUp, tolerance);
  EXPECT_GT(bias("samples: 4"), bias("samples: 32") + tolerance);
  EXPECT_NEAR(bias("samples: 1000"), 0, tolerance);
}

TEST(Importance, MeanAndBestSelections) {
  EXPECT_TRUE(
      ActionsOf(Answers("double-integrator", "selection: SELECTION_MEAN", 40)).HasMean(-0.82904));
  const Response best =
      Act(Bundled("double-integrator"), "selection: SELECTION_BEST samples: 700 return_paths: 700");
  EXPECT_EQ(best.action(0), best.chosen_path().actions(0).values(0));
  ASSERT_EQ(best.other_paths_size(), 699);
  for (const v1::Path& other : best.other_paths())
    EXPECT_GT(other.cost(), best.chosen_path().cost());
  EXPECT_TRUE(IsBadInput(TryAct(Bundled("coin-walk"), "selection: SELECTION_MEAN"), "categorical"));
}

TEST(Exact, HasNoBiasEvenFromOneBlock) {
  const auto coin = Answers("coin-walk", "method: METHOD_EXACT", 40'000);
  EXPECT_NEAR(ShareUp(coin), kCoinUp, ShareTolerance(kCoinUp, 40'000));
  const auto integrator = Answers("double-integrator", "method: METHOD_EXACT", 20'000);
  EXPECT_TRUE(ActionsOf(integrator).Follows(kIntegratorAction));
  for (const Response& response : integrator)
    ASSERT_TRUE(response.exact() && !response.truncated());
  for (const Response& response : coin) ASSERT_LE(response.samples(), 512);
}

TEST(Exact, FallsBackWhenAcceptanceIsHopeless) {
  // A constant leaves the optimal policy as it is, and no chance of acceptance.
  const Model model = ModelWith("{method: exact, terminal_cost: 0.5 * abs(x) + 100}", "coin-walk");
  const auto responses = OverSeeds(model, RequestFor(model, "samples: 3000"), 2000);
  EXPECT_NEAR(ShareUp(responses), kCoinUp, ShareTolerance(kCoinUp, 2000));
  EXPECT_FALSE(responses[0].exact());
  EXPECT_EQ(responses[0].samples(), 3000);
  EXPECT_THAT(responses[0].warnings(), Warns("none of 3000 paths was accepted"));
}

TEST(Exact, NeedsCostsThatAreProvablyNonNegative) {
  const Model model = ModelWith(
      "{method: exact, parameters: {w: 1}, stage_cost: w * x^2 + u + 1, limits: {u: [-1, 1]}}");
  EXPECT_TRUE(Act(model).exact());
  EXPECT_FALSE(Act(model, "selection: SELECTION_BEST").exact());
  EXPECT_TRUE(
      IsRefused(TryAct(model, "parameters {key: 'w' value: -1}"), "stage_cost may be as low as"));
  EXPECT_TRUE(IsRefused(TryAct(ModelWith("{method: exact, terminal_cost: x}")), "terminal_cost"));
}

}  // namespace
}  // namespace feint
