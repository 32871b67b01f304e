// The grid and riccati methods.
#include <random>

#include "absl/strings/str_cat.h"
#include "absl/strings/substitute.h"
#include "tests/core/models.h"

namespace feint {
namespace {

constexpr const char* kRiccati = "method: METHOD_RICCATI";
constexpr const char* kGrid = "method: METHOD_GRID";

TEST(Riccati, MatchesTheClosedForms) {
  struct Row {
    const char* id;
    double value, mean, variance;
  };
  for (const Row& row : {Row{"double-integrator", 10.31499, -0.82904, 0.76556},
                         Row{"windy-walk", 7.14691, -0.73205, 0.26795}}) {
    const Model model = Bundled(row.id);
    const Response mean = Act(model, absl::StrCat(kRiccati, " selection: SELECTION_MEAN"));
    EXPECT_NEAR(mean.value(), row.value, 5e-6);
    EXPECT_NEAR(mean.action(0), row.mean, 5e-6);
    const auto draws = OverSeeds(model, RequestFor(model, kRiccati), 5000);
    EXPECT_TRUE(ActionsOf(draws).Follows(NormalCdf(row.mean, row.variance)));

    // One path of the same seed shows the standard normal that the draw was made from.
    const double z = Act(ModelWith(""), "samples: 1").action(0);
    EXPECT_NEAR(std::pow((draws[1].action(0) - mean.action(0)) / z, 2), row.variance, 5e-6);
  }
  EXPECT_NEAR(Act(ModelWith("dynamics: {x: x + push}", "windy-walk"), kRiccati).value(), 5.19820,
              5e-6);
}

TEST(Riccati, SurvivesLargeCoordinatesAndExtremeWeights) {
  const Model near = ModelWith("{method: riccati, stage_cost: (x - 1)^2}");
  const Model far = ModelWith("{method: riccati, stage_cost: (x - 5000001)^2}");
  EXPECT_NEAR(Act(far, "state: 5e6").value(), Act(near).value(), 1e-9);
  EXPECT_NEAR(Act(near, "kl_weight: 1e300").value(), 6, 1e-9);
  EXPECT_NEAR(Act(near, "kl_weight: 1e-12").value(), 1, 1e-9);
}

TEST(Riccati, RefusesWithTheOffendingExpression) {
  const std::pair<const char*, const char*> cases[] = {
      {"dynamics: {x: x + 2 * sin(x) + u}", "dynamics.x is not affine, because of 'sin(x)'"},
      {"dynamics: {x: x * u}", "because of 'x * u'"},
      {"stage_cost: 1 + x^4", "stage_cost is not quadratic, because of '(x^2)^2'"},
      {"terminal_cost: abs(x - 1)", "terminal_cost is not quadratic, because of 'abs(x - 1)'"},
      {"reference: {gaussian: {mean: [x^2], stddev: [1]}}", "mean[0] is not affine"},
      {"reference: {gaussian: {mean: [0], stddev: [1 + x^2]}}",
       "covariance is not fixed, because of 'x'"},
      {"reference: {laplace: {mean: [0], scale: [1]}}", "not gaussian"},
      {"disturbances: {w: {gaussian: {mean: [0], stddev: [abs(u)]}}}",
       "variance of disturbances.w"},
      {"limits: {u: [-1, 1]}", "limits"},
      {"stop_when: x > 1", "stop_when"},
      {"stage_cost: -u^2", "falls without bound"},
  };
  for (const auto& [yaml, message] : cases)
    EXPECT_TRUE(IsRefused(TryAct(ModelWith(yaml), kRiccati), message));
}

// Two states, with time-varying coefficients, affine terms and cross terms throughout.
std::string RandomProblem(std::mt19937& random, bool two_controls, bool windy) {
  std::uniform_real_distribution<double> uniform(-0.3, 0.3);
  std::string text = absl::Substitute(
      R"(
state: [x, y]
control: $0
initial_state: [?, ?]
kl_weight: 2
$1
dynamics:
  x: (0.5 + ? * cos(t)) * x + ? * y + 0.4 * u + ? $2
  y: ? * x + y / 2 + where(t < 1, ?, 0.3) * $3
reference:
  gaussian: $4
stage_cost: (x - ? * t)^2 + (? * x + y - u / 3)^2 + ? * x * u + ? * y - ?
terminal_cost: T * (x + ?) * (x + ? * y) / 3 + y^2
grid: {x: {min: -3.5, max: 3.5, points: 71}, y: {min: -3, max: 3, points: 61}})",
      two_controls ? "[u, v]" : "[u]",
      windy ? "disturbances: {w: {mixture: [{weight: 1, uniform: {low: [-0.5], high: [0.3]}}, "
              "{weight: 2, laplace: {mean: [0.1], scale: [0.1]}}]}}"
            : "",
      windy ? "+ w" : "", two_controls ? "v" : "u",
      two_controls ? "{mean: [? * x + ?, ? * y * t], covariance: [[1, 0.4], [0.4, 0.5 + t / 4]]}"
                   : "{mean: [? * x + ?], stddev: [1 + t / 9]}");
  for (size_t at = 0; (at = text.find('?', at)) != std::string::npos;) {
    text.replace(at, 1, absl::StrCat(uniform(random)));
  }
  return text;
}

TEST(Solvers, AgreeOnRandomLinearQuadraticProblems) {
  std::mt19937 random(8);
  for (int trial = 0; trial < 6; ++trial) {
    const bool windy = trial % 3 == 2;
    const Model model = ModelWith(RandomProblem(random, trial % 3 == 1, windy));
    const std::string mean = " selection: SELECTION_MEAN samples: 20000";
    const Response exact = Act(model, kRiccati + mean);

    // Interpolating a parabola errs by at most curvature × spacing² / 8, per axis and step.
    const Response grid = Act(model, kGrid + mean);
    EXPECT_NEAR(grid.value(), exact.value(), 0.025);
    EXPECT_NEAR(grid.expected_cost(), exact.expected_cost(), 0.025);
    EXPECT_NEAR(grid.action(0), exact.action(0), kSigmas / std::sqrt(grid.effective_sample_size()));
    if (windy) continue;

    for (const char* method : {"method: METHOD_IMPORTANCE", "method: METHOD_GUIDED"}) {
      const auto responses = OverSeeds(model, RequestFor(model, method + mean), 30);
      EXPECT_TRUE(SampleOf(responses, &Response::value).HasMean(exact.value()));
      EXPECT_TRUE(SampleOf(responses, &Response::kl_divergence).HasMean(exact.kl_divergence()));
      for (int i = 0; i < exact.action_size(); ++i)
        EXPECT_TRUE(ActionsOf(responses, i).HasMean(exact.action(i)));
    }
  }
}

TEST(Grid, SolvesTheWindyWalk) {
  const Model model = Bundled("windy-walk");
  const auto responses = OverSeeds(model, RequestFor(model, "samples: 1000"), 2000);
  EXPECT_NEAR(responses[0].value(), 7.14691, 1e-3);  // 6 steps of interpolation
  EXPECT_NEAR(responses[0].kl_divergence(), Act(model, kRiccati).kl_divergence(), 1e-3);
  EXPECT_THAT(responses[0].warnings(), testing::IsEmpty());
  EXPECT_TRUE(ActionsOf(responses).Follows(NormalCdf(-0.73205, 0.26795)));
}

TEST(Grid, SolvesTheCoinWalkExactly) {
  const Response response =
      Act(ModelWith("grid: {x: {min: -12, max: 12, points: 25}}", "coin-walk"), kGrid);
  EXPECT_NEAR(response.value(), 2.706716, 5e-7);
  EXPECT_NEAR(response.expected_cost(), 0.624222, 5e-7);
  EXPECT_NEAR(response.kl_divergence(), 2.082494, 5e-7);
}

TEST(Grid, AgreesWithSamplingForEveryLawAndFeature) {
  for (const char* keys : {
           "reference: {uniform: {low: [-1], high: [2]}}",
           "reference: {laplace: {mean: [-x / 2], scale: [0.7]}}",
           "reference: {mixture: [{weight: 1 + x^2, categorical: {values: [[1]]}}, {weight: 2, "
           "gaussian: {mean: [0], stddev: [1]}}]}",
           "limits: {u: [-0.5, 1]}",
           "stop_when: t == 2 or x > 2.01, terminal_cost: t",
           "terminal_cost: 'where(x < -4.01, inf, t)', receding: true",
           "regions: {a: [{circle: {center: [0, 0], radius: 0}, velocity: [1, 0]}]}, "
           "terminal_cost: 'distance(a, x, 0)'",
       }) {
    const Model model = ModelWith(absl::StrCat(
        "{stage_cost: (x - 1)^2 / 2, grid: {x: {min: -9, max: 9, points: 901}}, ", keys, "}"));
    for (const std::string step : {" step: 0", " step: 1"}) {
      const auto sampled = OverSeeds(model, RequestFor(model, "samples: 50000" + step), 10);
      EXPECT_TRUE(
          SampleOf(sampled, &Response::value).HasMean(Act(model, kGrid + step).value(), 0.002))
          << keys << step;
    }
  }
}

TEST(Grid, PeriodicStatesWrapAround) {
  const Model model = ModelWith(R"(
{stage_cost: 1 + cos(x), horizon: 6, grid: {x: {min: -3.141592653589793, max: 3.141592653589793, points: 200, periodic: true}}})");
  const Response response = Act(model, absl::StrCat(kGrid, " state: 40.9"));
  EXPECT_THAT(response.warnings(), testing::IsEmpty());
  EXPECT_TRUE(SampleOf(OverSeeds(model, RequestFor(model, "state: 40.9"), 30), &Response::value)
                  .HasMean(response.value(), 2e-4));
}

TEST(Grid, SaysWhenItIsTooSmallOrTooLarge) {
  const Model narrow = ModelWith("{method: grid, grid: {x: {min: -1, max: 1, points: 21}}}");
  EXPECT_THAT(Act(narrow).warnings(), Warns("of paths leave the grid"));
  EXPECT_TRUE(IsBadInput(TryAct(narrow, "state: 1.5"),
                         "'x' is 1.5, off the grid, which runs from -1 to 1"));
  EXPECT_TRUE(IsBadInput(TryAct(ModelWith("grid: {x: {min: 0, max: 1, points: 100000000}}"), kGrid),
                         "100000000 points over 3 steps need 6866 MiB"));
  EXPECT_TRUE(IsRefused(TryAct(ModelWith(""), kGrid), "needs a scenario with dynamics and a grid"));
  const Model sharp =
      ModelWith("{stage_cost: 1e4 * (u - 0.06)^2, grid: {x: {min: -9, max: 9, points: 5}}}");
  EXPECT_THAT(Act(sharp, kGrid).warnings(), Warns("too sharp"));
}

TEST(Grid, IsCachedByWeightParametersAndSurroundingsWithinABound) {
  const v1::Scenario scenario = ScenarioWith(R"(
{method: grid, samples: 10, parameters: {a: 1}, routes: {r: [[0, 0]]}, stage_cost: 'a * distance(r, x, 0)',
 grid: {x: {min: -5, max: 5, points: 100}}})");
  constexpr size_t kGridBytes = 3 * 100 * 24;
  const Model model = Must(Model::Compile(scenario, {.grid_cache = MakeGridCache(2 * kGridBytes)}));
  // With no time to solve anything, only a cached grid can answer.
  const auto cached = [&](const char* text) {
    return model
        .ComputeAction(RequestFor(model, text), {.deadline = std::chrono::steady_clock::now()})
        .ok();
  };
  const double plain = Act(model).value();
  for (const char* text : {"kl_weight: 2", "parameters {key: 'a' value: 2}",
                           "routes {key: 'r' value {points {x: 1}}}"}) {
    EXPECT_FALSE(cached(text));
    EXPECT_NE(Act(model, text).value(), plain);
    EXPECT_TRUE(cached(text));
    EXPECT_TRUE(cached("step: 1 state: 2"));
  }
  EXPECT_FALSE(cached("kl_weight: 2"));
  const Model cramped =
      Must(Model::Compile(scenario, {.grid_cache = MakeGridCache(kGridBytes - 1)}));
  EXPECT_TRUE(IsBadInput(TryAct(cramped), "too large"));
}

}  // namespace
}  // namespace feint
