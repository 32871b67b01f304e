"""A planner's route, and how far along it the robot has come."""

import numpy as np
from numpy.typing import NDArray

from feint._ros.geometry import Pose

Points = NDArray[np.complex128]

_MOST_POINTS = 10_000  # the most that a request holds; a longer route is thinned

# The robot begins at the route's start, unless another point is nearer by this many metres.
_START_TOLERANCE = 1.0

# The route is transformed again once a drift of its frame has moved either end of the next
# _NEXT_STRETCH metres by _MOST_DRIFT metres.
_MOST_DRIFT = 0.02
_NEXT_STRETCH = 3.0


class Route:
    """A route in its own frame, with the arc length that the robot has reached.

    The scenario forgets its progress whenever it is sent other points. So the points change only
    when the route's frame has drifted, and they then start from where the robot is.
    """

    def __init__(self, frame: str, points: Points, last_heading: float) -> None:
        self.frame, self.last_heading = frame, last_heading
        kept = np.linspace(0, len(points) - 1, min(len(points), _MOST_POINTS)).round().astype(int)
        self._points = points[kept]
        self._lengths = np.r_[0, np.cumsum(abs(np.diff(self._points)))]
        self._reached: float | None = None
        self._placed: tuple[Pose, Points] | None = None

    @property
    def has_length(self) -> bool:
        return bool(self._lengths[-1] > 0)

    @property
    def remaining(self) -> float:
        return float(self._lengths[-1]) - (self._reached or 0.0)

    def ahead_of(self, robot: complex, frame: Pose) -> Points:
        """The rest of the route, in the frame that `robot` is given in.

        `frame` is the pose of the route's frame in that one. The same array is returned until the
        frame drifts, so a caller can cache by identity.
        """
        reached = self._advance((robot - frame.position) * np.exp(-1j * frame.heading))
        ends = self._at(np.array([reached, reached + _NEXT_STRETCH]))
        if self._placed and max(abs(frame.place(ends) - self._placed[0].place(ends))) < _MOST_DRIFT:
            return self._placed[1]
        rest = np.r_[ends[0], self._points[self._lengths > reached]]
        self._placed = frame, frame.place(rest)
        return self._placed[1]

    def place_anew(self) -> None:
        self._placed = None

    def _at(self, lengths: NDArray[np.float64] | float) -> Points:
        return np.asarray(np.interp(lengths, self._lengths, self._points), np.complex128)

    def _advance(self, robot: complex) -> float:
        """Updates the arc length s that the robot has reached, as the scenario's `advance` does.

        It searches from s to s + 2d, where d is the robot's distance from the point at s.
        """
        if self._reached is None:
            nearest = self._nearest(robot, 0, float(self._lengths[-1]))
            farther = abs(self._points[0] - robot) - abs(self._at(nearest) - robot)
            self._reached = 0.0 if farther < _START_TOLERANCE else nearest
        else:
            reach = 2 * float(abs(self._at(self._reached) - robot))
            self._reached = self._nearest(robot, self._reached, self._reached + reach)
        return self._reached

    def _nearest(self, robot: complex, first: float, last: float) -> float:
        """The arc length between `first` and `last` at which the route is nearest to the robot."""
        last = min(last, float(self._lengths[-1]))
        lengths = np.r_[
            first, self._lengths[(self._lengths > first) & (self._lengths < last)], last
        ]
        corners = self._at(lengths)
        starts, legs = corners[:-1], np.diff(corners)
        squares = np.maximum(abs(legs) ** 2, np.finfo(float).tiny)
        shares = np.clip(((robot - starts) * legs.conj()).real, 0, squares) / squares
        best = np.argmin(abs(starts + shares * legs - robot))
        return float(lengths[best] + shares[best] * (lengths[best + 1] - lengths[best]))
