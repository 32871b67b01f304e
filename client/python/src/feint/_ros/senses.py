"""What comes in on topics: the odometry, the map, people and a speed limit.

A bad message is kept as a fault, which stops the robot until a good one takes its place.
"""

import math
from collections import deque
from dataclasses import dataclass
from typing import Any

from nav_msgs.msg import OccupancyGrid, Odometry
from rclpy.node import Node

from feint._ros.causes import Unready
from feint._ros.costmap import Costmap, Watchdog
from feint._ros.frames import Frames, now_of, time_of
from feint._ros.geometry import Pose, Velocity, pose_of
from feint._ros.topics import RELIABLE, MatchingSubscription, best_effort, optional_type

_LATENCY_MESSAGES = 20  # the odometry's latency is the least among this many recent messages
_UPDATES_QUEUED = 100
_MOST_PEOPLE = 1000


@dataclass(frozen=True)
class Motion:
    """Where something was at some time, and how it moved."""

    frame: str
    pose: Pose
    velocity: Velocity
    time: float  # by the message's stamp
    came_at: float  # when the node received it

    @classmethod
    def of(cls, odometry: Any, now: float) -> "Motion":
        header, twist = odometry.header, odometry.twist.twist
        velocity = twist.linear.x, twist.linear.y, twist.angular.z
        pose = pose_of(odometry.pose.pose)
        return cls(header.frame_id, pose, velocity, time_of(header.stamp, now), now)

    def check(self, what: str, timeout: float) -> None:
        if not (self.pose.is_finite() and all(map(math.isfinite, self.velocity))):
            raise Unready(f"{what} is not a number")
        if abs(self.came_at - self.time) > timeout:
            wrong = "stale" if self.time < self.came_at else "from the future"
            raise Unready(f"{what} is {wrong} by its stamp; check the clocks and use_sim_time")

    def pose_at(self, time: float) -> Pose:
        return self.pose.moved(self.velocity, time - self.time)


class Odometer:
    """The latest message on the topic `odom`."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._last: Motion | None = None
        self._latencies: deque[float] = deque(maxlen=_LATENCY_MESSAGES)
        self.base_frame = ""
        node.create_subscription(Odometry, "odom", self._take, best_effort(1))

    @property
    def latency(self) -> float:
        """The age in seconds of a message on arrival."""
        return max(min(self._latencies), 0.0)

    def forget(self) -> None:
        self._last = None

    def fresh(self, now: float) -> Motion:
        """The latest odometry. Raises Unready if it is missing, stale or not finite."""
        timeout = self._node.get_parameter("odometry_timeout").value
        if self._last is None:
            raise Unready("no odometry has come")
        self._last.check("the odometry", timeout)
        if now - min(self._last.came_at, self._last.time) > timeout:
            raise Unready("the odometry is stale")
        return self._last

    def _take(self, message: Any) -> None:
        self._last = Motion.of(message, now_of(self._node))
        self._latencies.append(self._last.came_at - self._last.time)
        self.base_frame = message.child_frame_id


class MapFeed:
    """The map from the topic `map` and its topic of updates."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._map: Costmap | Unready = Unready("no map has come")
        self._watchdog = Watchdog()
        self._whole = MatchingSubscription(node, OccupancyGrid, "map", self._take)
        self._update_type = optional_type("map_msgs.msg", "OccupancyGridUpdate")
        self._updates = MatchingSubscription(
            node, self._update_type, f"{self._whole.topic}_updates", self._update, _UPDATES_QUEUED
        )
        self._misses_updates = False

    @property
    def has_publishers(self) -> bool:
        return self._whole.has_had_publishers

    @property
    def is_expected(self) -> bool:
        return self.has_publishers or self._node.get_parameter("map_timeout").value > 0

    def look_for_publishers(self) -> None:
        self._whole.match()
        if self._update_type is None:
            self._misses_updates = self._node.count_publishers(self._updates.topic) > 0
        else:
            self._updates.match()

    def restart(self, now: float) -> None:
        self._watchdog.restart(now)

    def fresh(self, now: float) -> Costmap:
        """The current map. Raises Unready if it is missing, stale or malformed."""
        if isinstance(self._map, Unready):
            raise Unready(str(self._map))
        if self._misses_updates:
            raise Unready("the map has a topic of updates, but map_msgs is not installed")
        if self._watchdog.has_stopped(now, self._node.get_parameter("map_timeout").value):
            raise Unready("the map is stale", "CONTROLLER_TIMED_OUT")
        return self._map

    def _take(self, message: Any) -> None:
        self._watchdog.note_message(now_of(self._node))
        try:
            self._map = Costmap(message)
        except Unready as fault:
            self._map = fault

    def _update(self, message: Any) -> None:
        if isinstance(self._map, Unready):
            return
        self._watchdog.note_message(now_of(self._node))
        try:
            self._map.update(message)
        except Unready as fault:
            self._map = fault


class People:
    """Each person is an Odometry message, and its `child_frame_id` tells them apart."""

    def __init__(self, node: Node, frames: Frames) -> None:
        self._node, self._frames = node, frames
        self._seen: dict[str, Motion] = {}
        node.create_subscription(Odometry, "people", self._take, best_effort(_MOST_PEOPLE))

    def forget(self) -> None:
        self._seen.clear()

    def forget_those_gone(self, now: float) -> None:
        oldest = now - self._node.get_parameter("people_timeout").value
        self._seen = {name: each for name, each in self._seen.items() if each.came_at >= oldest}

    def at(self, time: float, frame: str) -> list[tuple[complex, complex]]:
        """Each one's position and velocity."""
        if len(self._seen) > _MOST_PEOPLE:
            raise Unready(f"there are over {_MOST_PEOPLE} people")
        timeout = self._node.get_parameter("people_timeout").value
        transforms = {
            source: self._frames.transform(frame, source, "a person")
            for source in {person.frame for person in self._seen.values()}
        }
        people = []
        for name, person in self._seen.items():
            person.check(f"the person {name!r}", timeout)
            pose = transforms[person.frame].then(person.pose)
            velocity = Pose(heading=pose.heading).place(complex(*person.velocity[:2]))
            people.append((pose.position + velocity * (time - person.time), velocity))
        return people

    def _take(self, message: Any) -> None:
        if len(self._seen) <= _MOST_PEOPLE or message.child_frame_id in self._seen:
            self._seen[message.child_frame_id] = Motion.of(message, now_of(self._node))


class SpeedLimit:
    """Nav2's topic `speed_limit`. A limit of 0 means none."""

    def __init__(self, node: Node) -> None:
        self._limit, self._in_per_cent = 0.0, False
        if kind := optional_type("nav2_msgs.msg", "SpeedLimit"):
            node.create_subscription(kind, "speed_limit", self._take, RELIABLE)

    def applied_to(self, parameters: dict[str, float]) -> dict[str, float]:
        """The overrides of the scenario's `parameters` that enforce the limit."""
        if self._limit == 0:
            return {}
        if not self._limit > 0:
            raise Unready(f"the speed limit is {self._limit}")
        if "max_speed" not in parameters:
            raise Unready("a speed limit has come, but the scenario has no parameter max_speed")
        top = parameters["max_speed"]
        limit = top * self._limit / 100 if self._in_per_cent else self._limit
        return {"max_speed": min(top, limit)}

    def _take(self, message: Any) -> None:
        self._limit, self._in_per_cent = message.speed_limit, message.percentage
