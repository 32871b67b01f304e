"""Four Gymnasium environments, each with the bundled scenario that models it."""

import argparse
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass
class Task:
    scenario_id: str
    to_state: Callable[[Any], Any]
    from_action: Callable[[Any], Any]


TASKS = {
    "Pendulum-v1": Task(
        "pendulum",
        to_state=lambda seen: [np.arctan2(seen[1], seen[0]), seen[2]],
        from_action=np.float32,
    ),
    "CartPole-v1": Task("cartpole", to_state=np.asarray, from_action=lambda push: int(push[0] > 0)),
    "MountainCarContinuous-v0": Task("mountain-car", to_state=np.asarray, from_action=np.float32),
    "Acrobot-v1": Task(
        "acrobot",
        to_state=lambda seen: [*np.arctan2(seen[1:4:2], seen[0:4:2]), *seen[4:]],
        from_action=lambda torque: round(torque[0]) + 1,
    ),
}


def parse_arguments(description: str | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("environment", choices=TASKS)
    parser.add_argument("--server", default="127.0.0.1:50051", metavar="ADDRESS")
    parser.add_argument("--seeds", type=int, default=10, help="episodes, seeded from 0")
    arguments = parser.parse_args()
    if arguments.seeds < 1:
        parser.error("--seeds must be at least 1")
    return arguments


def report(returns: list[float]) -> None:
    for seed, total in enumerate(returns):
        print(f"seed {seed}: return {total:.1f}")
    print(f"mean return {np.mean(returns):.1f}")
