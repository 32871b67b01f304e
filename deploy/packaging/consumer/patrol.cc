// Drives one episode through a server, and checks every action against libfeint in this process.
#include <cstdlib>
#include <iostream>
#include <utility>

#include "feint/agent.h"
#include "feint/model.h"

#if __has_include("core/errors/messages.h")
#error "Feint's internal headers must stay out of a user's include path"
#endif

template <typename T>
T OrExit(absl::StatusOr<T> result) {
  if (result.ok()) return *std::move(result);
  std::cerr << result.status() << "\n";
  std::exit(1);
}

int main(int argc, char** argv) {
  if (argc != 3) {
    std::cerr << "usage: patrol SCENARIO_FILE ADDRESS\n";
    return 2;
  }
  const feint::Model model = OrExit(feint::Model::Load(argv[1]));
  feint::Agent agent(OrExit(feint::Client::Create(argv[2])), model.scenario().id());
  agent.request().set_seed(1);
  agent.request().set_return_paths(1);

  auto state = model.scenario().initial_state();
  while (true) {
    feint::v1::ComputeActionRequest replay;
    replay.set_step(agent.step());
    *replay.mutable_state() = state;
    const auto response = OrExit(agent.Act(state));
    if (response.stopped()) break;

    replay.set_seed(response.seed());
    if (OrExit(model.ComputeAction(replay)).action(0) != response.action(0)) {
      std::cerr << "the server and libfeint disagree\n";
      return 1;
    }
    state = response.chosen_path().states(1).values();  // the model stands in for a robot
  }
  std::cout << "stopped at x = " << state[0] << "\n";
}
