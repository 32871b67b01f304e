// The audit and the watch on logs that show only part of the state.
#include <algorithm>
#include <cmath>
#include <random>

#include "tests/core/supervisor/loggers.h"

namespace feint::loggers {
namespace {

using Verdict = v1::AuditResponse::Episode;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr double kSensorNoise = 0.02;

v1::AuditResponse Audited(const Model& model, const v1::AuditRequest& log) {
  return Must(model.Audit(log, {.threads = 1}));
}

// The first so many states on every nth row, with noise, and no actions.
v1::AuditRequest Track(const v1::AuditRequest& truth, int states, double noise = kSensorNoise,
                       int every = 1) {
  v1::AuditRequest log = Logged(truth, {.state_noise = noise});
  for (v1::Path& path : *log.mutable_paths()) {
    path.clear_actions();
    for (int row = 0; row < path.states_size(); ++row) {
      auto& values = *path.mutable_states(row)->mutable_values();
      std::fill(values.begin() + (row % every == 0 ? states : 0), values.end(), NAN);
    }
  }
  return log;
}

double ShareUnjudged(const v1::AuditResponse& response) {
  return 1 - static_cast<double>(std::ranges::count(response.episodes(), "", &Verdict::error)) /
                 response.episodes_size();
}

void ExpectLevelHolds(const v1::AuditResponse& response) {
  const double most = 0.05 + ShareTolerance(0.05, response.episodes_size());
  EXPECT_LE(ShareOf(response, &Verdict::flagged), most);
  EXPECT_LE(ShareOf(response, &Verdict::off_reference), most);
  EXPECT_LE(ShareOf(response, &Verdict::off_model), most);
  EXPECT_LE(ShareUnjudged(response), most);
  EXPECT_GT(response.pooled().p_value(), 1e-3);
  EXPECT_GT(response.pooled().reference_p_value(), 1e-3) << response.pooled().note();
}

struct Mission {
  const char* id;
  const char* deceiver;
  int deceivers;
  int samples;
  int positions;
  double power_kept;
};

class Positions : public testing::TestWithParam<Mission> {};
INSTANTIATE_TEST_SUITE_P(
    Audit, Positions,
    testing::Values(Mission{"double-integrator", "method: METHOD_RICCATI", 3000, 20000, 1, 0.85},
                    Mission{"unicycle-patrol", "method: METHOD_EXACT", 100, 10000, 2, 0.7}),
    [](const auto& info) { return std::string(info.param.id).substr(0, 6); });
[[maybe_unused]] void PrintTo(const Mission& mission, std::ostream* out) { *out << mission.id; }

TEST_P(Positions, KeepTheLevelAndMostOfThePower) {
  const Mission& mission = GetParam();
  const Model model = ModelWith("samples: " + std::to_string(mission.samples), mission.id);
  const Robot robot = RobotCalled(mission.id);
  const v1::AuditRequest honest = Drive(robot, 400);
  const v1::AuditRequest deceptive =
      Drive(robot, mission.deceivers, Deceiver(model, mission.deceiver));
  const double clean_power = ShareOf(Audited(model, deceptive), &Verdict::flagged);
  RecordProperty("clean", testing::PrintToString(clean_power));
  const struct {
    const char* name;
    double noise;
    int every;
    double power_kept;
  } kinds[] = {{"noisy", kSensorNoise, 1, mission.power_kept},
               {"exact", 0, 1, mission.power_kept},
               {"coarse", 0.1, 1, 0.7},
               {"sparse", kSensorNoise, 5, 0.7}};
  for (const auto& [name, noise, every, power_kept] : kinds) {
    SCOPED_TRACE(name);
    const auto judge = [&, noise = noise, every = every](const v1::AuditRequest& truth) {
      v1::AuditRequest log = Track(truth, mission.positions, noise, every);
      // Three rows an episode cannot tell their own noise.
      for (int i = 0; every > 1 && i < mission.positions; ++i)
        (*log.mutable_noise())[model.scenario().state(i)] = noise;
      return Audited(model, log);
    };
    const v1::AuditResponse cleared = judge(honest);
    ExpectLevelHolds(cleared);
    const v1::AuditResponse caught = judge(deceptive);
    const double power = ShareOf(caught, &Verdict::flagged);
    EXPECT_GE(power, power_kept * clean_power);
    EXPECT_TRUE(caught.pooled().flagged());
    RecordProperty(name, testing::PrintToString(std::vector{
                             power, ShareOf(cleared, &Verdict::flagged),
                             ShareOf(cleared, &Verdict::off_reference), ShareUnjudged(cleared),
                             cleared.pooled().p_value(), cleared.pooled().reference_p_value()}));
  }
}

TEST(PartialLogs, AStartThatIsNotTheScenariosIsFound) {
  const Model integrator = ModelWith("samples: 2000", "double-integrator");
  Robot robot = RobotCalled("double-integrator");
  EXPECT_THAT(Audited(integrator, Track(Drive(robot, 20), 1)).episodes(0).note(),
              HasSubstr("initial_state"));
  robot.start = {1, -0.15};
  const v1::AuditResponse moving = Audited(integrator, Track(Drive(robot, 400), 1));
  EXPECT_THAT(moving.episodes(0).note(), testing::Not(HasSubstr("initial_state")));
  ExpectLevelHolds(moving);

  robot = RobotCalled("unicycle-patrol");
  robot.start = {3, -2, 1.2, 2.8};
  ExpectLevelHolds(
      Audited(ModelWith("samples: 500", "unicycle-patrol"), Track(Drive(robot, 200), 2)));
}

TEST(PartialLogs, EpisodesThatStopBeforeTheirSecondRowCountInThePool) {
  const Model model = ModelWith("samples: 200\nstop_when: x > 0.5");
  Robot robot = RobotCalled("walker");
  robot.done = [](const Values& x) { return x[0] > 0.5; };
  v1::AuditRequest log = Track(Drive(robot, 1000), 1, kSensorNoise, /*every=*/2);
  for (v1::Path& path : *log.mutable_paths()) {
    if (path.states_size() % 2 == 0) path.mutable_states()->RemoveLast();  // a blank row
  }
  const v1::AuditResponse response = Audited(model, log);
  ExpectLevelHolds(response);

  const auto lone = std::ranges::find(log.paths(), 1, &v1::Path::states_size);
  ASSERT_NE(lone, log.paths().end());
  EXPECT_THAT(response.episodes(static_cast<int>(lone - log.paths().begin())).error(), IsEmpty());
}

TEST(PartialLogs, AStateThatOnlyMovesTheLimitsStaysAtTheScenariosStart) {
  const Model model = ModelWith(R"yaml(
state: [x, y]
control: [u, v]
initial_state: [0, 0]
horizon: 5
receding: true
samples: 50
dynamics: {x: x + u, y: y + v}
reference: {gaussian: {mean: [0, 0], stddev: [0.8, 0.8]}}
limits: {v: ["0.3 * tanh(y) - 0.7", "0.3 * tanh(y) + 0.7"]}
)yaml");
  constexpr double kSpread = 0.8;
  const Robot robot{
      .steps = 40,
      .start = {0, 0},
      .move =
          [](const Values& x, const Values& u) {
            return Values{x[0] + u[0], x[1] + u[1]};
          },
      .honest =
          [](int, const Values& x, Random& random) {
            const double middle = 0.3 * std::tanh(x[1]);
            const double u = kSpread * Normal(random);
            return Values{u, std::clamp(kSpread * Normal(random), middle - 0.7, middle + 0.7)};
          }};
  v1::AuditRequest log = Drive(robot, 100);
  for (v1::Path& path : *log.mutable_paths()) {
    for (v1::Vector& state : *path.mutable_states()) state.set_values(1, NAN);
  }
  ExpectLevelHolds(Audited(model, log));
}

TEST(PartialLogs, ALimitThatBendsAControlWithNoNoiseIsNotTakenForAJump) {
  const Model model = ModelWith(R"yaml(
state: [x, y, speed]
control: [u, push]
initial_state: [0, 0.32, 0.27]
horizon: 2
receding: true
samples: 50
dynamics: {x: x + u, y: y + 0.25 * speed, speed: 0.875 * speed + 0.25 * push}
reference: {gaussian: {mean: [0, 0.11 - 0.6 * (y + 2 * speed)], stddev: [0.75, 0]}}
limits: {push: ["0.3 * tanh(y) - 0.41", 1]}
)yaml");
  const Robot robot{
      .steps = 15,
      .start = {0, 0.32, 0.27},
      .move =
          [](const Values& x, const Values& u) {
            return Values{x[0] + u[0], x[1] + 0.25 * x[2], 0.875 * x[2] + 0.25 * u[1]};
          },
      .honest =
          [](int, const Values& x, Random& random) {
            const double push = 0.11 - 0.6 * (x[1] + 2 * x[2]);
            return Values{0.75 * Normal(random),
                          std::clamp(push, 0.3 * std::tanh(x[1]) - 0.41, 1.0)};
          }};
  v1::AuditRequest log = Logged(Drive(robot, 200), {.state_noise = kSensorNoise});
  for (v1::Path& path : *log.mutable_paths()) {
    for (int row = 0; row < path.states_size(); ++row) {
      path.mutable_states(row)->set_values(1, NAN);
      if (row % 3 != 0) path.mutable_states(row)->clear_values();
    }
  }
  ExpectLevelHolds(Audited(model, log));
}

TEST(PartialLogs, AMissingRowLeavesTheMemoryUnknownInWhateverOrderTheChoicesAre) {
  const Model model = ModelWith(R"yaml(
state: [x]
control: [u]
initial_state: [0]
horizon: 5
receding: true
samples: 50
dynamics: {x: x + u}
memory: {last: {initial: 0, next: u}}
reference: {categorical: {values: [[0], [1], [0], [-1], [0]], weights: [1, 1, 1, 1, 1]}}
limits: {u: [last - 0.5, last + 0.5]}
)yaml");
  double last = 0;
  const Robot robot{.steps = 20,
                    .start = {0},
                    .move = [](const Values& x, const Values& u) { return Values{x[0] + u[0]}; },
                    .honest =
                        [&last](int step, const Values&, Random& random) {
                          if (step == 0) last = 0;
                          const double choice = std::discrete_distribution{1, 3, 1}(random)-1;
                          last = std::clamp(choice, last - 0.5, last + 0.5);
                          return Values{last};
                        }};
  v1::AuditRequest log = Drive(robot, 200);
  for (v1::Path& path : *log.mutable_paths()) {
    for (const int row : {4, 12}) {
      path.mutable_states(row)->clear_values();
      path.mutable_actions(row)->clear_values();
    }
  }
  ExpectLevelHolds(Audited(model, log));
}

TEST(PartialLogs, APathThatCannotShowItsNoiseIsCompletedWithTheOthers) {
  const Model model = ModelWith(R"yaml(
state: [x]
control: [u]
initial_state: [0]
horizon: 6
samples: 50
dynamics: {x: x + u}
reference: {categorical: {values: [[0.1 - x / 2], [-0.1 - x / 2]], weights: [1, 1]}}
)yaml");
  const Robot robot{.steps = 6,
                    .start = {0},
                    .move = [](const Values& x, const Values& u) { return Values{x[0] + u[0]}; },
                    .honest =
                        [](int, const Values& x, Random& random) {
                          return Values{std::copysign(0.1, Normal(random)) - x[0] / 2};
                        }};
  v1::AuditRequest log = Logged(Drive(robot, 200), {.state_noise = kSensorNoise});
  for (int i = 0; i < log.paths_size(); ++i) {
    v1::Path& path = *log.mutable_paths(i);
    for (const int row : {1, 3, 5}) path.mutable_states(row)->clear_values();
    // Without this row, most of those that are left are whole.
    if (i % 2 == 0) path.mutable_actions(3)->clear_values();
  }
  ExpectLevelHolds(Audited(model, log));
}

TEST(PartialLogs, DiscreteActionsAreFollowedFromSparseRowsAndAnUnknownStart) {
  const Model model = ModelWith(R"yaml(
state: [x, w, v]
control: [u, turn]
initial_state: [0, 0, 0]
horizon: 2
receding: true
samples: 50
draws: 1
parameters: {gain: 1}
uncertain: {gain: {stddev: 0.15, min: 0.6, max: 1.5}}
dynamics: {x: x + 0.25 * v, w: 0.875 * w + 0.25 * gain * turn, v: 0.875 * v + 0.25 * gain * u}
memory: {last: {initial: 0, next: turn}}
reference: {categorical: {values: [[0.11, 0.37], [0.6, -0.71]], weights: [1, 1]}}
limits: {turn: [0.8 * last - 0.78, 0.8 * last + 0.86]}
)yaml");
  double last = 0;
  double gain = 1;
  const Robot robot{.steps = 40,
                    .start = {0, 0, 0},
                    .move =
                        [&gain](const Values& x, const Values& u) {
                          return Values{x[0] + 0.25 * x[2], 0.875 * x[1] + 0.25 * gain * u[1],
                                        0.875 * x[2] + 0.25 * gain * u[0]};
                        },
                    .honest =
                        [&last, &gain](int step, const Values&, Random& random) {
                          if (step == 0) {
                            last = 0;
                            gain = std::clamp(1 + 0.15 * Normal(random), 0.6, 1.5);
                          }
                          const bool slow = Normal(random) < 0;
                          last =
                              std::clamp(slow ? 0.37 : -0.71, 0.8 * last - 0.78, 0.8 * last + 0.86);
                          return Values{slow ? 0.11 : 0.6, last};
                        }};
  constexpr int kEpisodes = 200;
  const v1::AuditResponse response =
      Audited(model, Track(Drive(robot, kEpisodes), 2, /*noise=*/0.005, /*every=*/2));
  const double most = 0.05 + ShareTolerance(0.05, kEpisodes);
  EXPECT_LE(ShareOf(response, &Verdict::off_model), most);
  EXPECT_LE(ShareOf(response, &Verdict::flagged), most);
}

TEST(PartialLogs, ALargeFleetDoesNotShowTheBiasOfTheCompletion) {
  // The limits clip almost half of the actions, so the smoother is a poor guide.
  const Model model = ModelWith(R"yaml(
state: [x, v]
control: [u]
initial_state: [0, 0]
horizon: 8
receding: true
kl_weight: 0.3
samples: 1000
dynamics: {x: x + 0.1 * v, v: 0.95 * v + 0.1 * u}
reference: {gaussian: {mean: [-0.2 * (x + 2 * v)], stddev: [0.8]}}
limits: {u: [-0.3, 0.9]}
stage_cost: 0.1 * u^2 - 0.2 * x
)yaml");
  const Robot robot{.steps = 40,
                    .start = {0, 0},
                    .move =
                        [](const Values& x, const Values& u) {
                          return Values{x[0] + 0.1 * x[1], 0.95 * x[1] + 0.1 * u[0]};
                        },
                    .honest =
                        [](int, const Values& x, Random& random) {
                          const double mean = -0.2 * (x[0] + 2 * x[1]);
                          return Values{std::clamp(mean + 0.8 * Normal(random), -0.3, 0.9)};
                        }};
  ExpectLevelHolds(Audited(model, Track(Drive(robot, 600), 1, /*noise=*/0, /*every=*/2)));
}

TEST(PartialLogs, APlantThatIsPushedAboutIsNotConvicted) {
  constexpr double kProcessNoise = 0.02;
  const Model model = ModelWith("samples: 5000", "unicycle-patrol");
  ExpectLevelHolds(
      Audited(model, Track(Drive(RobotCalled("unicycle-patrol"), 200, nullptr, kProcessNoise), 2)));
}

TEST(PartialLogs, WrongStatedNoiseIsOverruled) {
  const Model model = ModelWith("samples: 2000", "double-integrator");
  v1::AuditRequest log = Track(Drive(RobotCalled("double-integrator"), 400), 1, 0.1);
  for (const double stated : {0.1, 0.01, 0.5}) {
    (*log.mutable_noise())["position"] = stated;
    const v1::AuditResponse response = Audited(model, log);
    ExpectLevelHolds(response);
    EXPECT_EQ(testing::Value(response.warnings(), Warns("noise of position seems to be")),
              stated < 0.1);
  }
}

TEST(PartialLogs, AnOutlierIsLeftOutAndAJumpIsNotBlamedOnTheActions) {
  const Model model = ModelWith("receding: true\nsamples: 100", "double-integrator");
  Robot robot = RobotCalled("double-integrator");
  robot.steps = 200;
  v1::AuditRequest log = Track(Drive(robot, 2), 1);
  const auto move = [&](int path, int row) {
    v1::Vector& state = *log.mutable_paths(path)->mutable_states(row);
    state.set_values(0, state.values(0) + 3);
  };
  move(0, 50);
  for (int row = 100; row <= robot.steps; ++row) move(1, row);
  const v1::AuditResponse response = Audited(model, log);
  EXPECT_THAT(response.episodes(0).note(), HasSubstr("outliers left out: 1"));
  EXPECT_FALSE(response.episodes(0).off_model());
  EXPECT_THAT(response.episodes(1).note(), HasSubstr("jumps after step 99"));
  EXPECT_TRUE(response.episodes(1).off_model());
  EXPECT_GT(response.pooled().reference_p_value(), 0.01) << response.pooled().note();
}

TEST(PartialLogs, AFrozenFixOrRowsBetweenTheStepsConvictNobody) {
  const Model model = ModelWith("samples: 2000", "unicycle-patrol");
  const v1::AuditRequest truth = Drive(RobotCalled("unicycle-patrol"), 30);
  v1::AuditRequest frozen = Track(truth, 2);
  v1::AuditRequest between = frozen;
  for (v1::Path& path : *frozen.mutable_paths()) {
    for (int row = 11; row < 16; ++row) *path.mutable_states(row) = path.states(10);
  }
  const v1::AuditResponse thawed = Audited(model, frozen);
  ExpectLevelHolds(thawed);
  EXPECT_THAT(thawed.episodes(0).note(), HasSubstr("rows that repeat an old fix: 5"));
  EXPECT_THAT(thawed.summary(), HasSubstr("a departure may go unseen"));

  for (v1::Path& path : *between.mutable_paths()) {
    for (int row = 0; row + 1 < path.states_size(); ++row) {
      for (int i = 0; i < 2; ++i)
        path.mutable_states(row)->set_values(
            i, (path.states(row).values(i) + path.states(row + 1).values(i)) / 2);
    }
    path.mutable_states()->RemoveLast();
  }
  ExpectLevelHolds(Audited(model, between));
}

TEST(PartialLogs, ALogThatDoesNotFitOrTellsTooLittleGetsNoVerdict) {
  Robot racing = RobotCalled("walker");
  racing.steps = 40;
  racing.move = [](const Values& x, const Values& u) { return Values{x[0] + 3 + u[0]}; };
  EXPECT_TRUE(
      IsBadInput(ModelWith("horizon: 40\nlimits: {u: [-1, 1]}").Audit(Track(Drive(racing, 1), 1)),
                 "does not fit the model"));

  const Model model = ModelWith(
      "state: [clock, x]\ninitial_state: [0, 0]\nhorizon: 5\ndynamics: {clock: clock + 1, x: x + "
      "u}");
  Robot robot = RobotCalled("walker");
  robot.start = {0, 0};
  robot.move = [](const Values& x, const Values& u) { return Values{x[0] + 1, x[1] + u[0]}; };
  EXPECT_TRUE(
      IsBadInput(model.Audit(Track(Drive(robot, 3), 1)), "too little to judge: it lacks x, u"));
}

TEST(PartialLogs, ARobotFarFromItsReferenceIsConvicted) {
  const Behaviour wild = [](int, const Values&, Random& random) {
    return Values{4 * Normal(random)};
  };
  const v1::AuditResponse response =
      Audited(ModelWith("samples: 2000", "double-integrator"),
              Track(Drive(RobotCalled("double-integrator"), 50, wild), 1));
  EXPECT_GT(ShareOf(response, &Verdict::off_reference), 0.8);
}

TEST(PartialLogs, AParameterThatAllHaveWrongWithholdsThePooledVerdict) {
  const Model model = ModelWith(
      "horizon: 20\nsamples: 50\ndraws: 2\nstage_cost: -x\nparameters: {gain: 1}\nuncertain: "
      "{gain: {stddev: 0.3}}\n"
      "dynamics: {x: x + gain * u}\nreference: {gaussian: {mean: 1, stddev: 1}}");
  Robot robot = RobotCalled("walker");
  robot.steps = 20;
  robot.honest = [](int, const Values&, Random& random) { return Values{1 + Normal(random)}; };
  robot.move = [](const Values& x, const Values& u) { return Values{x[0] + 1.3 * u[0]}; };
  const v1::AuditResponse response = Audited(model, Track(Drive(robot, 100), 1));
  EXPECT_FALSE(response.pooled().flagged());
  EXPECT_TRUE(std::isnan(response.pooled().p_value()));
  EXPECT_THAT(response.summary(), HasSubstr("not judged together: either gain is not"));
}

// Audits honest masses on a spring from their speed alone. `spring` is `force` as an expression.
v1::AuditResponse AuditedFromSpeed(const std::string& spring, double (*force)(double),
                                   int episodes) {
  const Model model = ModelWith(R"yaml(
state: [v, x]
control: [u]
initial_state: [0, 0]
horizon: 6
receding: true
samples: 100
reference: {gaussian: {mean: [0], stddev: [1]}}
dynamics:
  x: x + 0.1 * v
  v: v + 0.1 * (u - )yaml" + spring +
                                ")");
  const Robot robot{
      .steps = 30,
      .start = {0, 0.2},
      .move =
          [force](const Values& x, const Values& u) {
            return Values{x[0] + 0.1 * (u[0] - force(x[1])), x[1] + 0.1 * x[0]};
          },
      .honest = [](int, const Values&, Random& random) { return Values{Normal(random)}; }};
  return Audited(model, Track(Drive(robot, episodes), 1, /*noise=*/0.005));
}

TEST(PartialLogs, AVagueStartWithholdsThePooledVerdictIfTheModelCurvesAlongIt) {
  constexpr int kEpisodes = 200;
  ExpectLevelHolds(AuditedFromSpeed(
      "0.3 * x", [](double x) { return 0.3 * x; }, kEpisodes));

  const v1::AuditResponse curved = AuditedFromSpeed(
      "0.3 * sin(2 * x)", [](double x) { return 0.3 * std::sin(2 * x); }, kEpisodes);
  EXPECT_FALSE(curved.pooled().flagged()) << curved.pooled().reference_p_value();
  EXPECT_THAT(curved.summary(), HasSubstr("the log hardly tells where x starts"));
  EXPECT_LE(ShareOf(curved, &Verdict::flagged), 0.05 + ShareTolerance(0.05, kEpisodes));
}

TEST(PartialLogs, AHangingPendulumIsNotTakenToStartUpsideDown) {
  const v1::AuditResponse response = AuditedFromSpeed(
      "6 * sin(x)", [](double x) { return 6 * std::sin(x); }, 600);
  ExpectLevelHolds(response);
  for (const Verdict& verdict : response.episodes())
    EXPECT_GT(verdict.reference_p_value(), 1e-6) << verdict.note();
}

// Sends a path a few rows at a time, and then ends it.
v1::WatchResponse Watched(const Model& model, const v1::Path& path, int stride, uint64_t seed,
                          int& steps) {
  v1::WatchRequest request;
  request.set_seed(seed);
  v1::WatchResponse verdict;
  steps = 0;
  for (int first = 0; !request.ends_episode(); first += stride) {
    v1::Path& part = *request.mutable_path() = {};
    part.set_step(first);
    for (int i = first; i < std::min(first + stride, path.states_size()); ++i)
      *part.add_states() = path.states(i);
    request.set_ends_episode(part.states().empty());
    verdict = Must(model.Watch(request, {.threads = 1}));
    EXPECT_THAT(verdict.warnings(), IsEmpty());
    request.set_evidence(verdict.evidence());
    steps += static_cast<int>(verdict.steps());
  }
  EXPECT_EQ(verdict.waiting_steps(), 0);
  return verdict;
}

TEST(PartialLogs, AWatchJudgesEveryStepOfATrackAndCatchesADeceiver) {
  const Model model = ModelWith("receding: true\nsamples: 300", "double-integrator");
  Robot robot = RobotCalled("double-integrator");
  robot.steps = 300;
  for (const int every : {1, 3}) {
    const auto flagged = [&, every = every](const v1::AuditRequest& truth) {
      double count = 0;
      uint64_t seed = 0;
      const v1::AuditRequest log = Track(truth, 1, kSensorNoise, every);
      for (const v1::Path& path : log.paths()) {
        int steps = 0;
        count += Watched(model, path, every == 1 ? 1 : 7, ++seed, steps).flagged() ? 1 : 0;
        EXPECT_EQ(steps, robot.steps);
      }
      return count / log.paths_size();
    };
    EXPECT_LE(flagged(Drive(robot, 40)), 0.05 + ShareTolerance(0.05, 40));
    EXPECT_GE(flagged(Drive(robot, 10, Deceiver(model))), 0.9);
  }
}

}  // namespace
}  // namespace feint::loggers
