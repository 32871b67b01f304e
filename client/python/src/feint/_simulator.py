"""Adapts a Python function to the way that the engine calls a simulator."""

from collections.abc import Callable

import numpy as np

from feint._arrays import Array, mask_of
from feint._labels import Entries, Rows

Simulator = Callable[[Array, Array, int], Rows]
"""step(states, actions, t) gives the next states. Each has a row for every path.

After the controls, `actions` has any disturbances and then any uncertain parameters, by name.
"""

NativeStep = Callable[[bytearray, bytearray, int, int], bytes]
"""Only bytes cross, so that C++ never releases an object whose destructor could run Python."""


def adapt(name: str, simulator: Simulator, entries: Entries) -> NativeStep:
    """Wraps a simulator, and checks what it returns. `entries` names the scenario's states."""

    def step(state_bytes: bytearray, action_bytes: bytearray, rows: int, t: int) -> bytes:
        states = np.frombuffer(state_bytes).reshape(rows, -1)
        shape = states.shape
        returned = simulator(states, np.frombuffer(action_bytes).reshape(rows, -1), t)
        if isinstance(returned, tuple):
            raise ValueError(
                f"the simulator {name!r} must return the next states alone, not a tuple"
            )
        returned = entries.rows(f"simulators.{name}()", returned)
        moved = np.asarray(returned)
        if moved.shape != shape or moved.dtype.kind not in "biuf":
            raise ValueError(
                f"the simulator {name!r} must return numbers of shape {shape}, "
                f"but gave {moved.dtype} of shape {moved.shape}"
            )
        if (mask := mask_of(returned)) is not None:
            moved = np.where(mask.any(axis=1, keepdims=True), np.nan, moved)
        return moved.astype(np.float64, copy=False).tobytes()

    return step
