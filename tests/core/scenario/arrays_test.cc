// Scenarios with vectors, arrays and functions, under every method.
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "feint/scenario_file.h"
#include "tests/core/models.h"

namespace feint {
namespace {

constexpr char kCartInScalars[] = R"(
horizon: 6
state: [a, b]
control: [f, g]
initial_state: [1, -0.5]
dynamics: {a: a + 0.25 * b + 0.5 * g, b: b + 0.25 * f}
reference: {gaussian: {mean: [-0.5 * b, -0.25 * a], covariance: [[1, 0.25], [0.25, 0.5]]}}
stage_cost: a^2 + b^2
terminal_cost: 2 * a^2 + b^2
grid: {a: {min: -5, max: 5, points: 21}, b: {min: -5, max: 5, points: 21}}
)";
constexpr char kCartInArrays[] = R"(
horizon: 6
sizes: {x: 2, u: 2}
initial_state: [1, -0.5]
arrays:
  A: [[1, 0.25], [0, 1]]
  B: [[0, 0.5], [0.25, 0]]
  K: [[0, 0.5], [0.25, 0]]
  S: [[1, 0.25], [0.25, 0.5]]
  w: [2, 1]
functions:
  step: {arguments: [x, v], value: A @ x + B @ v}
dynamics:
  x: step(x, u)
reference: {gaussian: {mean: -K @ x, covariance: S}}
stage_cost: norm(x)^2
terminal_cost: sum(w * x^2)
grid: {x: {min: -5, max: 5, points: 21}}
)";

absl::Status CompileStatus(const std::string& yaml) {
  return Model::Compile(ScenarioWith(yaml)).status();
}
testing::AssertionResult IsRejected(const std::string& yaml, const std::string& text) {
  return IsError(CompileStatus(yaml), absl::StatusCode::kInvalidArgument, text);
}

TEST(Arrays, EveryMethodGivesTheValuesOfTheSameScenarioInScalars) {
  const Model scalars = ModelWith(kCartInScalars);
  const Model arrays = ModelWith(kCartInArrays);
  for (const char* method : {"IMPORTANCE", "EXACT", "GUIDED", "REFINE", "GRID", "RICCATI"}) {
    const std::string request =
        absl::StrCat("samples: 2000 precision: PRECISION_DOUBLE method: METHOD_", method);
    const Response expected = Act(scalars, request);
    const Response response = Act(arrays, request);
    EXPECT_NEAR(response.value(), expected.value(), 1e-9) << method;
    EXPECT_THAT(response.action(), testing::Pointwise(testing::DoubleNear(1e-9), expected.action()))
        << method;
  }
}

TEST(Arrays, TheSupervisorGivesTheSameVerdictsToo) {
  const Model scalars = ModelWith(kCartInScalars);
  const Model arrays = ModelWith(kCartInArrays);
  auto request = Text<v1::AuditRequest>("seed: 1 samples: 500 precision: PRECISION_DOUBLE");
  *request.add_paths() =
      RunEpisodes(scalars, PolicyOf(scalars), {.request = RequestFor(scalars)}, 1)[0].path;
  v1::AuditRequest by_vector = request;
  (*request.mutable_noise())["a"] = (*request.mutable_noise())["b"] =
      (*by_vector.mutable_noise())["x"] = 0.01;
  const auto expected = Must(scalars.Audit(request)).episodes(0);
  const auto verdict = Must(arrays.Audit(by_vector)).episodes(0);
  EXPECT_NEAR(verdict.llr(), expected.llr(), 1e-9);
  EXPECT_NEAR(verdict.p_value(), expected.p_value(), 1e-9);
  EXPECT_EQ(verdict.model_errors(1).state(), "x_1");

  // A log of another plant is off the model, unless the request brings that plant's matrix.
  const std::string other = "arrays {key: 'A' value {shape: [2, 2] values: [0.5, 1, -1, 0.5]}}";
  *by_vector.mutable_paths(0) =
      RunEpisodes(arrays, {}, {.request = RequestFor(arrays, other)}, 1)[0].path;
  EXPECT_TRUE(Must(arrays.Audit(by_vector)).episodes(0).off_model());
  by_vector.MergeFrom(Text<v1::AuditRequest>(other));
  EXPECT_FALSE(Must(arrays.Audit(by_vector)).episodes(0).off_model());
}

