"""A sluggish base with a clock of its own, and the topics that a robot's other nodes would publish.

It must run in a network namespace that has only loopback.
"""

import cmath
import collections
import contextlib
import itertools
import math
import socket
import subprocess
import sys
import time

import numpy as np
import rclpy
from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from harness.programs import PATIENCE, environment
from nav_msgs.msg import OccupancyGrid, Odometry, Path
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
CELL = 0.05
TICK = 0.02
LAG, DELAY, TURN_GAIN = 0.3, 0.1, 0.7
LONGEST_WAIT = 2  # real seconds, for a command that is due


def stamp(seconds):
    whole, nanoseconds = divmod(round(seconds * 1000) * 1_000_000, 1_000_000_000)
    return Time(sec=whole, nanosec=nanoseconds)


def odometry_of(place, heading, velocity, frame, seconds, name="base_link"):
    message = Odometry(child_frame_id=name)
    message.header.frame_id, message.header.stamp = frame, stamp(seconds)
    pose, twist = message.pose.pose, message.twist.twist
    pose.position.x, pose.position.y = float(place.real), float(place.imag)
    pose.orientation.z, pose.orientation.w = math.sin(heading / 2), math.cos(heading / 2)
    twist.linear.x, twist.linear.y, twist.angular.z = map(float, velocity)
    return message


def path_through(*corners, frame="map"):
    """A point every 5 cm, as a planner gives."""
    message = Path()
    message.header.frame_id = frame
    for start, end in itertools.pairwise(corners):
        for point in np.linspace(start, end, 2 + int(abs(end - start) / CELL)):
            message.poses.append(pose := PoseStamped())
            pose.pose.position.x, pose.pose.position.y = float(point.real), float(point.imag)
    return message


def map_of(*walls, origin=-5 - 5j, shape=(200, 600), frame="map", value=100):
    """A wall is two opposite corners."""
    cells = np.zeros(shape, np.int8)
    for low, high in walls:
        first, last = (low - origin) / CELL, (high - origin) / CELL
        cells[round(first.imag) : round(last.imag), round(first.real) : round(last.real)] = value
    message = OccupancyGrid()
    message.data.frombytes(cells.tobytes())
    message.header.frame_id = frame
    message.info.height, message.info.width, message.info.resolution = *shape, CELL
    message.info.origin.position.x, message.info.origin.position.y = origin.real, origin.imag
    return message


