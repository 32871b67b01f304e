"""The occupancy grid from ROS, the window of it that a request holds, and its staleness."""

import cmath
import math
from collections import deque
from typing import Any

import numpy as np

from feint._ros.causes import Unready
from feint._ros.geometry import pose_of
from feint.v1 import scenario_pb2

# The bounds on a window's side, in cells.
_LARGEST_SIDE = 1024
_LEAST_SIDE = 16
_STRIDES_PER_SIDE = 4  # a window moves in strides of this fraction of its side

_OCCUPIED_CELL = 100
_UNKNOWN_CELL = 255

# A map counts as periodic once, of this many intervals in a row, the longest is less than this
# multiple of the shortest.
_INTERVALS = 3
_MOST_INTERVAL_RATIO = 3
# It is then stale after this many of the longest interval, but no sooner than this many seconds.
_INTERVALS_MISSED = 5
_LEAST_TIMEOUT = 2.0


class Costmap:
    """An OccupancyGrid with its updates applied. Raises Unready for a malformed message."""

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
        """A square window of side `metres`, with the robot near its middle.

        It moves in strides, since the controller must prepare each new map.
        """
        side = int(min(max(metres / self._resolution, _LEAST_SIDE), _LARGEST_SIDE))
        cell = (robot - self._origin.position) * cmath.rect(
            1 / self._resolution, -self._origin.heading
        )
        stride = side // _STRIDES_PER_SIDE
        row, column = (
            min(max(round(at / stride - _STRIDES_PER_SIDE / 2) * stride, 0), max(size - side, 0))
            for at, size in zip((cell.imag, cell.real), self._cells.shape, strict=True)
        )
        key = row, column, side, occupied_from, unknown_free
        if self._window is None or self._window[0] != key:
            cells = self._cells[row : row + side, column : column + side]
            # A table over bytes: 0 to 127 are thresholded, and negative cells are unknown.
            known = bytes(_OCCUPIED_CELL * (value >= occupied_from) for value in range(128))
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


class Watchdog:
    """Tells a map that has stopped coming from one that was only ever sent once."""

    def __init__(self) -> None:
        self._times: deque[float] = deque(maxlen=_INTERVALS + 1)
        self._own_timeout = math.inf

    def note_message(self, now: float) -> None:
        self._times.append(now)
        intervals = np.diff(self._times)
        if len(intervals) == _INTERVALS and max(intervals) < _MOST_INTERVAL_RATIO * min(intervals):
            self._own_timeout = max(_INTERVALS_MISSED * max(intervals), _LEAST_TIMEOUT)

    def restart(self, now: float) -> None:
        self._times.clear()
        self._times.append(now)

    def has_stopped(self, now: float, timeout: float) -> bool:
        """With a `timeout` of 0, it uses the one that it has found from the messages' intervals."""
        return now - self._times[-1] > (timeout or self._own_timeout)