TEST(Arrays, RiccatiSeesThroughALargeProductFromEitherSide) {
  std::vector<std::string> rows;
  for (int i = 0; i < 8; ++i) {
    std::vector<double> row(8);
    for (int j = 0; j < 8; ++j) row[j] = 0.3 * std::sin(3 * i + 7 * j * j);
    rows.push_back(absl::StrCat("[", absl::StrJoin(row, ", "), "]"));
  }
  const auto value = [&](const std::string& a) {
    return Act(ModelWith(absl::StrCat(
                   "sizes: {x: 8}\ninitial_state: [1, 2, 3, 4, 3, 2, 1, 0]\narrays: {A: [",
                   absl::StrJoin(rows, ", "), "]}\ndynamics: {x: ", a,
                   " @ x + u}\nstage_cost: sum((x @ ", a, ")^2) + sum(", a, " @ x^2) / 9")),
               "method: METHOD_RICCATI")
        .value();
  };
  EXPECT_NEAR(value("A"), value("(A * 1)"), 1e-9);
}

TEST(Arrays, ARequestReplacesThemForOneCall) {
  const Model model = ModelWith(R"(
arrays: {track: [[0, 0], [0, 0]], gain: [1, 1]}
reference: {gaussian: {mean: [0], stddev: "gain[0] - 1"}}
stage_cost: sum(gain) * track[min(t, rows(track) - 1), 1] + track[-1, 0]
grid: {x: {min: -1, max: 1, points: 3}})");
  for (const char* method :
       {"method: METHOD_IMPORTANCE ", "method: METHOD_GRID ", "method: METHOD_RICCATI "}) {
    const auto cost = [&](const char* values) {
      return Act(model, absl::StrCat(method, "arrays {key: 'track' value {", values, "}}"))
          .expected_cost();
    };
    EXPECT_NEAR(cost("shape: [4, 2] values: [0, 1, 0, 2, 0, 3, 100, 4]"), 12 + 300, 1e-9);
    EXPECT_NEAR(cost("shape: [1, 2] values: [0, 5]"), 30, 1e-9);
    EXPECT_NEAR(Act(model, method).expected_cost(), 0, 1e-9);
  }
  const auto with = [&](const char* name, const char* value) {
    return TryAct(model, absl::StrCat("arrays {key: '", name, "' value {", value, "}}"));
  };
  EXPECT_TRUE(IsBadInput(with("track", "shape: [1, 3] values: [1, 2, 3]"),
                         "arrays.track: has the shape (1, 3), and the scenario's has (2, 2)"));
  EXPECT_TRUE(IsBadInput(with("gain", "values: [1, 2, 3]"), "uses it whole"));
  EXPECT_TRUE(IsBadInput(with("gain", "values: [1, nan]"), "arrays.gain[1]: must hold numbers"));
  EXPECT_TRUE(IsBadInput(with("gain", "values: [0, 1]"), "arrays: reference.gaussian.stddev[0]"));
  EXPECT_TRUE(
      IsBadInput(with("gain", "shape: [4294967295, 4294967295] values: 1"), "its shape needs"));
  EXPECT_TRUE(IsBadInput(with("gain", "file: 'gain.npy'"), "only a scenario file"));
  EXPECT_TRUE(IsBadInput(with("gains", "values: 1"), "did you mean 'gain'"));
}

TEST(Arrays, AnIndexOutOfRangeMakesThePathInvalidAndIsNamed) {
  const Model model =
      ModelWith("horizon: 1\narrays: {table: [1, 2]}\nterminal_cost: table[floor(x)]");
  const Response response = Act(model);
  const double outside = 1 - 0.5 * std::erf(std::sqrt(2.0));
  EXPECT_NEAR(response.invalid_samples() / 1e4, outside, ShareTolerance(outside, 1e4));
  EXPECT_TRUE(IsRefused(TryAct(model, "state: 50"), "'table' has no row"));
}

