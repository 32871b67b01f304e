#include "tests/generated/generator.h"

#include <map>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"

namespace feint::generated {
namespace {

class Generator {
 public:
  Generator(Dice& dice, const Odds& odds)
      : dice_(dice),
        constrained_(dice.Chance(odds.constraints)),
        hostile_(dice.Chance(odds.hostile_costs)),
        linear_(!constrained_ && !hostile_ && dice.Chance(0.12)),
        seeks_goal_(!constrained_ && !hostile_ && !linear_ && dice.Chance(0.15)),
        random_world_(dice.Chance(odds.random_world)),
        draws_(dice.Chance(odds.draws)),
        axes_(dice.Whole(1, 2)),
        vectors_(axes_ > 1 && dice.Chance(0.5)),
        inertia_(!seeks_goal_ && dice.Chance(constrained_ ? 0.7 : 0.35)),
        period_(seeks_goal_ ? 1 : dice.OneOf({0.1, 0.25, inertia_ ? 0.5 : 1})) {}

  Robot Generate() && {
    AddVariables();
    AddMemory();
    AddDynamics();
    AddReference();
    AddLimits();
    AddCosts();
    AddEnd();
    if (constrained_) AddConstraints();
    if (constrained_ && dice_.Chance(0.9)) AddFallback();
    ListMethods();
    for (const auto& [key, entries] : sections_)
      absl::StrAppend(&robot_.yaml, key, ":\n  ", absl::StrJoin(entries, "\n  "), "\n");
    return std::move(robot_);
  }

 private:
  enum class Remembers { kNothing, kLastAction, kMeanPosition };

  void Set(const std::string& key, const absl::AlphaNum& value) {
    absl::StrAppend(&robot_.yaml, key, ": ", value, "\n");
  }

  void Set(const std::string& section, const std::string& key, const std::string& value) {
    sections_[section].push_back(key + ": " + value);
  }

  // For a value that reads the same along every axis. A vector takes it once, for all its entries.
  void SetForAxis(const std::string& section, const std::string& name, int axis,
                  const std::string& value) {
    if (!vectors_) return Set(section, absl::StrCat(name, "_", axis), value);
    if (axis == 0) Set(section, name, absl::StrReplaceAll(value, {{"_0", ""}}));
  }

  // One entry for each axis. The names that the file lists are added to `listed`.
  FormulaList Declare(const std::string& name, Values Moment::*kind, int first,
                      std::vector<std::string>* listed = nullptr) {
    FormulaList entries;
    for (int axis = 0; axis < axes_; ++axis) {
      entries.push_back(Formula::Variable(absl::StrCat(name, "_", axis), kind, first + axis));
      if (listed != nullptr && !vectors_) listed->push_back(entries.back().text());
    }
    if (vectors_) Set("sizes", name, absl::StrCat(axes_));
    if (vectors_ && listed != nullptr) listed->push_back(name);
    return entries;
  }

  void AddVariables() {
    std::vector<std::string> states;
    std::vector<std::string> controls;
    x_ = Declare("x", &Moment::state, 0, &states);
    if (inertia_) v_ = Declare("v", &Moment::state, axes_, &states);
    u_ = Declare("u", &Moment::action, 0, &controls);
    for (size_t i = 0; i < x_.size() + v_.size(); ++i)
      robot_.initial_state.push_back(dice_.Number(-0.4, 0.4));
    Set("id", "generated");
    Set("state", "[" + absl::StrJoin(states, ", ") + "]");
    Set("control", "[" + absl::StrJoin(controls, ", ") + "]");
    Set("initial_state", "[" + absl::StrJoin(robot_.initial_state, ", ") + "]");
    Set("parameters", "dt", absl::StrCat(period_));
    dt_ = Formula(period_).Called("dt");
  }

