"""The node's time, and the transforms between frames."""

from typing import Any

from rclpy.node import Node
from rclpy.time import Time

from feint._ros.causes import Unready
from feint._ros.geometry import Pose, heading_of

# How many seconds in the future a transform's stamp may be. AMCL dates its transform ahead by its
# `transform_tolerance`.
_MOST_AHEAD = 5.0


def now_of(node: Node) -> float:
    """In seconds, of simulated time if the node uses that."""
    return float(1e-9 * node.get_clock().now().nanoseconds)


def time_of(stamp: Any, now: float) -> float:
    """A ROS stamp in seconds. A stamp of zero is unset, and counts as now."""
    return float(stamp.sec + 1e-9 * stamp.nanosec) or now


class Frames:
    """Looks up transforms in tf2. Without tf2_ros, everything must be in one frame."""

    def __init__(self, node: Node) -> None:
        self._node = node
        try:
            import tf2_ros
        except ImportError:
            self._buffer = None
        else:
            self._buffer = tf2_ros.Buffer()
            self._listener = tf2_ros.TransformListener(self._buffer, node)
            self._error = tf2_ros.TransformException

    def forget(self) -> None:
        """Call it when the clock is set back, or tf2 would refuse new transforms as too old."""
        if self._buffer is not None:
            self._buffer.clear()

    def transform(self, target: str, source: str, what: str) -> Pose:
        """The latest pose of `source` in `target`. `what` names the data, for errors."""
        target, source = target.lstrip("/"), source.lstrip("/")
        if source == target:
            return Pose()

        def fault(reason: str) -> Unready:
            between = f"{what} is in the frame {source!r} and must be in {target!r}"
            return Unready(f"{between}, but {reason}", "TF_ERROR")

        if self._buffer is None:
            raise fault("tf2_ros is not installed")
        try:
            found = self._buffer.lookup_transform(target, source, Time())
        except self._error as error:
            raise fault(f"there is no transform: {error}") from None
        now = now_of(self._node)
        age = now - time_of(found.header.stamp, now)
        if age > self._node.get_parameter("transform_timeout").value:
            raise fault("the transform is stale")
        if age < -_MOST_AHEAD:
            raise fault("the transform is from the future; check the clocks and use_sim_time")
        shift = found.transform.translation
        pose = Pose(complex(shift.x, shift.y), heading_of(found.transform.rotation))
        if not pose.is_finite():
            raise fault("the transform is not a number")
        return pose