class World:
    """Simulated time runs at `pace` times real time, but waits for a command that is due, so that a
    slow machine changes nothing. With no pace, time is real."""

    def __init__(self, pace=3, stamped=False, period=0.1):
        assert [name for _, name in socket.if_nameindex()] == ["lo"]
        if not rclpy.ok():
            rclpy.init()
        self.node = rclpy.create_node("world")
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(self.node)
        self.pace, self.period = pace, period
        self.now = 1000.0 if pace else time.time()
        self.place, self.heading, self.velocity = 0j, 0.0, np.zeros(3)
        self.command, self.commands, self.track = (0, 0, 0), [], []
        self.status, self.statuses = "", []
        self.odometry_frame, self.odometry_latency, self.odometry_ticks = "map", 0, 1
        self.alter_odometry = lambda message: message  # None drops it
        self.each_tick = []
        self._ticks, self._due = 0, None
        self._on_the_way = collections.deque([self.command] * round(DELAY / TICK))
        self._odometries = collections.deque()
        self._random = np.random.default_rng(1)

        listen = self.node.create_subscription
        kind = TwistStamped if stamped else Twist
        listen(kind, "cmd_vel", lambda m: self._take_command(m.twist if stamped else m), 10)
        listen(String, "feint/status", self._take_status, QoSProfile(depth=100))
        listen(String, "feint/status", lambda m: setattr(self, "status", m.data), LATCHED)
        self._clocks = self.node.create_publisher(Clock, "/clock", 1)
        self._odometry = self.node.create_publisher(Odometry, "odom", 10)
        self.plans = self.node.create_publisher(Path, "plan", 1)

    @contextlib.contextmanager
    def feint(self, *arguments, first="pass", **parameters):
        """Runs the node. `first` is Python for its process."""
        parameters = {"use_sim_time": bool(self.pace)} | parameters
        words = [word for name, value in parameters.items() for word in ("-p", f"{name}:={value}")]
        program = [sys.executable, "-c", f"{first}; from feint._ros import main; main()"]
        command = [*program, "--ros-args", *map(str, arguments), *words]
        self.status = ""
        with subprocess.Popen(command, env=environment()) as process:
            try:
                self.until(lambda: self.status or process.poll() is not None)
                yield process
            finally:
                process.kill()

    def publish_map(self, *walls, topic="map", **options):
        publisher = self.node.create_publisher(OccupancyGrid, topic, LATCHED)
        publisher.publish(map_of(*walls, **options))
        return publisher

    def every(self, seconds, action):
        self.each_tick.append(lambda: self._ticks % round(seconds / TICK) or action())

    def plan(self, *corners, **options):
        self.until(self.plans.get_subscription_count)
        self.plans.publish(path_through(self.place, *corners, **options))

    def result_of(self, future):
        self.until(future.done)
        return future.result()

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE / 2
        while not condition():
            assert time.monotonic() < deadline, (self.status, self.place, self.command)
            self.tick()

    def wait(self, seconds):
        last = self._ticks + round(seconds / TICK)
        self.until(lambda: self._ticks >= last)

    def until_moving(self):
        self.until(lambda: self.command[0] > 0.3 and self.velocity[0] > 0.3)

    def until_stopped(self, status):
        self.until(lambda: status in self.status and not any(self.command))

    def until_at_rest(self):
        self.until(lambda: abs(self.velocity).max() < 0.01)

    def least_gap(self, *walls):
        track = np.array(self.track)
        return min(
            abs(
                np.clip(track.real, low.real, high.real)
                + 1j * np.clip(track.imag, low.imag, high.imag)
                - track
            ).min()
            for low, high in walls
        )

    def tick(self):
        ends_at = time.monotonic() + TICK / self.pace if self.pace else None
        self._ticks += 1
        self.now += TICK
        self._move()
        self._sense()
        for action in self.each_tick:
            action()
        if not self.pace:
            self._spin(time.monotonic() + self.now - time.time())
            return
        self._clocks.publish(Clock(clock=stamp(self.now)))
        self._spin(ends_at)
        if self._ticks == self._due:
            self._spin(ends_at + LONGEST_WAIT, lambda: self._ticks != self._due)

    def _spin(self, deadline, done=lambda: False):
        self.executor.spin_once(timeout_sec=0)
        while not done() and (left := deadline - time.monotonic()) > 0:
            self.executor.spin_once(timeout_sec=left)

    def _move(self):
        self._on_the_way.append(self.command)
        wanted = np.array(self._on_the_way.popleft()) * [1, 1, TURN_GAIN]
        mean = self.velocity + (wanted - self.velocity) * -math.expm1(-TICK / 2 / LAG)
        self.velocity += (wanted - self.velocity) * -math.expm1(-TICK / LAG)
        self.place += complex(*mean[:2]) * cmath.rect(TICK, self.heading + mean[2] * TICK / 2)
        self.heading += mean[2] * TICK
        self.track.append(self.place)

    def _sense(self):
        if self._ticks % self.odometry_ticks == 0:
            noise = self._random.normal(0, 0.005, 6)
            place, heading = self.place + complex(*noise[:2]), self.heading + noise[2]
            velocity = self.velocity + noise[3:]
            message = odometry_of(place, heading, velocity, self.odometry_frame, self.now)
            self._odometries.append((self._ticks + round(self.odometry_latency / TICK), message))
        while self._odometries and self._odometries[0][0] <= self._ticks:
            if message := self.alter_odometry(self._odometries.popleft()[1]):
                self._odometry.publish(message)

    def _take_command(self, twist):
        self.command = twist.linear.x, twist.linear.y, twist.angular.z
        self.commands.append(self.command)
        self._due = self._ticks + round(self.period / TICK)

    def _take_status(self, message):
        self.statuses.append(message.data)
