#include "feint/host/limits.h"
#include "tests/core/models.h"

namespace feint {
namespace {

// Moves one unit a step, with no randomness.
Model Train(const std::string& keys) {
  return ModelWith("{reference: {gaussian: {mean: [1], stddev: [0]}}, " + keys + "}");
}

TEST(Requests, BadOnesNameTheFieldTheValueAndTheRule) {
  const Model model = Bundled("unicycle-patrol");
  const std::pair<const char*, const char*> cases[] = {
      {"state: [1, 2]", "state: has 2 values but needs 4: 'px, py, speed, heading'"},
      {"state: [0, nan, 0, 0]", "state[1]: 'py' must be finite, not nan"},
      {"kl_weight: 0", "kl_weight: must be positive and finite, not 0"},
      {"kl_weight: -1", "not -1"},
      {"kl_weight: inf", "not inf"},
      {"samples: 0", "samples: must be at least 1"},
      {"samples: 1000000001", "more than the limit of 1000000000"},
      {"step: 51", "step: 51 is past the horizon of 50"},
      {"step: 4000000000", "step: 4000000000"},
      {"method: 77", "method: 77 is not a known method"},
      {"parameters {key: 'goalx' value: 1}", "no parameter 'goalx'; did you mean 'goal_x'?"},
      {"parameters {key: 'cruise' value: nan}", "parameters.cruise: must be a number"},
      {"regions {key: 'fier' value {}}", "did you mean 'fire'?"},
      {"regions {key: 'fire' value {shapes {circle {center {x: nan}}}}}",
       "regions.fire[0].circle.center: must be finite"},
      {"pending_actions {values: 1}", "pending_actions[0]: has 1 value but needs 2"},
      {"return_paths: 1001", "limit of 1000"},
  };
  for (const auto& [request, message] : cases)
    EXPECT_TRUE(IsBadInput(TryAct(model, request), message));
  EXPECT_EQ(Act(model, "return_paths: 1000").other_paths_size(), 999);
}

TEST(Requests, PathsRunFromTheStepToTheHorizon) {
  const std::string costs = "stage_cost: 100 * t + x, terminal_cost: 1000 * T + 10000 * t";
  EXPECT_EQ(Act(Train(costs), "step: 1").value(), 300 + 1 + 3000 + 30'000);
  EXPECT_EQ(Act(Train(costs + ", receding: true"), "step: 5").value(), 1800 + 3 + 8000 + 80'000);
  EXPECT_EQ(Act(Train(costs + ", stop_when: x >= 2")).value(), 100 + 1 + 3000 + 20'000);
}

TEST(Requests, AStoppedPathGetsItsTerminalCostAndNoAction) {
  const Model model = Train("stop_when: x >= 2, terminal_cost: x + t");
  for (const auto& [request, value] :
       {std::pair("state: 2 step: 1", 3), std::pair("step: 3", 3),
        std::pair("pending_actions {values: 5} pending_actions {values: 5}", 6)}) {
    const Response response = Act(model, request);
    EXPECT_TRUE(response.stopped());
    EXPECT_EQ(response.action_size(), 0);
    EXPECT_EQ(response.value(), value);
  }
}

TEST(Requests, PendingActionsMoveTheStateAndTheStep) {
  const Model model = Bundled("double-integrator");
  const Response delayed = Act(model, "pending_actions {values: 5} pending_actions {values: -10}");
  EXPECT_EQ(Fingerprint(delayed), Fingerprint(Act(model, "step: 2 state: [1.2, -1]")));

  const Model receding = Train("receding: true");
  Request request = RequestFor(receding);
  for (size_t i = 0; i < limits::kPendingActions; ++i) request.add_pending_actions()->add_values(0);
  EXPECT_TRUE(receding.ComputeAction(request).ok());
  request.add_pending_actions()->add_values(0);
  EXPECT_TRUE(IsBadInput(receding.ComputeAction(request), "pending_actions: 1001 actions"));
}

TEST(Requests, ReplaceSurroundingsForOneCallOnly) {
  const Model model = Train(R"(
regions: {zone: []}, routes: {road: [[0, 0], [8, 0]]}, maps: {plan: {resolution: 1, unknown: free, cells: [[0]]}},
stage_cost: 'inside(zone, x, 0) + 10 * distance(road, x, 0) + 100 * occupancy(plan, x + 0.5, 0.5)')");
  EXPECT_EQ(Act(model).value(), 0);
  EXPECT_EQ(Act(model, "routes {key: 'road' value {points {y: 2} points {x: 8 y: 2}}}").value(),
            60);
  EXPECT_EQ(
      Act(model, R"(maps {key: 'plan' value {width: 2 height: 1 resolution: 1 cells: '\000\062'}})")
          .value(),
      150);
  // A shape is given at the request's step, so this one keeps pace with the train from there.
  EXPECT_EQ(Act(model,
                "step: 1 regions {key: 'zone' value {shapes {circle {center {} radius: 0.1} "
                "velocity {x: 1}}}}")
                .value(),
            2);
  EXPECT_EQ(Act(model).value(), 0);

  Request request = RequestFor(model);
  v1::Map& map = (*request.mutable_maps())["plan"] =
      Text<v1::Map>("width: 1024 height: 1024 resolution: 1");
  map.mutable_cells()->resize(limits::kRequestMapCells);
  EXPECT_TRUE(model.ComputeAction(request).ok());
  map.mutable_cells()->push_back(0);
  EXPECT_TRUE(IsBadInput(model.ComputeAction(request), "limit of 1048576"));
}

TEST(Requests, ADrawnSeedReplaysTheAnswer) {
  const Model model = Bundled("unicycle-patrol");
  Request request = RequestFor(model);
  request.clear_seed();
  const Response first = Must(model.ComputeAction(request));
  EXPECT_NE(Must(model.ComputeAction(request)).seed(), first.seed());
  request.set_seed(first.seed());
  EXPECT_EQ(Fingerprint(Must(model.ComputeAction(request))), Fingerprint(first));
}

TEST(Requests, PlanOnNominalTakesEachDisturbanceAtItsMean) {
  const Model nominal = ModelWith(R"(
plan_on_nominal: true
method: importance
dynamics: {x: x + push + wind - 2}
disturbances:
  wind: {mixture: [{weight: 1, uniform: {low: [0], high: [2]}}, {weight: 1, categorical: {values: [[3]]}}]})",
                                  "windy-walk");
  EXPECT_TRUE(
      SampleOf(OverSeeds(nominal, RequestFor(nominal, "samples: 100000"), 30), &Response::value)
          .HasMean(5.19820));
}

TEST(Settings, ThatAMethodIgnoresAreNamed) {
  const Model model = ModelWith("stage_cost: x^2\ngrid: {x: {min: -9, max: 9, points: 11}}");
  const std::tuple<const char*, const char*, const char*> ignored[] = {
      {"REFINE", "kl_weight", "2"},
      {"REFINE", "selection", "SELECTION_MEAN"},
      {"REFINE", "target_effective_sample_size", "9"},
      {"RICCATI", "samples", "9"},
      {"RICCATI", "return_paths", "1"},
      {"GRID", "precision", "PRECISION_FLOAT"},
      {"IMPORTANCE", "iterations", "2"},
      {"GUIDED", "knots", "2"}};
  for (const auto& [method, setting, value] : ignored) {
    EXPECT_THAT(
        Act(model, absl::StrCat("method: METHOD_", method, " ", setting, ": ", value)).warnings(),
        Warns(absl::StrCat(setting, " was ignored")));
  }
  // The command sends the scenario's own settings with every request.
  EXPECT_THAT(
      Act(model, "method: METHOD_REFINE kl_weight: 1 selection: SELECTION_SAMPLE").warnings(),
      testing::IsEmpty());
}

// A message's maps have no order, and theirs differs from one message to the next.
TEST(Requests, OfSeveralUnknownNamesTheFirstInOrderIsReported) {
  const Model model = ModelWith("");
  for (const std::string entry : {"parameters {key: '%' value: 1}", "regions {key: '%' value {}}",
                                  "routes {key: '%' value {}}"}) {
    std::string text;
    for (char name = 'z'; name >= 'a'; --name) {
      text += std::string(entry).replace(entry.find('%'), 1, 2, name);
      EXPECT_TRUE(IsBadInput(TryAct(model, text), "'" + std::string(2, name) + "'")) << text;
    }
  }
}

}  // namespace
}  // namespace feint
