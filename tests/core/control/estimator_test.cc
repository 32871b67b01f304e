// The estimator, and what it and a plain model say of a robot that does something else.
#include <array>
#include <cmath>
#include <numbers>
#include <random>

#include "tests/core/models.h"

namespace feint {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

// Calls a model step after step, with its plan.
class Caller {
 public:
  explicit Caller(const std::string& yaml)
      : model_(ModelWith("receding: true\nsamples: 16\nkl_weight: 1e6\n" + yaml)) {}

  Response At(const std::vector<double>& state, const std::string& more = "") {
    Request request = RequestFor(model_, more);
    request.mutable_state()->Assign(state.begin(), state.end());
    request.set_step(step++);
    request.set_plan(plan);
    Response answer = Must(model_.ComputeAction(request, {.threads = 1}));
    plan = answer.plan();
    return answer;
  }

  int step = 0;
  std::string plan;

 private:
  const Model model_;
};

constexpr char kWithGain[] = R"(
parameters: {gain: 1, dt: 1}
uncertain: {gain: {stddev: 0.3}}
plan_on_nominal: true
dynamics: {x: x + gain * u * dt}
estimator: {sensor_noise: {x: 0.1}, process_noise: {x: 0.05}}
)";

double GainOf(const Response& answer) { return answer.estimates().at("gain").mean(); }

// Drives kWithGain's robot, with no noise. Returns where it ends.
double DriveWithGain(Caller& caller, double gain, int steps, double x = 0) {
  for (int i = 0; i < steps; ++i) x += gain * caller.At({x}).action(0);
  return x;
}

TEST(Estimator, IsTheKalmanFilterOfALinearModel) {
  Caller caller(kWithGain);
  std::mt19937 random(1);
  std::normal_distribution normal;
  double x = 0, gain = 1, xx = 0.01, xg = 0, gg = 0.09;  // the mean and the covariance
  double truth = 0;
  Response answer = caller.At({0});
  for (int step = 0; step < 30; ++step) {
    const double u = answer.action(0);
    truth += 1.4 * u + 0.05 * normal(random);
    const double measured = truth + 0.1 * normal(random);
    x += gain * u;
    xx += 2 * u * xg + u * u * gg + 0.0025;
    xg += u * gg;
    const double total = xx + 0.01;
    const double error = measured - x;
    x += xx / total * error;
    gain += xg / total * error;
    gg -= xg * xg / total;
    xg *= 0.01 / total;
    xx *= 0.01 / total;

    answer = caller.At({measured});
    EXPECT_NEAR(answer.estimated_state(0), x, 1e-9);
    EXPECT_NEAR(GainOf(answer), gain, 1e-9);
    EXPECT_NEAR(answer.estimates().at("gain").stddev(), std::sqrt(gg), 1e-9);
    EXPECT_THAT(answer.warnings(), IsEmpty());
  }
}

TEST(Estimator, FindsAStateThatIsNotMeasured) {
  Caller caller(R"(
state: [x, v]
initial_state: [0, 0]
dynamics: {x: x + 0.1 * v, v: v + 0.1 * u}
estimator: {sensor_noise: {x: 0.001, v: .inf}}
)");
  std::array state = {0.0, 0.7};
  for (int step = 0; step < 20; ++step) {
    const Response answer = caller.At({state[0], step == 0 ? 0.0 : 99.0});
    EXPECT_NEAR(answer.estimated_state(1), state[1], step < 2 ? 1 : 0.001);
    state = {state[0] + 0.1 * state[1], state[1] + 0.1 * answer.action(0)};
  }
}

TEST(Estimator, FollowsAnAngleThatArrivesWrapped) {
  Caller caller("dynamics: {x: x + 0.5 + 0.1 * u}\nestimator: {sensor_noise: {x: 0.01}}");
  double angle = 0;
  for (int step = 0; step < 40; ++step) {
    const double wrapped = std::remainder(angle, 2 * std::numbers::pi);
    const Response answer = caller.At({wrapped});
    EXPECT_NEAR(answer.estimated_state(0), wrapped, 1e-6);
    EXPECT_THAT(answer.off_model(), IsEmpty());
    angle += 0.5 + 0.1 * answer.action(0);
  }
}

TEST(Estimator, TakesAJumpAndKeepsItOutOfTheParameters) {
  Caller caller(kWithGain);
  const double x = DriveWithGain(caller, 1.4, 30) + 5;
  const Response answer = caller.At({x});
  EXPECT_THAT(answer.off_model(), ElementsAre("x"));
  EXPECT_THAT(answer.warnings(), Warns("x by +5"));
  EXPECT_EQ(answer.estimated_state(0), x);
  EXPECT_NEAR(GainOf(answer), 1.4, 0.01);
  EXPECT_THAT(caller.At({DriveWithGain(caller, 1.4, 90, x + 1.4 * answer.action(0))}).off_model(),
              IsEmpty());
}

