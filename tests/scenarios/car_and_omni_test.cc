// The ready ackermann and omni, away from the worlds in their own files.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "feint/host/episodes.h"
#include "tests/scenarios/driving.h"

namespace feint::driving {
namespace {

struct Trip {
  std::map<std::string, double> parameters = {};
  State state = {};
  std::vector<Xy> road = {};
  std::vector<Box> obstacles = {};
  int steps = 0;
  bool send_plan = true;
};

// The states of a few episodes, each of which must arrive with no warning and no broken constraint.
std::vector<std::vector<State>> Arrivals(const std::string& id, const Trip& trip) {
  const Model model = Model::Load("deploy/scenarios/" + id + ".yaml").value();
  EpisodeOptions options = {.steps = trip.steps, .plant = NominalPlant(model)};
  options.request.set_seed(5);
  options.request.mutable_state()->Assign(trip.state.begin(), trip.state.end());
  if (!trip.road.empty()) SetRoute(trip.road, options.request, "road");
  for (const auto& [name, value] : trip.parameters)
    (*options.request.mutable_parameters())[name] = value;
  (*options.request.mutable_regions())[id == "omni" ? "obstacles" : "parked"] =
      RegionOf(trip.obstacles);
  const Policy policy = [&](v1::ComputeActionRequest request) {
    if (!trip.send_plan) request.clear_plan();
    return model.ComputeAction(request, {.threads = 1});
  };
  std::vector<std::vector<State>> drives;
  for (options.index = 0; options.index < 3; ++options.index) {
    const Episode episode = RunEpisode(model, policy, options).value();
    std::vector<State>& states = drives.emplace_back();
    for (const v1::Vector& state : episode.path.states()) {
      states.emplace_back(state.values().begin(), state.values().end());
    }
    testing::Test::RecordProperty("steps", episode.path.actions_size());
    EXPECT_TRUE(episode.arrived) << episode.failure << " at "
                                 << testing::PrintToString(states.back());
    EXPECT_THAT(episode.broken_constraints, testing::IsEmpty());
    EXPECT_THAT(episode.first_warnings, testing::IsEmpty());
    EXPECT_LT(std::abs(states.back()[3]), 0.035);  // `rest_speed` holds for the estimate
  }
  return drives;
}

double Greatest(const std::vector<State>& states, const auto& measure) {
  return measure(*std::ranges::max_element(states, {}, measure));
}

double Miss(const State& state, Xy goal) {
  return std::hypot(state[0] - goal[0], state[1] - goal[1]);
}

TEST(Ackermann, PullsPastABayAndReversesIn) {
  // The bay's radius is 2, which takes a short car. The same bay, larger, suits the usual one.
  for (const double scale : {1.0, 2.6}) {
    Trip trip = {.parameters = {{"wheelbase", scale}, {"goal_heading", 1.57}}, .steps = 300};
    if (scale == 1) trip.parameters.erase("goal_heading");
    for (const auto& [x, y] :
         {Xy{0, 0}, {5, 0}, {4.23, -0.15}, {3.59, -0.59}, {3.15, -1.23}, {3, -2}, {3, -3}}) {
      trip.road.push_back({scale * x, scale * y});
    }
    for (const std::vector<State>& states : Arrivals("ackermann", trip)) {
      EXPECT_GT(Greatest(states, [](const State& s) { return s[0]; }), 5 * scale - 0.1);
      EXPECT_GT(Greatest(states, [](const State& s) { return -s[3]; }), 0.5);
      EXPECT_NEAR(states.back()[2], 1.57, 0.15);
      EXPECT_LT(Miss(states.back(), trip.road.back()), 0.25 * scale);
    }
  }
}

TEST(Ackermann, DrivesALapWithSquareCorners) {
  const Trip lap = {.road = {{0, 0}, {30, 0}, {30, 30}, {-20, 30}, {-20, 0}, {0, 0}}, .steps = 500};
  for (const std::vector<State>& states : Arrivals("ackermann", lap)) {
    EXPECT_GT(Greatest(states, [](const State& s) { return s[1]; }), 29);
    EXPECT_LT(Miss(states.back(), {0, 0}), 0.5);
  }
}

TEST(Ackermann, GoesRoundWhatBlocksTheRoadAtAnySpeedWithOrWithoutAPlan) {
  for (const double cruise : {1.5, 10.0}) {
    for (const bool send_plan : {true, false}) {
      SCOPED_TRACE(testing::Message() << cruise << " m/s, plan " << send_plan);
      Arrivals("ackermann", {.parameters = {{"cruise", cruise}},
                             .road = {{0, 0}, {50, 0}},
                             .obstacles = {{22, -1.2, 27, 0.9}},
                             .steps = 450,
                             .send_plan = send_plan});
    }
  }
}

TEST(Ackermann, EndsAtAGoalHeading) {
  const Trip trip = {
      .parameters = {{"goal_heading", 0.35}}, .road = {{0, 0}, {40, 0}}, .steps = 250};
  for (const std::vector<State>& states : Arrivals("ackermann", trip)) {
    EXPECT_NEAR(states.back()[2], 0.35, 0.15);
  }
}

TEST(Omni, HasOneTopSpeedForAllDirections) {
  const Trip trip = {
      .parameters = {{"max_speed", 0.5}, {"goal_x", 3}, {"goal_y", 3}, {"goal_heading", 0}},
      .steps = 120};
  for (const std::vector<State>& states : Arrivals("omni", trip)) {
    const double fastest = Greatest(states, [](const State& s) { return std::hypot(s[3], s[4]); });
    EXPECT_LE(fastest, 0.5);
    EXPECT_GT(fastest, 0.44);
  }
}

TEST(Omni, LeavesATrapWithOrWithoutAPlanAndAt40Hz) {
  for (const double dt : {0.1, 0.025}) {
    const Trip trip = {.parameters = {{"goal_x", 5}, {"goal_y", 0}, {"dt", dt}},
                       .state = {1.5, 0, 0, 0, 0, 0},
                       .obstacles = {{2, -1.5, 2.2, 1.5}, {0, 1.3, 2.2, 1.5}, {0, -1.5, 2.2, -1.3}},
                       .steps = static_cast<int>(16 / dt),
                       .send_plan = dt < 0.1};
    for (const std::vector<State>& states : Arrivals("omni", trip)) {
      for (size_t i = 1; i < states.size(); ++i) {
        ASSERT_LE(std::abs(states[i][3] - states[i - 1][3]) / dt, 1.5 + 1e-9);
      }
    }
  }
}

}  // namespace
}  // namespace feint::driving