  void AddMemory() {
    if (linear_ || dice_.Chance(0.65)) return;
    remembers_ = dice_.OneOf({Remembers::kLastAction, Remembers::kMeanPosition});
    m_ = Declare("m", &Moment::memory, 0);
    const bool last = remembers_ == Remembers::kLastAction;
    for (int i = 0; i < axes_; ++i) {
      robot_.initial_memory.push_back(last ? 0 : x_[i]);
      robot_.next_memory.push_back(last ? u_[i] : 0.7 * m_[i] + 0.3 * x_[i]);
      SetForAxis("memory", "m", i,
                 absl::StrCat("{initial: ", Yaml(robot_.initial_memory[i]),
                              ", next: ", Yaml(robot_.next_memory[i]), "}"));
    }
  }

  // What the controls do along each axis: a motor may have an uncertain gain, and slip or be
  // pushed.
  FormulaList Forces() {
    if (!random_world_) return u_;
    const int kind = dice_.Whole(0, 3);
    const FormulaList forces = kind < 2 ? WithUncertainGain(u_) : u_;
    if (draws_) {
      Set("draws", dice_.OneOf({1, 2, 5}));
      const bool averse = dice_.Chance(0.3);
      if (averse) Set("cvar", dice_.OneOf({0.1, 0.5}));
      solvable_ = !averse && robot_.gain_stddev == 0;
    } else {
      Set("plan_on_nominal", "true");
    }
    return kind > 0 ? Disturbed(forces) : forces;
  }

  FormulaList WithUncertainGain(FormulaList forces) {
    robot_.gain_stddev = dice_.Number(0.05, 0.3);
    robot_.gain_drift = dice_.OneOf({0.0, 0.0, 0.02});
    Set("parameters", "gain", "1");
    Set("uncertain", "gain",
        absl::StrCat("{stddev: ", robot_.gain_stddev, ", min: ", Robot::kLeastGain,
                     ", max: ", Robot::kGreatestGain, ", drift: ", robot_.gain_drift, "}"));
    for (Formula& force : forces) force = Formula::Variable("gain", &Moment::gain, 0) * force;
    return forces;
  }

  FormulaList Disturbed(FormulaList forces) {
    const bool slips = !linear_ && dice_.Chance(0.4);
    const RandomLaw law = CenteredLaw(dice_.Number(0.05, 0.3), dice_);
    robot_.disturbances.push_back(law);
    Set("disturbances", "w", "{" + law.yaml + "}");
    const Formula w = Formula::Variable("w", &Moment::disturbance, 0);
    for (Formula& force : forces) force = slips ? force * (1 + w) : force + w;
    return forces;
  }

  void AddDynamics() {
    const FormulaList forces = Forces();
    const double drag = seeks_goal_ ? 0 : dice_.OneOf({0.0, 0.0, 0.1, 0.5});
    const bool bumpy = !linear_ && !constrained_ && dice_.Chance(0.25);
    const bool by_rates = dice_.Chance(0.25);
    const bool moves_at_once = !by_rates && dice_.Chance(0.5);
    if (by_rates) Set("integrator", "{method: euler, dt: dt}");
    robot_.next_state.resize(x_.size() + v_.size());
    const auto move = [&](const char* name, int axis, int index, const Formula& value,
                          const Formula& rate) {
      robot_.next_state[index] = value + dt_ * rate;
      SetForAxis(by_rates ? "derivatives" : "dynamics", name, axis,
                 Yaml(by_rates ? rate : robot_.next_state[index]));
    };
    for (int i = 0; i < axes_; ++i) {
      const Formula force = bumpy ? forces[i] + 0.2 * Sin(2 * x_[i]) : forces[i];
      if (inertia_) move("v", i, axes_ + i, v_[i], force - drag * v_[i]);
      const Formula speed = !inertia_       ? force - drag * x_[i]
                            : moves_at_once ? robot_.next_state[axes_ + i]
                                            : v_[i];
      move("x", i, i, x_[i], speed);
    }
  }

