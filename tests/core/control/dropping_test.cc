// Paths that can no longer matter are not finished.
#include <atomic>

#include "tests/core/models.h"

namespace feint {
namespace {

constexpr char kCostlyWalk[] = "horizon: 40\nsamples: 20000\nstage_costs: {miss: x^2}\n";
// It changes no cost in float or double, but they are no longer proved to be positive.
constexpr char kUnprovable[] = "terminal_cost: -1e-30\n";

class CountingWalk : public Simulator {
 public:
  explicit CountingWalk(std::atomic<size_t>& rows) : rows_(rows) {}

  void Step(int /*step*/, size_t count, std::span<double> states,
            std::span<const double> actions) override {
    rows_ += count;
    for (size_t i = 0; i < count; ++i) states[i] += actions[i];
  }

 private:
  std::atomic<size_t>& rows_;
};

size_t StepsRolled(const std::string& yaml, const std::string& request = "") {
  std::atomic<size_t> rows = 0;
  v1::Scenario scenario = ScenarioWith(kCostlyWalk + yaml + "simulator: {plugin: walk}");
  scenario.clear_dynamics();
  const auto make = [&](const v1::Scenario&) { return std::make_unique<CountingWalk>(rows); };
  Act(Must(Model::Compile(scenario, {.simulators = {{"walk", make}}})), request);
  return rows;
}

TEST(Dropping, SavesStepsOnlyWhileCostsCannotFall) {
  constexpr size_t kAll = size_t{20000} * 40;
  EXPECT_EQ(StepsRolled(kUnprovable), kAll);
  const std::string reward = "parameters: {reward: 0}\nterminal_cost: -reward * x^2\n";
  EXPECT_LT(StepsRolled(reward), 0.6 * kAll);
  EXPECT_EQ(StepsRolled(reward, "parameters {key: 'reward' value: 1}"), kAll);
}

TEST(Dropping, LeavesTheAnswerAsItWas) {
  for (const std::string more :
       {"", "stop_when: x < -4\n", "constraints: {low: x < 3}\n", "precision: double\n"}) {
    for (const std::string settings : {"", "selection: SELECTION_MEAN", "method: METHOD_GUIDED"}) {
      SCOPED_TRACE(more + settings);
      const Response dropped = Act(ModelWith(kCostlyWalk + more), settings);
      const Response whole = Act(ModelWith(kCostlyWalk + more + kUnprovable), settings);
      EXPECT_NEAR(dropped.action(0), whole.action(0), 1e-7);
      EXPECT_NEAR(dropped.value(), whole.value(), 1e-7);
      EXPECT_NEAR(dropped.cost_terms().at("miss"), whole.cost_terms().at("miss"), 1e-6);
      EXPECT_NEAR(dropped.effective_sample_size(), whole.effective_sample_size(), 1e-6);
      EXPECT_EQ(dropped.invalid_samples(), 0U);
    }
  }
}

// A path that would turn invalid after it is dropped is not counted, so the count shows which were.
TEST(Dropping, DoesNotDependOnTheThreads) {
  const std::string late_fault =
      "horizon: 40\nsamples: 20000\nstage_cost: x^2 + 0.01 * sqrt(100 - x^2)\n";
  const Model model = ModelWith(late_fault);
  const Response alone = Must(model.ComputeAction(RequestFor(model), {.threads = 1}));
  EXPECT_LT(alone.invalid_samples(), Act(ModelWith(late_fault + kUnprovable)).invalid_samples());
  for (const int threads : {2, 5})
    EXPECT_EQ(Fingerprint(Must(model.ComputeAction(RequestFor(model), {.threads = threads}))),
              Fingerprint(alone));
}

}  // namespace
}  // namespace feint
