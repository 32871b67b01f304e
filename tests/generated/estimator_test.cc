// What docs/estimator.md promises, held against robots that are as their scenarios say, but for a
// noisy sensor.
#include <cmath>

#include "absl/strings/str_cat.h"
#include "feint/host/scenario_message.h"
#include "tests/generated/sweep.h"

namespace feint::generated {
namespace {

constexpr double kNinetyFivePerCent = 1.96;

void DriveWithNoisySensors(Case& current) {
  constexpr int kSteps = 60;
  const Robot& robot = current.robot;
  Dice& dice = current.dice;
  current.ChooseSettings();
  current.scenario.set_method(dice.OneOf({v1::METHOD_IMPORTANCE, v1::METHOD_REFINE}));
  current.scenario.set_samples(16);
  const double sensor_noise = dice.OneOf({0.003, 0.03, 0.1});
  const double process_noise = dice.OneOf({0.001, 0.01});
  v1::Estimator& estimator = *current.scenario.mutable_estimator();
  for (const std::string& name : StateNames(current.scenario)) {
    (*estimator.mutable_sensor_noise())[name] = absl::StrCat(sensor_noise);
    (*estimator.mutable_process_noise())[name] = absl::StrCat(process_noise);
  }
  const Model model = current.Compile();

  Moment now = robot.StartingAt(robot.initial_state, &dice);
  Request request;
  request.set_seed(dice.Bits());
  bool off_model = false;
  Sample gain_covered, squared_errors;
  while (now.step < kSteps) {
    request.set_step(now.step);
    request.clear_state();
    for (const double value : now.state) request.add_state(value + sensor_noise * dice.Normal());
    const absl::StatusOr<Response> answer = model.ComputeAction(request, {.threads = 1});
    if (IsRefused(answer, "fallback.steps") || Must(answer).stopped()) break;
    off_model = off_model || !answer->off_model().empty();
    squared_errors.Add(std::pow((answer->estimated_state(0) - now.state[0]) / sensor_noise, 2));
    if (robot.gain_stddev > 0) {
      const v1::Estimate& gain = answer->estimates().at("gain");
      gain_covered.Add(
          std::abs(gain.mean() - now.gain[0]) < kNinetyFivePerCent * gain.stddev() ? 1 : 0);
    }
    request.set_plan(answer->plan());

    // Now and then the robot does something else, and says so.
    const bool overruled = dice.Chance(0.1);
    const Values action = overruled ? robot.HonestAction(now, dice)
                                    : Values(answer->action().begin(), answer->action().end());
    request.clear_last_action();
    if (overruled) request.mutable_last_action()->Assign(action.begin(), action.end());
    now = robot.After(now, action, &dice);
    for (double& value : now.state) value += process_noise * dice.Normal();
  }
  current.Record("off the model", off_model ? 1 : 0);
  if (squared_errors.size() > 0)
    current.Record("squared error, over the sensor's", squared_errors.Mean());
  if (gain_covered.size() > 0) current.Record("the gain is covered", gain_covered.Mean());
}

TEST(Generated, AnEstimatorKnowsItsErrorsAndRaisesNoFalseAlarm) {
  constexpr int kScenarios = 400;
  Figures figures = Sweep(kScenarios, {.random_world = 0.8}, DriveWithNoisySensors);
  if (!HadEnough(figures, kScenarios)) return;
  const Sample& alarms = figures["off the model"];
  EXPECT_LT(alarms.Mean(), 0.01 + kSigmas * alarms.StandardError());
  EXPECT_TRUE(figures["the gain is covered"].HasMean(0.95, 0.005));
  EXPECT_LT(figures["squared error, over the sensor's"].Mean(), 0.9);
}

}  // namespace
}  // namespace feint::generated
