// The figures of whole missions, and the supervisor's power in a random world.
#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "tests/core/models.h"

namespace feint {
namespace {

using Evaluation = v1::EvaluateResponse;

// Linear and quadratic, so planning on the mean gives the optimal actions, and riccati their
// figures.
constexpr char kGusts[] = R"(
horizon: 30
kl_weight: 1.172
samples: 1000
disturbances: {g: {gaussian: {mean: 0, stddev: 0.6}}}
dynamics: {x: x + u + g}
reference: {gaussian: {mean: -0.2 * x, stddev: 0.3}}
stage_cost: x^2
)";

Model GustsOnTheMean() { return ModelWith(absl::StrCat(kGusts, "plan_on_nominal: true")); }

absl::StatusOr<Evaluation> TryEvaluate(const Model& model, const std::string& text) {
  return model.Evaluate(Text<v1::EvaluateRequest>("seed: 1 " + text));
}

Evaluation::Point PointOf(const Model& model, const std::string& text = "") {
  return Must(TryEvaluate(model, text)).points(0);
}

void ExpectSameFigures(const Evaluation::Point& run, const Evaluation::Point& solved) {
  EXPECT_NEAR(run.value(), solved.value(), kSigmas * run.value_standard_error());
  EXPECT_NEAR(run.expected_cost(), solved.expected_cost(),
              kSigmas * run.expected_cost_standard_error());
  EXPECT_NEAR(run.kl_divergence(), solved.kl_divergence(),
              kSigmas * run.kl_divergence_standard_error());
  EXPECT_NEAR(run.detection_power(), solved.detection_power(),
              0.02 + kSigmas * run.detection_power_standard_error());
}

TEST(Missions, SamplingGivesTheFiguresOfTheRobotInItsGusts) {
  const Evaluation::Point solved =
      PointOf(GustsOnTheMean(), "method: METHOD_RICCATI samples: 10000");
  ExpectSameFigures(PointOf(GustsOnTheMean()), solved);
  ExpectSameFigures(PointOf(GustsOnTheMean(), "method: METHOD_RICCATI episodes: 1000"), solved);
  for (const char* method : {"IMPORTANCE", "GUIDED", "PARTICLES", "REFINE"}) {
    SCOPED_TRACE(method);
    ExpectSameFigures(
        PointOf(ModelWith(kGusts), absl::StrCat("episodes: 150 draws: 4 method: METHOD_", method)),
        solved);
  }
}

TEST(Missions, ABudgetBoundsTheWholeMission) {
  const Evaluation::Point found = PointOf(GustsOnTheMean(), "kl_budget: 1 episodes: 400");
  const Evaluation::Point truth = PointOf(
      GustsOnTheMean(), absl::StrCat("method: METHOD_RICCATI kl_weights: ", found.kl_weight()));
  EXPECT_NEAR(truth.kl_divergence(), 1, kSigmas * found.kl_divergence_standard_error());
}

// The agent gains by nearing a cliff that the wind can blow it over.
TEST(Missions, DrawsComeNearTheOptimumWhereTheMeanIsWorseThanObeying) {
  const std::string cliff = R"(
horizon: 8
samples: 1024
disturbances: {w: {gaussian: {mean: 0, stddev: 0.25}}}
dynamics: {x: x + u + w}
reference: {gaussian: {mean: -0.5 * x, stddev: 0.4}}
let:
  loss: 1.5 * max(1.5 - x, 0) + 20 * (x > 1.5)
stage_cost: loss
terminal_cost: loss
)";
  const Evaluation drawn = Must(TryEvaluate(ModelWith(cliff), ""));
  const Evaluation::Point nominal = PointOf(ModelWith(cliff + "plan_on_nominal: true"));
  constexpr double kOptimum = 17.6;  // by dynamic programming, to about 0.1
  EXPECT_NEAR(drawn.points(0).value(), kOptimum,
              0.1 + kSigmas * drawn.points(0).value_standard_error());
  EXPECT_GT(nominal.value(), drawn.reference_expected_cost());
  EXPECT_THAT(drawn.warnings(), testing::IsEmpty());
}

// Nothing is at stake within the first horizon.
TEST(Missions, ARecedingHorizonSpendsWhatItMeetsOnTheWay) {
  const Model model = ModelWith(R"(
horizon: 10
receding: true
samples: 2000
state: [x, y]
initial_state: [0, 0]
dynamics: {x: x + 1, y: y + u}
reference: {gaussian: {mean: -0.2 * y, stddev: 0.5}}
stage_cost: (x > 20) * (abs(y) < 0.7)
)");
  const Evaluation horizon = Must(TryEvaluate(model, ""));
  EXPECT_EQ(horizon.points(0).kl_divergence(), 0);
  EXPECT_EQ(horizon.steps(), 10);
  EXPECT_EQ(horizon.episodes(), 0);
  const Evaluation mission = Must(TryEvaluate(model, "steps: 60 episodes: 200"));
  EXPECT_EQ(mission.steps(), 60);
  EXPECT_NEAR(mission.points(0).kl_divergence(), 8.0,
              0.4 + kSigmas * mission.points(0).kl_divergence_standard_error());
}

