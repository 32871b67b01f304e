"""The node: what it does in each period, and when it stops the robot."""

import importlib
import math
import signal
import sys
import threading
import time
from pathlib import Path

import rclpy
from geometry_msgs.msg import Twist, TwistStamped
from rclpy.clock import Clock, ClockType
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from feint._client import Client
from feint._engine import Engine
from feint._errors import FeintError
from feint._results import ActionResponse
from feint._ros.causes import Misconfigured, Unready
from feint._ros.costmap import Costmap
from feint._ros.displays import Drawings, Status
from feint._ros.driver import MOST_PENDING, Driver, Situation
from feint._ros.frames import Frames, now_of
from feint._ros.geometry import STILL, Pose, Velocity
from feint._ros.goals import Goals
from feint._ros.route import Route
from feint._ros.senses import MapFeed, Odometer, People, SpeedLimit
from feint._ros.settings import Settings
from feint._ros.topics import RELIABLE, optional_type
from feint._service import Service
from feint.v1 import scenario_pb2

# With no route to drive, stops are sent only for this long, which leaves the base to others.
_STOPPING_SECONDS = 1.0

# These are in real seconds, even under simulated time.
_CHORE_SECONDS = 0.5  # between looks for the map's publishers, and between diagnostics
_SPIN_SECONDS = 0.05  # the longest wait before a signal is noticed
_PARTING_SECONDS = 0.2  # for the last messages to leave at shutdown
_PARTING_SPIN_SECONDS = 0.01

_ATTEMPTS_PER_CALL = 2  # the first retry is immediate, and later ones would wait

# In periods. A step that was shorter or longer than this starts the plan afresh.
_SHORTEST_STEP = 0.01
_LONGEST_STEP = 5

# The odometry's latency is rounded to whole periods. A change restarts the plan, so the rounded
# value is kept until it is wrong by this many periods.
_LATENCY_SLACK = 0.75


def _connect(settings: Settings) -> tuple[Service, str]:
    """A client of the server, or else an engine, and the scenario's id there."""
    scenario = settings["scenario"]
    if server := settings["server"]:
        files = {
            name: settings[name] for name in ("ca_file", "cert_file", "key_file", "token_file")
        }
        return Client(server, max_attempts=_ATTEMPTS_PER_CALL, **files), scenario
    engine = Engine()
    ready = importlib.import_module("feint_engine").SCENARIOS / f"{scenario}.yaml"
    file = ready if Path(scenario).stem == scenario and ready.exists() else Path(scenario)
    return engine, engine.register_scenario(file).scenario_id


def _failure_in(answer: ActionResponse) -> Unready | None:
    if answer.safety == "violating":
        broken = ", ".join(answer.broken_constraints)
        return Unready(f"no action keeps the constraints: {broken}", "NO_VALID_CONTROL")
    if answer.stalled:
        return Unready("the robot has stopped making progress", "FAILED_TO_MAKE_PROGRESS")
    return None


