"""The particle filter of two missions in NumPy and in JAX, in float32, to time beside Feint's."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

POPULATION, LEAST_SHARE = 256, 0.6
FIRES = [(20 + 30 * i, 1 - 2 * (i % 2)) for i in range(6)]

# Takes a seed, and returns the value.
Filter = Callable[[int], float]


@dataclass(frozen=True)
class Mission:
    states: int
    steps: int
    kl_weight: float
    step: Callable[[Any, Any, Any], tuple[Any, Any]]  # (library, state, noise) -> (cost, next)


def hold(xp: Any, state: Any, noise: Any) -> tuple[Any, Any]:
    (x,) = state
    return (x - 1.5) ** 2, (x + 0.3 * (noise - 0.5 * x),)


def drive(xp: Any, state: Any, noise: Any) -> tuple[Any, Any]:
    x, y, heading = state
    burns = False
    for fire_x, fire_y in FIRES:
        burns = burns | ((x - fire_x) ** 2 + (y - fire_y) ** 2 <= 16)
    error = xp.arctan(-y / 6) - heading
    turn = 0.3 * (error - 2 * np.pi * xp.floor(error / (2 * np.pi) + 0.5)) + 0.2 * noise
    return burns, (x + xp.cos(heading), y + xp.sin(heading), heading + turn)


MISSIONS = {"long-hold": Mission(1, 500, 4, hold), "fire-road": Mission(3, 200, 0.5, drive)}


def value_of(mission: Mission, log_weights: Any) -> float:
    logs = np.asarray(log_weights, np.float64)
    return float(-mission.kl_weight * (logs.max() + np.log(np.exp(logs - logs.max()).mean())))


def numpy_filter(mission: Mission, paths: int) -> Filter:
    shape = paths // POPULATION, POPULATION

    def run(seed: int) -> float:
        rng = np.random.Generator(np.random.SFC64(seed))
        state = [np.zeros(shape, np.float32) for _ in range(mission.states)]
        logs = np.zeros(shape, np.float32)
        for t in range(mission.steps):
            cost, state = mission.step(np, state, rng.standard_normal(shape, np.float32))
            logs -= cost * np.float32(1 / mission.kl_weight)
            if t % 2 == 0:
                continue
            top = logs.max(1, keepdims=True)
            weights = np.exp(logs - top)
            total = weights.sum(1)
            rows = np.flatnonzero(total**2 < LEAST_SHARE * POPULATION * (weights**2).sum(1))
            if len(rows) == 0:
                continue
            running = weights[rows].cumsum(1)
            ends = running * (POPULATION / running[:, -1:]) + rng.random((len(rows), 1))
            ends = np.minimum(ends.astype(np.intp), POPULATION)
            ends[:, -1] = POPULATION
            children = np.diff(ends, prepend=0).ravel()
            for values in state:
                values[rows] = values[rows].ravel().repeat(children).reshape(-1, POPULATION)
            logs[rows] = top[rows] + np.log(total[rows, None] / POPULATION)
        return value_of(mission, logs)

    return run


def jax_filter(mission: Mission, paths: int) -> Filter:
    shape = paths // POPULATION, POPULATION
    lanes, rows = jnp.arange(POPULATION), jnp.arange(shape[0])[:, None]

    def two_steps(carried: Any, draws: Any) -> tuple[Any, None]:
        (state, logs), (noise, offset) = carried, draws
        for each in noise:
            cost, state = mission.step(jnp, state, each)
            logs = logs - cost / mission.kl_weight
        top = logs.max(1, keepdims=True)
        weights = jnp.exp(logs - top)
        total = weights.sum(1, keepdims=True)
        due = total**2 < LEAST_SHARE * POPULATION * (weights**2).sum(1, keepdims=True)
        starts = ((weights.cumsum(1) - weights) * POPULATION / total + offset).astype(int)
        marks = jnp.zeros(shape, int).at[rows, starts].max(lanes, mode="drop")
        parents = jnp.where(due, jax.lax.cummax(marks, axis=1), lanes)
        state = tuple(jnp.take_along_axis(values, parents, 1) for values in state)
        return (state, jnp.where(due, top + jnp.log(total / POPULATION), logs)), None

    @jax.jit
    def roll(key: Any) -> Any:
        first, second = jax.random.split(key)
        pairs = mission.steps // 2
        draws = (
            jax.random.normal(first, (pairs, 2, *shape)),
            jax.random.uniform(second, (pairs, shape[0], 1)),
        )
        start = tuple(jnp.zeros(shape) for _ in range(mission.states)), jnp.zeros(shape)
        return jax.lax.scan(two_steps, start, draws)[0][1]

    return lambda seed: value_of(mission, roll(jax.random.key(seed, impl="rbg")))
