"""The map as its messages and their updates leave it."""

import cmath
import math
from collections import deque
from typing import Any

import numpy as np

from feint._ros.causes import Unready
from feint._ros.geometry import pose_of
from feint.v1 import scenario_pb2

_LARGEST_SIDE = 1024  # of a map that a request holds
_LEAST_SIDE = 16
_UNKNOWN_CELL = 255

# A map counts as live once this many intervals in a row were alike. It is then stale after so many
# of them, and at least so many seconds.
_INTERVALS = 3
_ALIKE = 3
_INTERVALS_MISSED = 5
_LEAST_TIMEOUT = 2.0


class Costmap:
    """Raises Unready for a message that makes no sense."""

    def __init__(self, message: Any) -> None:
        info, cells = message.info, np.asarray(message.data, np.int8)
        self.frame: str = message.header.frame_id
        self._origin, self._resolution = pose_of(info.origin), info.resolution
        if not (0 < cells.size == info.height * info.width and 0 < info.resolution < math.inf):
            raise Unready("the map is empty, or its cells do not fit its size")
        if not self._origin.is_finite():
            raise Unready("the map's origin is not a number")
        self._cells = cells.reshape(info.height, info.width)
        self._window: tuple[object, scenario_pb2.Map] | None = None

    def update(self, message: Any) -> None:
        x, y, cells = message.x, message.y, np.asarray(message.data, np.int8)
        area = self._cells[y : y + message.height, x : x + message.width]
        if min(x, y) < 0 or not cells.size == area.size == message.height * message.width:
            raise Unready("an update of the map does not fit it")
        area[:] = cells.reshape(area.shape)
        self._window = None

    def around(
        self, robot: complex, metres: float, occupied_from: float, unknown_free: bool
    ) -> scenario_pb2.Map:
        """A square of that side, which moves seldom and keeps the robot near its middle."""
        side = int(min(max(metres / self._resolution, _LEAST_SIDE), _LARGEST_SIDE))
        cell = (robot - self._origin.position) * cmath.rect(
            1 / self._resolution, -self._origin.heading
        )
        stride = side // 4
        row, column = (
            min(max(round(at / stride - 2) * stride, 0), max(size - side, 0))
            for at, size in zip((cell.imag, cell.real), self._cells.shape, strict=True)
        )
        key = row, column, side, occupied_from, unknown_free
        if self._window is None or self._window[0] != key:
            cells = self._cells[row : row + side, column : column + side]
            known = bytes(100 * (value >= occupied_from) for value in range(128))
            corner = self._origin.place(complex(column, row) * self._resolution)
            window = scenario_pb2.Map(
                height=cells.shape[0],
                width=cells.shape[1],
                resolution=self._resolution,
                origin=[corner.real, corner.imag, self._origin.heading],
                cells=cells.tobytes().translate(known + bytes([_UNKNOWN_CELL]) * 128),
                unknown="UNKNOWN_FREE" if unknown_free else "UNKNOWN_OCCUPIED",
            )
            self._window = key, window
        return self._window[1]


class Pulse:
    """Tells a map that has stopped coming from one that was only ever sent once."""

    def __init__(self) -> None:
        self._times: deque[float] = deque(maxlen=_INTERVALS + 1)
        self._own_timeout = math.inf

    def beat(self, now: float) -> None:
        self._times.append(now)
        intervals = np.diff(self._times)
        if len(intervals) == _INTERVALS and max(intervals) < _ALIKE * min(intervals):
            self._own_timeout = max(_INTERVALS_MISSED * max(intervals), _LEAST_TIMEOUT)

    def restart(self, now: float) -> None:
        self._times.clear()
        self._times.append(now)

    def has_stopped(self, now: float, timeout: float) -> bool:
        """A timeout of 0 is found from the beats."""
        return now - self._times[-1] > (timeout or self._own_timeout)
