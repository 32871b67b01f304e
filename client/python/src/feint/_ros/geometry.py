"""Poses and velocities in the plane. A point is a complex number."""

import cmath
import math
from dataclasses import dataclass
from typing import Any

Velocity = tuple[float, float, float]
"""Forward, to the left, and about the vertical, in the robot's frame."""

STILL: Velocity = (0.0, 0.0, 0.0)

# The index of each state's name in (x, y, heading, forward, left, turn), and of each control's name
# in a Velocity.
STATES = {"x": 0, "y": 1, "heading": 2, "speed": 3, "vx": 3, "vy": 4, "turn_rate": 5}
CONTROLS = {"linear": 0, "forward": 0, "left": 1, "angular": 2}


@dataclass(frozen=True)
class Pose:
    """A position and a heading, or the transform out of a frame that has that pose."""

    position: complex = 0j
    heading: float = 0.0

    def place(self, points: Any) -> Any:
        """Points that are given in this pose's frame, in the outer frame."""
        return self.position + cmath.rect(1, self.heading) * points

    def then(self, other: "Pose") -> "Pose":
        """A pose that is given in this pose's frame, in the outer frame."""
        return Pose(self.place(other.position), self.heading + other.heading)

    def moved(self, velocity: Velocity, seconds: float) -> "Pose":
        """The pose after that time at a constant velocity, by the midpoint rule."""
        forward, left, turn = (seconds * rate for rate in velocity)
        return self.then(Pose(complex(forward, left) * cmath.rect(1, turn / 2), turn))

    def is_finite(self) -> bool:
        return cmath.isfinite(self.position) and math.isfinite(self.heading)


def heading_of(q: Any) -> float:
    """The yaw of a ROS quaternion."""
    return math.atan2(2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z)


def pose_of(message: Any) -> Pose:
    return Pose(complex(message.position.x, message.position.y), heading_of(message.orientation))
