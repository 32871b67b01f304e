"""Poses in ROS messages, and the transforms between their frames."""

import math
from typing import Any

from rclpy.node import Node
from rclpy.time import Time

from feint._ros.driver import Pose


class Unready(Exception):
    """Why the robot must stand still."""


def heading_of(q: Any) -> float:
    return math.atan2(2 * (q.w * q.z + q.x * q.y), q.w**2 + q.x**2 - q.y**2 - q.z**2)


def pose_of(message: Any) -> Pose:
    return Pose(complex(message.position.x, message.position.y), heading_of(message.orientation))


def age_of(stamp: Any, node: Node) -> float:
    """In seconds. A stamp of zero says nothing, and counts as new."""
    seconds = stamp.sec + 1e-9 * stamp.nanosec
    return float(1e-9 * node.get_clock().now().nanoseconds - seconds) if seconds else 0.0


class Frames:
    def __init__(self, node: Node, timeout: float) -> None:
        self._node, self._timeout = node, timeout
        try:
            import tf2_ros
        except ImportError:
            self._buffer = None
        else:
            self._buffer = tf2_ros.Buffer()
            self._listener = tf2_ros.TransformListener(self._buffer, node)
            self._error = tf2_ros.TransformException

    def transform(self, target: str, source: str, what: str) -> Pose:
        """The latest one."""
        target, source = target.lstrip("/"), source.lstrip("/")
        if source == target:
            return Pose()
        between = f"{what} is in the frame {source!r} and must be in {target!r}"
        if self._buffer is None:
            raise Unready(f"{between}, but tf2_ros is not installed")
        try:
            found = self._buffer.lookup_transform(target, source, Time())
        except self._error as error:
            raise Unready(f"{between}: {error}") from None
        if age_of(found.header.stamp, self._node) > self._timeout:
            raise Unready(f"{between}, but the transform is stale")
        shift = found.transform.translation
        return Pose(complex(shift.x, shift.y), heading_of(found.transform.rotation))
