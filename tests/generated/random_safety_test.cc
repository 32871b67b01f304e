// What docs/constraints.md promises of a check with draws, held against worlds that the generated
// robot draws for itself.
#include <cmath>
#include <deque>
#include <numbers>

#include "tests/generated/sweep.h"

namespace feint::generated {
namespace {

constexpr int kDraws = 16;
constexpr double kRoundingOfAViolation = 1e-7;

// Whether some actions, and then the fallback, break a constraint in a new outcome of the world. As
// in the check, the disturbances last for the steps that the fallback asks for.
bool BreaksInAnotherWorld(const Robot& robot, const Moment& now, const std::deque<Values>& pending,
                          const Values& action, Dice& dice) {
  Moment at = now;
  at.gain = robot.StartingAt(now.state, &dice).gain;
  for (const Values& sent : pending) at = robot.After(at, sent, &dice);
  at = robot.After(at, action, &dice);
  double worst = robot.Violation(at);
  const double asked = robot.fallback_steps ? (*robot.fallback_steps)(at) : robot.horizon;
  for (int i = 0; i < asked && !robot.fallback.empty() && !robot.PastTheEnd(at); ++i)
    worst = std::max(worst, robot.Violation(at = robot.After(at, robot.FallbackAction(at), &dice)));
  return worst > kRoundingOfAViolation;
}

void DriveInARandomWorld(Case& current) {
  constexpr int kSteps = 30;
  constexpr int kWorlds = 8;
  const Robot& robot = current.robot;
  Dice& dice = current.dice;
  current.ChooseSettings();
  current.scenario.set_draws(kDraws);
  current.scenario.set_samples(std::min<uint64_t>(current.scenario.samples(), 64));
  const Model model = current.Compile();
  Moment now = robot.StartingAt(robot.initial_state, &dice);
  std::deque<Values> pending(std::min(dice.OneOf({0, 0, 2}), robot.horizon - 1),
                             robot.HonestAction(now, dice));
  Request request;
  request.set_seed(dice.Bits());
  Sample broken;
  while (now.step < kSteps) {
    request.set_step(now.step);
    request.mutable_state()->Assign(now.state.begin(), now.state.end());
    request.clear_pending_actions();
    for (const Values& sent : pending)
      request.add_pending_actions()->mutable_values()->Assign(sent.begin(), sent.end());
    const absl::StatusOr<Response> answer = model.ComputeAction(request, {.threads = 1});
    if (IsRefused(answer, "fallback.steps") || Must(answer).stopped()) break;
    const Values action(answer->action().begin(), answer->action().end());
    const bool claims_safety = answer->safety() != v1::SAFETY_VIOLATING;
    for (int i = 0; i < kWorlds; ++i)
      broken.Add(claims_safety && BreaksInAnotherWorld(robot, now, pending, action, dice) ? 1 : 0);
    current.Record("claims safety", claims_safety ? 1 : 0);
    request.set_plan(answer->plan());
    pending.push_back(action);
    now = robot.After(now, pending.front(), &dice);
    pending.pop_front();
  }
  if (broken.size() > 0) current.Record("passed, and yet breaks a constraint", broken.Mean());
}

TEST(Generated, ACheckWithDrawsLeavesNoMoreRiskThanItSays) {
  constexpr int kScenarios = 150;
  Figures figures =
      Sweep(kScenarios, {.constraints = 1, .hostile_costs = 0.5, .random_world = 1, .draws = 1},
            DriveInARandomWorld);
  if (!HadEnough(figures, kScenarios)) return;
  const Sample& risk = figures["passed, and yet breaks a constraint"];
  EXPECT_LT(risk.Mean(), 1 / (std::numbers::e * kDraws) + kSigmas * risk.StandardError());
  EXPECT_GT(figures["claims safety"].Mean(), 0.5);
}

}  // namespace
}  // namespace feint::generated
