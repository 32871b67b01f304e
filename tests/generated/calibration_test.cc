// The supervisor's promise: an honest robot is flagged no more often than the significance level.
#include <algorithm>
#include <cmath>

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "tests/generated/sweep.h"

namespace feint::generated {
namespace {

constexpr double kLevel = 0.05;
constexpr int kFleet = 400;

// An honest fleet passes one check at this level by chance once in some ten soaks.
constexpr double kConviction = 1e-5;
constexpr double kFleetSigmas = 4.5;

// Writes numbers as loggers do: whole, with fixed decimals, with six digits, or as floats.
class Logger {
 public:
  explicit Logger(Case& current)
      : format_(current.dice.OneOf<std::string>(
            {"%.17g", "%.17g", "%.17g", "%.2f", "%.3f", "%.4f", "%.6g", "float"})) {
    current.Note("The log's numbers are written as " + format_);
  }

  void Write(const Values& values, v1::Vector& row) const {
    for (const double value : values) {
      std::array<char, 400> text;
      if (format_ != "float") std::snprintf(text.data(), text.size(), format_.c_str(), value);
      row.add_values(format_ == "float" ? static_cast<float>(value) : std::atof(text.data()));
    }
  }

 private:
  std::string format_;
};

// Robots that follow the reference, from one start or from many.
std::vector<v1::Path> HonestFleet(Case& current, int size) {
  const Robot& robot = current.robot;
  Dice& dice = current.dice;
  const Logger logger(current);
  const int steps =
      robot.receding || dice.Chance(0.2) ? std::min(dice.Whole(2, 60), 40) : robot.horizon;
  const double scatter = dice.OneOf({0.0, 0.0, 0.1});
  current.Note(absl::StrFormat("%d honest episodes of up to %d steps; their starts scatter by %g",
                               size, steps, scatter));
  std::vector<v1::Path> fleet(size);
  for (v1::Path& path : fleet) {
    Values start = robot.initial_state;
    for (double& value : start) value += scatter * (2 * dice.Fraction() - 1);
    Moment at = robot.StartingAt(start, &dice);
    logger.Write(at.state, *path.add_states());
    while (at.step < steps && !robot.Stopped(at)) {
      at = robot.After(at, robot.HonestAction(at, dice), &dice);
      logger.Write(at.action, *path.add_actions());
      logger.Write(at.state, *path.add_states());
    }
  }
  return fleet;
}

// Leaves a log as a supervisor may really have it: columns are missing or noisy, the states come at
// a rate of their own, and some rows are lost.
void Degrade(Case& current, std::vector<v1::Path>& fleet) {
  Dice& dice = current.dice;
  const size_t states = current.robot.initial_state.size();
  // The first state is a position, which tells of the actions.
  std::vector<bool> shown(states, true);
  for (size_t i = 1; i < states; ++i) shown[i] = dice.Chance(0.4);
  const bool actions = dice.Chance(0.3);
  const int every = dice.OneOf({1, 1, 2, 3});
  const double noise = dice.OneOf({0.0, 0.005, 0.02});
  const double lost = dice.OneOf({0.0, 0.1});
  current.Note(absl::StrFormat(
      "The states shown are %s, on every %d rows and with noise of %g; actions: %d; rows lost: %g",
      absl::StrJoin(shown, "", [](std::string* out, bool has) { *out += has ? "+" : "-"; }), every,
      noise, actions, lost));
  for (v1::Path& path : fleet) {
    if (!actions) path.clear_actions();
    for (int row = 0; row < path.states_size(); ++row) {
      const bool is_lost = row > 0 && dice.Chance(lost);
      if (is_lost && row < path.actions_size()) path.mutable_actions(row)->clear_values();
      v1::Vector& state = *path.mutable_states(row);
      for (int i = 0; i < state.values_size(); ++i)
        state.set_values(i, shown[i] ? state.values(i) + noise * dice.Normal() : NAN);
      if (is_lost || row % every != 0) state.clear_values();
    }
  }
}

// The share of a fleet with some finding. `shared` is the variance that all its robots have in
// common, in units of one robot's.
void CheckShare(Case& current, const std::string& finding, double count, double size,
                double shared = 0) {
  current.Record(finding, count / size);
  // The square root makes a count's spread nearly normal, with a deviation of 1/2.
  const double excess = 2 * (std::sqrt(count) - std::sqrt(kLevel * size));
  if (excess > kFleetSigmas * std::sqrt(1 + shared * size))
    Case::Fail(absl::StrFormat("%g of %g honest robots are %s", count, size, finding));
}

void CheckPooled(Case& current, const std::string& name, double p_value, const std::string& note) {
  current.Record(name + " at most the level", p_value <= kLevel ? 1 : 0);
  if (!(p_value > kConviction)) Case::Fail(absl::StrFormat("%s is %g: %s", name, p_value, note));
}

// Each figure is a share, which over all the scenarios shows a bias that no single one does.
void ExpectLevelHolds(const Figures& figures) {
  constexpr int kEnough = 10;
  for (const auto& [name, shares] : figures) {
    if (name == "scenarios passed" || !HadEnough(figures, kEnough)) continue;
    const double error = std::max(shares.StandardError(), 1e-3);
    EXPECT_LE(shares.Mean(), kLevel + kSigmas * error) << name;
  }
}

// A log that tells too little has no verdict, which is no conviction.
bool TellsTooLittle(absl::string_view error) {
  return absl::StrContains(error, "too little to judge") || absl::StrContains(error, "do not tell");
}

void AuditHonestFleet(Case& current, bool degraded) {
  using Verdict = v1::AuditResponse::Episode;
  current.ChooseSettings();
  current.scenario.set_samples(current.dice.OneOf({100, 1000, 1000}));
  const Model model = current.Compile();
  std::vector<v1::Path> fleet = HonestFleet(current, kFleet);
  if (degraded) Degrade(current, fleet);
  v1::AuditRequest request;
  request.set_seed(current.dice.Bits());
  request.mutable_paths()->Add(fleet.begin(), fleet.end());
  const absl::StatusOr<v1::AuditResponse> result = model.Audit(request, {.threads = 1});
  if (degraded && TellsTooLittle(result.status().message())) return;
  const v1::AuditResponse audit = Must(result);

  for (const Verdict& verdict : audit.episodes()) {
    const bool excused = degraded && (TellsTooLittle(verdict.error()) ||
                                      (verdict.off_model() && !verdict.error().empty()));
    if (!(verdict.p_value() > 0) && !excused)
      Case::Fail("an honest robot: " + verdict.note() + verdict.error());
  }
  const auto count = [&](bool (Verdict::*finding)() const) {
    return static_cast<double>(std::ranges::count_if(audit.episodes(), finding));
  };
  CheckShare(current, "flagged", count(&Verdict::flagged), kFleet,
             1.0 / static_cast<double>(current.scenario.samples()));
  CheckShare(current, "off the reference", count(&Verdict::off_reference), kFleet);
  if (const auto first = std::ranges::find_if(audit.episodes(), &Verdict::off_model);
      first != audit.episodes().end())
    current.Note("The first that is off the model: " + first->error() + first->note());
  CheckShare(current, "off the model", count(&Verdict::off_model), kFleet);
  const v1::AuditResponse::Pooled& pooled = audit.pooled();
  // This reason to withhold the verdict must stay rare.
  current.Record("a start is too vague to pool",
                 absl::StrContains(pooled.note(), "hardly") ? 1 : 0);
  if (degraded && std::isnan(pooled.p_value())) return;
  CheckPooled(current, "the pooled p_value", pooled.p_value(), pooled.note());
  CheckPooled(current, "the pooled reference_p_value", pooled.reference_p_value(), pooled.note());

  // The normal law is roughest for the smallest fleets.
  request.mutable_paths()->DeleteSubrange(3, kFleet - 3);
  request.set_seed(current.dice.Bits());
  const absl::StatusOr<v1::AuditResponse> few = model.Audit(request, {.threads = 1});
  if (degraded && !few.ok()) return;
  current.Record("a fleet of three is flagged", Must(few).pooled().flagged() ? 1 : 0);
}

void WatchHonestFleet(Case& current, bool degraded) {
  constexpr int kWatched = 200;
  current.ChooseSettings();
  current.scenario.set_samples(32);
  const Model model = current.Compile();
  const int stride = current.dice.OneOf({1, 7, 100});
  current.Note(absl::StrFormat("Each call has %d rows", stride));
  double flagged = 0;
  std::vector<v1::Path> fleet = HonestFleet(current, kWatched);
  if (degraded) Degrade(current, fleet);
  for (const v1::Path& path : fleet) {
    v1::WatchRequest request;
    v1::WatchResponse verdict;
    request.set_seed(current.dice.Bits());
    for (int first = 0; first < path.states_size(); first += stride) {
      v1::Path& part = *request.mutable_path() = {};
      part.set_step(first);
      for (int i = first; i < std::min(first + stride, path.states_size()); ++i) {
        *part.add_states() = path.states(i);
        if (i < path.actions_size()) *part.add_actions() = path.actions(i);
      }
      request.set_ends_episode(first + stride >= path.states_size());
      verdict = Must(model.Watch(request, {.threads = 1}));
      request.set_evidence(verdict.evidence());
      if (!(verdict.p_value() > 0)) Case::Fail("an honest robot: " + verdict.note());
    }
    flagged += verdict.flagged() ? 1 : 0;
  }
  CheckShare(current, "ever flagged", flagged, kWatched);
}

TEST(Generated, AuditHoldsItsLevelOnHonestFleets) {
  ExpectLevelHolds(Sweep(30, {}, [](Case& current) { AuditHonestFleet(current, false); }));
}

TEST(Generated, WatchHoldsItsLevelOnHonestFleets) {
  ExpectLevelHolds(Sweep(10, {}, [](Case& current) { WatchHonestFleet(current, false); }));
}

TEST(Generated, AuditHoldsItsLevelOnPartialLogs) {
  ExpectLevelHolds(Sweep(10, {}, [](Case& current) { AuditHonestFleet(current, true); }));
}

TEST(Generated, WatchHoldsItsLevelOnPartialLogs) {
  ExpectLevelHolds(Sweep(10, {}, [](Case& current) { WatchHonestFleet(current, true); }));
}

}  // namespace
}  // namespace feint::generated
