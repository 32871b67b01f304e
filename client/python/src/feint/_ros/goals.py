"""Where routes come from: Nav2's action `follow_path`, or the topic `plan`."""

import math
from typing import Any

import numpy as np
from nav_msgs.msg import Path
from rclpy.action import ActionServer, CancelResponse
from rclpy.node import Node
from rclpy.task import Future

from feint._ros.causes import Misconfigured, Unready
from feint._ros.geometry import heading_of
from feint._ros.route import Route
from feint._ros.topics import RELIABLE, optional_type

_ACTION = "follow_path"


def _route_of(path: Any) -> Route:
    positions = (each.pose.position for each in path.poses)
    points = np.array([complex(position.x, position.y) for position in positions])
    if not points.size:
        raise Unready("the route is empty", "INVALID_PATH")
    last_heading = heading_of(path.poses[-1].pose.orientation)
    if not (np.isfinite(points).all() and math.isfinite(last_heading)):
        raise Unready("the route has a pose that is not a number", "INVALID_PATH")
    return Route(path.header.frame_id, points, last_heading)


class Goals:
    """Receives routes, and tells the action's client how they end.

    `route` is the one to drive. While it is None, `idle` is the status that says why.
    """

    def __init__(self, node: Node, source: str) -> None:
        self._node = node
        self.route: Route | None = None
        self.idle = "waiting: no route"
        self._goal: tuple[Any, Any] | None = None  # its handle, and the future of its result
        self._had_client = False
        self._type: Any = None
        if source != "plan":
            self._type = optional_type("nav2_msgs.action", "FollowPath")
        if source == "action" and self._type is None:
            raise Misconfigured("route_source: the action needs nav2_msgs, which was not found")
        if self._type is not None:
            self._server = ActionServer(
                node,
                self._type,
                _ACTION,
                self._execute,
                cancel_callback=lambda _: CancelResponse.ACCEPT,
            )
        if source != "action":
            node.create_subscription(Path, "plan", self._take_plan, RELIABLE)

    def notice_cancelling(self) -> None:
        if self._goal and self._goal[0].is_cancel_requested:
            self._end("waiting: the goal was cancelled", "canceled")

    def report_progress(self, speed: float) -> None:
        if not (self._goal and self.route):
            return
        feedback = self._type.Feedback()
        for name, value in (("distance_to_goal", self.route.remaining), ("speed", speed)):
            if hasattr(feedback, name):
                setattr(feedback, name, value)
        self._goal[0].publish_feedback(feedback)

    def arrive(self) -> None:
        self._end("arrived", "succeed")

    def give_up(self, cause: Unready) -> None:
        """Aborts the action's goal. A route from the topic has no client to tell, so it is kept."""
        if self._goal:
            self._end(f"stopped: {cause}", "abort", cause)

    def _end(self, status: str, outcome: str, cause: Unready | None = None) -> None:
        """`outcome` names the goal handle's method: succeed, abort or canceled."""
        self.route, self.idle = None, status
        if self._goal is None:
            return
        (handle, done), self._goal = self._goal, None
        result = self._type.Result()
        if cause and hasattr(result, "error_code"):
            result.error_code = getattr(result, cause.code, getattr(result, "UNKNOWN", 1))
        if cause and hasattr(result, "error_msg"):
            result.error_msg = str(cause)
        getattr(handle, outcome)()
        done.set_result(result)

    async def _execute(self, handle: Any) -> Any:
        self._had_client = True
        self.notice_cancelling()
        self.give_up(Unready("a new goal has taken its place"))
        done = Future(executor=self._node.executor)
        self._goal = handle, done
        try:
            self.route = _route_of(handle.request.path)
        except Unready as fault:
            self.give_up(fault)
        handle.request.path.poses = []  # before Kilted, rclpy keeps each goal for 15 minutes
        return await done

    def _take_plan(self, path: Any) -> None:
        if self._type is not None and not self._had_client:
            status_topic = self._node.resolve_topic_name(_ACTION) + "/_action/status"
            self._had_client = self._node.count_subscribers(status_topic) > 0
        if self._had_client:
            self._node.get_logger().info(f"plan is ignored: {_ACTION} has a client", once=True)
            return
        try:
            self.route = _route_of(path) if path.poses else None
            self.idle = "waiting: no route"
        except Unready as fault:
            self.route, self.idle = None, f"stopped: {fault}"
