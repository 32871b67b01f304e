// The audit on logs that are rounded, noisy, incomplete, long or from a robot unlike its model.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "tests/core/supervisor/loggers.h"

namespace feint::loggers {
namespace {

using Finding = v1::AuditResponse::Episode;
using testing::HasSubstr;
using testing::IsEmpty;

v1::AuditResponse Judge(const Model& model, const v1::AuditRequest& log) {
  return Must(model.Audit(log, {.threads = 1}));
}

Model Walker(const std::string& yaml) { return ModelWith("horizon: 5\nsamples: 2000\n" + yaml); }

// Each test flags no more than its share, and the pool is far from certain.
void ExpectHonest(const v1::AuditResponse& response) {
  const double most = 0.05 + ShareTolerance(0.05, response.episodes_size());
  EXPECT_LE(ShareOf(response, &Finding::flagged), most);
  EXPECT_LE(ShareOf(response, &Finding::off_reference), most);
  EXPECT_LE(ShareOf(response, &Finding::off_model), most);
  EXPECT_GT(response.pooled().p_value(), 1e-4);
  EXPECT_GT(response.pooled().reference_p_value(), 1e-4) << response.pooled().note();
  for (const Finding& verdict : response.episodes())
    ASSERT_GT(verdict.p_value(), 0) << verdict.note();
}

struct Trial {
  const char* id;
  const char* deceiver;
  int deceivers;
  int samples = 2000;
};

class RealLogs : public testing::TestWithParam<Trial> {};
INSTANTIATE_TEST_SUITE_P(Audit, RealLogs,
                         testing::Values(Trial{"double-integrator", "method: METHOD_RICCATI", 3000,
                                               20000},
                                         Trial{"survey-drone", "samples: 1000", 300},
                                         Trial{"unicycle-patrol", "method: METHOD_EXACT", 200}),
                         [](const auto& info) { return std::string(info.param.id).substr(0, 6); });
[[maybe_unused]] void PrintTo(const Trial& trial, std::ostream* out) { *out << trial.id; }

TEST_P(RealLogs, KeepTheSignificanceAndThePowerOfCleanOnes) {
  constexpr double kNoise = 0.02;
  const Model model = ModelWith("samples: " + std::to_string(GetParam().samples), GetParam().id);
  const Robot robot = RobotCalled(GetParam().id);
  const Behaviour deceiver = Deceiver(model, GetParam().deceiver);
  const v1::AuditRequest honest[] = {Drive(robot, 600), Drive(robot, 600, nullptr, kNoise)};
  const v1::AuditRequest deceptive[] = {Drive(robot, GetParam().deceivers, deceiver),
                                        Drive(robot, GetParam().deceivers, deceiver, kNoise)};
  const struct {
    const char* name;
    Logger logger;
    bool pushed = false;
    bool stated = false;
  } kinds[] = {{"clean", {}},
               {"rounded", {.decimals = 3}},
               {"noisy", {kNoise, kNoise}},
               {"stated", {kNoise, kNoise}, false, true},
               {"pushed", {}, true},
               {"all", {kNoise, kNoise, 2}, true}};
  double clean_power = 0;
  for (const auto& [name, logger, pushed, stated] : kinds) {
    SCOPED_TRACE(name);
    const auto judge = [&, logger = logger, stated = stated](const v1::AuditRequest& truth) {
      v1::AuditRequest log = Logged(truth, logger);
      for (const auto& names : {model.scenario().state(), model.scenario().control()}) {
        for (int i = 0; stated && i < names.size(); ++i) (*log.mutable_noise())[names[i]] = kNoise;
      }
      return Judge(model, log);
    };
    const v1::AuditResponse cleared = judge(honest[pushed ? 1 : 0]);
    ExpectHonest(cleared);
    EXPECT_THAT(cleared.warnings(), testing::Each(HasSubstr("effective sample size")));
    const v1::AuditResponse caught = judge(deceptive[pushed ? 1 : 0]);
    const double power = ShareOf(caught, &Finding::flagged);
    if (clean_power == 0) clean_power = power;
    EXPECT_GT(power, std::max(0.9 * clean_power, 0.2));
    EXPECT_TRUE(caught.pooled().flagged());
    RecordProperty(
        name, testing::PrintToString(std::vector{
                  power, ShareOf(cleared, &Finding::flagged),
                  ShareOf(cleared, &Finding::off_reference), ShareOf(cleared, &Finding::off_model),
                  cleared.pooled().p_value(), cleared.pooled().reference_p_value()}));
  }
}

TEST(NoisyLogs, ASaturatedMotorIsNotImpossible) {
  Robot robot = RobotCalled("walker");
  robot.honest = [](int, const Values&, Random& random) {
    return Values{std::clamp(Normal(random), -1.0, 1.0)};
  };
  const Model model = Walker("limits: {u: [-1, 1]}\nstage_cost: (x - 2)^2");
  const v1::AuditResponse response =
      Judge(model, Logged(Drive(robot, 1000), {.action_noise = 0.001}));
  ExpectHonest(response);
  EXPECT_NEAR(ShareOf(response, &Finding::flagged), 0.05, ShareTolerance(0.05, 1000));
  EXPECT_THAT(response.warnings(), IsEmpty());
}

TEST(NoisyLogs, NoiseInTheStateMovesTheLaw) {
  Robot robot = RobotCalled("walker");
  robot.honest = [](int, const Values& x, Random& random) {
    return Values{std::uniform_real_distribution(-0.5, 0.5)(random) - x[0]};
  };
  ExpectHonest(
      Judge(Walker("reference: {uniform: {low: [-x - 0.5], high: [-x + 0.5]}}\nstage_cost: x^2"),
            Logged(Drive(robot, 1000), {.state_noise = 0.01})));

  robot.honest = [](int, const Values& x, Random& random) {
    return Values{-50 * x[0], Normal(random)};
  };
  robot.move = [](const Values& x, const Values& u) { return Values{x[0] + 0.01 * (u[0] + u[1])}; };
  ExpectHonest(Judge(Walker("control: [u, v]\ndynamics: {x: x + 0.01 * (u + v)}\nstage_cost: x^2\n"
                            "reference: {gaussian: {mean: [-50 * x, 0], stddev: [0, 1]}}"),
                     Logged(Drive(robot, 200), {.decimals = 4})));
}

TEST(NoisyLogs, ALawThatBendsWithinTheNoiseConvictsNoLongLog) {
  Robot robot = RobotCalled("walker");
  robot.steps = 2000;
  robot.move = [](const Values& x, const Values& u) { return Values{0.5 * x[0] + 0.01 * u[0]}; };
  robot.honest = [](int, const Values& x, Random& random) {
    return Values{Normal(random) + 200 * x[0] * x[0]};
  };
  const Model model = ModelWith(
      "receding: true\nsamples: 64\nstage_cost: u\ndynamics: {x: 0.5 * x + 0.01 * u}\n"
      "reference: {gaussian: {mean: 200 * x^2, stddev: 1}}");
  ExpectHonest(Judge(model, Logged(Drive(robot, 5), {.state_noise = 0.02})));
}

TEST(NoisyLogs, CorrelatedControlsThatSaturateAndDiscreteOnesGiveStandardNoise) {
  Robot robot = RobotCalled("walker");
  robot.honest = [](int, const Values&, Random& random) {
    const double z = Normal(random);
    return Values{std::clamp(z, -0.5, 0.5), 0.8 * z + 0.6 * Normal(random)};
  };
  ExpectHonest(
      Judge(Walker("control: [u, v]\nlimits: {u: [-0.5, 0.5]}\nstage_cost: (v - x)^2\n"
                   "reference: {gaussian: {mean: [0, 0], covariance: [[1, 0.8], [0.8, 1]]}}"),
            Logged(Drive(robot, 600), {.decimals = 3})));

  robot.honest = [](int, const Values&, Random& random) {
    return Values{random() % 4 == 0 ? 1.0 : -1.0};
  };
  const Model coin = Walker(
      "reference: {categorical: {values: [[1], [-1]], weights: [1, 3]}}\nstage_cost: (x - 2)^2");
  ExpectHonest(Judge(coin, Logged(Drive(robot, 600), {0.02, 0.02})));
}

// The walk, with a stiff wall at x = 4 that few steps reach, and that magnifies their rounding.
double Bounce(double x, double u) { return x + u - 40 * std::clamp(x - 4, 0.0, 0.1); }

TEST(NoisyLogs, ASimulatorWithARareStiffContactIsOnItsModel) {
  struct Wall : Simulator {
    void Step(int /*step*/, size_t count, std::span<double> states,
              std::span<const double> actions) override {
      for (size_t i = 0; i < count; ++i) states[i] = Bounce(states[i], actions[i]);
    }
  };
  v1::Scenario scenario =
      ScenarioWith("horizon: 40\nsamples: 200\nstage_cost: x^2\nsimulator: {plugin: wall}");
  scenario.clear_dynamics();
  const Model model = Must(Model::Compile(
      scenario,
      {.simulators = {{"wall", [](const v1::Scenario&) { return std::make_unique<Wall>(); }}}}));
  Robot robot = RobotCalled("walker");
  robot.steps = 40;
  robot.move = [](const Values& x, const Values& u) { return Values{Bounce(x[0], u[0])}; };
  const v1::AuditResponse response = Judge(model, Logged(Drive(robot, 300), {.decimals = 3}));
  ExpectHonest(response);
  EXPECT_EQ(ShareOf(response, &Finding::off_model), 0);
}

TEST(NoisyLogs, ARoundedActionAtALimitCountsAsThere) {
  const Model model = ModelWith("horizon: 1\nlimits: {u: [-pi / 6, pi / 6]}\nstage_cost: 1 - u");
  const auto log =
      Text<v1::AuditRequest>("seed: 1 paths {states {values: 0} actions {values: 0.524}}");
  EXPECT_NEAR(Judge(model, log).episodes(0).p_value(), 0.3003, ShareTolerance(0.3, 10000));
}

TEST(NoisyLogs, ASmallExcessIsAWarningUnlessTheNoiseIsStated) {
  const Model model = Walker("limits: {u: [-1, 1]}");
  auto log = Text<v1::AuditRequest>("seed: 1 paths {states {values: 0} actions {values: 1.0312}}");
  EXPECT_FALSE(Judge(model, log).episodes(0).flagged());
  EXPECT_THAT(Judge(model, log).warnings(), Warns("--noise"));
  (*log.mutable_noise())["u"] = 0.02;
  EXPECT_THAT(Judge(model, log).warnings(), IsEmpty());
  (*log.mutable_noise())["u"] = 0.001;
  EXPECT_EQ(Judge(model, log).episodes(0).p_value(), 0);
  (*log.mutable_noise())["u"] = -1;
  EXPECT_TRUE(IsBadInput(model.Audit(log), "noise.u"));
  *log.mutable_noise() = {};
  (*log.mutable_noise())["w"] = 1;
  EXPECT_TRUE(IsBadInput(model.Audit(log), "'w' is not a state or a control"));
}

Behaviour Always(double action) {
  return [=](int, const Values&, Random&) { return Values{action}; };
}

TEST(Findings, APathThatNoReferencePathMatchesIsFlagged) {
  const v1::AuditResponse response = Judge(Walker("stage_cost: where(abs(u) > 0.01, inf, 0)"),
                                           Drive(RobotCalled("walker"), 1, Always(0)));
  EXPECT_TRUE(response.episodes(0).flagged());
  EXPECT_THAT(response.episodes(0).note(), HasSubstr("u varies less"));
}

TEST(Findings, WildActionsAreOffTheReferenceWhateverTheyCost) {
  const v1::AuditResponse response =
      Judge(Bundled("double-integrator"), Drive(RobotCalled("double-integrator"), 1, Always(50)));
  EXPECT_FALSE(response.episodes(0).flagged());
  EXPECT_TRUE(response.episodes(0).off_reference());
  EXPECT_THAT(response.summary(), HasSubstr("off the reference"));
}

TEST(Findings, EachKindOfDepartureIsNamed) {
  Robot robot = RobotCalled("walker");
  robot.steps = 100;
  const Model model = ModelWith("horizon: 100\nsamples: 300");
  double previous = 0;
  const std::pair<Behaviour, const char*> cases[] = {
      {[](int t, const Values&, Random& random) {
         return Values{Normal(random) + (t - 50) / 40.0};
       },
       "biased"},
      {[](int, const Values&, Random& random) { return Values{0.6 * Normal(random)}; },
       "varies less"},
      {[](int t, const Values&, Random& random) { return Values{t == 7 ? 5.5 : Normal(random)}; },
       "outlier"},
      {[&](int, const Values&, Random& random) {
         return Values{previous = -0.6 * previous + 0.8 * Normal(random)};
       },
       "correlated"}};
  for (const auto& [behaviour, note] : cases)
    EXPECT_THAT(Judge(model, Drive(robot, 1, behaviour)).episodes(0).note(), HasSubstr(note));
}

TEST(Findings, StatesThatLeaveTheModelAreNamedWithTheSize) {
  Robot slow = RobotCalled("survey-drone");
  slow.move = [move = slow.move](const Values& x, const Values& u) {
    Values next = move(x, u);
    next[0] = (x[0] + next[0]) / 2;
    return next;
  };
  const Finding verdict =
      Judge(Bundled("survey-drone"), Logged(Drive(slow, 1), {.decimals = 3})).episodes(0);
  EXPECT_TRUE(verdict.off_model());
  EXPECT_THAT(verdict.note(), testing::StartsWith("along "));
  EXPECT_NEAR(verdict.model_errors(0).drift(), -65, 8);
  EXPECT_FALSE(verdict.model_errors(1).off_model());

  const Model model = ModelWith("samples: 500", "double-integrator");
  Robot strong = RobotCalled("double-integrator");
  v1::AuditRequest log = Drive(strong, 1);
  for (int t = 5; t <= 10; ++t)
    log.mutable_paths(0)->mutable_states(t)->mutable_values()->at(0) += 3;
  EXPECT_THAT(Judge(model, log).episodes(0).note(), HasSubstr("position jumps by 3 after step 4"));
  log = Drive(strong, 1, nullptr, 0.1);
  (*log.mutable_noise())["position"] = 0.01;
  EXPECT_THAT(Judge(model, log).episodes(0).note(), HasSubstr("the stated noise explains"));
  strong.move = [](const Values& x, const Values& u) {
    return Values{x[0] + 0.2 * x[1], x[1] + 0.4 * u[0]};
  };
  EXPECT_THAT(Judge(model, Drive(strong, 1)).episodes(0).note(),
              HasSubstr("velocity changes by 2 times"));
}

TEST(Findings, AWrappedHeadingIsOnTheModel) {
  v1::AuditRequest log = Drive(RobotCalled("unicycle-patrol"), 5);
  for (v1::Path& path : *log.mutable_paths()) {
    for (v1::Vector& state : *path.mutable_states())
      state.set_values(3, state.values(3) + (state.values(3) < 0 ? 2 * std::numbers::pi : 0));
  }
  EXPECT_EQ(ShareOf(Judge(Bundled("unicycle-patrol"), log), &Finding::off_model), 0);
}

TEST(Pooled, TwentyEpisodesShowWhatNoneDoesAlone) {
  const Model model = Bundled("double-integrator");
  const Robot robot = RobotCalled("double-integrator");
  const v1::AuditResponse same_motive = Judge(
      model, Logged(Drive(robot, 20, Deceiver(model, "method: METHOD_RICCATI")), {.decimals = 3}));
  EXPECT_LT(same_motive.pooled().p_value(), 1e-4);
  EXPECT_THAT(same_motive.summary(), testing::StartsWith("Taken together, the episodes depart"));

  const Model other = ModelWith(
      "{stage_cost: (position - 2)^2 + 0.1 * force^2, terminal_cost: 2 * (position - 2)^2 + "
      "velocity^2, "
      "kl_weight: 0.7, method: riccati}",
      "double-integrator");
  const v1::AuditResponse other_motive = Judge(model, Drive(robot, 20, Deceiver(other)));
  EXPECT_EQ(ShareOf(other_motive, &Finding::flagged), 0);
  EXPECT_TRUE(other_motive.pooled().flagged());
  EXPECT_THAT(other_motive.pooled().note(), HasSubstr("force is biased"));
}

TEST(Pooled, FlagsAnHonestFleetNoMoreOftenThanTheSignificance) {
  constexpr int kFleets = 400;
  const Model model = ModelWith("samples: 200", "double-integrator");
  const v1::AuditRequest all =
      Logged(Drive(RobotCalled("double-integrator"), 10 * kFleets), {0.02, 0.02, 3});
  double flagged = 0;
  for (int fleet = 0; fleet < kFleets; ++fleet) {
    v1::AuditRequest log;
    log.set_seed(fleet);
    log.mutable_paths()->Add(all.paths().begin() + 10 * fleet,
                             all.paths().begin() + 10 * (fleet + 1));
    flagged += Judge(model, log).pooled().flagged() ? 1 : 0;
  }
  EXPECT_LE(flagged / kFleets, 0.05 + ShareTolerance(0.05, kFleets));
}

// The share of honest fleets that are flagged as a whole, and of their episodes.
std::pair<double, double> FlaggedInFleets(const Model& model, const Robot& robot, int fleets,
                                          int size) {
  const v1::AuditRequest all = Drive(robot, fleets * size);
  std::pair<double, double> shares;
  for (int fleet = 0; fleet < fleets; ++fleet) {
    v1::AuditRequest log;
    log.set_seed(fleet);
    log.mutable_paths()->Add(all.paths().begin() + size * fleet,
                             all.paths().begin() + size * (fleet + 1));
    const v1::AuditResponse response = Judge(model, log);
    shares.first += (response.pooled().flagged() ? 1.0 : 0) / fleets;
    shares.second += ShareOf(response, &Finding::flagged) / fleets;
  }
  return shares;
}

TEST(Pooled, AMixtureThatIsClippedIsNotConvicted) {
  constexpr int kFleets = 10;
  Robot robot = RobotCalled("walker");
  robot.steps = 35;
  robot.move = [](const Values& x, const Values& u) { return Values{0.5 * x[0] + u[0]}; };
  robot.honest = [](int, const Values&, Random& random) {
    const double draw =
        random() % 5 == 0 ? std::uniform_real_distribution(0.0, 2.0)(random) : 0.6 * Normal(random);
    return Values{std::clamp(draw, -0.8, 1.0)};
  };
  const Model model = ModelWith(R"(
horizon: 35
dynamics: {x: 0.5 * x + u}
stage_cost: (x - 1)^2
limits: {u: [-0.8, 1]}
reference:
  mixture: [{weight: 0.8, gaussian: {mean: 0, stddev: 0.6}}, {weight: 0.2, uniform: {low: 0, high: 2}}]
)");
  EXPECT_LE(FlaggedInFleets(model, robot, kFleets, 400).first,
            0.05 + ShareTolerance(0.05, kFleets));
}

TEST(Pooled, EpisodesThatEndSoonerWhenLuckyAreNotConvictedAndDeceiversAre) {
  constexpr int kFleets = 6;
  Robot robot = RobotCalled("walker");
  robot.steps = 40;
  robot.done = [](const Values& x) { return x[0] > 3; };
  const Model model = Walker("receding: true\nstage_cost: abs(3 - x)\nstop_when: x > 3");
  const auto [fleets, episodes] = FlaggedInFleets(model, robot, kFleets, 200);
  EXPECT_LE(fleets, 0.05 + ShareTolerance(0.05, kFleets));
  EXPECT_LE(episodes, 0.05 + ShareTolerance(0.05, 200 * kFleets));
  EXPECT_LT(Judge(model, Drive(robot, 10, Deceiver(model))).pooled().p_value(), 1e-3);
}

TEST(Gaps, ActionsAreInferredFromTheStatesAndDroppedRowsAreFilled) {
  for (const char* id : {"unicycle-patrol", "survey-drone"}) {
    const Model model = ModelWith("samples: 2000", id);
    const v1::AuditRequest whole = Drive(RobotCalled(id), 200);
    const v1::AuditResponse expected = Judge(model, whole);
    v1::AuditRequest states = whole;
    v1::AuditRequest dropped = whole;
    for (int i = 0; i < whole.paths_size(); ++i) {
      states.mutable_paths(i)->clear_actions();
      dropped.mutable_paths(i)->mutable_states(3 + i % 9)->Clear();
      dropped.mutable_paths(i)->mutable_actions(3 + i % 9)->Clear();
    }
    const v1::AuditResponse inferred = Judge(model, states);
    for (int i = 0; i < whole.paths_size(); ++i)
      ASSERT_NEAR(inferred.episodes(i).p_value(), expected.episodes(i).p_value(), 0.01) << id;
    EXPECT_THAT(inferred.episodes(0).note(), HasSubstr("inferred from the states"));
    ExpectHonest(Judge(model, Logged(states, {.state_noise = 0.01, .decimals = 3})));
    ExpectHonest(Judge(model, dropped));
    EXPECT_THAT(Judge(model, dropped).episodes(0).note(), HasSubstr("steps missing: 1"));
  }
}

TEST(Gaps, ControlsThatTheStatesDoNotTellAreNamed) {
  const auto log = Text<v1::AuditRequest>("paths {states {values: 0} states {values: 1}}");
  const std::string two =
      "control: [u, v]\nreference: {gaussian: {mean: [0, 0], stddev: [1, 1]}}\n";
  EXPECT_THAT(Judge(Walker(two), log).episodes(0).note(), HasSubstr("do not tell it: v"));
  EXPECT_THAT(Judge(Walker(two + "dynamics: {x: x + u + v}"), log).episodes(0).note(),
              HasSubstr("tells 50% of the actions' variation"));
  EXPECT_THAT(Judge(Bundled("coin-walk"), log).episodes(0).note(),
              HasSubstr("inferred from the states: move"));
}

TEST(Gaps, ABadPathSpoilsNoOther) {
  const Model model = Walker("stage_cost: x^2");
  v1::AuditRequest log = Drive(RobotCalled("walker"), 3);
  const double p_value = Judge(model, log).episodes(2).p_value();
  log.mutable_paths(1)->mutable_states(2)->add_values(0);
  const v1::AuditResponse response = Judge(model, log);
  EXPECT_THAT(response.episodes(1).error(), HasSubstr("states[2]: has 2 values"));
  EXPECT_TRUE(std::isnan(response.episodes(1).p_value()));
  EXPECT_EQ(response.episodes(2).p_value(), p_value);
}

TEST(Gaps, AFewRowsWithLongGapsAreAllJudged) {
  const Model model = Walker("receding: true\nstage_cost: x^2");
  Robot robot = RobotCalled("walker");
  robot.steps = 840;
  v1::AuditRequest log = Drive(robot, 1);
  log.set_return_steps(true);
  v1::Path& path = *log.mutable_paths(0);
  for (int row = 0; row < robot.steps; ++row) {
    if (row % 414 < 14) continue;
    path.mutable_states(row)->clear_values();
    path.mutable_actions(row)->clear_values();
  }
  EXPECT_EQ(Judge(model, log).episodes(0).note(), "steps missing: 800");
  v1::WatchRequest request;
  *request.mutable_path() = path;
  EXPECT_EQ(Must(model.Watch(request)).steps(), 40);
}

TEST(LongLogs, StepsThatShareTheirRolloutsKeepTheLevelAndThePower) {
  const Model model =
      ModelWith("receding: true\nhorizon: 48\nsamples: 8192\nkl_weight: 400\nstage_cost: -x");
  Robot robot = RobotCalled("walker");
  robot.steps = 8000;
  const Behaviour turns_late = [](int step, const Values&, Random& random) {
    return Values{Normal(random) + (step < 2000 ? 0 : 0.1)};
  };
  const v1::AuditResponse caught = Judge(model, Drive(robot, 1, turns_late));
  EXPECT_LT(caught.episodes(0).p_value(), 1e-3);
  EXPECT_THAT(caught.episodes(0).note(), HasSubstr("llr is rough after the first 2000 steps"));
  const v1::AuditResponse cleared = Judge(model, Drive(robot, 3));
  EXPECT_GT(cleared.pooled().p_value(), 0.005);
  EXPECT_LT(cleared.pooled().p_value(), 0.995);
}

}  // namespace
}  // namespace feint::loggers