  void AddReference() {
    const double gain = seeks_goal_ ? 0 : dice_.OneOf({0.0, 0.0, 0.2, 0.6});
    const bool timed = dice_.Chance(0.15);
    FormulaList center;
    for (int i = 0; i < axes_; ++i) {
      Formula mean = seeks_goal_ ? 0 : dice_.Number(-0.3, 0.3);
      const Formula& position = remembers_ == Remembers::kMeanPosition ? m_[i] : x_[i];
      if (gain > 0) mean = mean - gain * (inertia_ ? position + 2 * v_[i] : position);
      center.push_back(timed ? mean + 0.3 * Sin(Formula::Time()) : mean);
    }
    Set("functions", "squashed", "{arguments: [a], value: tanh(a)}");
    const Formula lean = Tanh(x_[0]).Called("squashed(x_0)");
    Formula spread = dice_.Number(0.4, 1.2);
    if (!linear_ && dice_.Chance(0.2)) spread = spread * (1 + 0.3 * lean);
    robot_.reference =
        linear_ ? GaussianLaw(center, spread, dice_) : AnyLaw(center, spread, lean, dice_);
    Set("reference", "{" + robot_.reference.yaml + "}");
  }

  void AddLimits() {
    const bool by_rate = remembers_ == Remembers::kLastAction;
    if (linear_ || (!by_rate && dice_.Chance(constrained_ ? 0.1 : 0.35))) return;
    const double below = dice_.Number(0.4, 1.2);
    const double above = dice_.Number(0.4, 1.2);
    const bool moving = dice_.Chance(0.25);
    weakest_limit_ = std::min(below, above);
    for (int i = 0; i < axes_; ++i) {
      const Formula middle = by_rate ? 0.8 * m_[i] : 0.3 * Tanh(x_[i]);
      robot_.low_limits.push_back(by_rate || moving ? middle - below : -below);
      robot_.high_limits.push_back(by_rate || moving ? middle + above : above);
      SetForAxis("limits", "u", i, Yaml({robot_.low_limits[i], robot_.high_limits[i]}));
    }
  }

  void AddCosts() {
    const double goal = goal_ = dice_.Number(1, 3);
    Set("arrays", "goal", absl::StrCat("[", goal, ", 0]"));
    const Formula to_goal = (x_[0] - goal).Called("to_goal");
    Set("let", "to_goal", "x_0 - goal[0]");
    const Formula reward = -dice_.Number(0.2, 1) * x_[0];
    const Formula effort = 0.1 * Square(u_.back());
    Formula cost = Square(to_goal);
    if (hostile_) {
      cost = dice_.OneOf({-1000 * x_[0], -1e6 * Square(inertia_ ? v_[0] : x_[0]),
                          Where(Exceeds(x_[0], -0.2), INFINITY, 0), 1e39 * (1 + Square(to_goal))});
    } else if (seeks_goal_) {
      cost = Abs(to_goal);
    } else if (!linear_) {
      cost = dice_.OneOf({cost, Abs(to_goal), Exceeds(0.5, Abs(x_.back())), reward});
    }
    non_negative_ = !hostile_ && cost.text() != reward.text();
    // A lookahead may be of use, misleading, or not a number.
    if (dice_.Chance(0.3))
      Set("lookahead",
          Yaml(dice_.OneOf({2 * cost, 0.3 * to_goal, Where(Exceeds(x_[0], 1), INFINITY, 0)})));
    const int kind = dice_.Whole(0, 3);
    if (kind == 0) return Set("terminal_cost", Yaml(3 * cost));
    if (kind == 1) return Set("stage_cost", Yaml(cost));
    Set("stage_costs", "task", Yaml(cost));
    Set("stage_costs", "effort", Yaml(effort));
    if (kind == 3) Set("terminal_costs", "task", Yaml(cost));
  }

  void AddEnd() {
    robot_.receding = seeks_goal_ || dice_.Chance(constrained_ ? 0.75 : 0.45);
    robot_.horizon = robot_.receding ? dice_.Whole(1, seeks_goal_ ? 5 : 10) : dice_.Whole(3, 35);
    Set("horizon", robot_.horizon);
    Set("receding", robot_.receding ? "true" : "false");
    Set("kl_weight", dice_.OneOf({0.3, 1.0, 5.0}));
    if (!seeks_goal_ && (linear_ || dice_.Chance(0.6))) return;
    const double line = seeks_goal_ ? goal_ : dice_.Number(0.5, constrained_ ? 1.2 : 3);
    robot_.stop = Exceeds(seeks_goal_ || dice_.Chance(0.7) ? x_[0] : Abs(x_[0]), line);
    Set("stop_when", Yaml(*robot_.stop));
  }

