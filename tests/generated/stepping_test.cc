// `feint live` takes an episode a step at a time, and changes its settings on the way. Neither may
// disturb the robot's luck, its plan or its memory.
#include "feint/host/episodes.h"
#include "tests/generated/sweep.h"

namespace feint::generated {
namespace {

v1::Path PathInSteps(const Model& model, const Policy& policy, const EpisodeOptions& options) {
  const std::unique_ptr<RunningEpisode> episode =
      Must(RunningEpisode::Start(model, policy, options));
  Request refused = options.request;
  (*refused.mutable_parameters())["no such parameter"] = 1;
  v1::Path path = episode->TakeRecord().path;
  while (!episode->over()) {
    if (episode->Change(refused).ok()) Case::Fail("an unknown parameter was taken");
    if (const absl::Status status = episode->Change(options.request); !status.ok())
      Case::Fail(status.ToString());
    episode->Advance();
    const v1::Path step = episode->TakeRecord().path;
    if (step.actions().empty()) continue;
    *path.add_actions() = step.actions(0);
    *path.add_states() = step.states(1);
  }
  return path;
}

TEST(Generated, AnEpisodeInStepsIsTheWholeEpisode) {
  Sweep(100, {.constraints = 0.5}, [](Case& current) {
    current.ChooseSettings();
    const Model model = current.Compile();
    const Policy agent = [&](const Request& request) {
      return model.ComputeAction(request, {.threads = 1});
    };
    EpisodeOptions options{.steps = 12, .delay = static_cast<int>(current.dice.Bits() % 2)};
    options.request.set_seed(current.dice.Bits());
    for (const double value : current.robot.initial_state) options.request.add_state(value);
    for (const Policy& policy : {agent, Policy()}) {
      v1::Path whole = Must(RunEpisode(model, policy, options)).path;
      v1::Path stepped = PathInSteps(model, policy, options);
      whole.clear_cost();
      stepped.clear_cost();
      if (whole.DebugString() != stepped.DebugString())
        Case::Fail(whole.ShortDebugString() + "\nbut in steps,\n" + stepped.ShortDebugString());
    }
  });
}

}  // namespace
}  // namespace feint::generated