class FeintNode(Node):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("feint", automatically_declare_parameters_from_overrides=True)
        self._settings = Settings(self)
        self._period = 1 / self._settings["rate"]
        self._service, self._scenario_id = _connect(self._settings)
        self._driver: Driver | None = None

        self._frames = Frames(self)
        self._odometer = Odometer(self)
        self._maps = MapFeed(self)
        self._people = People(self, self._frames)
        self._speed_limit = SpeedLimit(self)
        self._goals = Goals(self, self._settings["route_source"])
        self._status = Status(self)
        self._drawings = Drawings(self)
        kind = TwistStamped if self._settings["stamped"] else Twist
        self._velocities = self.create_publisher(kind, "cmd_vel", RELIABLE)

        # Times on the node's clock.
        self._ticked_at = self._had_route_at = self._asked_at = -math.inf
        self._failing_since: float | None = None
        self._periods_late = 0
        self._working_frame = ""
        self._ticks = self.create_timer(self._period, self._tick)
        self.create_timer(
            _CHORE_SECONDS, self._chores, clock=Clock(clock_type=ClockType.STEADY_TIME)
        )

    def stop(self, status: str) -> None:
        self._send(STILL)
        self._asked_at = -math.inf
        self._status.report(status)

    def shut_down(self) -> None:
        self._ticks.cancel()
        self.stop("shut down")
        self._goals.give_up(Unready("the node was shut down"))

    def _chores(self) -> None:
        self._maps.look_for_publishers()
        self._status.publish_diagnostics()

    def _tick(self) -> None:
        now = now_of(self)
        if now < self._ticked_at:
            self._forget_the_past(now)
        self._ticked_at = now
        if not self._maps.has_publishers:
            self._maps.look_for_publishers()
        self._people.forget_those_gone(now)
        self._goals.notice_cancelling()
        try:
            driver = self._driver or self._start_driver()
            if self._goals.route is None:
                self._rest(driver, now)
                return
            self._had_route_at = now
            failure = self._drive(driver, self._goals.route, now)
        except Misconfigured:
            raise
        except Exception as error:  # whatever it is, the robot must not drive on
            failure = error if isinstance(error, Unready) else Unready(_describe(error))
            self.stop(f"stopped: {failure}")
        self._give_up_if_lasting(failure, now)

    def _forget_the_past(self, now: float) -> None:
        """Simulated time has been set back."""
        self._frames.forget()
        self._odometer.forget()
        self._people.forget()
        self._maps.restart(now)
        self._had_route_at = min(self._had_route_at, now)
        self._failing_since = None

    def _start_driver(self) -> Driver:
        """A server may come up after the node, so this is tried at every tick."""
        keep_obstacles = self._settings["keep_obstacles"]
        driver = Driver(self._service, self._scenario_id, self._period, keep_obstacles)
        self._settings.declare_scenario_parameters(driver)
        self._driver = driver
        return driver

    def _rest(self, driver: Driver, now: float) -> None:
        self._failing_since = None
        if now - self._had_route_at < _STOPPING_SECONDS:
            self.stop(self._goals.idle)
        else:
            driver.note_sent(STILL)
            self._status.report(self._goals.idle)

    def _give_up_if_lasting(self, failure: Unready | None, now: float) -> None:
        """Aborts the goal once failures have lasted for `failure_timeout`.

        A new goal does not restart that time, since a behaviour tree sends one every second.
        """
        if failure is None:
            self._failing_since = None
            return
        if self._failing_since is None:
            self._failing_since = now
        if now - self._failing_since >= self._settings["failure_timeout"]:
            self._goals.give_up(failure)

    def _drive(self, driver: Driver, route: Route, now: float) -> Unready | None:
        """Computes and sends one command. Returns any failure that the answer reports."""
        started = time.perf_counter()
        situation = self._situation(driver, route, now)
        parameters = self._settings.scenario_overrides()
        parameters |= self._speed_limit.applied_to(driver.defaults | parameters)
        shown = int(self._settings["shown_paths"]) if self._drawings.wants_samples else 0
        return_paths = 1 + shown if shown or self._drawings.wants_plan else 0
        answer = driver.ask(situation, parameters, now - self._asked_at, return_paths)
        self._asked_at = now
        velocity = driver.velocity_of(answer)
        if velocity is None:
            self._goals.arrive()
            self.stop(self._goals.idle)
            return None

        self._send(velocity)
        self._goals.report_progress(math.hypot(*situation.velocity[:2]))
        if answer.planned_path is not None and self._drawings.wants_plan:
            self._drawings.show_plan(self._working_frame, driver.poses_of(answer.planned_path))
        if answer.other_paths:
            paths = [driver.poses_of(path) for path in answer.other_paths]
            self._drawings.show_samples(self._working_frame, paths)
        self._status.note(answer, time.perf_counter() - started)
        self._status.report(f"driving: {answer.warnings[0]}" if answer.warnings else "driving")
        return _failure_in(answer)

    def _situation(self, driver: Driver, route: Route, now: float) -> Situation:
        """Gathers the inputs as they were a whole number of periods ago.

        The odometry is extrapolated to that time by its velocity. The scenario then rolls it
        forward to the present, through the commands that have been sent since.
        """
        odometry = self._odometer.fresh(now)
        has_map = driver.needs_map or (driver.reads_map and self._maps.is_expected)
        costmap = self._maps.fresh(now) if has_map else None
        frame = costmap.frame if costmap else route.frame
        if not self._plan_still_fits(frame, now):
            driver.restart()
            route.place_anew()
        then = now - self._periods_late * self._period
        from_odometry = self._frames.transform(frame, odometry.frame, "the odometry")
        from_route = self._frames.transform(frame, route.frame, "the route")
        pose = from_odometry.then(odometry.pose_at(then))
        goal_heading = from_route.heading + route.last_heading
        return Situation(
            pose=pose,
            velocity=odometry.velocity,
            periods_ago=self._periods_late,
            route=route.ahead_of(pose.position, from_route),
            goal_heading=goal_heading if self._settings["use_goal_heading"] else None,
            map=self._window_of(costmap, pose, driver.reads_route and route.has_length)
            if costmap
            else None,
            people=self._people.at(then, frame),
            person_radius=self._settings["person_radius"],
        )

    def _window_of(self, costmap: Costmap, pose: Pose, follows_route: bool) -> scenario_pb2.Map:
        """Preparing a map takes time by its area, so only a robot with no route gets all of it."""
        return costmap.around(
            pose.position,
            self._settings["map_window"] if follows_route else math.inf,
            self._settings["occupied_from"],
            self._settings["unknown_is_free"],
        )

    def _plan_still_fits(self, frame: str, now: float) -> bool:
        """Records the frame and the latency. The plan fits if they and the period are as before."""
        before = self._working_frame, self._periods_late
        latency = min(self._odometer.latency / self._period, MOST_PENDING)
        if abs(latency - self._periods_late) > _LATENCY_SLACK:
            self._periods_late = round(latency)
        self._working_frame = frame
        step = (now - self._asked_at) / self._period
        return before == (frame, self._periods_late) and _SHORTEST_STEP < step < _LONGEST_STEP

    def _send(self, velocity: Velocity) -> None:
        message = twist = Twist()
        twist.linear.x, twist.linear.y, twist.angular.z = velocity
        if self._settings["stamped"]:
            message = TwistStamped(twist=twist)
            message.header.stamp = self.get_clock().now().to_msg()
            message.header.frame_id = self._odometer.base_frame
        self._velocities.publish(message)
        if self._driver is not None:
            self._driver.note_sent(velocity)


def _describe(error: Exception) -> str:
    return str(error) if isinstance(error, FeintError) else f"{type(error).__name__}: {error}"


def run() -> None:
    # rclpy's own handlers would end the context before the stop could be sent.
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    ending = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: ending.set())
    # The older executor takes about a millisecond for each message.
    kind = optional_type("rclpy.experimental", "EventsExecutor") or SingleThreadedExecutor
    node, executor = None, kind()
    try:
        executor.add_node(node := FeintNode())
        while not ending.is_set():
            executor.spin_once(timeout_sec=_SPIN_SECONDS)
    except (FeintError, ImportError, Misconfigured, OSError, ValueError) as error:
        sys.exit(f"feint-ros: {error}")
    finally:
        if node is not None:
            node.shut_down()
            gone_at = time.monotonic() + _PARTING_SECONDS
            while time.monotonic() < gone_at:
                executor.spin_once(timeout_sec=_PARTING_SPIN_SECONDS)
            node.destroy_node()
        rclpy.shutdown()
