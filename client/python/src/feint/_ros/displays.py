"""What the node publishes for people: its status, diagnostics, and paths for RViz."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

from geometry_msgs.msg import Point, PoseStamped
from nav_msgs.msg import Path
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import QoSProfile
from std_msgs.msg import Header, String

from feint._results import ActionResponse
from feint._ros.geometry import Pose
from feint._ros.topics import LATCHED, RELIABLE, optional_type

_SAMPLED_COLOUR = (0.2, 0.5, 0.9, 0.5)
_LINE_WIDTH = 0.01
_MARKER_SECONDS = 0.5
_POINTS_OF_A_LINE = 12  # a sampled path is thinned to about this many
_DIAGNOSTICS_QUEUED = 10


class Status:
    """Publishes the status on `~/status`, in the log and on `/diagnostics`.

    A text that starts with "stopped: " is an error, and one with "driving: " is a warning.
    """

    def __init__(self, node: Node) -> None:
        self._node = node
        self._text = ""
        self._values: dict[str, str] = {}
        self._texts = node.create_publisher(String, "~/status", LATCHED)
        self._array, self._entry, self._pair = (
            optional_type("diagnostic_msgs.msg", name)
            for name in ("DiagnosticArray", "DiagnosticStatus", "KeyValue")
        )
        if self._array is not None:
            self._diagnostics = node.create_publisher(
                self._array, "/diagnostics", QoSProfile(depth=_DIAGNOSTICS_QUEUED)
            )

    def report(self, text: str) -> None:
        if text == self._text:
            return
        self._text = text
        self._texts.publish(String(data=text))
        if text.startswith(("stopped: ", "driving: ")):
            self._node.get_logger().warning(text)
        else:
            self._node.get_logger().info(text)
        self.publish_diagnostics()

    def note(self, answer: ActionResponse, cycle_seconds: float) -> None:
        self._values = {
            "safety": answer.safety,
            "off_model": ", ".join(answer.off_model),
            "compute_seconds": f"{answer.compute_seconds:.4f}",
            "cycle_seconds": f"{cycle_seconds:.4f}",
        }
        for name, (mean, stddev) in sorted(answer.estimates.items()):
            self._values[name] = f"{mean:.3f} +/- {stddev:.3f}"

    def publish_diagnostics(self) -> None:
        if self._array is None:
            return
        entry = self._entry(name=f"{self._node.get_name()}: controller", message=self._text)
        entry.hardware_id = "none"
        if self._text.startswith("stopped: "):
            entry.level = entry.ERROR
        elif self._text.startswith("driving: "):
            entry.level = entry.WARN
        entry.values = [self._pair(key=key, value=value) for key, value in self._values.items()]
        header = Header(stamp=self._node.get_clock().now().to_msg())
        self._diagnostics.publish(self._array(header=header, status=[entry]))


class Drawings:
    """Paths for RViz. They are slow to make, so ask first whether anyone subscribes."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._plans = node.create_publisher(Path, "local_plan", RELIABLE)
        self._array = optional_type("visualization_msgs.msg", "MarkerArray")
        self._marker = optional_type("visualization_msgs.msg", "Marker")
        if self._array is not None:
            self._markers = node.create_publisher(self._array, "~/sampled_paths", RELIABLE)

    @property
    def wants_plan(self) -> bool:
        return bool(self._plans.get_subscription_count())

    @property
    def wants_samples(self) -> bool:
        return self._array is not None and bool(self._markers.get_subscription_count())

    def show_plan(self, frame: str, poses: Sequence[Pose]) -> None:
        plan = Path(header=self._header(frame))
        for pose in poses:
            plan.poses.append(stamped := PoseStamped(header=plan.header))
            position, orientation = stamped.pose.position, stamped.pose.orientation
            position.x, position.y = pose.position.real, pose.position.imag
            orientation.z, orientation.w = math.sin(pose.heading / 2), math.cos(pose.heading / 2)
        self._plans.publish(plan)

    def show_samples(self, frame: str, paths: Sequence[Sequence[Pose]]) -> None:
        lines = self._marker(header=self._header(frame), ns="sampled paths")
        lines.type, lines.scale.x = lines.LINE_LIST, _LINE_WIDTH
        lines.color.r, lines.color.g, lines.color.b, lines.color.a = _SAMPLED_COLOUR
        lines.lifetime = Duration(seconds=_MARKER_SECONDS).to_msg()
        for path in paths:
            kept = path[:: max(len(path) // _POINTS_OF_A_LINE, 1)]
            points = [Point(x=pose.position.real, y=pose.position.imag) for pose in kept]
            for leg in itertools.pairwise(points):
                lines.points.extend(leg)
        self._markers.publish(self._array(markers=[lines]))

    def _header(self, frame: str) -> Any:
        return Header(frame_id=frame, stamp=self._node.get_clock().now().to_msg())
