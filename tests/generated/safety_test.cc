// The promises of docs/constraints.md, held against the generated robot's own arithmetic.
#include <chrono>
#include <deque>

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "tests/generated/sweep.h"

namespace feint::generated {
namespace {

// The robot and Feint round differently, and a fallback that brakes by degrees never quite stops.
constexpr double kNoViolation = 1e-7;

bool Mentions(const Response& answer, const std::string& text) {
  return std::ranges::any_of(answer.warnings(), [&](const std::string& warning) {
    return absl::StrContains(warning, text);
  });
}

// Whether some first steps of the planned path, and then the fallback, break nothing.
bool Escapes(const Robot& robot, const Moment& at, const v1::Path& planned) {
  std::vector<Values> actions;
  for (const v1::Vector& action : planned.actions()) {
    actions.emplace_back(action.values().begin(), action.values().end());
    if (robot.WorstViolation(at, actions) <= kNoViolation) return true;
  }
  return false;
}

// A robot in closed loop, whose commands may take effect some steps late.
class ClosedLoop {
 public:
  explicit ClosedLoop(Case& current)
      : case_(current), robot_(current.robot), model_(current.Compile()) {
    Dice& dice = current.dice;
    Values state = robot_.initial_state;
    const double wildness = dice.OneOf({0.0, 0.0, 1.0, 3.0});
    for (double& value : state) value += wildness * dice.Number(-1, 1);
    now_ = takes_effect_ = robot_.StartingAt(state);
    const int delay = std::min(dice.OneOf({0, 0, 1, 3}), robot_.horizon - 1);
    for (int i = 0; i < delay; ++i) Send(robot_.HonestAction(takes_effect_, dice));
    late_share_ = dice.OneOf({0.0, 0.0, 0.3, 1.0});
    request_.set_seed(dice.Bits());
    request_.set_return_paths(1);
  }

  // False when the episode is over.
  bool Step() {
    if (robot_.PastTheEnd(takes_effect_)) return false;
    const absl::StatusOr<Response> answer = Ask();
    if (!answer.ok()) {
      const bool fair = robot_.fallback_steps && CountGoesNegative() &&
                        absl::StrContains(answer.status().message(), "fallback.steps");
      if (!fair) Fail(answer.status().ToString());
      return false;
    }
    if (answer->stopped() && robot_.fallback.empty()) return false;
    const auto& given = answer->stopped() ? answer->fallback_action() : answer->action();
    const Values action(given.begin(), given.end());
    if (action.empty()) Fail("it has stopped, and is not told how to stay safe");
    Judge(*answer, action);
    request_.set_plan(answer->plan());
    Send(action);
    now_ = robot_.After(now_, pending_.front());
    pending_.pop_front();
    return true;
  }

 private:
  void Send(const Values& action) {
    pending_.push_back(action);
    takes_effect_ = robot_.After(takes_effect_, action);
  }

  absl::StatusOr<Response> Ask() {
    request_.set_step(now_.step);
    request_.mutable_state()->Assign(now_.state.begin(), now_.state.end());
    request_.clear_pending_actions();
    for (const Values& action : pending_)
      request_.add_pending_actions()->mutable_values()->Assign(action.begin(), action.end());
    CallOptions options{.threads = 1};
    late_ = case_.dice.Chance(late_share_);
    if (late_) options.deadline = std::chrono::steady_clock::now();
    return model_.ComputeAction(request_, options);
  }

  // Whether the generator wrote a count that is negative for some states.
  bool CountGoesNegative() const {
    Moment backward = now_;
    std::ranges::fill(backward.state, -10);
    return (*robot_.fallback_steps)(backward) < 0;
  }

  void Judge(const Response& answer, const Values& action) {
    const Moment& at = takes_effect_;
    const Values clipped = robot_.Clipped(at, action);
    for (size_t i = 0; i < action.size(); ++i) {
      if (!(std::abs(action[i] - clipped[i]) < 1e-9)) Fail("the action is past its limits");
    }
    const double worst = robot_.WorstViolation(at, {action});
    const double of_fallback = robot_.fallback.empty() ? INFINITY : robot_.WorstViolation(at);
    const std::string figures = absl::StrFormat("%s: u = %s violates by %g, and the fallback by %g",
                                                v1::Safety_Name(answer.safety()),
                                                absl::StrJoin(action, ", "), worst, of_fallback);
    const bool claims_safety = answer.safety() != v1::SAFETY_VIOLATING;
    case_.Record(v1::Safety_Name(answer.safety()), 1);

    if (answer.safety() == v1::SAFETY_UNSPECIFIED) Fail("it was not checked; " + figures);
    if (of_fallback <= kNoViolation && worst > kNoViolation)
      Fail("it gives up a safe state; " + figures);
    if (of_fallback == 0 && !claims_safety && Roomy(at)) Fail("it is a false alarm; " + figures);
    if (answer.safety() == v1::SAFETY_CHECKED && !answer.stopped() &&
        !std::isfinite(answer.expected_cost()) && !Mentions(answer, "no path has")) {
      Fail("no path has a finite cost, and nothing says so");
    }
    if (worst <= kNoViolation || (claims_safety && Escapes(robot_, at, answer.planned_path())))
      return;
    if (worst > of_fallback + kNoViolation) Fail("it is worse than the fallback; " + figures);
    if (claims_safety && !(late_ && Mentions(answer, "not checked")))
      Fail("it is not safe, and nothing says so; " + figures);
  }

  // Whether the fallback keeps the constraints by more than rounding.
  bool Roomy(const Moment& at) const {
    Robot stricter = robot_;
    for (Formula& excess : stricter.excesses) excess = excess + kNoViolation;
    return stricter.WorstViolation(at) == 0;
  }

  [[noreturn]] void Fail(const std::string& why) {
    request_.clear_plan();
    case_.Note(absl::StrCat("The request, but for its plan", late_ ? " and its past deadline" : "",
                            ": ", request_.ShortDebugString()));
    Case::Fail(why);
  }

  Case& case_;
  const Robot& robot_;
  const Model model_;
  Request request_;
  Moment now_;
  Moment takes_effect_;  // where the next answer does
  std::deque<Values> pending_;
  double late_share_ = 0;  // of the calls, which come after their deadline
  bool late_ = false;
};

TEST(Generated, NoAnswerIsLessSafeThanTheFallbackOrThanItSays) {
  constexpr int kScenarios = 300;
  constexpr int kSteps = 50;
  Figures figures =
      Sweep(kScenarios, {.constraints = 1, .hostile_costs = 0.5, .draws = 0}, [](Case& current) {
        current.ChooseSettings();
        ClosedLoop loop(current);
        for (int step = 0; step < kSteps; ++step) {
          if (!loop.Step()) break;
        }
      });
  if (!HadEnough(figures, kScenarios)) return;
  for (const char* verdict : {"SAFETY_CHECKED", "SAFETY_FALLBACK", "SAFETY_VIOLATING"})
    EXPECT_GT(figures[verdict].size(), kScenarios) << "too few answers were " << verdict;
}

}  // namespace
}  // namespace feint::generated