  void Require(const std::string& name, const Formula& value, const Formula& most) {
    robot_.excesses.push_back(value - most);
    Set("constraints", name, "\"" + value.text() + " <= " + most.text() + "\"");
  }

  void AddConstraints() {
    Require("wall", dice_.Chance(0.6) ? x_[0] : Abs(x_[0]), dice_.Number(0.8, 2.5));
    if (inertia_ && dice_.Chance(0.25)) Require("speed", Abs(v_.back()), dice_.Number(1, 2));
    if (dice_.Chance(0.15)) Require("effort", u_.back(), dice_.Number(0.3, 1));
    if (axes_ < 2 || dice_.Chance(0.5)) return;
    const double x = dice_.Number(0.6, 1.2);
    const double y = dice_.Number(-0.8, 0.8);
    const double radius = dice_.Number(0.1, 0.4);
    Set("regions", "rock",
        absl::StrCat("[{circle: {center: [", x, ", ", y, "], radius: ", radius, "}}]"));
    const Formula gap = Hypot(x_[0] - x, x_[1] - y) - radius;
    Require("rock", 0.1, gap.Called("clearance(rock, x_0, x_1)"));
  }

  // It brakes at once or by degrees. Its `steps` are right, generous, or wrong as a user's may be.
  void AddFallback() {
    const double share = dice_.OneOf({1.0, 1.0, 0.3});
    std::vector<std::string> actions;
    Formula fastest = 0;
    for (int i = 0; i < axes_; ++i) {
      robot_.fallback.push_back(inertia_ ? -share * v_[i] / dt_ : 0);
      actions.push_back(absl::StrCat(u_[i].text(), ": ", Yaml(robot_.fallback[i])));
      if (inertia_) fastest = Max(fastest, Abs(v_[i]));
    }
    Set("fallback", "action", "{" + absl::StrJoin(actions, ", ") + "}");
    const Formula to_brake = fastest / weakest_limit_ / dt_ + 2;
    const Formula signed_count = (inertia_ ? v_[0] : x_[0]) / dt_ + 1;
    if (dice_.Chance(0.15)) return;
    robot_.fallback_steps = dice_.OneOf(
        {to_brake, to_brake, Formula(60), Formula(60), Formula(0), Formula(2), signed_count});
    Set("fallback", "steps", Yaml(*robot_.fallback_steps));
  }

  void ListMethods() {
    std::vector<std::string>& methods = robot_.methods = {"importance", "particles", "refine"};
    if (non_negative_) methods.emplace_back("exact");
    if (robot_.reference.gaussian) methods.emplace_back("guided");
    if (!solvable_) return;
    if (linear_) methods.emplace_back("riccati");
    if (constrained_ || hostile_ || !m_.empty() || axes_ > 1 || inertia_) return;
    methods.emplace_back("grid");
    Set("grid", "x_0", "{min: -20, max: 20, points: 81}");
  }

  Dice& dice_;
  const bool constrained_;
  const bool hostile_;
  const bool linear_;      // and quadratic and Gaussian
  const bool seeks_goal_;  // it recedes, and stops at a line that its cost draws it to
  const bool random_world_;
  const bool draws_;
  const int axes_;
  const bool vectors_;
  const bool inertia_;
  const double period_;

  Robot robot_;
  std::map<std::string, std::vector<std::string>> sections_;
  FormulaList x_, v_, u_, m_;
  Formula dt_;
  Remembers remembers_ = Remembers::kNothing;
  double goal_ = 0;
  double weakest_limit_ = 1;
  bool non_negative_ = false;
  bool solvable_ = true;  // by the methods that roll no paths, as far as its world goes
};

}  // namespace

Robot GenerateRobot(Dice& dice, const Odds& odds) { return Generator(dice, odds).Generate(); }

}  // namespace feint::generated
