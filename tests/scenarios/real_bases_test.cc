// The ready robots on motors and sensors that differ from their model, and of which they are told
// nothing.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "feint/host/episodes.h"
#include "feint/scenario_file.h"
#include "tests/scenarios/crowd.h"
#include "tests/scenarios/real_base.h"

namespace feint::driving {
namespace {

using testing::Contains;
using testing::HasSubstr;
using Answer = v1::ComputeActionResponse;

constexpr double kRadius = 0.22;

Model Ready(const std::string& id, int horizon = 0) {
  v1::Scenario scenario = ReadScenario("deploy/scenarios/" + id + ".yaml").value();
  if (horizon > 0) scenario.set_horizon(horizon);
  return Model::Compile(scenario).value();
}

v1::ComputeActionRequest AtTheOrigin(int states, int seed) {
  v1::ComputeActionRequest request;
  request.set_seed(seed);
  request.mutable_state()->Resize(states, 0);
  return request;
}

struct Course {
  std::vector<Xy> route;
  std::vector<Box> walls = {};
  std::map<std::string, double> parameters = {};
  Xy start = route[0];
};

v1::ComputeActionRequest DiffDriveOn(const Course& course, int seed) {
  v1::ComputeActionRequest request;
  request.set_seed(seed);
  for (const double value : {course.start[0], course.start[1], 0.0, 0.0, 0.0})
    request.add_state(value);
  SetRoute(course.route, request);
  (*request.mutable_parameters())["max_speed"] = 1;
  for (const auto& [name, value] : course.parameters) (*request.mutable_parameters())[name] = value;
  (*request.mutable_maps())["office"] = MapOf(course.walls, {-2, -3, 10, 6}, 0.05);
  (*request.mutable_regions())["people"] = {};
  return request;
}

double LeastGap(const std::vector<Box>& walls, const RealBase& base, double radius = kRadius) {
  double least = INFINITY;
  for (const State& state : base.trace()) {
    for (const Box& wall : walls)
      least = std::min(least, Distance({state[0], state[1]}, wall) - radius);
  }
  return least;
}

// The first call whose answer has `off_model`, or the number of calls.
size_t FirstAlarm(const Drive& drive) {
  return std::ranges::find_if(drive.answers, &Answer::off_model_size) - drive.answers.begin();
}

double MeanChangeOfTurn(const Drive& drive, size_t first) {
  double sum = 0;
  for (size_t i = first; i < drive.answers.size(); ++i)
    sum += std::abs(drive.answers[i].action(1) - drive.answers[i - 1].action(1));
  return sum / static_cast<double>(drive.answers.size() - first);
}

Motors MotorsOf(int run) { return run == 0 ? kSluggish : (run == 1 ? kEager : RandomMotors(run)); }

TEST(RealBases, TakeTheCornerOfANarrowCorridor) {
  const Course corner = {
      {{0, 0}, {4, 0}, {4, 3}},
      {{-1, 0.45, 3.55, 0.6}, {3.4, 0.45, 3.55, 4}, {-1, -0.6, 4.6, -0.45}, {4.45, -0.6, 4.6, 4}}};
  const Model model = Ready("diff-drive");
  for (int run = 0; run < 12; ++run) {
    SCOPED_TRACE(run);
    RealBase base(RealBase::kDiffDrive, MotorsOf(run), true, run);
    const Drive drive = driving::Run(model, DiffDriveOn(corner, run), base.Driving({.steps = 200}));
    EXPECT_TRUE(drive.arrived());
    EXPECT_GT(LeastGap(corner.walls, base), 0);
    EXPECT_FALSE(drive.was_off_model());
    EXPECT_LT(drive.answers[20].plan().size(), 8000);

    const Motors truth = MotorsOf(run);
    const auto& learned = drive.answers.back().estimates();
    EXPECT_NEAR(learned.at("speed_gain").mean(), truth.speed_gain, 0.05);
    EXPECT_NEAR(learned.at("turn_gain").mean(), truth.turn_gain, 0.15 * truth.turn_gain);
    EXPECT_NEAR(learned.at("lag").mean() + learned.at("delay").mean(), truth.lag + truth.delay,
                0.06);
  }
}

TEST(RealBases, SteerCalmlyOnAStraight) {
  const Model model = Ready("diff-drive");
  for (const Motors& motors : {Motors(), kSluggish, kEager}) {
    RealBase base(RealBase::kDiffDrive, motors, true, 1);
    const Drive drive =
        driving::Run(model, DiffDriveOn({{{0, 0}, {50, 0}}}, 1), base.Driving({.steps = 200}));
    EXPECT_LT(MeanChangeOfTurn(drive, 20), 0.04);
  }
}

TEST(RealBases, SteerNoLessCalmlyWithALongerHorizon) {
  std::vector<double> changes;
  for (const int horizon : {30, 56, 100}) {
    RealBase base(RealBase::kDiffDrive, {}, false, 1);
    const Course straight = {{{0, 0}, {50, 5}}, {}, {{"dt", 0.05}}};
    changes.push_back(
        MeanChangeOfTurn(driving::Run(Ready("diff-drive", horizon), DiffDriveOn(straight, 1),
                                      base.Driving({.steps = 300}, 0.05)),
                         40));
  }
  EXPECT_LT(std::ranges::max(changes), 1.25 * changes[0] + 0.001);
}

TEST(RealBases, NameASpeedThatIsAlwaysReportedAsZero) {
  RealBase base(RealBase::kDiffDrive, {}, false, 1);
  const auto sense = [](const State&, v1::ComputeActionRequest& request) {
    request.set_state(3, 0);
    request.set_state(4, 0);
    return true;
  };
  const Drive drive = driving::Run(Ready("diff-drive"), DiffDriveOn({{{0, 0}, {9, 0}}}, 1),
                                   base.Driving({.steps = 100, .sense = sense}));
  const auto naming = std::ranges::count_if(drive.answers, [](const Answer& answer) {
    return std::ranges::count(answer.off_model(), "speed") > 0;
  });
  // The longest lag and the least gain nearly explain such a speed, but not that the robot moves.
  EXPECT_GT(naming, 10);
  for (size_t i = 10; i < drive.answers.size(); ++i)
    EXPECT_THAT(drive.answers[i].off_model(), Contains("x")) << i;
}

TEST(RealBases, NoticeALockedWheelWithinASecond) {
  constexpr int kLocked = 30;
  constexpr double kTrack = 0.4;
  const Model model = Ready("diff-drive");
  for (int run = 0; run < 6; ++run) {
    RealBase base(RealBase::kDiffDrive, MotorsOf(run), true, run);
    int step = 0;
    const auto plant = [&](const State& state, const Answer& answer) {
      const double free_wheel = answer.action(0) + answer.action(1) * kTrack / 2;
      return step++ < kLocked ? base.Hold(state, {answer.action(0), answer.action(1)}, 0.1)
                              : base.Hold(state, {free_wheel / 2, free_wheel / kTrack}, 0.1);
    };
    const Drive drive = driving::Run(model, DiffDriveOn({{{0, 0}, {9, 0}}}, run),
                                     base.Driving({.steps = kLocked + 10, .plant = plant}));
    EXPECT_GT(FirstAlarm(drive), kLocked);
    EXPECT_LT(FirstAlarm(drive), kLocked + 10);
  }
}

TEST(RealBases, WarnAndKeepClearWhenCommandsAreHeldForTooLong) {
  const Course course = {{{0, 0}, {5, 0}}, {{5.35, -3, 5.6, 3}}, {{"dt", 0.05}}};
  const Model model = Ready("diff-drive");
  for (int run = 0; run < 10; ++run) {
    RealBase base(RealBase::kDiffDrive, run % 2 == 0 ? Motors() : MotorsOf(run / 2), run % 2 == 1,
                  run);
    std::mt19937 random(run);
    const auto plant = [&](const State& state, const Answer& answer) {
      return base.Hold(state, {answer.action(0), answer.action(1)},
                       std::uniform_real_distribution(0.057, 0.19)(random));
    };
    const Drive drive =
        driving::Run(model, DiffDriveOn(course, run), base.Driving({.steps = 300, .plant = plant}));
    EXPECT_GT(LeastGap(course.walls, base), 0) << run;
    ASSERT_TRUE(drive.was_off_model());
    EXPECT_THAT(drive.answers[FirstAlarm(drive)].warnings(),
                Contains(HasSubstr("time between calls")));
  }
}

// How far the robot stayed from the point of the route that it missed most.
double GreatestMiss(const std::vector<Xy>& route, const RealBase& base) {
  double greatest = 0;
  for (size_t leg = 1; leg < route.size(); ++leg) {
    for (int part = 0; part < 20; ++part) {
      const Xy point = {std::lerp(route[leg - 1][0], route[leg][0], part / 20.0),
                        std::lerp(route[leg - 1][1], route[leg][1], part / 20.0)};
      greatest = std::max(greatest, LeastGap({{point[0], point[1], point[0], point[1]}}, base, 0));
    }
  }
  return greatest;
}

TEST(RealBases, HoldWhileThePoseIsOffAndThenDriveEveryRow) {
  const Course rows = {{{0, 0}, {6, 0}, {6, 1}, {0, 1}, {0, 2}, {6, 2}}};
  const Model model = Ready("diff-drive");
  for (const Xy error : {Xy{2, 0}, {0, 2}, {-1.4, 1.4}}) {
    RealBase base(RealBase::kDiffDrive, kSluggish, true, 1);
    const auto sense = [&](const State&, v1::ComputeActionRequest& request) {
      for (int i = 0; i < 2 && request.step() >= 30 && request.step() < 60; ++i)
        request.set_state(i, request.state(i) + error[i]);
      return true;
    };
    const Drive drive =
        driving::Run(model, DiffDriveOn(rows, 1), base.Driving({.steps = 600, .sense = sense}));
    EXPECT_TRUE(drive.arrived());
    for (int step = 45; step < 60; ++step) {
      EXPECT_EQ(drive.answers[step].action(0), 0);
      EXPECT_THAT(drive.answers[step].warnings(), Contains(HasSubstr("off its model")));
    }
    EXPECT_LT(GreatestMiss(rows.route, base), 0.4);
    EXPECT_NEAR(drive.answers[31].estimates().at("speed_gain").mean(), 1, 0.05);
  }
}

TEST(RealBases, DriveAWholeLapFromJustBeforeItsStart) {
  const Course lap = {{{0, 0}, {5, 0}, {5, 5}, {0, 5}, {0, 0}}, {}, {}, {0, 0.25}};
  RealBase base(RealBase::kDiffDrive, kEager, true, 1);
  EXPECT_TRUE(driving::Run(Ready("diff-drive"), DiffDriveOn(lap, 1), base.Driving({.steps = 400}))
                  .arrived());
  EXPECT_LT(GreatestMiss(lap.route, base), 0.4);
}

TEST(RealBases, CrossACrowdWithoutRunningIntoAnyone) {
  const Model model = Ready("diff-drive");
  for (int run = 0; run < 20; ++run) {
    const Crossing crossing = CrossACrowd(model, MotorsOf(run % 2), run);
    EXPECT_FALSE(crossing.ran_into_someone) << run;
    EXPECT_TRUE(crossing.drive.arrived()) << run;
  }
}

TEST(RealBases, OmniFollowsARouteThroughTheDoorOfAMap) {
  const std::vector<Box> walls = {{3, -3, 3.2, 1.55}, {3, 2.45, 3.2, 6}};
  const Model model = Ready("omni");
  for (int run = 0; run < 6; ++run) {
    SCOPED_TRACE(run);
    v1::ComputeActionRequest request = AtTheOrigin(6, run);
    SetRoute({{0, 0}, {2, 2}, {4, 2}, {6, 0}}, request);
    (*request.mutable_maps())["map"] = MapOf(walls, {-2, -3, 10, 6}, 0.05);
    (*request.mutable_regions())["obstacles"] = {};
    RealBase base(RealBase::kOmni, MotorsOf(run), true, run);
    const Drive drive = driving::Run(model, request, base.Driving({.steps = 200}));
    EXPECT_TRUE(drive.arrived());
    EXPECT_FALSE(drive.was_off_model());
    EXPECT_GT(LeastGap(walls, base, 0.3), 0);
  }
}

TEST(RealBases, OmniPassesSomeoneWhoWalksAtItDownACorridor) {
  const Model model = Ready("omni");
  for (int run = 0; run < 6; ++run) {
    SCOPED_TRACE(run);
    v1::ComputeActionRequest request = AtTheOrigin(6, run);
    SetRoute({{0, 0}, {9, 0}}, request);
    (*request.mutable_maps())["map"] =
        MapOf({{1, 1.2, 8, 1.4}, {1, -1.4, 8, -1.2}}, {-2, -3, 10, 6}, 0.05);
    (*request.mutable_regions())["obstacles"] = {};
    const auto sense = [&](const State& state, v1::ComputeActionRequest& next) {
      const Xy at = {8 - 0.06 * next.step(), 0.05 * (run - 3)};
      EXPECT_GT(std::hypot(state[0] - at[0], state[1] - at[1]), 0.3 + 0.25);
      v1::Shape& person = *((*next.mutable_regions())["people"] = {}).add_shapes();
      person.mutable_circle()->mutable_center()->set_x(at[0]);
      person.mutable_circle()->mutable_center()->set_y(at[1]);
      person.mutable_circle()->set_radius(0.25);
      person.mutable_velocity()->set_x(-0.06);
      return true;
    };
    RealBase base(RealBase::kOmni, MotorsOf(run), true, run);
    const Drive drive = driving::Run(model, request, base.Driving({.steps = 300, .sense = sense}));
    EXPECT_TRUE(drive.arrived());
    for (const Answer& answer : drive.answers) ASSERT_THAT(answer.warnings(), testing::IsEmpty());
  }
}

// Forwards along x, and then backwards through two opposite arcs and a straight.
std::vector<Xy> ReversingS() {
  constexpr double kTurnRadius = 5;
  constexpr double kPiece = 0.2;
  std::vector<Xy> road = {{0, 0}, {14, 0}};
  double heading = 0;
  for (const auto& [pieces, turn] : {std::pair(18, 1.0), {18, -1.0}, {10, 0.0}}) {
    for (int i = 0; i < pieces; ++i) {
      const double middle = heading + turn * kPiece / kTurnRadius / 2;
      road.push_back(
          {road.back()[0] - kPiece * std::cos(middle), road.back()[1] - kPiece * std::sin(middle)});
      heading += turn * kPiece / kTurnRadius;
    }
  }
  return road;
}

TEST(RealBases, AckermannReversesThroughAnSIntoATightBay) {
  const std::vector<Xy> road = ReversingS();
  const auto [x, y] = road.back();
  const double side = 0.9 + 0.1 + 0.09;  // half the width, the margin, and what is to spare
  const std::vector<Box> bay = {{x - 2, y - side - 1, x + 4, y - side},
                                {x - 2, y + side, x + 0.5, y + side + 0.2},
                                {x - 2, y - side, x - side, y + side}};
  const Model model = Ready("ackermann");
  for (int run = 0; run < 8; ++run) {
    SCOPED_TRACE(run);
    v1::ComputeActionRequest request = AtTheOrigin(5, run);
    SetRoute(road, request, "road");
    (*request.mutable_regions())["parked"] = RegionOf(run % 2 == 0 ? bay : std::vector<Box>());
    RealBase base(RealBase::kCar, run < 2 ? Motors() : MotorsOf(run / 2 - 1), run >= 2, run);
    const Drive drive = driving::Run(model, request, base.Driving({.steps = 500}));
    int reversals = 0;
    double direction = 1;
    for (const State& state : drive.states) {
      if (state[3] * direction > -0.1) continue;
      direction = -direction;
      ++reversals;
    }
    const State& end = drive.states.back();
    EXPECT_TRUE(drive.arrived());
    EXPECT_FALSE(drive.was_off_model());
    EXPECT_EQ(reversals, 1);
    EXPECT_LT(std::hypot(end[0] - x, end[1] - y), 0.1);
    EXPECT_LT(std::abs(end[2]), 5 * std::numbers::pi / 180);
    EXPECT_GT(LeastGap(bay, base, 0.9), run % 2 == 0 ? 0 : -1);
  }
}

TEST(RealBases, AckermannPassesTheVan) {
  const Model model = Ready("ackermann");
  for (int run = 0; run < 4; ++run) {
    SCOPED_TRACE(run);
    v1::ComputeActionRequest request = AtTheOrigin(5, run);
    RealBase base(RealBase::kCar, MotorsOf(run), true, run);
    const Drive drive = driving::Run(model, request, base.Driving({.steps = 400}));
    EXPECT_TRUE(drive.arrived());
    EXPECT_FALSE(drive.was_off_model());
    EXPECT_GT(LeastGap({{20, -2.2, 25, -0.2}}, base, 0.9), 0);
  }
}

// As `feint simulate --noisy` runs them: each episode draws its motors from the scenario's priors.
TEST(RealBases, DoTheirOwnTasksWithNoWarning) {
  for (const char* id : {"diff-drive", "omni", "ackermann", "quadrotor"}) {
    const Model model = Ready(id);
    const Policy policy = [&](const v1::ComputeActionRequest& request) {
      return model.ComputeAction(request, {.threads = 1});
    };
    EpisodeOptions options = {.steps = 400, .noisy = true};
    options.request.set_seed(2);
    for (options.index = 0; options.index < 4; ++options.index) {
      SCOPED_TRACE(testing::Message() << id << ", episode " << options.index);
      const Episode episode = RunEpisode(model, policy, options).value();
      EXPECT_TRUE(episode.arrived);
      EXPECT_THAT(episode.broken_constraints, testing::IsEmpty());
      EXPECT_THAT(episode.first_warnings, testing::IsEmpty());
    }
  }
}

TEST(RealBases, QuadrotorHoversAtItsGoalWithMoreOrLessThrust) {
  v1::Scenario hovering = ReadScenario("deploy/scenarios/quadrotor.yaml").value();
  hovering.clear_stop_when();
  const Model model = Model::Compile(hovering).value();
  const Policy policy = [&](const v1::ComputeActionRequest& request) {
    return model.ComputeAction(request, {.threads = 1});
  };
  for (const double mass : {1 / 1.15, 1 / 0.85}) {
    EpisodeOptions options = {.steps = 200, .plant = {{"mass", mass}, {"thrust_gain", 1}}};
    options.request.set_seed(1);
    const Episode episode = RunEpisode(model, policy, options).value();
    double miss = 0;
    for (int step = 150; step < 200; ++step) {
      const auto& at = episode.path.states(step).values();
      miss += std::hypot(at[0] - 6, at[1] - 2, at[2] - 3) / 50;
    }
    EXPECT_LT(miss, 0.03);
    EXPECT_THAT(episode.first_warnings, testing::IsEmpty());
  }
}

}  // namespace
}  // namespace feint::driving
