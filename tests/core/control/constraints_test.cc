// Constraints, the fallback and the check before every answer.
#include <chrono>
#include <random>

#include "absl/strings/str_format.h"
#include "tests/core/models.h"

namespace feint {
namespace {

// A cart that would rather be beyond a wall at x = 1, and takes v² / 2 to stop.
constexpr char kCart[] = R"(
horizon: 10
receding: true
state: [x, v]
initial_state: [0, 0]
dynamics: {x: x + 0.1 * (v + 0.1 * u), v: v + 0.1 * u}
limits: {u: [-1, 1]}
stage_cost: -1000 * x
constraints: {wall: x <= 1}
fallback: {action: {u: -10 * v}, steps: 40}
samples: 256
)";

TEST(Constraints, APathThatBreaksOneHasNoWeight) {
  // Q is R given u >= 0: half the paths, and a mean of √(2/π).
  const Model model = ModelWith("horizon: 1\nconstraints: {forward: u >= 0}");
  const Response answer = Act(model, "samples: 200000 selection: SELECTION_MEAN");
  EXPECT_EQ(answer.safety(), v1::SAFETY_CHECKED);
  EXPECT_NEAR(answer.kl_divergence(), std::log(2), 4 / std::sqrt(200000));
  EXPECT_NEAR(answer.action(0), 0.79788, 4 * 0.603 / std::sqrt(100000));
  EXPECT_EQ(Act(ModelWith("")).safety(), v1::SAFETY_UNSPECIFIED);
}

TEST(Constraints, AMeanOfSafePathsThatIsNotSafeGivesWayToTheBestPath) {
  const Model model = ModelWith("horizon: 1\nconstraints: {post: abs(x) >= 0.5}");
  const Response answer = Act(model, "selection: SELECTION_MEAN");
  EXPECT_EQ(answer.safety(), v1::SAFETY_CHECKED);
  EXPECT_GE(std::abs(answer.action(0)), 0.5);
}

TEST(Constraints, TheFallbackActsWhenTheHorizonIsTooShortToSeeTheWall) {
  const Model model = ModelWith(kCart);
  EpisodeOptions options = {.request = RequestFor(model, "state: [-3, 0]"), .steps = 80};
  const Episode episode = Must(RunEpisode(model, PolicyOf(model), options));
  EXPECT_FALSE(episode.fallback_steps.empty());
  EXPECT_THAT(episode.broken_constraints, testing::IsEmpty());
  EXPECT_GT(episode.path.states(80).values(0), 0.8);
}

TEST(Constraints, ARobotInAKeepOutZoneOrTooFastToStopGetsTheLeastViolatingAction) {
  const Model model = ModelWith(kCart);
  for (const char* method : {"IMPORTANCE", "GUIDED", "REFINE"}) {
    for (const char* state : {"[1.5, 0]", "[0.9, 2]"}) {
      const Response answer =
          Act(model, absl::StrCat("state: ", state, " method: METHOD_", method));
      EXPECT_EQ(answer.safety(), v1::SAFETY_VIOLATING) << method;
      EXPECT_THAT(answer.broken_constraints(), testing::ElementsAre("wall"));
      EXPECT_THAT(answer.warnings(), Warns("wall"));
      EXPECT_LT(answer.action(0), -0.9) << method << " from " << state;
    }
  }
}

TEST(Constraints, ARobotThatCannotStopBrakesThoughTheWallIsPastItsHorizon) {
  const Model model = ModelWith(kCart);
  for (const char* method : {"IMPORTANCE", "GUIDED", "REFINE"}) {
    const Response answer = Act(model, absl::StrCat("state: [-3, 2.9] method: METHOD_", method));
    EXPECT_EQ(answer.safety(), v1::SAFETY_VIOLATING) << method;
    EXPECT_EQ(answer.action(0), -1) << method;
  }
}

Model CartWith(const std::string& steps, const std::string& more = "") {
  v1::Scenario scenario = ScenarioWith(kCart + more);
  scenario.mutable_fallback()->set_steps(steps);
  return Must(Model::Compile(scenario));
}

TEST(Constraints, ANegativeCountOfFallbackStepsIsAnError) {
  EXPECT_TRUE(
      IsRefused(TryAct(CartWith("v / 0.1 + 1"), "state: [0.9, -1.95]"), "fallback.steps is -18"));
}

TEST(Constraints, AFallbackThatNeedsMoreThanItsStepsIsFollowedToRestAndReported) {
  const Response answer = Act(CartWith("2"), "state: [-1, 2] method: METHOD_REFINE");
  EXPECT_LT(answer.action(0), 0);
  EXPECT_THAT(answer.warnings(), Warns("fallback.steps: after its 2"));
  EXPECT_THAT(Act(CartWith("21"), "state: [-1, 2] method: METHOD_REFINE").warnings(),
              testing::IsEmpty());

  const Model circling = ModelWith(
      "receding: true\ndynamics: {x: sin(t) + u}\nconstraints: {wall: x <= 5}\n"
      "fallback: {action: {u: 0}}");
  EXPECT_THAT(Act(circling).warnings(), Warns("has not brought the robot to rest"));
}

TEST(Constraints, ARobotThatStopsWhileItMovesIsToldToFallBack) {
  const Model model = CartWith("40", "stop_when: x > 0.5");
  const Response moving = Act(model, "state: [0.55, 0.9]");
  EXPECT_TRUE(moving.stopped() && moving.action().empty());
  EXPECT_EQ(moving.safety(), v1::SAFETY_FALLBACK);
  EXPECT_THAT(moving.fallback_action(), testing::ElementsAre(-1));
  EXPECT_THAT(moving.warnings(), Warns("would break wall"));

  const Response resting = Act(model, "state: [0.55, 0]");
  EXPECT_EQ(resting.safety(), v1::SAFETY_CHECKED);
  EXPECT_THAT(resting.warnings(), testing::IsEmpty());

  const Response doomed = Act(model, "state: [0.45, 6] pending_actions {values: [1]}");
  EXPECT_TRUE(doomed.stopped());
  EXPECT_EQ(doomed.safety(), v1::SAFETY_VIOLATING);
  EXPECT_THAT(doomed.warnings(), Warns("a pending action breaks"));
}

TEST(Constraints, AWayOutDoesNotCountOnStepsAfterTheRobotHasStopped) {
  // The reference brakes to rest at x = 10. The fallback is too weak to help before that.
  const std::string fast_cart = R"(
horizon: 4
receding: true
state: [x, v]
initial_state: [0, 4]
dynamics: {x: x + v, v: v + u}
reference: {gaussian: {mean: [-1], stddev: [0.01]}}
constraints: {wall: x <= 11}
fallback: {action: {u: -0.1 * v}, steps: 40}
)";
  EXPECT_EQ(Act(ModelWith(fast_cart)).safety(), v1::SAFETY_CHECKED);

