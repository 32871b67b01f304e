"""Gymnasium's environments, each with the cost that the scenario of the same id has."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import gymnasium
import numpy as np

Array = Any
Policy = Callable[[Array], Array]


@dataclass(frozen=True)
class Task:
    environment: str
    scenario_id: str
    steps: int
    horizon: int
    bound: float  # of each action
    seeds: Sequence[int]
    # Settings to try, in every pairing. With MuJoCo, Feint tries the spreads too.
    spreads: Sequence[float]
    temperatures: Sequence[float]
    # Of an array library, states and actions, with the entries on the last axis.
    stage_cost: Callable[[Any, Array, Array], Array]
    terminal_cost: Callable[[Array], Array] = lambda states: 0
    dynamics: Callable[[Any, Array, Array], Sequence[Array]] | None = None  # or MuJoCo's
    start: Callable[[int], Sequence[float]] | None = None  # or the environment's
    other_horizons: Sequence[int] = ()  # that the peer may prefer

    def run(self, policy: Policy, seed: int) -> float:
        """The return of one episode."""
        world: Any = gymnasium.make(self.environment).unwrapped
        world.reset(seed=seed)
        if self.start:
            world.state = np.array(self.start(seed))
        total = 0.0
        for _ in range(self.steps):
            state = np.array(world.state if self.dynamics else world.state_vector(), np.float64)
            action = policy(state)
            if self.environment == "CartPole-v1":  # which knows neither this task nor a soft push
                world.force_mag, world.steps_beyond_terminated = 10 * float(action[0]), None
                world.step(1)
                total -= self.stage_cost(np, state, action)
                continue
            _, reward, ended, _, _ = world.step(action)
            total += reward
            if ended:
                break
        return float(total)


def swing(xp: Any, s: Array, u: Array) -> Sequence[Array]:
    rate = xp.clip(s[..., 1] + (15 * xp.sin(s[..., 0]) + 3 * u[..., 0]) * 0.05, -8, 8)
    return s[..., 0] + rate * 0.05, rate


def swing_cost(xp: Any, s: Array, u: Array) -> Array:
    angle = (s[..., 0] + np.pi) % (2 * np.pi) - np.pi
    return angle**2 + 0.1 * s[..., 1] ** 2 + 0.001 * u[..., 0] ** 2


def cart(xp: Any, s: Array, u: Array) -> Sequence[Array]:
    x, speed, angle, rate = (s[..., i] for i in range(4))
    sine, cosine = xp.sin(angle), xp.cos(angle)
    thrust = (10 * u[..., 0] + 0.05 * rate**2 * sine) / 1.1
    spin = (9.8 * sine - cosine * thrust) / (0.5 * (4 / 3 - 0.1 * cosine**2 / 1.1))
    accel = thrust - 0.05 * spin * cosine / 1.1
    return x + 0.02 * speed, speed + 0.02 * accel, angle + 0.02 * rate, rate + 0.02 * spin


def cart_cost(xp: Any, s: Array, u: Array) -> Array:
    motion = 0.1 * s[..., 0] ** 2 + 0.01 * s[..., 1] ** 2 + 0.005 * s[..., 3] ** 2
    return 1 - xp.cos(s[..., 2]) + motion + 0.01 * u[..., 0] ** 2


def hop_cost(xp: Any, s: Array, u: Array) -> Array:
    falling = xp.maximum(abs(s[..., 2]) - 0.12, 0) + xp.maximum(1 - s[..., 1], 0)
    return 0.001 * (u**2).sum(-1) + 100 * falling


def reach_cost(xp: Any, s: Array, u: Array) -> Array:
    tip = 0.1 * xp.exp(1j * s[..., 0]) + 0.11 * xp.exp(1j * (s[..., 0] + s[..., 1]))
    return abs(s[..., 2] + 1j * s[..., 3] - tip) + (u**2).sum(-1)


def spread_start(k: int) -> Sequence[float]:
    """One of 20 starts all round the pendulum's circle."""
    return -np.pi + (k + 0.5) * np.pi / 10, 7 * k % 20 / 9.5 - 1


PENDULUM = Task(
    "Pendulum-v1",
    "pendulum",
    200,
    40,
    2,
    range(10),
    (1, 2, 4),
    (0.03, 0.3, 3),
    swing_cost,
    dynamics=swing,
    other_horizons=(20,),
)
SWING_UP = Task(
    "CartPole-v1",
    "swing-up",
    200,
    60,
    1,
    range(5),
    (0.15, 0.3, 0.7),
    (0.002, 0.01, 0.1),
    cart_cost,
    dynamics=cart,
    start=lambda seed: (0, 0, np.pi + 0.05 * (seed - 2), 0),
)
CHEETAH = Task(
    "HalfCheetah-v5",
    "half-cheetah",
    100,
    12,
    1,
    range(10),
    (0.3, 0.5, 0.8),
    (0.1, 0.5, 2.5),
    lambda xp, s, u: 0.1 * (u**2).sum(-1),
    lambda s: -s[..., 0] / 0.05,
)
HOPPER = Task(
    "Hopper-v5",
    "hopper",
    150,
    25,
    1,
    range(6),
    (0.4, 0.7, 1.2),
    (0.3, 2),
    hop_cost,
    lambda s: -s[..., 0] / 0.008,
)
REACHER = Task(
    "Reacher-v5", "reacher", 50, 20, 1, range(10), (0.03, 0.06, 0.15), (0.02, 0.1, 0.5), reach_cost
)
