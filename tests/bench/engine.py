"""Times actions through feint.Agent on the engine, beside pytorch_mppi, in one process.

It also runs the examples of Python simulators, which need this environment's libraries.
"""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import feint
import numpy as np
import torch
from figures import ROOT, show
from peers import in_turns, measure
from pytorch_mppi import MPPI
from workloads import wrap

PATHS, STEPS, START = 1000, 30, (np.pi, 0.0)


def median_ms(*actions: Callable[[], object], turns: int = 15) -> list[float]:
    """In turns, so that a slow spell of the machine hits all alike."""
    times: list[list[float]] = [[] for _ in actions]
    for _ in range(turns):
        for act, own in zip(actions, times, strict=True):
            until = time.perf_counter() + 0.1
            while (start := time.perf_counter()) < until:
                act()
                own.append(time.perf_counter() - start)
    return [1e3 * statistics.median(own) for own in times]


def feint_action(step: Any = None) -> Callable[[], object]:
    file = ROOT / "deploy/scenarios/pendulum.yaml"
    scenario = feint.Engine(file).get_scenario("pendulum").scenario
    scenario.horizon = STEPS
    if step:
        scenario.ClearField("dynamics")
        scenario.simulator.plugin = "step"
    engine = feint.Engine(scenario, simulators={"step": step} if step else {})
    agent = feint.Agent(engine, "pendulum", method="guided", samples=PATHS)
    state = np.array(START)
    return lambda: agent.act(state)


def mppi_action(dynamics: Any, dtype: torch.dtype) -> Callable[[], object]:
    def cost(states: Any, actions: Any) -> Any:
        return wrap(torch, states[:, 0]) ** 2 + 0.1 * states[:, 1] ** 2 + 0.001 * actions[:, 0] ** 2

    limit = torch.tensor([2], dtype=dtype)
    controller = MPPI(
        dynamics, cost, 2, torch.diag(limit**2), PATHS, STEPS, u_min=-limit, u_max=limit
    )
    state = torch.tensor(START, dtype=dtype)
    return lambda: controller.command(state)


def swing(xp: Any, states: Any, actions: Any) -> Any:
    rates = xp.clip(states[:, 1] + (15 * xp.sin(states[:, 0]) + 3 * actions[:, 0]) * 0.05, -8, 8)
    return xp.stack((states[:, 0] + rates * 0.05, rates), 1)


def same_function(name: str, for_feint: Any, for_mppi: Any, dtype: torch.dtype) -> None:
    best = {}
    for threads in (1, 2):
        torch.set_num_threads(threads)
        best[threads] = median_ms(feint_action(for_feint), mppi_action(for_mppi, dtype))
    ours, theirs = (min(times) for times in zip(*best.values(), strict=True))
    print(f"the same {name} on both sides")
    show("Feint", ours, "ms")
    show("pytorch_mppi", theirs, "ms")
    show("faster than pytorch_mppi", theirs / ours, "times", least=1)


def main() -> None:
    peer = min(measure("pytorch_mppi", "pendulum"), key=lambda trial: trial.ms)
    act = feint_action()
    ours, theirs = in_turns(peer, lambda: median_ms(act, turns=3)[0])
    print(f"pendulum as formulas, {PATHS:,} paths of {STEPS} steps")
    show("Feint, through Agent", ours, "ms")
    show("pytorch_mppi", theirs, f"ms        {peer}")
    show("faster than pytorch_mppi", theirs / ours, "times", least=15)

    torch.set_grad_enabled(False)
    tensor = torch.from_numpy
    same_function(
        "NumPy function",
        lambda states, actions, t: swing(np, states, actions),
        lambda states, actions: tensor(swing(np, states.numpy(), actions.numpy())),
        torch.float64,
    )
    layers = [torch.nn.Linear(3, 64), torch.nn.Tanh(), torch.nn.Linear(64, 64), torch.nn.Tanh()]
    network = torch.nn.Sequential(*layers, torch.nn.Linear(64, 2))

    def learned(states: Any, actions: Any) -> Any:
        return states + 0.05 * network(torch.cat((states, actions), 1))

    same_function(
        "PyTorch network",
        lambda states, actions, t: learned(tensor(states).float(), tensor(actions).float()),
        learned,
        torch.float32,
    )
    print("examples")
    for example in ("torch_model.py", "mujoco_rollout.py"):
        output = subprocess.check_output(
            [sys.executable, ROOT / "client/python/examples" / example]
        )
        show(f"{example}: from upright", float(output.split()[-2]), "rad", most=0.2)


if __name__ == "__main__":
    main()
