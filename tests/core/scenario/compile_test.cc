#include "absl/strings/str_cat.h"
#include "feint/host/limits.h"
#include "tests/core/models.h"

namespace feint {
namespace {

absl::StatusOr<Model> Compile(const std::string& yaml) {
  return Model::Compile(ScenarioWith(yaml));
}

// "<before>0<after>, <before>1<after>, ..."
std::string List(size_t count, const std::string& before, const std::string& after = "") {
  std::string list;
  for (size_t i = 0; i < count; ++i) absl::StrAppend(&list, i > 0 ? ", " : "", before, i, after);
  return list;
}

TEST(Compile, ErrorsNameTheFieldAndTheRule) {
  const std::pair<const char*, const char*> cases[] = {
      {"id: a b", "id: 'a b' must be"},
      {"kl_weight: 0", "kl_weight: must be positive and finite, not 0"},
      {"samples: 0", "samples: must be at least 1"},
      {"initial_state: [1, 2]", "initial_state: has 2 values but needs 1"},
      {"control: [x]", "control[0]: 'x' is already the name of state[0]"},
      {"parameters: {t: 1}", "parameters.t: 't' is built into"},
      {"let: {min: 1}", "let.min: 'min' is built into"},
      {"parameters: {2a: 1}", "'2a' is not a name"},
      {"let: {a: b + 1, b: c, c: b * x}", "let.b: the definitions form a cycle: b -> c -> b"},
      {"let: {unused: 1 +}", "let.unused: expected"},
      {"dynamics: {X: x}", "dynamics.X: 'X' is not a state; did you mean 'x'?"},
      {"{state: [x, y], initial_state: [0, 0]}", "needs the next value of the state 'y'"},
      {"{parameters: {gain: 1}, stage_cost: gian * x}",
       "stage_cost: unknown name 'gian'; did you mean 'gain'?"},
      {"{let: {a: 2 * u}, reference: {gaussian: {mean: [a], stddev: [1]}}}",
       "reference.gaussian.mean[0]: depends on the control 'u'"},
      {"terminal_cost: u", "terminal_cost: depends on the control 'u'"},
      {"{disturbances: {w: {uniform: {low: [0], high: [1]}}}, stage_cost: w}",
       "only dynamics may use"},
      {"reference: {gaussian: {mean: [0]}}", "needs either stddev or covariance"},
      {"reference: {gaussian: {mean: [0, 0], stddev: [1]}}", "mean: has 2 entries but needs 1"},
      {"reference: {gaussian: {mean: [0], stddev: [-1]}}",
       "stddev[0]: must be finite and not negative, not -1"},
      {"reference: {uniform: {low: [2], high: [1]}}", "high - low must be"},
      {"reference: {categorical: {values: [[0], [1]], weights: [0, 0]}}", "positive sum"},
      {"reference: {categorical: {values: [[0], [1]], weights: [1]}}",
       "has 1 weights for 2 values"},
      {"{reference: {categorical: {values: [[0], [1]]}}, selection: mean}",
       "selection: the mean of a categorical"},
      {"reference: {mixture: [{laplace: {mean: [0], scale: [1]}}]}",
       "reference.mixture[0]: needs a weight"},
      {"limits: {u: [1, -1]}", "limits.u: the low limit must not exceed"},
      {"limits: {x: [0, 1]}", "'x' is not a control"},
      {"regions: {a: [{box: {min: [1, 0], max: [0, 1]}}]}",
       "regions.a[0].box: min [1, 0] must not exceed"},
      {"regions: {a: [{circle: {center: [0, 0], radius: -1}}]}", "regions.a[0].circle.radius"},
      {"regions: {a: [{polygon: [[0, 0], [1, 1]]}]}", "has 2 points but needs 3"},
      {"maps: {m: {ros_map: /etc/hosts}}", "maps.m.ros_map: only a scenario file"},
      {"maps: {m: {cells: [[0, 1]]}}", "maps.m.resolution: must be positive"},
      {"grid: {x: {min: 1, max: 0, points: 5}}", "grid.x: min 1 must be"},
      {"simulator: {plugin: a}", "simulator: replaces dynamics"},
  };
  for (const auto& [yaml, message] : cases) EXPECT_TRUE(IsBadInput(Compile(yaml), message)) << yaml;
}

TEST(Compile, ChecksCovariances) {
  const auto compile = [](const std::string& matrix) {
    return Compile("{control: [u, v], reference: {gaussian: {mean: [0, 0], covariance: " + matrix +
                   "}}}");
  };
  for (const char* matrix : {"[[1, 2], [2, 1]]", "[[-1, 0], [0, 1]]", "[[0, 1], [1, 5]]"}) {
    EXPECT_TRUE(IsBadInput(compile(matrix), "covariance: must be positive semi-definite"))
        << matrix;
  }
  EXPECT_TRUE(IsBadInput(compile("[[1, 0.5], [0.2, 1]]"), "must be symmetric"));
  for (const char* matrix :
       {"[[0.1, 0.3], [0.3, 0.9]]", "[[0, 0], [0, 1]]", "[[1e-20, 0], [0, 1e20]]"}) {
    EXPECT_TRUE(compile(matrix).ok()) << matrix;
  }
}

TEST(Compile, RefusesFieldsFromALaterRelease) {
  v1::Scenario scenario = ScenarioWith("");
  v1::Law::GetReflection()->MutableUnknownFields(scenario.mutable_reference())->AddVarint(99, 1);
  EXPECT_TRUE(IsBadInput(Model::Compile(scenario), "field number 99"));
}

TEST(Compile, LetMayComeInAnyOrderAndRunDeep) {
  std::string chain = "a0: x + 1";
  for (size_t i = 1; i < limits::kDefinitions; ++i)
    absl::StrAppend(&chain, ", a", i, ": a", i - 1, " + 1");
  EXPECT_EQ(Act(ModelWith("{let: {" + chain + "}, terminal_cost: a1023}"), "step: 3").value(),
            1024);
}

TEST(Limits, HoldAtTheirEdgeAndRefuseBeyondIt) {
  const auto zeros = [](size_t count) { return List(count, "0 * "); };
  const std::pair<size_t, std::function<std::string(size_t)>> cases[] = {
      {limits::kHorizon, [](size_t n) { return absl::StrCat("horizon: ", n); }},
      {limits::kSamples, [](size_t n) { return absl::StrCat("samples: ", n); }},
      {limits::kDescriptionBytes, [](size_t n) { return "description: " + std::string(n, 'a'); }},
      {limits::kNameBytes, [](size_t n) { return "id: " + std::string(n, 'a'); }},
      {limits::kDefinitions, [](size_t n) { return "parameters: {" + List(n, "p", ": 1") + "}"; }},
      {limits::kDefinitions, [](size_t n) { return "let: {" + List(n, "p", ": 1") + "}"; }},
      {limits::kSurroundings,
       [](size_t n) { return "routes: {" + List(n, "r", ": [[0, 0]]") + "}"; }},
      {limits::kOutlinePoints,
       [](size_t n) { return "routes: {r: [" + List(n, "[0, ", "]") + "]}"; }},
      {limits::kStates,
       [](size_t n) {
         return absl::StrCat("{state: [", List(n, "s"), "], initial_state: [", List(n, ""),
                             "], dynamics: {", List(n, "s", ": u"), "}}");
       }},
      {limits::kControls,
       [&](size_t n) {
         return absl::StrCat("{control: [u, ", List(n - 1, "c"), "], reference: {laplace: {mean: [",
                             zeros(n), "], scale: [", zeros(n), "]}}}");
       }},
      {limits::kDisturbances,
       [](size_t n) {
         return "plan_on_nominal: true\ndisturbances: {" +
                List(n, "w", ": {uniform: {low: [0], high: [1]}}") + "}";
       }},
      {limits::kLawComponents,
       [](size_t n) { return "reference: {categorical: {values: [" + List(n, "[", "]") + "]}}"; }},
      {limits::kLawNesting,
       [](size_t n) {
         std::string law = "laplace: {mean: [0], scale: [1]}";
         for (size_t i = 0; i < n; ++i) law = absl::StrCat("mixture: [{weight: 1, ", law, "}]");
         return "reference: {" + law + "}";
       }},
      {limits::kMapSide,
       [](size_t n) { return "maps: {m: {resolution: 1, cells: [[" + List(n, "0e") + "]]}}"; }},
  };
  for (const auto& [limit, make] : cases) {
    const absl::StatusOr<Model> model = Compile(make(limit));
    ASSERT_TRUE(model.ok()) << model.status();
    EXPECT_TRUE(TryAct(*model, "samples: 10").ok()) << limit;
    EXPECT_TRUE(IsBadInput(Compile(make(limit + 1)), absl::StrCat(limit)));
  }
}

TEST(Limits, BoundTheTermsOfAScenarioAndTheWorkOfACall) {
  const auto with_terms = [](size_t lets) {
    std::string text = "a0: x";
    for (size_t i = 1; i <= lets; ++i) {
      absl::StrAppend(&text, ", a", i, ": a", i - 1);
      for (int k = 0; k < 100; ++k) text += " + x";
    }
    return absl::StrCat("{let: {", text, "}, stage_cost: a", lets, ", horizon: 10000}");
  };
  const size_t edge = limits::kTerms / 100;
  EXPECT_TRUE(IsBadInput(Compile(with_terms(edge)), "limit of 50000"));
  const Model large = Must(Compile(with_terms(edge - 1)));
  EXPECT_TRUE(IsBadInput(TryAct(large, "samples: 1"), "operations for one path"));
  EXPECT_TRUE(TryAct(large, "samples: 1 step: 9800").ok());
  EXPECT_TRUE(IsBadInput(TryAct(large, "samples: 1 step: 9790"), "limit of 10000000"));

  // With its deadline past, a call within the limit answers from its first block.
  const auto act = [&](const char* text) {
    return large.ComputeAction(RequestFor(large, text),
                               {.deadline = std::chrono::steady_clock::now()});
  };
  EXPECT_TRUE(Must(act("samples: 6600000 step: 9960")).truncated());
  EXPECT_TRUE(IsBadInput(act("samples: 6700000 step: 9960"), "samples: this call needs"));
}

}  // namespace
}  // namespace feint