TEST(Estimator, LearnsAParameterAnewAfterItChanges) {
  Caller caller(kWithGain);
  const double x = DriveWithGain(caller, 0.5, 150, DriveWithGain(caller, 1.4, 100));
  const Response answer = caller.At({x});
  EXPECT_NEAR(GainOf(answer), 0.5, 0.03);
  EXPECT_THAT(answer.off_model(), IsEmpty());
}

TEST(Estimator, LetsExpressionsReadOffModel) {
  Caller caller(std::string(kWithGain) + "limits: {u: [-9, 'where(off_model, -9, 9)']}");
  const double x = DriveWithGain(caller, 1, 10);
  EXPECT_EQ(caller.At({x + 5}).action(0), -9);
}

TEST(Estimator, GoesByWhatReallyHappened) {
  for (const auto& [told, motion] : {std::pair("last_action: 0", 0.0),
                                     {"last_action: 9", 9},
                                     {"last_action: 2 last_parameters {key: 'dt' value: 4}", 8}}) {
    Caller caller(kWithGain);
    DriveWithGain(caller, 1, 20);
    caller.plan.clear();
    caller.At({0});
    const Response answer = caller.At({motion}, told);
    EXPECT_THAT(answer.warnings(), IsEmpty());
    EXPECT_NEAR(GainOf(answer), 1, 1e-9) << told;
  }
  const Model model = ModelWith(kWithGain);
  EXPECT_TRUE(IsBadInput(TryAct(model, "last_action: [1, 2]"), "last_action"));
  EXPECT_TRUE(IsBadInput(TryAct(model, "last_parameters {key: 'gian' value: 1}"), "'gain'"));
}

TEST(Estimator, KeepsWhatItLearnedOverSkippedStepsButNotOverANewValue) {
  Caller caller(kWithGain);
  DriveWithGain(caller, 1.4, 30);
  caller.step += 10;
  const Response later = caller.At({100});
  EXPECT_THAT(later.off_model(), IsEmpty());
  EXPECT_NEAR(GainOf(later), 1.4, 0.01);
  const Response told = caller.At({100 + 2 * later.action(0)}, "parameters {key: 'gain' value: 2}");
  EXPECT_NEAR(GainOf(told), 2, 1e-9);
}

TEST(Estimator, IgnoresADamagedPlanWithAWarning) {
  Caller caller(kWithGain);
  DriveWithGain(caller, 1.4, 10);
  const std::string whole = caller.plan;
  for (size_t at = 0; at < whole.size(); ++at) {
    caller.step = 10;
    caller.plan = whole;
    caller.plan[at] ^= 0x10;
    const Response answer = caller.At({3});
    EXPECT_THAT(answer.warnings(), Warns("plan")) << at;
    EXPECT_EQ(answer.estimated_state(0), 3);
    EXPECT_EQ(GainOf(answer), 1);
  }
}

TEST(Estimator, NamesWhatIsWrongWithItsKeys) {
  for (const auto& [estimator, phrase] :
       {std::pair("sensor_noise: {y: 1}", "estimator.sensor_noise"),
        {"sensor_noise: {x: -1}", "estimator.sensor_noise.x"},
        {"sensor_noise: {x: x}", "estimator.sensor_noise.x"},
        {"process_noise: {x: -1}", "estimator.process_noise.x"},
        {"process_noise: {x: v}", "'v'"}}) {
    const absl::StatusOr<Model> model =
        Model::Compile(ScenarioWith(std::string("estimator: {") + estimator + "}"));
    EXPECT_TRUE(model.ok() ? IsBadInput(TryAct(*model), phrase) : IsBadInput(model, phrase))
        << estimator;
  }
}

TEST(PlainMismatch, IsToldToAScenarioWithConstraintsAndNoiseIsNot) {
  const auto alarms = [](double gain, double noise) {
    Caller caller(R"(
reference: {gaussian: {mean: 1, stddev: 0.05}}
constraints: {wall: x <= 1e6}
)");
    std::mt19937 random(1);
    double x = 0;
    int count = 0;
    for (int step = 0; step < 1000; ++step) {
      const Response answer = caller.At({x + noise * std::normal_distribution()(random)});
      count += answer.off_model_size();
      x += gain * answer.action(0);
    }
    return count;
  };
  EXPECT_GT(alarms(0.6, 0.01), 980);
  EXPECT_EQ(alarms(1.05, 0), 0);
  for (const double noise : {0.01, 0.3, 10.0}) EXPECT_EQ(alarms(1, noise), 0) << noise;
}

}  // namespace
}  // namespace feint