TEST(Arrays, VectorsWorkInLimitsConstraintsMemoryDisturbancesAndQueries) {
  const Model model = ModelWith(R"(
receding: true
plan_on_nominal: true
sizes: {x: 2, u: 2, wind: 2, seen: 2}
initial_state: [0.9, -0.9]
disturbances: {wind: {uniform: {low: [0, -0.2], high: [0.2, 0]}}}
dynamics: {x: x + u + wind}
reference: {gaussian: {mean: 0, stddev: 1}}
limits: {u_0: [-0.5, 0.5], u_1: [-2, 2]}
constraints: {box: abs(x) <= 1}
fallback: {action: {u: -x / 2}}
memory: {seen: {initial: x, next: seen + 1}}
regions: {far: [{circle: {center: [9, -9], radius: 1}}]}
stage_costs:
  gap: distance(far, x)
  held: sum(at_start(seen) * [1, 10]))");
  const Response response = Act(model, "method: METHOD_REFINE");
  EXPECT_EQ(response.safety(), v1::SAFETY_CHECKED);
  EXPECT_THAT(response.action(), testing::Each(testing::DoubleNear(0, 0.2)));
  EXPECT_LE(response.action(0), 1e-9);
  EXPECT_GE(response.action(1), -1e-9);
  EXPECT_NEAR(response.cost_terms().at("held"), 3 * (0.9 - 9), 1e-4);
}

TEST(Arrays, ErrorsNameTheExpressionAndBothShapes) {
  const std::string base =
      "sizes: {x: 2}\ninitial_state: [0, 0]\narrays: {A: [[1, 2, 3], [4, 5, 6]]}\n";
  for (const auto& [yaml, text] : std::vector<std::pair<std::string, std::string>>{
           {"stage_cost: 1 + sum(A @ x)",
            "stage_cost: in 'A @ x', the shapes (2, 3) and (2) do not fit"},
           {"stage_cost: sum(A[0] + x)", "in 'A[0] + x', the shapes (3) and (2)"},
           {"stage_cost: sum(solve(A, x))", "in 'solve(A, x)', the shapes (2, 3) and (2)"},
           {"stage_cost: x^2", "'x^2' has the shape (2), but this needs a scalar"},
           {"dynamics: {x: x @ A}", "dynamics.x: 'x @ A' has the shape (3), but this needs (2)"},
           {"stage_cost: x[2]", "in 'x[2]', the index 2 is out of range for the shape (2)"},
           {"stage_cost: sum(x[t:2])", "a slice needs whole constants"},
           {"stage_cost: sum(A.T)", "write 'transpose(A)'"},
           {"let: {x_1: 1}", "'x_1' is already the name of state[0]"},
           {"dynamics: {x: x, x_1: 0}", "dynamics.x_1: is already given"},
           {"dynamics: {x_0: 0}", "needs the next value of the state 'x_1'"},
           {"functions: {f: {arguments: [M], value: M @ x}}\nstage_cost: f(A)",
            "stage_cost: functions.f: in 'M @ x', the shapes"},
           {"functions: {f: {arguments: [a], value: a}}\nstage_cost: f()",
            "f(a) takes 1 argument, not 0"},
           {"functions: {f: {value: b}}\nlet: {b: f()}", "cycle: b -> f -> b"}}) {
    EXPECT_TRUE(IsRejected(base + yaml, text));
  }
  EXPECT_TRUE(IsRejected("sizes: {u: 2}\ndynamics: {x: sum(u)}\nlimits: {u: [[-2, 2], [0, 3]]}",
                         "may be [lows, highs] or a pair for each entry"));
  EXPECT_TRUE(IsRejected("stage_cost: clip(x, 0, 1)", "write clamp("));
  EXPECT_TRUE(IsRejected("sizes: {y: 2}", "sizes.y: 'y' is not a state"));
  EXPECT_TRUE(IsRejected("sizes: {u: 33}", "control: 33 entries"));
}

TEST(Arrays, OneControlNeedsNoSizeOrBrackets) {
  const Model model = ModelWith(R"(
horizon: 1
sizes: {x: 2}
initial_state: [0, 0]
arrays: {B: [[1], [2]]}
dynamics: {x: x + B @ u}
reference: {categorical: {values: [3, 3]}}
terminal_cost: x[0] + 10 * x[1])");
  EXPECT_EQ(Act(model).expected_cost(), 63);
}

