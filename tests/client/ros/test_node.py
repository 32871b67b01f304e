"""feint-ros with the real rclpy. Discovery uses multicast, so each run has a network of its own."""

import cmath
import subprocess
import sys
from pathlib import Path

import pytest
from feint._ros.driver import Pose
from harness import ROOT
from harness.programs import PATIENCE, environment

ISOLATED = [
    "unshare",
    "--map-root-user",
    "--net",
    "sh",
    "-c",
    'ip link set lo up && exec "$@"',
    "-",
]


@pytest.mark.parametrize("story", ["over_a_server", "over_the_engine"])
def test_a_simulated_robot(story, tmp_path):
    if subprocess.run([*ISOLATED, "true"], capture_output=True).returncode != 0:
        pytest.skip("this user cannot make a network namespace")
    env = {
        "PYTHONPATH": "tests:client/python/src:build/python",
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "ROS_HOME": tmp_path,
    }
    robot = [sys.executable, Path(__file__).with_name("robot.py"), story, tmp_path]
    subprocess.run(
        [*ISOLATED, *robot], cwd=ROOT, env=environment(env), timeout=3 * PATIENCE, check=True
    )


def test_a_transform_turns_and_then_shifts():
    moved = Pose(1 + 2j, cmath.pi / 2).then(Pose(3 + 0j, 0.5))
    assert (moved.position, moved.heading) == pytest.approx((1 + 5j, cmath.pi / 2 + 0.5))
