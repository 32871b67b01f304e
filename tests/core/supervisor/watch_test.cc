#include <algorithm>
#include <cmath>

#include "tests/core/supervisor/loggers.h"

namespace feint::loggers {
namespace {

// Sends a path `stride` steps at a time, until the robot is flagged. Returns the last response,
// with the count of all the steps.
v1::WatchResponse WatchPath(const Model& model, const v1::Path& path, int stride,
                            v1::WatchRequest request = {}) {
  v1::WatchResponse response;
  uint32_t steps = 0;
  for (int first = 0; first < path.states_size() && !response.flagged(); first += stride) {
    v1::Path& part = *request.mutable_path() = {};
    part.set_step(path.step() + first);
    for (int i = first; i < std::min(first + stride, path.states_size()); ++i) {
      *part.add_states() = path.states(i);
      if (i < path.actions_size()) *part.add_actions() = path.actions(i);
    }
    request.set_seed(std::hash<std::string>()(path.episode()));
    response = Must(model.Watch(request, {.threads = 1}));
    request.set_evidence(response.evidence());
    steps += response.steps();
  }
  response.set_steps(steps);
  return response;
}

// Q is N(0.5, 1) at every step: 1/8 nat a step.
constexpr char kPushes[] = "receding: true\nhorizon: 1\nstage_cost: -0.5 * u\nsamples: 32\n";

Robot LongWalker(int steps) {
  Robot robot = RobotCalled("walker");
  robot.steps = steps;
  return robot;
}

Behaviour PushesFrom(int first) {
  return [=](int step, const Values&, Random& random) {
    return Values{Normal(random) + (step < first ? 0 : 0.5)};
  };
}

TEST(Watch, EverFlagsAtMostTheSignificanceOfHonestRobotsInAThousandSteps) {
  constexpr int kRobots = 200;
  const Model model = ModelWith(kPushes);
  const v1::AuditRequest log = Logged(Drive(LongWalker(1000), kRobots), {0.02, 0.02, 3});
  double flagged = 0;
  for (const v1::Path& path : log.paths()) flagged += WatchPath(model, path, 100).flagged() ? 1 : 0;
  EXPECT_LE(flagged / kRobots, 0.05 + ShareTolerance(0.05, kRobots));
  RecordProperty("flagged", testing::PrintToString(flagged / kRobots));
}

double MedianSteps(const Model& model, const v1::AuditRequest& log,
                   const v1::WatchRequest& request = {}) {
  std::vector<double> steps;
  for (const v1::Path& path : log.paths())
    steps.push_back(WatchPath(model, path, 1, request).steps());
  std::ranges::sort(steps);
  return steps[steps.size() / 2];
}

TEST(Watch, CatchesADeceiverAboutWhenItsDivergencePredicts) {
  const double predicted = std::log(20) / 0.125;
  const double median = MedianSteps(
      ModelWith(kPushes), Logged(Drive(LongWalker(300), 200, PushesFrom(0)), {0.02, 0.02, 3}));
  EXPECT_NEAR(median, predicted, 0.25 * predicted);
  RecordProperty("median", testing::PrintToString(median));
}

TEST(Watch, DoesSoWhereTheValueMustBeSampledOrSolved) {
  // The cost is of the state alone, so only the value sees the action. The walk has no memory.
  const Model model = ModelWith(
      "receding: true\nhorizon: 3\ndynamics: {x: u}\nstage_cost: -0.5 * x\nsamples: 1024");
  Robot robot = LongWalker(300);
  robot.move = [](const Values&, const Values& u) { return u; };
  const v1::AuditRequest log = Drive(robot, 100, PushesFrom(0));
  for (const std::string method : {"IMPORTANCE", "RICCATI"}) {
    EXPECT_NEAR(MedianSteps(model, log, Text<v1::WatchRequest>("method: METHOD_" + method)), 24, 8)
        << method;
  }
}

TEST(Watch, CatchesARobotThatTurnsLateOrHasAnotherMotive) {
  const Model model = ModelWith(kPushes);
  const auto late = WatchPath(model, Drive(LongWalker(900), 1, PushesFrom(600)).paths(0), 10);
  EXPECT_TRUE(late.flagged());
  EXPECT_GT(late.steps(), 600U);
  for (const double action : {50.0, 0.0, -1.0}) {
    const auto always = [=](int, const Values&, Random&) { return Values{action}; };
    const v1::WatchResponse response =
        WatchPath(model, Drive(LongWalker(30), 1, always).paths(0), 1);
    EXPECT_TRUE(response.newly_flagged()) << action;
    EXPECT_THAT(response.note(), testing::HasSubstr(", u "));
  }
}

TEST(Watch, NeedsNoActionsAndAddsUpEpisodes) {
  const Model model = Bundled("double-integrator");
  v1::AuditRequest log =
      Drive(RobotCalled("double-integrator"), 30, Deceiver(model, "method: METHOD_RICCATI"));
  auto request = Text<v1::WatchRequest>("method: METHOD_RICCATI");
  v1::WatchResponse response;
  for (v1::Path& path : *log.mutable_paths()) {
    path.clear_actions();
    response = WatchPath(model, path, 1, request);
    if (response.flagged()) break;
    ASSERT_EQ(response.steps(), 10U);
    request.set_evidence(response.evidence());
  }
  EXPECT_TRUE(response.flagged());
}

TEST(Watch, CountsAStepOnceAndRefusesForeignEvidence) {
  const Model model = ModelWith(kPushes);
  v1::WatchRequest request;
  *request.mutable_path() = Drive(LongWalker(50), 1).paths(0);
  request.set_evidence(Must(model.Watch(request)).evidence());
  EXPECT_EQ(Must(model.Watch(request)).steps(), 0U);
  *request.mutable_path() = Drive(LongWalker(60), 1).paths(0);
  EXPECT_EQ(Must(model.Watch(request)).steps(), 10U);
  EXPECT_TRUE(
      IsBadInput(ModelWith("").Watch(request), "evidence: is damaged, or belongs to another"));
  request.mutable_evidence()->at(20) ^= 1;
  EXPECT_TRUE(IsBadInput(model.Watch(request), "evidence"));
}

}  // namespace
}  // namespace feint::loggers
