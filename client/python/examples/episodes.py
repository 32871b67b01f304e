"""Controls a Gymnasium environment through a running server, one episode after another."""

import feint
import gymnasium
from tasks import TASKS, parse_arguments, report


def run_episode(client: feint.Client, name: str, seed: int) -> float:
    task = TASKS[name]
    agent = feint.Agent(client, task.scenario_id, seed=seed)
    with gymnasium.make(name) as environment:
        observation, _ = environment.reset(seed=seed)
        total = 0.0
        while not (response := agent.act(task.to_state(observation))).stopped:
            action = task.from_action(response.action)
            observation, reward, terminated, truncated, _ = environment.step(action)
            total += float(reward)
            if terminated or truncated:
                break
    return total


if __name__ == "__main__":
    arguments = parse_arguments(__doc__)
    with feint.Client(arguments.server) as client:
        report([run_episode(client, arguments.environment, i) for i in range(arguments.seeds)])