  const Response answer = Act(ModelWith(fast_cart + "stop_when: x > 6"));
  EXPECT_EQ(answer.safety(), v1::SAFETY_VIOLATING);
  EXPECT_THAT(answer.broken_constraints(), testing::ElementsAre("wall"));
}

TEST(Constraints, CostsThatAreAllInfiniteOrOverflowAreReported) {
  for (const std::string cost : {"where(x > -9, inf, 0)", "1e39 * (1 + x^2)"}) {
    for (const std::string fallback : {"", "fallback: {action: {u: 0}}"}) {
      const Model model = ModelWith(absl::StrCat(
          "method: refine\nconstraints: {wall: x <= 1}\nstage_cost: ", cost, "\n", fallback));
      EXPECT_THAT(Act(model).warnings(), Warns("no path has a finite cost")) << cost << fallback;
    }
  }
}

TEST(Constraints, ADiscreteRobotRecoversToo) {
  const Model model = ModelWith("constraints: {fence: x >= -3}\ninitial_state: [-6]", "coin-walk");
  const Response answer = Act(model);
  EXPECT_EQ(answer.safety(), v1::SAFETY_VIOLATING);
  EXPECT_EQ(answer.action(0), 1);
}

TEST(Constraints, ACallPastItsDeadlineIsStillChecked) {
  const Model model = ModelWith(kCart);
  for (const char* method : {"IMPORTANCE", "GUIDED", "REFINE"}) {
    const Request request = RequestFor(
        model, absl::StrCat("state: [0.5, 1] samples: 100000000 method: METHOD_", method));
    const Response answer =
        Must(model.ComputeAction(request, {.deadline = std::chrono::steady_clock::now()}));
    EXPECT_TRUE(answer.truncated());
    EXPECT_THAT(answer.safety(), testing::AnyOf(v1::SAFETY_CHECKED, v1::SAFETY_FALLBACK));
    EXPECT_LT(answer.action(0), 0);
  }
}

