// The ready diff-drive, in situations that users of other controllers have reported.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "tests/scenarios/driving.h"

namespace feint::driving {
namespace {

using std::numbers::pi;

constexpr int kSeeds = 3;

struct Situation {
  const char* name;
  State state;
  std::vector<Xy> route;
  std::vector<Box> walls;
  int steps;
  std::map<std::string, double> parameters = {};
  std::vector<Box> body = {};
};

const Model& DiffDrive() {
  static const Model kModel = Model::Load("deploy/scenarios/diff-drive.yaml").value();
  return kModel;
}

v1::ComputeActionRequest RequestFor(const Situation& situation, bool as_map, int seed) {
  v1::ComputeActionRequest request;
  request.set_seed(seed);
  request.mutable_state()->Assign(situation.state.begin(), situation.state.end());
  SetRoute(situation.route, request);
  for (const auto& [name, value] : situation.parameters)
    (*request.mutable_parameters())[name] = value;
  (*request.mutable_maps())["office"] =
      MapOf(as_map ? situation.walls : std::vector<Box>(), {-10, -7, 12, 7}, 0.05);
  (*request.mutable_regions())["people"] = RegionOf(as_map ? std::vector<Box>() : situation.walls);
  (*request.mutable_regions())["body"] = RegionOf(situation.body);
  return request;
}

// The least gap between the robot and the walls, along the whole drive.
double LeastGap(const Situation& situation, const Drive& drive) {
  double least = INFINITY;
  for (const State& state : drive.states) {
    for (const Box& wall : situation.walls) {
      if (situation.body.empty())
        least = std::min(least, Distance({state[0], state[1]}, wall) - 0.22);
      for (int i = 0; !situation.body.empty() && i < 4 * 300; ++i) {
        // Points along the wall's four sides.
        const double along = (i % 300) / 299.0;
        const int side = i / 300;
        const Xy point = {std::lerp(wall[0], wall[2], side < 2 ? along : side - 2),
                          std::lerp(wall[1], wall[3], side < 2 ? side : along)};
        least = std::min(least, Distance(InRobotFrame(point, state), situation.body[0]));
      }
    }
  }
  return least;
}

void ExpectArrival(const Situation& situation, const Drive& drive) {
  const State& end = drive.states.back();
  const Xy& goal = situation.route.back();
  EXPECT_TRUE(drive.arrived()) << "at " << testing::PrintToString(end);
  EXPECT_LT(std::hypot(end[0] - goal[0], end[1] - goal[1]), 0.25);
  EXPECT_LT(std::abs(end[3]), 0.03);
  EXPECT_GT(LeastGap(situation, drive), 0);
  auto state = drive.states.begin();
  for (size_t i = 1; i < situation.route.size(); ++i) {
    const Xy& point = situation.route[i];
    if (std::ranges::any_of(situation.walls,
                            [&](const Box& wall) { return Distance(point, wall) == 0; }))
      continue;
    state = std::find_if(state, drive.states.end(), [&](const State& s) {
      return std::hypot(s[0] - point[0], s[1] - point[1]) < 0.5;
    });
    ASSERT_NE(state, drive.states.end()) << "it missed point " << i;
  }
  for (const v1::ComputeActionResponse& answer : drive.answers) {
    ASSERT_THAT(answer.warnings(), testing::IsEmpty());
  }
}

// Calls check(drive) with the walls as a map and as a region, and with several seeds.
void ForEachDrive(const Situation& situation, DriveOptions options, const auto& check) {
  options.steps = situation.steps;
  for (int run = 0; run < (situation.walls.empty() ? 1 : 2) * kSeeds; ++run) {
    SCOPED_TRACE(testing::Message()
                 << (run < kSeeds ? "as a region" : "as a map") << ", seed " << run);
    const Drive drive = Run(DiffDrive(), RequestFor(situation, run >= kSeeds, run), options);
    testing::Test::RecordProperty("steps", static_cast<int>(drive.states.size()) - 1);
    check(drive);
  }
}

void ExpectArrivals(const Situation& situation, const DriveOptions& options = {}) {
  ForEachDrive(situation, options, [&](const Drive& drive) { ExpectArrival(situation, drive); });
}

const State kAtRest = {0, 0, 0, 0, 0};
const std::vector<Box> kTrap = {{2, -1.5, 2.2, 1.5}, {0, 1.3, 2.2, 1.5}, {0, -1.5, 2.2, -1.3}};
const Situation kUTurn = {"UTurn", kAtRest, {{0, 0}, {6, 0}, {6, 2}, {0, 2}}, {}, 260};
const Situation kBox = {"BoxOnRoute", kAtRest, {{0, 0}, {7, 0}}, {{3, -0.6, 3.6, 0.6}}, 180};

const Situation kSituations[] = {
    {"RouteBehind", {0, 0, 2.36, 0, 0}, {{0, 0}, {10, 0}}, {}, 190},
    kUTurn,
    {"Lap", kAtRest, {{0, 0}, {4, 0}, {4, 4}, {0, 4}, {0, 0}}, {}, 300},
    kBox,
    {"BoxClose", {2.68, 0, 0, 0, 0}, {{0, 0}, {7, 0}}, {{3, -0.3, 3.6, 0.3}}, 160},
    {"LongBody",
     {0, -1.5, 0, 0, 0},
     {{0, -1.5}, {2.3, 0}, {4, 0}, {5, 1.5}},
     {{3, 0.35, 3.2, 3}, {3, -3, 3.2, -0.35}},
     200,
     {{"radius", 0}},
     {{-0.5, -0.25, 0.5, 0.25}}},
    {"FigureOfEight",
     kAtRest,
     {{0, 0}, {3, 0}, {3, 2}, {1.5, 2}, {1.5, -2}, {0, -2}, {0, 0}},
     {},
     330},
    {"ThereAndBack", kAtRest, {{0, 0}, {4, 0}, {0, 0}}, {}, 200},
    {"BoxOnACorner", kAtRest, {{0, 0}, {4, 0}, {4, 4}}, {{3.3, -0.7, 4.7, 0.7}}, 200},
    {"TrapOnRoute", {-2, 0, 0, 0, 0}, {{-2, 0}, {6, 0}}, kTrap, 300},
    {"TrapAndNoRoute", {1.5, 0, 0, 0, 0}, {{9, 0}}, kTrap, 300},
};

class Arrives : public testing::TestWithParam<Situation> {};
TEST_P(Arrives, InOrderInTimeAndAtRest) { ExpectArrivals(GetParam()); }
INSTANTIATE_TEST_SUITE_P(DiffDrive, Arrives, testing::ValuesIn(kSituations),
                         [](const auto& info) { return info.param.name; });

[[maybe_unused]] void PrintTo(const Situation& situation, std::ostream* out) {
  *out << situation.name;
}

TEST(DiffDrive, BrakesForAWallThatAppearsAndSaysThatItIsBlocked) {
  const Situation wall = {"", {0, 0, 0, 0.76, 0}, {{0, 0}, {9, 0}}, {{0.62, -5, 0.72, 5}}, 39};
  ForEachDrive(wall, {}, [&](const Drive& drive) {
    EXPECT_GT(LeastGap(wall, drive), 0);
    EXPECT_TRUE(drive.answers.back().stalled());
    EXPECT_THAT(drive.answers.back().warnings(),
                testing::ElementsAre(testing::HasSubstr("blocked")));
  });
}

TEST(DiffDrive, SaysThatItIsBlockedWhileItGoesToAndFroBeforeAWallWiderThanItsCostmap) {
  const Situation wall = {"", {-2, 0, 0, 0, 0}, {{-2, 0}, {2, 0}}, {{0, -50, 0.2, 50}}, 700};
  const auto sense = [&](const State& state, v1::ComputeActionRequest& request) {
    const Xy low = {std::floor(20 * state[0]) / 20 - 2.5, std::floor(20 * state[1]) / 20 - 2.5};
    (*request.mutable_maps())["office"] =
        MapOf(wall.walls, {low[0], low[1], low[0] + 5, low[1] + 5}, 0.05);
    return true;
  };
  const Drive drive = driving::Run(DiffDrive(), RequestFor(wall, /*as_map=*/true, 0),
                                   {.steps = wall.steps, .sense = sense});
  EXPECT_GT(LeastGap(wall, drive), 0);
  int stalled_at_speed = 0;
  for (size_t i = 0; i < drive.states.size(); ++i)
    stalled_at_speed += drive.answers[i].stalled() && drive.states[i][3] > 0.3;
  EXPECT_GT(stalled_at_speed, 50);
}

TEST(DiffDrive, IsNotStalledOnALongRouteInASmallRoom) {
  Situation laps = {"", kAtRest, {{0, 0}}, {}, 600};
  for (int lap = 0; lap < 4; ++lap)
    laps.route.insert(laps.route.end(), {{1.5, 0}, {1.5, 1.5}, {0, 1.5}, {0, 0}});
  const Drive drive =
      driving::Run(DiffDrive(), RequestFor(laps, /*as_map=*/false, 0), {.steps = laps.steps});
  EXPECT_GT(drive.states.size(), 240);
  ExpectArrival(laps, drive);
}

TEST(DiffDrive, WarnsOfWallsOnAnotherScale) {
  const Situation wall = {"", kAtRest, {{0, 0}, {9, 0}}, {{2, -1, 3, 1}}, 1};
  for (const auto& [cell, warns] :
       {std::pair(1, true), {97, true}, {0, false}, {20, false}, {100, false}, {255, false}}) {
    v1::ComputeActionRequest request = RequestFor(wall, /*as_map=*/true, 0);
    std::string& cells = *request.mutable_maps()->at("office").mutable_cells();
    std::ranges::replace(cells, 100, static_cast<char>(cell));
    cells[0] = static_cast<char>(255);
    const auto warnings = DiffDrive().ComputeAction(request).value().warnings();
    EXPECT_EQ(warnings.size(), warns) << cell;
    EXPECT_THAT(warnings, testing::Each(testing::StartsWith("maps.office: its highest cell is " +
                                                            std::to_string(cell))));
  }
}

TEST(DiffDrive, BrakesRatherThanDrivesThroughAWallThatItCannotAvoid) {
  const Situation wall = {"", {0, 0, 0, 0.8, 0}, {{0, 0}, {9, 0}}, {{0.4, -5, 0.45, 5}}, 39};
  ForEachDrive(wall, {}, [&](const Drive& drive) {
    EXPECT_EQ(drive.answers[0].safety(), v1::SAFETY_VIOLATING);
    for (const State& state : drive.states) EXPECT_LT(state[0], 0.3);
    EXPECT_NE(drive.answers.back().safety(), v1::SAFETY_VIOLATING);
  });
}

TEST(DiffDrive, KeepsToItsSideOfAPartition) {
  const Situation partition = {
      "", kAtRest, {{0, 0}, {100, 0}, {100, 1.5}, {-6, 1.5}}, {{-9, 0.7, 99, 0.8}}, 100};
  ForEachDrive(partition, {}, [&](const Drive& drive) {
    for (const State& state : drive.states) EXPECT_LT(state[1], 0.48);
    EXPECT_GT(drive.states.back()[0], 7);
    EXPECT_GT(drive.states.back()[3], 0.7);
  });
}

TEST(DiffDrive, BrakesInTimeWithWeakBrakes) {
  const Situation weak = {"", kAtRest, {{0, 0}, {8, 0}}, {}, 200, {{"max_accel", 0.25}}};
  ForEachDrive(weak, {}, [&](const Drive& drive) {
    ExpectArrival(weak, drive);
    for (const State& state : drive.states) EXPECT_LT(state[0], 8.25);
  });
}

TEST(DiffDrive, EndsAtAGoalHeading) {
  const Situation turn = {"", kAtRest, {{0, 0}, {3, 0}}, {}, 110, {{"goal_heading", 3}}};
  ForEachDrive(turn, {}, [&](const Drive& drive) {
    ExpectArrival(turn, drive);
    EXPECT_NEAR(std::remainder(drive.states.back()[2] - 3, 2 * pi), 0, 0.1);
  });
}

TEST(DiffDrive, KeepsItsAccelerationLimitsAt40Hz) {
  for (Situation fast : {kUTurn, kBox}) {
    fast.steps *= 4;
    fast.parameters = {{"dt", 0.025}};
    const auto plant = [](const State& state, const v1::ComputeActionResponse& answer) {
      EXPECT_LE(std::abs(answer.action(0) - state[3]) / 0.025, 1 + 1e-9);
      EXPECT_LE(std::abs(answer.action(1) - state[4]) / 0.025, 4 + 1e-9);
      return Moved(state, answer.action(0), answer.action(1), 0.025);
    };
    ExpectArrival(fast, driving::Run(DiffDrive(), RequestFor(fast, false, 1),
                                     {.steps = fast.steps, .plant = plant}));
  }
}

TEST(DiffDrive, SlowsAtItsAccelerationLimitWhenItsTopSpeedDrops) {
  const Situation slowed = {"", {0, 0, 0, 0.8, 0}, {{0, 0}, {9, 0}}, {}, 7, {{"max_speed", 0.2}}};
  const Drive drive =
      driving::Run(DiffDrive(), RequestFor(slowed, true, 0), {.steps = slowed.steps});
  for (int step = 1; step <= 6; ++step) EXPECT_NEAR(drive.states[step][3], 0.8 - 0.1 * step, 1e-9);
  EXPECT_LE(drive.states.back()[3], 0.2);
}

TEST(DiffDrive, BrakesABaseThatIsHalfAgainAsFastAsItIsTold) {
  const Situation eager = {"",  {0, 0, 0, 0, 0},         {{0, 0}, {6, 0}}, {{8, -7, 8.3, 7}},
                           400, {{"max_turn_rate", 0.3}}};
  const auto plant = [](const State& state, const v1::ComputeActionResponse& answer) {
    return Moved(state, 1.5 * answer.action(0), 1.5 * answer.action(1), 0.1);
  };
  for (int seed = 0; seed < kSeeds; ++seed) {
    const Drive drive = driving::Run(DiffDrive(), RequestFor(eager, true, seed),
                                     {.steps = eager.steps, .plant = plant});
    EXPECT_TRUE(drive.arrived()) << seed;
    EXPECT_GT(LeastGap(eager, drive), 1) << seed;
  }
}

TEST(DiffDrive, DrivesMotorsThatHaveADeadBand) {
  const auto plant = [](const State& state, const v1::ComputeActionResponse& answer) {
    const auto motor = [](double command, double band) {
      return std::abs(command) < band ? 0 : command;
    };
    return Moved(state, motor(answer.action(0), 0.15), motor(answer.action(1), 0.45), 0.1);
  };
  // These bands are three to four times the priors' spread, so `off_model` may be raised.
  ForEachDrive(kUTurn, {.plant = plant}, [](Drive drive) {
    for (v1::ComputeActionResponse& answer : drive.answers) {
      if (answer.off_model_size() > 0 && answer.warnings_size() == 1) answer.clear_warnings();
    }
    ExpectArrival(kUTurn, drive);
  });
}

TEST(DiffDrive, WorksForACallerThatSendsNoPlan) {
  ExpectArrivals(kUTurn, {.send_plan = false});
  ExpectArrivals(kBox, {.send_plan = false});
}

TEST(DiffDrive, FollowsARouteThatIsPlannedAgainEverySecond) {
  std::vector<Xy> ahead;
  const auto replan = [&](const State& state, v1::ComputeActionRequest& request) {
    if (request.step() == 0) ahead.assign(kUTurn.route.begin() + 1, kUTurn.route.end());
    if (ahead.size() > 1 && std::hypot(state[0] - ahead[0][0], state[1] - ahead[0][1]) < 0.45)
      ahead.erase(ahead.begin());
    if (request.step() % 10 != 0) return true;
    std::vector<Xy> route = {{state[0], state[1]}};
    route.insert(route.end(), ahead.begin(), ahead.end());
    SetRoute(route, request);
    return true;
  };
  ExpectArrivals(kUTurn, {.sense = replan});
}

}  // namespace
}  // namespace feint::driving