TEST(Arrays, ExpressionsThatExplodeAreRefused) {
  std::string doubling = "stage_cost: f40(x)\nfunctions:\n  f0: {arguments: [a], value: a}\n";
  for (int i = 1; i <= 40; ++i)
    absl::StrAppend(&doubling, "  f", i, ": {arguments: [a], value: f", i - 1, "(a) + f", i - 1,
                    "(a)}\n");
  EXPECT_TRUE(IsRejected(doubling, "too many terms"));
  v1::Scenario outer = ScenarioWith("stage_cost: sum(transpose([v]) * v * x)");
  (*outer.mutable_arrays())["v"].mutable_values()->Resize(5000, 1);
  EXPECT_TRUE(IsBadInput(Model::Compile(outer), "too many terms"));
}

// The revision and the cost are those that the first release gave.
TEST(Arrays, AScenariosOwnNamesWinOverNewFunctions) {
  const Model model = Must(Model::Compile(Text<v1::Scenario>(R"(
      id: "old" horizon: 2 state: "sum" control: "dot" initial_state: 3
      parameters {key: "norm" value: 2} let {key: "round" value: "sum * norm"} let {key: "erf" value: "round + 1"}
      dynamics {key: "sum" value: "sum + dot"} stage_cost: "erf"
      reference {gaussian {mean: "1" stddev: "0"}})")));
  EXPECT_EQ(model.revision(), "ba2c992c1c02634b");
  EXPECT_EQ(Act(model).expected_cost(), 7 + 9);
  EXPECT_EQ(Act(ModelWith("horizon: 1\nfunctions: {norm: {arguments: [a], value: a + "
                          "5}}\nstage_cost: norm(-1)"))
                .expected_cost(),
            4);
}

TEST(Arrays, TheyAreWrittenAsTheyReadBack) {
  v1::Scenario scenario = ScenarioWith(kCartInArrays);
  v1::Array& large = (*scenario.mutable_arrays())["large"];
  for (int i = 0; i < 150'000; ++i) large.add_values(std::sin(i));
  EXPECT_EQ(Must(Model::Compile(ScenarioWith(ScenarioToYaml(scenario)))).revision(),
            Must(Model::Compile(scenario)).revision());
}

// One step, so that Q is R × exp(-C) in closed form.
TEST(ActionProbabilities, AreThoseOfTheOptimalPolicy) {
  const Model model = ModelWith(R"(
horizon: 1
arrays: {moves: [-1, 0, 1, 2], table: [[1, 2, 1, 0], [1, 1, 1, 1]]}
reference: {categorical: {values: moves, weights: "table[abs(x) > 0]"}}
terminal_cost: x + 1
grid: {x: {min: -2, max: 2, points: 5}})");
  const double total = 1 + 2 / M_E + 1 / M_E / M_E;
  for (const char* method : {"IMPORTANCE", "GRID"}) {
    EXPECT_THAT(Act(model, absl::StrCat("return_probabilities: true method: METHOD_", method))
                    .action_probabilities(),
                testing::Pointwise(testing::DoubleNear(1e-12),
                                   {1 / total, 2 / M_E / total, 1 / M_E / M_E / total, 0.0}));
  }
  EXPECT_TRUE(Act(model).action_probabilities().empty());
  EXPECT_TRUE(
      IsRefused(TryAct(model, "return_probabilities: true method: METHOD_REFINE"), "refine"));
  EXPECT_TRUE(IsRefused(TryAct(ModelWith(""), "return_probabilities: true"), "categorical"));
}

TEST(ActionProbabilities, MatchHowOftenEachActionIsDrawnInTheGridWorld) {
  const Model model = Bundled("grid-world");
  const auto solved = Act(model, "state: [2, 1] return_probabilities: true").action_probabilities();
  const Sample east = ActionsOf(
      OverSeeds(model, RequestFor(model, "state: [2, 1] samples: 300 method: METHOD_EXACT"), 2000));
  EXPECT_TRUE(east.HasMean(solved[1] - solved[3]));
  EXPECT_GT(solved[1], 0.2);  // the reference has 0.1
  Sample sampled;
  for (const Response& response : OverSeeds(
           model,
           RequestFor(model, "state: [2, 1] return_probabilities: true method: METHOD_IMPORTANCE"),
           30))
    sampled.Add(response.action_probabilities(1));
  EXPECT_TRUE(sampled.HasMean(solved[1]));
}

}  // namespace
}  // namespace feint
