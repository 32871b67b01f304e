#include <atomic>
#include <chrono>
#include <thread>

#include "tests/core/models.h"

namespace feint {
namespace {

// The walk, at `pause` a row.
class SlowWalk : public Simulator {
 public:
  explicit SlowWalk(std::chrono::microseconds pause) : pause_(pause) {}

  void Step(int /*step*/, size_t count, std::span<double> states,
            std::span<const double> actions) override {
    std::this_thread::sleep_for(count * pause_);
    for (size_t i = 0; i < count; ++i) states[i] += actions[i];
  }

 private:
  const std::chrono::microseconds pause_;
};

Model WalkThatTakes(int microseconds, std::atomic<int>& made) {
  v1::Scenario scenario =
      ScenarioWith("stage_costs: {miss: (x - 2)^2}\nsimulator: {plugin: walk}\nselection: mean");
  scenario.clear_dynamics();
  const auto make = [=, &made](const v1::Scenario&) {
    ++made;
    return std::make_unique<SlowWalk>(std::chrono::microseconds(microseconds));
  };
  return Must(Model::Compile(scenario, {.simulators = {{"walk", make}}}));
}

TEST(SlowSimulator, GetsSeveralThreadsForAFewPathsAndAnswersAsAFastOneDoes) {
  for (const std::string method : {"IMPORTANCE", "GUIDED", "REFINE"}) {
    std::atomic<int> fast_made = 0;
    std::atomic<int> slow_made = 0;
    const Model fast = WalkThatTakes(0, fast_made);
    const Request request = RequestFor(fast, "samples: 40 method: METHOD_" + method);
    Act(fast);  // after which it is known to be fast
    EXPECT_EQ(
        Fingerprint(Must(WalkThatTakes(1000, slow_made).ComputeAction(request, {.threads = 2}))),
        Fingerprint(Must(fast.ComputeAction(request, {.threads = 1}))));
    EXPECT_EQ(slow_made, 2) << method;
  }
}

TEST(SlowSimulator, IsCutShortWithinABlockAndCanBeReplayed) {
  for (const std::string method : {"IMPORTANCE", "GUIDED", "REFINE"}) {
    std::atomic<int> made = 0;
    const Model model = WalkThatTakes(2000, made);
    Request request = RequestFor(model, "samples: 200 method: METHOD_" + method);
    // All the paths would take 1.2 s of sleep on the one thread.
    const auto soon = std::chrono::steady_clock::now() + std::chrono::milliseconds(100);
    const Response cut = Must(model.ComputeAction(request, {.threads = 1, .deadline = soon}));
    EXPECT_TRUE(cut.truncated());
    EXPECT_LT(cut.samples(), 20U);
    request.set_samples(cut.samples());
    if (cut.iterations() > 0) request.set_iterations(cut.iterations());
    EXPECT_EQ(Must(model.ComputeAction(request)).action(0), cut.action(0)) << method;
  }
}

}  // namespace
}  // namespace feint
