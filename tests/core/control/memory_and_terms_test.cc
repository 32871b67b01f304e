#include "absl/strings/str_cat.h"
#include "tests/core/models.h"

namespace feint {
namespace {

using testing::DoubleNear;
using testing::Pair;
using testing::UnorderedElementsAre;

// The reference's only action is what the memory holds, which shows it.
constexpr char kShowsMemory[] = R"(
receding: true
routes: {road: [[0, 0], [10, 0]]}
memory:
  total: {initial: 100 * x, next: total + 1}
  along: {initial: 0, next: 'advance(road, along, x, 0)'}
control: [u, w]
dynamics: {x: x}
reference: {gaussian: {mean: [total, along], stddev: [0, 0]}}
)";

TEST(Memory, TravelsInThePlanAndStartsAgainWithANewRoute) {
  const Model model = ModelWith(kShowsMemory);
  for (const std::string method : {"IMPORTANCE", "GUIDED", "REFINE"}) {
    std::string plan;
    const auto next = [&](const std::string& text) {
      Request request = RequestFor(model, absl::StrCat("method: METHOD_", method, " ", text));
      request.set_plan(plan);
      const Response answer = Must(model.ComputeAction(request));
      EXPECT_THAT(answer.warnings(), testing::IsEmpty());
      plan = answer.plan();
      return std::pair(answer.action(0), answer.action(1));
    };
    const std::string same = " routes {key: 'road' value {points {} points {x: 10}}}";
    const std::string other = " routes {key: 'road' value {points {} points {x: 11}}}";
    EXPECT_EQ(next("state: 2"), std::pair(200.0, 0.0));
    EXPECT_EQ(next("state: 3 step: 1"), std::pair(201.0, 2.0));
    EXPECT_EQ(next("state: 4 step: 2" + same), std::pair(202.0, 3.0));
    EXPECT_EQ(next("state: 5 step: 3" + other), std::pair(203.0, 0.0));
    EXPECT_EQ(next("state: 6 step: 4" + other), std::pair(204.0, 5.0));
  }
}

TEST(Memory, MovesOnAlongEveryPathAndThroughPendingActions) {
  const Model counter =
      ModelWith("memory: {n: {initial: 1, next: 2 * n}}\nstage_cost: n\nterminal_cost: 10 * n");
  EXPECT_NEAR(Act(counter).expected_cost(), 1 + 2 + 4 + 80, 1e-4);
  const std::string pending =
      "state: 1 pending_actions {values: [0, 0]} pending_actions {values: [0, 0]}";
  EXPECT_EQ(Act(ModelWith(kShowsMemory), pending).action(0), 102);
}

TEST(Names, AScenariosOwnWinOverNewFunctions) {
  const Model model = ModelWith(R"(
state: [length]
parameters: {advance: 2, travel: 3}
let: {clearance: advance * travel, at_start: 1}
dynamics: {length: length + u}
terminal_cost: clearance + at_start
)");
  EXPECT_NEAR(Act(model).expected_cost(), 7, 1e-5);
}

TEST(CostTerms, AddToTheCostAndAreReportedByName) {
  const Model named = ModelWith(
      "stage_cost: 1\nstage_costs: {effort: u^2, place: x^2}\nterminal_costs: {place: 2, end: "
      "x^2}");
  const Model plain = ModelWith("stage_cost: 1 + u^2 + x^2\nterminal_cost: 2 + x^2");
  EXPECT_NEAR(Act(named).value(), Act(plain).value(), 1e-4);
  for (const std::string method : {"IMPORTANCE", "EXACT", "GUIDED", "REFINE"}) {
    const Response answer = Act(named, "method: METHOD_" + method);
    double sum = 3;
    for (const auto& [name, cost] : answer.cost_terms()) sum += cost;
    EXPECT_NEAR(sum, answer.expected_cost(), 1e-4) << method;
    EXPECT_EQ(answer.cost_terms().size(), 3U);
  }
  EXPECT_THAT(
      Act(named, "method: METHOD_REFINE").cost_terms(),
      UnorderedElementsAre(Pair("effort", DoubleNear(0, 1e-3)), Pair("place", DoubleNear(2, 1e-3)),
                           Pair("end", DoubleNear(0, 1e-3))));
}

TEST(PlannedPath, StartsWithTheAnswerAndObeysTheDynamics) {
  const Model model = ModelWith("terminal_cost: 5 * (x - 3)^2");
  EXPECT_FALSE(Act(model).has_planned_path());
  for (const std::string method : {"IMPORTANCE", "GUIDED", "REFINE"}) {
    const Response answer =
        Act(model, "return_paths: 1 selection: SELECTION_MEAN method: METHOD_" + method);
    const v1::Path& path = answer.planned_path();
    ASSERT_EQ(path.states_size(), 4) << method;
    EXPECT_EQ(path.actions(0).values(0), answer.action(0));
    for (int t = 0; t < 3; ++t) {
      EXPECT_DOUBLE_EQ(path.states(t + 1).values(0),
                       path.states(t).values(0) + path.actions(t).values(0));
    }
    EXPECT_NEAR(path.states(3).values(0), 3, 0.3);
  }
}

TEST(Memory, OnlyItIsTakenFromAStalePlan) {
  const Model model = ModelWith(
      "receding: true\nhorizon: 8\nmemory: {m: {initial: 1, next: m}}\nstage_cost: (x - 3 * m)^2");
  for (const char* method : {"method: METHOD_REFINE", "method: METHOD_GUIDED"}) {
    Request later = RequestFor(model, std::string("step: 5 samples: 300 ") + method);
    const Response fresh = Must(model.ComputeAction(later));
    later.set_plan(Act(model, method).plan());
    const Response stale = Must(model.ComputeAction(later));
    EXPECT_THAT(stale.warnings(), Warns("only the memory"));
    EXPECT_EQ(stale.action(0), fresh.action(0)) << method;
  }
}

// The value of an expression at x = 0.
double ValueOf(const std::string& expression) {
  return Act(ModelWith(R"(
horizon: 1
precision: double
regions:
  things:
    - circle: {center: [2, 0], radius: 1}
    - {circle: {center: [0, 5], radius: 1}, velocity: [1, 0]}
let: {same_things: things}
stage_cost: )" + expression))
      .expected_cost();
}

TEST(Queries, TellMovingShapesApartAndGiveTheWayRound) {
  EXPECT_NEAR(ValueOf("clearance(same_things, x, 0)"), 1, 1e-9);
  EXPECT_NEAR(ValueOf("moving_clearance(same_things, x, 0)"), 4, 1e-9);
  // It heads along the tangent to the circle and its margin, or straight for a goal in sight.
  EXPECT_NEAR(ValueOf("travel_heading(things, x, 0, 5, 1, 0.2)"), std::asin(1.2 / 2), 0.08);
  EXPECT_NEAR(ValueOf("travel_heading(things, x, 0, 0, -3, 0.2)"), -std::acos(0), 0.05);
}

}  // namespace
}  // namespace feint
