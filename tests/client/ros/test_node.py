"""feint-ros with the real rclpy, and its parts that need none."""

import cmath
import re

import numpy as np
import pytest
from feint._ros.geometry import Pose
from feint._ros.route import Route
from harness import ros

STORIES = [
    pytest.param(file, name, id=name)
    for file in sorted(ros.FOLDER.glob("*_stories.py"))
    for name in re.findall(r"^def (\w+)\((?:_|folder)\b", file.read_text(), re.MULTILINE)
]


@pytest.fixture(scope="module")
def interfaces():
    if not ros.is_possible():
        pytest.skip("this user cannot make a network namespace")
    ros.generate_interfaces()


@pytest.mark.usefixtures("interfaces")
@pytest.mark.parametrize(("file", "story"), STORIES)
def test_a_simulated_robot(file, story, tmp_path):
    ros.run(file, story, tmp_path, folder=tmp_path)


def test_a_transform_turns_and_then_shifts():
    moved = Pose(1 + 2j, cmath.pi / 2).then(Pose(3 + 0j, 0.5))
    assert (moved.position, moved.heading) == pytest.approx((1 + 5j, cmath.pi / 2 + 0.5))


def test_a_route_keeps_its_points_through_a_small_drift():
    route = Route("map", np.array([0, 4, 4 + 4j]), 0)
    first = route.ahead_of(0j, Pose())
    assert route.ahead_of(1 + 0j, Pose(0.001j)) is first
    assert route.ahead_of(2 + 0.1j, Pose(0.1j)) == pytest.approx([2 + 0.1j, 4 + 0.1j, 4 + 4.1j])


@pytest.mark.parametrize("seed", range(30))
def test_progress_follows_a_robot_along_a_route_that_crosses_itself(seed):
    random = np.random.default_rng(seed)
    legs = random.uniform(1, 3, 8) * np.exp(1j * np.cumsum(random.uniform(-2.5, 2.5, 8)))
    corners = np.repeat(np.r_[0, np.cumsum(legs)], random.integers(1, 3, 9))
    lengths = np.r_[0, np.cumsum(abs(np.diff(corners)))]
    frame = Pose(complex(*random.normal(0, 9, 2)), random.uniform(-3, 3))
    route = Route("map", corners, 0)
    for along in np.arange(0, lengths[-1], 0.08):
        robot = np.interp(along, lengths, corners) + complex(*random.normal(0, 0.02, 2))
        route.ahead_of(frame.place(robot), frame)
        assert route.remaining == pytest.approx(lengths[-1] - along, abs=0.4)
