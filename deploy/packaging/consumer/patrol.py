"""Drives one episode of unicycle-patrol through the server at an address, or from a file."""

import sys

import feint

connect = feint.Engine if sys.argv[1].endswith(".yaml") else feint.Client
with connect(sys.argv[1]) as client:
    state = client.get_scenario("unicycle-patrol").scenario.initial_state[:]
    agent = feint.Agent(client, "unicycle-patrol", seed=1, return_paths=1)
    while path := agent.act(state).chosen_path:
        state = path.states[1].tolist()  # the model stands in for a robot
print(f"stopped at x = {state[0]:.6g}")
