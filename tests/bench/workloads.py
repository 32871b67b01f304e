"""The benchmark's robots, written once for any array library with NumPy's functions.

A state is a tuple of float32 arrays, one entry per path, which is the layout that all three
libraries run fastest. Each workload has the equations of the scenario that Feint is timed on.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

Array = Any


@dataclass(frozen=True)
class Library:
    xp: Any
    to_index: Callable[[Array], Array]
    tables: dict[str, Array]  # those of `tables`, in the library's own type
    paths_in_rows: bool = False  # the layout of a network's values


@dataclass(frozen=True)
class Step:
    state: tuple[Array, ...]
    action: tuple[Array, ...]
    cost: Array
    goes_on: Array | None = None  # false where the path stopped before this step


@dataclass(frozen=True)
class Workload:
    step: Callable[[Library, Sequence[Array], Sequence[Array], Any], Step]  # state, noise, t
    start: tuple[float, ...]
    controls: int
    paths: int
    steps: int
    kl_weight: float
    stops: bool = False
    lead: float | None = None  # the target, over the fastest peer, unless it is that of formulas
    layers: tuple[int, ...] = ()  # of a network, from its inputs to its outputs


def wave(scale: float, *shape: int) -> Array:
    return scale * np.sin(np.arange(math.prod(shape), dtype=float) ** 2).reshape(shape)


def tables(work: Workload) -> dict[str, Array]:
    odd = np.arange(110) // 10 % 2 == 1
    found = {"occupancy": np.outer(~odd, odd).ravel()}
    for i, (inputs, outputs) in enumerate(itertools.pairwise(work.layers)):
        found[f"W{i}"] = wave((2 / inputs) ** 0.5, outputs, inputs)
        found[f"b{i}"] = wave(0.1, outputs)
    return {name: table.astype(np.float32) for name, table in found.items()}


def wrap(xp: Any, angle: Array) -> Array:
    return angle - 2 * math.pi * xp.floor(angle * (0.5 / math.pi) + 0.5)


def unicycle(library: Library, state: Sequence[Array], noise: Sequence[Array], t: Any) -> Step:
    xp = library.xp
    x, y, speed, heading = state
    dx, dy = 45 - x, -y
    distance = xp.sqrt(dx * dx + dy * dy)
    accel = -0.1 * (speed - distance / (50 - t)) + 0.5**0.5 * noise[0]
    turn = -0.2 * (heading - xp.arctan(dy / dx)) + 0.5**0.5 * noise[1]
    x, y = x + speed * xp.cos(heading), y + speed * xp.sin(heading)
    # Paying after the move covers the terminal cost too, since the start is not on fire.
    fire = (x >= 0) & (x <= 30) & (abs(y) >= 1) & (abs(y) <= 15)
    return Step((x, y, speed + accel, heading + turn), (accel, turn), fire, distance > 5)


def pendulum(library: Library, state: Sequence[Array], noise: Sequence[Array], t: Any) -> Step:
    xp = library.xp
    angle, rate = state
    torque = xp.clip(2 * noise[0], -2, 2)
    cost = wrap(xp, angle) ** 2 + 0.1 * rate**2 + 0.001 * torque**2
    rate = xp.clip(rate + (15 * xp.sin(angle) + 3 * torque) * 0.05, -8, 8)
    return Step((angle + rate * 0.05, rate), (torque,), cost)


def map_drive(library: Library, state: Sequence[Array], noise: Sequence[Array], t: Any) -> Step:
    xp = library.xp
    x, y, heading = state
    linear, angular = xp.clip(0.2 * noise[0], -0.35, 0.5), xp.clip(0.2 * noise[1], -0.5, 0.5)
    # No path can reach the edge of the map, so the index needs no bounds.
    occupied = library.tables["occupancy"][
        library.to_index(y * 10) * 110 + library.to_index(x * 10)
    ]
    cost = 5 * ((x - 4.3) ** 2 + (y - 3.8) ** 2 + wrap(xp, heading - 0.3) ** 2) + 20 * occupied
    stride = linear * 0.02
    moved = x + stride * xp.cos(heading), y + stride * xp.sin(heading), heading + angular * 0.02
    return Step(moved, (linear, angular), cost)


def quadrotor(library: Library, state: Sequence[Array], noise: Sequence[Array], t: Any) -> Step:
    xp = library.xp
    x, y, z, vx, vy, vz, roll, pitch, yaw, p, q, r = state
    thrust = xp.clip(9.81 - vz + 1.5 * noise[0], 0, 20)
    torques = (
        xp.clip(0.12 * noise[1] - 0.4 * roll - 0.1 * p, -0.5, 0.5),
        xp.clip(0.12 * noise[2] - 0.4 * pitch - 0.1 * q, -0.5, 0.5),
        xp.clip(0.02 * noise[3] - 0.2 * wrap(xp, yaw) - 0.12 * r, -0.1, 0.1),
    )
    sin_roll, sin_pitch, sin_yaw = xp.sin(roll), xp.sin(pitch), xp.sin(yaw)
    cos_roll, cos_pitch, cos_yaw = xp.cos(roll), xp.cos(pitch), xp.cos(yaw)
    swing = (q * sin_roll + r * cos_roll) / cos_pitch
    tilt = sin_pitch * cos_roll
    rates = (
        *(vx, vy, vz),
        thrust * (cos_yaw * tilt + sin_yaw * sin_roll) - 0.2 * vx,
        thrust * (sin_yaw * tilt - cos_yaw * sin_roll) - 0.2 * vy,
        thrust * cos_pitch * cos_roll - 9.81 - 0.2 * vz,
        *(p + swing * sin_pitch, q * cos_roll - r * sin_roll, swing),
        *(100 * torques[0] - r * q, 100 * torques[1] + r * p, 50 * torques[2]),
    )
    gap = xp.clip(xp.sqrt((x - 3) ** 2 + (y - 0.8) ** 2) - 0.4, 0, None) - 0.3
    to_goal = xp.sqrt((6 - x) ** 2 + (2 - y) ** 2 + (3 - z) ** 2)
    speed_squared = vx**2 + vy**2 + vz**2
    cost = 2 * to_goal + 0.15 * speed_squared + 3 * (roll**2 + pitch**2)
    cost = cost + 30 * xp.clip(0.4 - gap, 0, None) ** 2
    cost = xp.where((gap < 0.05) | (z < 0.3), cost + 1000, cost)
    moved = tuple(value + 0.04 * rate for value, rate in zip(state, rates, strict=True))
    return Step(moved, (thrust, *torques), cost, (to_goal >= 0.2) | (speed_squared >= 0.09))


def network(library: Library, state: Sequence[Array], noise: Sequence[Array], t: Any) -> Step:
    xp, in_rows = library.xp, library.paths_in_rows
    values = xp.stack((*state, *noise), 1 if in_rows else 0)
    for i in range(len(library.tables) // 2):
        weights, bias = library.tables[f"W{i}"], library.tables[f"b{i}"]
        values = xp.tanh(values) if i > 0 else values
        values = values @ weights.T + bias if in_rows else weights @ values + bias[:, None]
    rates = values.T if in_rows else values
    moved = tuple(value + 0.05 * rates[i] for i, value in enumerate(state))
    return Step(moved, tuple(noise), sum(value * value for value in state))


def learned(lead: float, *hidden: int) -> Workload:
    start = 1, 0, -1, 0, 0.5, 0
    return Workload(network, start, 2, 2048, 50, 1, lead=lead, layers=(8, *hidden, 6))


# By the name of Feint's benchmark.
WORKLOADS = {
    "unicycle": Workload(unicycle, (0, 0, 0, 0), 2, 100_000, 50, 0.5, stops=True),
    "pendulum": Workload(pendulum, (math.pi, 0), 1, 1000, 30, 1),
    "map-drive-2048": Workload(map_drive, (3.99, 4.02, 0.6), 2, 2048, 100, 1),
    "map-drive-16384": Workload(map_drive, (3.99, 4.02, 0.6), 2, 16_384, 100, 1),
    "quadrotor": Workload(quadrotor, (0, 0, 1, *[0] * 9), 4, 8192, 50, 6, stops=True),
    "network-2x64": learned(2.5, 64, 64),
    "network-3x256": learned(1, 256, 256, 256),
}
