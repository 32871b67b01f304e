#include "absl/strings/str_cat.h"
#include "feint/host/plane.h"
#include "tests/core/models.h"

namespace feint {
namespace {

Sample Costs(const std::vector<Episode>& episodes) {
  Sample sample;
  for (const Episode& episode : episodes) sample.Add(episode.path.cost());
  return sample;
}

double Safe(const std::vector<Episode>& episodes) {
  const auto safe = std::count_if(episodes.begin(), episodes.end(),
                                  [](const Episode& episode) { return episode.path.cost() == 0; });
  return static_cast<double>(safe) / static_cast<double>(episodes.size());
}

TEST(Episodes, GiveTheUnicyclesConvergedSafeFractions) {
  const Model model = Bundled("unicycle-paper");
  const auto reference = RunEpisodes(model, nullptr, {}, 5000);
  EXPECT_NEAR(Safe(reference), 0.0287, ShareTolerance(0.0287, 5000));
  EXPECT_TRUE(Costs(reference).HasMean(21.07));

  for (const auto& [kl_weight, safe] :
       {std::pair(3.0, 0.434), std::pair(2.0, 0.584), std::pair(0.5, 0.942)}) {
    for (const auto& [method, count] :
         {std::pair("samples: 3000", 200), std::pair("method: METHOD_EXACT", 500)}) {
      const auto request = Text<Request>(absl::StrCat(method, " kl_weight: ", kl_weight));
      EXPECT_NEAR(Safe(RunEpisodes(model, PolicyOf(model), {request}, count)), safe,
                  ShareTolerance(safe, count))
          << method;
    }
  }
}

TEST(Episodes, SumTheUnicyclesPathWeights) {
  const Model model = Bundled("unicycle-paper");
  Sample sums;
  for (const Episode& episode :
       RunEpisodes(model, PolicyOf(model), {Text<Request>("kl_weight: 2 samples: 5000")}, 150)) {
    sums.Add(episode.path_weight_sum);
  }
  EXPECT_TRUE(sums.HasMean(41, 1.2));
}

TEST(Episodes, PayTheExpectedCostUnderDisturbances) {
  const Model model = ModelWith("method: riccati", "windy-walk");
  EXPECT_TRUE(
      Costs(RunEpisodes(model, PolicyOf(model), {}, 3000)).HasMean(Act(model).expected_cost()));
}

TEST(Episodes, PendingActionsRestoreControlUnderDelay) {
  const Model model = ModelWith("initial_state: [0.05, 0]", "pendulum");
  const auto cost = [&](int delay, bool told) {
    return Costs(RunEpisodes(model, PolicyOf(model),
                             {.steps = 150, .delay = delay, .send_pending_actions = told}, 10))
        .Mean();
  };
  const double prompt = cost(0, false);
  EXPECT_GT(cost(4, false), 20 * prompt);
  EXPECT_LT(cost(4, true), 2 * prompt);
}

TEST(Episodes, TellTheControllerWhereMovingShapesHaveGot) {
  const Model model = ModelWith(R"(
{horizon: 8, kl_weight: 0.01, selection: best, samples: 100000, receding: true, stage_cost: 'distance(lure, x, 0)',
 regions: {lure: [{box: {min: [-0.4, -1], max: [0.4, 1]}, velocity: [0.5, 0]}]}})");
  const Episode episode = RunEpisodes(model, PolicyOf(model), {.steps = 12}, 1)[0];
  EXPECT_NEAR(episode.path.states(12).values(0), 6, 0.6);
  EXPECT_LT(episode.path.cost(), 1);
  EXPECT_FALSE(episode.finished);
}

TEST(Plane, ComesFromTheArgumentsOfQueries) {
  const Model model =
      ModelWith("{stage_cost: 'inside(fire, py + cos(heading), px - 1)', terminal_cost: 0}",
                "unicycle-patrol");
  const Plane plane = FindPlane(model).value_or(Plane{});
  EXPECT_EQ(plane.x, 1);
  EXPECT_EQ(plane.y, 0);
  EXPECT_FALSE(FindPlane(Bundled("pendulum")));
  EXPECT_THAT(Must(StopsAt(model, {}, {{0, 0, 0, 0}, {44, 1, 0, 0}})),
              testing::ElementsAre(false, true));
}

}  // namespace
}  // namespace feint
