// With no cost the optimal policy is the reference, so its draws show each law.
#include "tests/core/models.h"

namespace feint {
namespace {

constexpr int kDraws = 4000;

std::vector<Response> Draws(const std::string& yaml, const std::string& request = "") {
  const Model model = ModelWith(yaml);
  return OverSeeds(model, RequestFor(model, request + " samples: 3"), kDraws);
}

TEST(Laws, OneDimensionalDrawsFollowTheirDistributions) {
  const auto uniform = [](double x) { return std::clamp((x - 1) / 4, 0.0, 1.0); };
  const auto laplace = [](double x) {
    return x < 2 ? std::exp((x - 2) / 3) / 2 : 1 - std::exp((2 - x) / 3) / 2;
  };
  const std::pair<const char*, std::function<double(double)>> cases[] = {
      {"gaussian: {mean: [x + t], stddev: [x]}", NormalCdf(3, 4)},
      {"uniform: {low: [1], high: [x + 3]}", uniform},
      {"laplace: {mean: [x], scale: [3]}", laplace},
      {"mixture: [{weight: 6, uniform: {low: [1], high: [5]}}, {weight: x, mixture: "
       "[{weight: 5, gaussian: {mean: [0], stddev: [1]}}, {weight: 5, laplace: {mean: [2], scale: "
       "[3]}}]}]",
       [&](double x) { return 0.75 * uniform(x) + 0.125 * (NormalCdf(0, 1)(x) + laplace(x)); }},
  };
  for (const auto& [law, cdf] : cases) {
    EXPECT_TRUE(
        ActionsOf(Draws(std::string("reference: {") + law + "}", "state: 2 step: 1")).Follows(cdf))
        << law;
  }
}

TEST(Laws, CategoricalValuesComeBackExactly) {
  double first = 0;
  for (const Response& response : Draws(
           "reference: {categorical: {values: [[0.1], [9], [0.7], [9]], weights: [1, 0, 3, 0]}}")) {
    ASSERT_THAT(response.action(0), testing::AnyOf(0.1, 0.7));
    first += response.action(0) == 0.1 ? 1 : 0;
  }
  EXPECT_NEAR(first / kDraws, 0.25, ShareTolerance(0.25, kDraws));
}

TEST(Laws, AFullCovarianceMayDependOnTheStateAndBeSingular) {
  // The third control is the sum of the other two.
  const std::vector<Response> responses = Draws(R"(
control: [u, v, w]
horizon: 1
reference:
  gaussian:
    mean: [0, 0, 0]
    covariance: [[x, -0.6, x - 0.6], [-0.6, 1, 0.4], [x - 0.6, 0.4, x - 0.2]])",
                                                "state: 2");
  Sample products;
  for (const Response& response : responses) {
    ASSERT_NEAR(response.action(2), response.action(0) + response.action(1), 1e-9);
    ASSERT_EQ(response.invalid_samples(), 0);
    products.Add(response.action(0) * response.action(1));
  }
  EXPECT_TRUE(products.HasMean(-0.6));
  EXPECT_TRUE(ActionsOf(responses, 0).Follows(NormalCdf(0, 2)));
  EXPECT_TRUE(ActionsOf(responses, 1).Follows(NormalCdf(0, 1)));
}

TEST(Laws, LimitsClipTheDraw) {
  double clipped = 0;
  for (const Response& response : Draws("limits: {u: [-inf, x + 0.1]}")) {
    ASSERT_LE(response.action(0), 0.1);
    clipped += response.action(0) == 0.1 ? 1 : 0;
  }
  const double expected = NormalCdf(0, 1)(-0.1);
  EXPECT_NEAR(clipped / kDraws, expected, ShareTolerance(expected, kDraws));
}

TEST(Laws, AZeroDeviationIsLegal) {
  const Response response =
      Act(ModelWith("{reference: {gaussian: {mean: [0.3], stddev: [0]}}, stage_cost: u}"));
  EXPECT_EQ(response.action(0), 0.3);
  EXPECT_NEAR(response.value(), 0.9, 1e-6);
  EXPECT_EQ(response.kl_divergence(), 0);
}

TEST(Laws, ParametersAndStatesThatBreakALawAreNamed) {
  const Model model =
      ModelWith("{parameters: {s: 1}, reference: {gaussian: {mean: [0], stddev: [s]}}}");
  EXPECT_TRUE(IsBadInput(TryAct(model, "parameters {key: 's' value: -2}"),
                         "stddev[0]: must be finite and not negative, not -2"));
  const Model varying = ModelWith("reference: {gaussian: {mean: [0], covariance: [[x]]}}");
  EXPECT_TRUE(
      IsRefused(TryAct(varying, "state: -1"), "covariance: must be positive semi-definite"));
  EXPECT_GT(Act(varying, "state: 1").invalid_samples(), 0);
}

}  // namespace
}  // namespace feint