TEST(Constraints, PendingActionsCount) {
  const Model model = ModelWith(kCart);
  const std::string start = "state: [0.3, 1] method: METHOD_REFINE";
  const std::string push = " pending_actions {values: [1]}";
  EXPECT_NE(Act(model, start).safety(), v1::SAFETY_VIOLATING);
  EXPECT_EQ(Act(model, start + push + push).safety(), v1::SAFETY_VIOLATING);
}

TEST(Constraints, MethodsThatCannotHonourThemRefuseByName) {
  const Model model =
      ModelWith("constraints: {wall: x <= 1}\ngrid: {x: {min: -5, max: 5, points: 11}}");
  for (const std::string method : {"GRID", "RICCATI"}) {
    EXPECT_THAT(TryAct(model, "method: METHOD_" + method).status().message(),
                testing::HasSubstr("constraints"));
  }
}

TEST(Constraints, EachIsOneComparison) {
  for (const std::string text : {"x", "x < 1 and x > 0", "x == 1"}) {
    EXPECT_TRUE(IsBadInput(Model::Compile(ScenarioWith("constraints: {wall: " + text + "}")),
                           "constraints.wall"));
  }
  EXPECT_TRUE(IsBadInput(
      Model::Compile(ScenarioWith("constraints: {a: x < 1}\nfallback: {action: {w: 0}, steps: 1}")),
      "fallback"));
}

// Random worlds, methods and delays, with costs that pay the robot to crash.
TEST(Constraints, ARobotThatStartsWhereItsFallbackIsSafeNeverBreaksOne) {
  constexpr const char* kBadCosts[] = {"1e6 * distance(rocks, x, y)", "-1e9 * (vx^2 + vy^2)",
                                       "-1e4 * inside(rocks, x, y)",
                                       "where(x > 0.3, inf, 1e3 * distance(rocks, x, y))"};
  constexpr const char* kMethods[] = {"importance", "guided", "refine"};
  constexpr const char* kSelections[] = {"sample", "mean", "best", "mean", "mean"};
  std::mt19937 random(7);
  std::uniform_real_distribution<double> unit(0, 1);
  size_t fallback_steps = 0;
  for (int trial = 0; trial < 48; ++trial) {
    std::string rocks;
    std::vector<std::array<double, 3>> circles;
    while (circles.size() < 8) {
      const double radius = 0.1 + unit(random);
      const double angle = 6.3 * unit(random);
      const double away = radius + 0.15 + 2 * unit(random);
      const auto& [x, y, r] =
          circles.emplace_back(std::array{away * std::cos(angle), away * std::sin(angle), radius});
      absl::StrAppendFormat(&rocks, "{circle: {center: [%.17g, %.17g], radius: %.17g}}, ", x, y, r);
    }
    const Model model =
        ModelWith(absl::StrFormat(R"(
horizon: %d
receding: true
samples: 64
method: %s
selection: %s
state: [x, y, vx, vy]
control: [ax, ay]
initial_state: [0, 0, 0, 0]
regions: {rocks: [%s]}
dynamics: {x: x + 0.1 * vx, y: y + 0.1 * vy, vx: vx + 0.1 * ax, vy: vy + 0.1 * ay}
reference: {gaussian: {mean: [0, 0], stddev: [2, 2]}}
limits: {ax: [-1, 1], ay: [-1, 1]}
stage_cost: "%s"
constraints: {rocks: "clearance(rocks, x, y) >= 0.1", fence: "hypot(x, y) < 5"}
fallback: {action: {ax: -10 * vx, ay: -10 * vy}, steps: "10 * max(abs(vx), abs(vy)) + 2"}
)",
                                  2 + random() % 12, kMethods[trial % 3], kSelections[trial % 5],
                                  rocks, kBadCosts[trial % 4]));
    const EpisodeOptions options = {
        .request = RequestFor(model), .steps = 120, .delay = trial % 7 == 0 ? 2 : 0};
    const Episode episode = Must(RunEpisode(model, PolicyOf(model), options));
    ASSERT_TRUE(episode.failure.ok()) << trial << ": " << episode.failure;
    fallback_steps += episode.fallback_steps.size();
    for (const v1::Vector& state : episode.path.states()) {
      ASSERT_LT(std::hypot(state.values(0), state.values(1)), 5) << trial;
      for (const auto& [x, y, radius] : circles) {
        ASSERT_GE(std::hypot(state.values(0) - x, state.values(1) - y), radius + 0.1 - 1e-12)
            << trial;
      }
    }
  }
  EXPECT_GT(fallback_steps, 200U) << "the check was hardly needed";
}

}  // namespace
}  // namespace feint
