"""Controls many copies of a Gymnasium environment at once, with one batch call per step."""

from typing import Any

import feint
import gymnasium
import numpy as np
from tasks import TASKS, parse_arguments, report


def run_episodes(client: feint.Client, name: str, count: int) -> list[float]:
    task = TASKS[name]
    agents = [feint.Agent(client, task.scenario_id, seed=seed) for seed in range(count)]
    environments = gymnasium.make_vec(name, count, vectorization_mode="sync")
    observations: Any = environments.reset(seed=0)[0]  # copy i gets seed i
    actions = np.zeros_like(environments.action_space.sample())
    totals = np.zeros(count)
    running = np.ones(count, dtype=bool)
    while running.any():
        copies = np.flatnonzero(running)
        requests = [agents[i].request(task.to_state(observations[i])) for i in copies]
        for i, outcome in zip(copies, client.batch_compute_actions(requests), strict=True):
            actions[i] = task.from_action(agents[i].advance(outcome).action)
        observations, rewards, terminated, truncated, _ = environments.step(actions)
        # A finished copy starts again by itself. Only its first episode counts.
        totals += rewards * running
        running &= ~(terminated | truncated)
    environments.close()
    return list(totals)


if __name__ == "__main__":
    arguments = parse_arguments(__doc__)
    with feint.Client(arguments.server) as client:
        report(run_episodes(client, arguments.environment, arguments.seeds))
