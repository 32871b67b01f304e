"""The node: its parameters and topics, and when it stops the robot."""

import importlib
import math
import signal
import sys
import threading
import time
from pathlib import Path
from typing import Any

import numpy as np
import rclpy
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from nav_msgs.msg import OccupancyGrid, Odometry
from nav_msgs.msg import Path as Route
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import String

from feint._client import Client
from feint._engine import Engine
from feint._errors import FeintError
from feint._ros.driver import Command, Driver, Grid, Pose, Velocity
from feint._ros.frames import Frames, Unready, age_of, pose_of
from feint._service import Service

_STOP = (0.0, 0.0, 0.0)

# With no route to drive, stops are sent only for this long, which leaves the base to others.
_STOPPING_SECONDS = 1.0

_RELIABLE = QoSProfile(depth=1)
_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_ANY = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)


class FeintNode(Node):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("feint", automatically_declare_parameters_from_overrides=True)
        self._known = {"use_sim_time", "start_type_description_service"}
        self._period = 1 / self._positive("rate", 10.0)
        self._odometry_timeout = self._positive("odometry_timeout", 0.5)
        self._occupied_from = self._positive("occupied_from", 65.0)
        self._unknown_is_free = self._setting("unknown_is_free", False)
        self._use_goal_heading = self._setting("use_goal_heading", False)
        self._stamped = self._setting("stamped", False)
        self._frames = Frames(self, self._positive("transform_timeout", 1.0))
        self._service, self._scenario_id = self._connect(self._setting("scenario", "diff-drive"))
        for name in self.get_parameters_by_prefix("").keys() - self._known:
            if not name.startswith(("parameters.", "qos_overrides.")):
                self.get_logger().warning(f"the parameter {name} is unknown, and was ignored")
        self._driver: Driver | None = None
        self._odometry: tuple[Any, float] | None = None  # with the time that it came
        self._route: tuple[str, Any, float] | None = None  # its frame, points and last heading
        self._grid: tuple[str, Grid | None] | None = None
        self._status, self._idle = "", "waiting: no route"
        self._driven_at = -math.inf

        self._velocities = self.create_publisher(
            TwistStamped if self._stamped else Twist, "cmd_vel", _RELIABLE
        )
        self._plans = self.create_publisher(Route, "local_plan", _RELIABLE)
        self._statuses = self.create_publisher(String, "~/status", _LATCHED)
        self.create_subscription(Odometry, "odom", self._take_odometry, _ANY)
        self.create_subscription(Route, "plan", self._take_route, _RELIABLE)
        self.create_subscription(OccupancyGrid, "map", self._take_map, _LATCHED)
        self.create_timer(self._period, self._tick)

    def stop(self, status: str) -> None:
        self._send(_STOP)
        self._report(status)

    def _setting(self, name: str, default: Any) -> Any:
        """A whole number will do for a float."""
        self._known.add(name)
        given = (
            self.get_parameter(name)
            if self.has_parameter(name)
            else self.declare_parameter(name, default)
        )
        value = float(given.value) if type(given.value) is int else given.value
        if type(value) is not type(default):
            raise ValueError(f"{name}: expected a {type(default).__name__}, got {given.value!r}")
        return value

    def _positive(self, name: str, default: float) -> float:
        value: float = self._setting(name, default)
        if not 0 < value < math.inf:
            raise ValueError(f"{name}: expected a positive number, got {value!r}")
        return value

    def _connect(self, scenario: str) -> tuple[Service, str]:
        files = {
            name: self._setting(name, "")
            for name in ("ca_file", "cert_file", "key_file", "token_file")
        }
        if server := self._setting("server", ""):
            return Client(server, max_attempts=2, **files), scenario
        engine = Engine()
        ready = importlib.import_module("feint_engine").SCENARIOS / f"{scenario}.yaml"
        file = ready if Path(scenario).stem == scenario and ready.exists() else Path(scenario)
        return engine, engine.register_scenario(file).scenario_id

    def _take_odometry(self, message: Any) -> None:
        self._odometry = message, time.monotonic()

    def _take_route(self, message: Any) -> None:
        if self._route is None and self._driver is not None:
            self._driver.restart()
        self._route, self._idle = None, "waiting: no route"
        if poses := [pose_of(each.pose) for each in message.poses]:
            points = np.array([pose.position for pose in poses])
            self._route = message.header.frame_id, points, poses[-1].heading

    def _take_map(self, message: Any) -> None:
        info, cells = message.info, np.asarray(message.data, np.int8)
        grid = None
        if 0 < cells.size == info.height * info.width and info.resolution > 0:
            cells = np.where(cells < 0, -1, 100 * (cells >= self._occupied_from)).astype(np.int8)
            grid = Grid(
                cells.reshape(info.height, -1),
                info.resolution,
                pose_of(info.origin),
                self._unknown_is_free,
            )
        self._grid = message.header.frame_id, grid

    def _tick(self) -> None:
        try:
            driver = self._driver or self._start_driver()
            if self._route is not None:
                self._driven_at = time.monotonic()
                self._obey(*self._drive(driver, *self._route))
            elif time.monotonic() - self._driven_at < _STOPPING_SECONDS:
                self.stop(self._idle)
            else:
                self._report(self._idle)
        except (Unready, FeintError) as error:
            self.stop(f"stopped: {error}")

    def _start_driver(self) -> Driver:
        """A server may come up after the node, so this is tried at every tick."""
        driver = Driver(self._service, self._scenario_id, self._period)
        for name in self.get_parameters_by_prefix("parameters"):
            if name not in driver.defaults:
                raise ValueError(
                    f"parameters.{name}: the scenario has {', '.join(sorted(driver.defaults))}"
                )
        self._driver = driver
        return driver

    def _fresh_odometry(self) -> Any:
        if self._odometry is None:
            raise Unready("no odometry has come")
        message, came_at = self._odometry
        if time.monotonic() - came_at > self._odometry_timeout:
            raise Unready("the odometry is stale")
        if age_of(message.header.stamp, self) > self._odometry_timeout:
            raise Unready("the odometry is stale by its stamp; check the clocks and use_sim_time")
        return message

    def _drive(
        self, driver: Driver, route_frame: str, points: Any, heading: float
    ) -> tuple[str, Command]:
        odometry, frame, grid = self._fresh_odometry(), route_frame, None
        if driver.needs_map:
            if self._grid is None:
                raise Unready("no map has come")
            frame, grid = self._grid
            if grid is None:
                raise Unready("the map is empty, or its cells do not fit its size")
        from_odometry = self._frames.transform(frame, odometry.header.frame_id, "the odometry")
        from_route = self._frames.transform(frame, route_frame, "the route")
        twist = odometry.twist.twist
        parameters = {
            name: each.value for name, each in self.get_parameters_by_prefix("parameters").items()
        }
        return frame, driver.drive(
            from_odometry.then(pose_of(odometry.pose.pose)),
            (twist.linear.x, twist.linear.y, twist.angular.z),
            from_route.place(points),
            from_route.heading + heading if self._use_goal_heading else None,
            grid,
            parameters,
        )

    def _obey(self, frame: str, command: Command) -> None:
        if command.velocity is None:
            self._route, self._idle = None, "arrived"
            self.stop(self._idle)
            return
        self._send(command.velocity)
        self._report("driving" + "".join(f": {warning}" for warning in command.warnings[:1]))
        plan = Route()
        plan.header.frame_id, plan.header.stamp = frame, self.get_clock().now().to_msg()
        plan.poses = [_pose_message(pose, plan.header) for pose in command.planned]
        self._plans.publish(plan)

    def _send(self, velocity: Velocity) -> None:
        message = twist = Twist()
        twist.linear.x, twist.linear.y, twist.angular.z = velocity
        if self._stamped:
            message = TwistStamped(twist=twist)
            message.header.stamp = self.get_clock().now().to_msg()
            message.header.frame_id = self._odometry[0].child_frame_id if self._odometry else ""
        self._velocities.publish(message)

    def _report(self, status: str) -> None:
        if status == self._status:
            return
        self._status = status
        self._statuses.publish(String(data=status))
        if status.startswith(("stopped: ", "driving: ")):
            self.get_logger().warning(status)
        else:
            self.get_logger().info(status)


def _pose_message(pose: Pose, header: Any) -> Any:
    message = PoseStamped(header=header)
    message.pose.position.x, message.pose.position.y = pose.position.real, pose.position.imag
    orientation = message.pose.orientation
    orientation.z, orientation.w = math.sin(pose.heading / 2), math.cos(pose.heading / 2)
    return message


def run() -> None:
    # rclpy's own handlers would end the context before the stop could be sent.
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    ending = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: ending.set())
    node = None
    try:
        node = FeintNode()
        while not ending.is_set():
            rclpy.spin_once(node, timeout_sec=0.05)
    except (FeintError, ImportError, OSError, ValueError) as error:
        sys.exit(f"feint-ros: {error}")
    finally:
        if node is not None:
            node.stop("shut down")
            time.sleep(0.2)  # for the message to leave
            node.destroy_node()
        rclpy.shutdown()
