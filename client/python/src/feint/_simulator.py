"""Adapts a Python function to the way that the engine calls a simulator."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from feint._arrays import Array

Simulator = Callable[[Array, Array, int], ArrayLike]
"""step(states, actions, t) gives the next states. Each has a row for every path."""

NativeStep = Callable[[bytearray, bytearray, int, int], Array]


def adapt(name: str, simulator: Simulator) -> NativeStep:
    if not callable(simulator):
        raise TypeError(f"simulators.{name}: expected a function, got {type(simulator)}")

    def step(state_bytes: bytearray, action_bytes: bytearray, rows: int, t: int) -> Array:
        states = np.frombuffer(state_bytes).reshape(rows, -1)
        shape = states.shape
        returned = simulator(states, np.frombuffer(action_bytes).reshape(rows, -1), t)
        if isinstance(returned, tuple):
            raise ValueError(
                f"the simulator {name!r} must return the next states alone, not a tuple"
            )
        moved = np.asarray(returned)
        if moved.shape != shape or moved.dtype.kind not in "biuf":
            raise ValueError(
                f"the simulator {name!r} must return numbers of shape {shape}, "
                f"but gave {moved.dtype} of shape {moved.shape}"
            )
        return np.ascontiguousarray(moved, np.float64)

    return step