TEST(Missions, EpisodesAgreeWithOneSetOfPathsAndTheirErrorsAreRight) {
  const Model model = Bundled("coin-walk");
  const Evaluation::Point truth = PointOf(model, "samples: 1000000");
  Sample of_divergence;
  Sample of_power;
  for (int seed = 0; seed < 40; ++seed) {
    auto request = Text<v1::EvaluateRequest>("episodes: 100 samples: 1000");
    request.set_seed(seed);
    const Evaluation::Point run = Must(model.Evaluate(request)).points(0);
    of_divergence.Add((run.kl_divergence() - truth.kl_divergence()) /
                      run.kl_divergence_standard_error());
    of_power.Add(run.detection_power());
  }
  EXPECT_TRUE(of_divergence.Follows(NormalCdf(0, 1)));
  EXPECT_TRUE(of_power.HasMean(truth.detection_power(), 0.005));
}

TEST(Missions, ReportProgressAndRefuseNonsense) {
  const Model model = ModelWith(kGusts);
  std::vector<double> shares;
  const CallOptions options{.progress = [&](double share) { shares.push_back(share); }};
  Must(model.Evaluate(Text<v1::EvaluateRequest>("episodes: 60"), options));
  ASSERT_FALSE(shares.empty());
  EXPECT_TRUE(std::ranges::is_sorted(shares));
  EXPECT_LT(shares[0], 1);
  EXPECT_TRUE(IsBadInput(TryEvaluate(model, "steps: 0"), "steps"));
  EXPECT_TRUE(IsBadInput(TryEvaluate(model, "episodes: 1"), "episodes"));
  EXPECT_TRUE(IsBadInput(TryEvaluate(model, "episodes: 100001"), "100000"));
  EXPECT_TRUE(IsBadInput(TryEvaluate(model, "episodes: 1000 samples: 10000000"), "fewer episodes"));
}

TEST(Missions, SayWhenTheSafetyCheckHasActed) {
  const Model model = ModelWith(R"(
samples: 1
disturbances: {w: {gaussian: {mean: 0, stddev: 0.01}}}
dynamics: {x: x + u + w}
constraints: {wall: x <= 0.5}
fallback: {action: {u: 0}, steps: 0}
)");
  EXPECT_THAT(Must(TryEvaluate(model, "episodes: 20")).warnings(), Warns("the safety check's"));
}

std::vector<v1::Path> Deceivers(const Model& model, int count) {
  std::vector<v1::Path> paths;
  for (Episode& episode :
       RunEpisodes(model, PolicyOf(model), {.request = RequestFor(model)}, count))
    paths.push_back(std::move(episode.path));
  return paths;
}

double AuditPower(const Model& model, const std::vector<v1::Path>& paths,
                  const std::string& text = "") {
  auto request = Text<v1::AuditRequest>("seed: 1 " + text);
  request.mutable_paths()->Add(paths.begin(), paths.end());
  const v1::AuditResponse audit = Must(model.Audit(request));
  return static_cast<double>(
             std::ranges::count_if(audit.episodes(), &v1::AuditResponse::Episode::flagged)) /
         static_cast<double>(paths.size());
}

double WatchPower(const Model& model, const std::vector<v1::Path>& paths, const std::string& text) {
  auto request = Text<v1::WatchRequest>(text);
  double flagged = 0;
  for (const v1::Path& path : paths) {
    *request.mutable_path() = path;
    request.set_seed(request.seed() + 1);
    flagged += Must(model.Watch(request)).flagged() ? 1 : 0;
  }
  return flagged / static_cast<double>(paths.size());
}

TEST(Gusts, EveryMethodKeepsNearlyAllOfTheSolvedOnesPower) {
  const std::vector<v1::Path> paths = Deceivers(GustsOnTheMean(), 200);
  const double of_audit = AuditPower(GustsOnTheMean(), paths, "method: METHOD_RICCATI");
  const double of_watch = WatchPower(GustsOnTheMean(), paths, "method: METHOD_RICCATI");
  EXPECT_GT(of_audit, 0.89 - ShareTolerance(0.89, 200));  // the best test's
  RecordProperty("riccati", absl::StrCat(of_audit, " ", of_watch));
  for (const Model& model : {GustsOnTheMean(), ModelWith(absl::StrCat(kGusts, "draws: 4"))}) {
    for (const std::string method : {"method: METHOD_IMPORTANCE", "method: METHOD_PARTICLES"}) {
      EXPECT_GT(AuditPower(model, paths, method), 0.9 * of_audit);
      EXPECT_GT(WatchPower(model, paths, method), 0.9 * of_watch);
    }
  }
}

// All of the evidence is in a tenth of the steps. A breath of wind must not bury it in the rest.
TEST(Gusts, AShortMotiveOnALongMissionIsStillSeen) {
  const Model model = ModelWith(R"(
horizon: 80
samples: 1000
plan_on_nominal: true
disturbances: {w: {gaussian: {mean: 0, stddev: 0.01}}}
dynamics: {x: 0.5 * x + u + w}
stage_cost: (40 <= t < 48) * 0.3 * (x - 1.5)^2
)");
  const double best = PointOf(model, "method: METHOD_RICCATI samples: 10000").detection_power();
  const double wanted = 0.75 * best;
  EXPECT_GT(AuditPower(model, Deceivers(model, 200)), wanted - ShareTolerance(wanted, 200));
}

}  // namespace
}  // namespace feint
