"""Learns a pendulum's dynamics in PyTorch, and swings it up with the network as the simulator."""

import feint
import numpy as np
import torch
from numpy.typing import NDArray

Array = NDArray[np.float64]

SCENARIO = """
id: pendulum
horizon: 30
receding: true
samples: 600
iterations: 2
method: refine
state: [angle, rate]
control: [torque]
simulator: {plugin: learned}
reference: {gaussian: {mean: 0, stddev: 2}}
limits: {torque: [-2, 2]}
stage_cost: wrap(angle)^2 + 0.1 * rate^2
"""


def pendulum(states: Array, actions: Array) -> Array:
    rates = states[:, 1] + 0.05 * (15 * np.sin(states[:, 0]) + 3 * actions[:, 0])
    return np.column_stack([states[:, 0] + 0.05 * rates, rates])


def features(states: Array, actions: Array) -> torch.Tensor:
    angles, rates = states.T
    return torch.from_numpy(np.column_stack([np.sin(angles), rates / 8, actions / 2])).float()


def train() -> torch.nn.Module:
    rng = np.random.default_rng(0)
    torch.manual_seed(0)
    network = torch.nn.Sequential(torch.nn.Linear(3, 32), torch.nn.Tanh(), torch.nn.Linear(32, 2))
    optimiser = torch.optim.Adam(network.parameters(), 0.003)
    for _ in range(2000):
        states, actions = rng.uniform(-8, 8, (256, 2)), rng.uniform(-2, 2, (256, 1))
        changes = torch.from_numpy(pendulum(states, actions) - states).float()
        optimiser.zero_grad()
        torch.nn.functional.mse_loss(network(features(states, actions)), changes).backward()
        optimiser.step()
    return network.requires_grad_(False)


if __name__ == "__main__":
    model = train()

    def step(states: Array, actions: Array, t: int) -> Array:
        changes: Array = model(features(states, actions)).numpy()
        return states + changes

    agent = feint.Agent(feint.Engine(SCENARIO, simulators={"learned": step}), "pendulum", seed=1)
    state = np.array([[np.pi, 0]])
    for _ in range(120):
        state = pendulum(state, agent.act(state[0]).action[None])
    print(f"from upright: {abs(np.angle(np.exp(1j * state[0, 0]))):.3f} rad")
