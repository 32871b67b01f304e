"""A simulated base, with a planner's and a map server's topics, for test_node.py.

It must run in a network namespace that has only loopback.
"""

import cmath
import contextlib
import math
import signal
import socket
import subprocess
import sys
import time

import numpy as np
import rclpy
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from harness import Server
from harness.programs import PATIENCE, environment
from nav_msgs.msg import OccupancyGrid, Odometry, Path
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
DT = 0.1


class Robot:
    """It moves one step for each command, so that a slow machine changes nothing."""

    def __init__(self, stamped=False):
        self.node = rclpy.create_node("robot")
        self.place, self.heading, self.velocity = 0j, 0.0, (0.0, 0.0)
        self.track, self.plans, self.status = [], [], ""
        self.odometry_frame = "map"
        kind = TwistStamped if stamped else Twist
        self.node.create_subscription(
            kind, "cmd_vel", lambda m: self.move(m.twist if stamped else m), 10
        )
        self.node.create_subscription(Path, "local_plan", self.plans.append, 1)
        self.node.create_subscription(
            String, "feint/status", lambda m: setattr(self, "status", m.data), LATCHED
        )
        self.odometry = self.node.create_publisher(Odometry, "odom", 10)
        self.routes = self.node.create_publisher(Path, "plan", 1)
        self.maps = self.node.create_publisher(OccupancyGrid, "map", LATCHED)
        self.node.create_timer(0.02, self.publish_odometry)

    def move(self, twist):
        self.velocity = linear, angular = twist.linear.x, twist.angular.z
        self.place += cmath.rect(linear * DT, self.heading + angular * DT / 2)
        self.heading += angular * DT
        self.track.append(self.place)
        self.publish_odometry()

    def publish_odometry(self):
        if self.odometry_frame is None:
            return
        message = Odometry(child_frame_id="base_link")
        message.header.frame_id = self.odometry_frame
        message.header.stamp = self.node.get_clock().now().to_msg()
        pose, twist = message.pose.pose, message.twist.twist
        pose.position.x, pose.position.y = self.place.real, self.place.imag
        pose.orientation.z, pose.orientation.w = (
            math.sin(self.heading / 2),
            math.cos(self.heading / 2),
        )
        twist.linear.x, twist.angular.z = self.velocity
        self.odometry.publish(message)

    def publish_map(self):
        """Larger than a request may be. A pillar stands from (1.3, -0.2) to (1.7, 0.2)."""
        cells = np.zeros((1100, 1400), np.int8)
        cells[596:604, 1026:1034] = 100
        message = OccupancyGrid(data=cells.ravel().tolist())
        message.header.frame_id = "map"
        message.info.height, message.info.width = cells.shape
        message.info.resolution = 0.05
        message.info.origin.position.x, message.info.origin.position.y = -50.0, -30.0
        self.maps.publish(message)

    def plan(self, goal):
        self.until(self.routes.get_subscription_count)
        message = Path()
        message.header.frame_id = "map"
        for point in np.linspace(self.place, goal, 60):
            message.poses.append(pose := PoseStamped())
            pose.pose.position.x, pose.pose.position.y = point.real, point.imag
        self.routes.publish(message)

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE / 2
        while not condition():
            assert time.monotonic() < deadline, (self.status, self.place, self.velocity)
            rclpy.spin_once(self.node, timeout_sec=0.02)

    def until_moving(self):
        self.until(lambda: self.velocity[0] > 0.3)

    def until_stopped(self, status):
        self.until(lambda: status in self.status and self.velocity == (0, 0))


@contextlib.contextmanager
def feint_ros(**parameters):
    settings = [word for name, value in parameters.items() for word in ("-p", f"{name}:={value}")]
    command = [sys.executable, "-c", "from feint._ros import main; main()", "--ros-args", *settings]
    with subprocess.Popen(command, env=environment()) as process:
        try:
            yield process
        finally:
            process.kill()


def over_a_server(folder):
    robot = Robot()
    robot.publish_map()
    with Server(folder) as server, feint_ros(server=server.address):
        robot.plan(3)
        robot.until(lambda: robot.place.real > 1.9)
        robot.plan(2.6 + 1j)
        robot.until_stopped("arrived")
        assert abs(robot.place - (2.6 + 1j)) < 0.25
        track = np.array(robot.track)
        outside = np.maximum(abs(np.c_[track.real - 1.5, track.imag]) - 0.2, 0)
        assert 0.22 < np.linalg.norm(outside, axis=1).min() < 0.7
        assert robot.plans[0].header.frame_id == "map" and len(robot.plans[0].poses) > 10

        robot.plan(2.6 + 15j)
        robot.until_moving()
        server.kill()
        robot.until_stopped("UNAVAILABLE")


def over_the_engine(folder):
    robot = Robot(stamped=True)
    with feint_ros(stamped="true", rate=10, **{"parameters.max_speed": 0.4}) as node:
        robot.plan(-15)
        robot.until_stopped("no map has come")
        robot.publish_map()
        robot.until(lambda: robot.velocity[0] == 0.4)
        for frame, status in [(None, "odometry is stale"), ("odom", "tf2_ros is not installed")]:
            robot.odometry_frame = frame
            robot.until_stopped(status)
            robot.odometry_frame = "map"
            robot.until_moving()
        node.send_signal(signal.SIGTERM)
        robot.until_stopped("shut down")
        assert node.wait() == 0
    for wrong in ({"scenario": "pendulum"}, {"rate": 0}, {"parameters.max_sped": 1}):
        with feint_ros(**wrong) as node:
            assert node.wait(PATIENCE) == 1


if __name__ == "__main__":
    assert [name for _, name in socket.if_nameindex()] == ["lo"]
    rclpy.init()
    globals()[sys.argv[1]](sys.argv[2])
