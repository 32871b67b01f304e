"""Audits and fits of ROS bags, which rosbags writes here."""

import math
import sys

import feint
import numpy as np
import pytest
from harness import SCENARIOS
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

START = 1_770_000_000 * 10**9
PERIOD = 10**8
TOPICS = {"odometry": "/odom", "command": "/cmd_vel"}
QUICK = {"seed": 1, "samples": 64}


@pytest.fixture(scope="module")
def engine():
    return feint.Engine(SCENARIOS / "diff-drive.yaml", SCENARIOS / "ackermann.yaml")


@pytest.fixture(scope="module")
def drive(engine):
    run = engine.simulate("diff-drive", steps=60, policy="reference", audit=False, seed=2)
    return run.paths[0]


class Bag:
    """Writes a ROS 1 bag, or a ROS 2 one in SQLite or MCAP."""

    def __init__(self, folder, kind):
        self.ros1 = kind == "ros1"
        self.store = get_typestore(Stores.ROS1_NOETIC if self.ros1 else Stores.ROS2_JAZZY)
        self.path = folder / ("run.bag" if self.ros1 else "run")
        if self.ros1:
            self.writer = rosbag1.Writer(self.path)
        else:
            plugin = rosbag2.StoragePlugin[kind.upper()]
            self.writer = rosbag2.Writer(self.path, version=9, storage_plugin=plugin)
        self.writer.open()
        self.connections = {}

    def make(self, kind, *fields):
        return self.store.types[kind.replace("/", "/msg/")](*fields)

    def header(self, frame):
        stamp = self.make("builtin_interfaces/Time", 0, 0)
        return self.make("std_msgs/Header", *([0] if self.ros1 else []), stamp, frame)

    def vector(self, x=0.0, y=0.0, z=0.0):
        return self.make("geometry_msgs/Vector3", x, y, z)

    def turn(self, heading):
        half = heading / 2
        return self.make("geometry_msgs/Quaternion", 0.0, 0.0, math.sin(half), math.cos(half))

    def twist(self, forward, turn):
        return self.make("geometry_msgs/Twist", self.vector(forward), self.vector(z=turn))

    def odometry(self, x, y, heading, speed, turn_rate):
        place = self.make("geometry_msgs/Point", x, y, 0.0)
        pose = self.make("geometry_msgs/Pose", place, self.turn(heading))
        doubt = np.zeros(36)
        return self.make(
            "nav_msgs/Odometry",
            self.header("odom"),
            "base_link",
            self.make("geometry_msgs/PoseWithCovariance", pose, doubt),
            self.make("geometry_msgs/TwistWithCovariance", self.twist(speed, turn_rate), doubt),
        )

    def write(self, topic, time, message):
        kind = message.__msgtype__
        if topic not in self.connections:
            self.connections[topic] = self.writer.add_connection(topic, kind, typestore=self.store)
        serialize = self.store.serialize_ros1 if self.ros1 else self.store.serialize_cdr
        self.writer.write(self.connections[topic], START + int(time), serialize(message, kind))

    def record(self, path, shift=0.0):
        """Odometry at five times the rate of the commands, and for longer than they come."""
        for fifth in range(-10, 5 * len(path.actions) + 10):
            step = np.clip(fifth / 5, 0, len(path.actions))
            state = [np.interp(step, range(len(path.states)), each) for each in path.states.T]
            self.write("/odom", fifth * PERIOD / 5, self.odometry(state[0] - shift, *state[1:]))
            if fifth % 5 == 0 and 0 <= fifth < 5 * len(path.actions):
                command = self.twist(*path.actions[fifth // 5])
                self.write("/cmd_vel", fifth * PERIOD / 5 + 4e6, command)
        self.writer.close()
        return self.path


def figures(response):
    [episode] = response.episodes
    assert not (episode.error or episode.off_model), episode.note
    return episode.cost, episode.llr


@pytest.mark.parametrize("kind", ["ros1", "sqlite3", "mcap"])
def test_a_bag_gives_the_verdict_of_the_clean_log(engine, drive, tmp_path, kind):
    bag = Bag(tmp_path, kind).record(drive)
    clean = engine.audit("diff-drive", [drive], **QUICK)
    files = [] if kind == "ros1" else list(bag.iterdir())
    for given in [bag, *files]:
        verdict = engine.audit("diff-drive", given, **TOPICS, **QUICK)
        assert figures(verdict)[0] == pytest.approx(figures(clean)[0])
        assert verdict.episodes[0].reference_p_value > 0.01
    fitted = engine.fit("diff-drive", bag, **TOPICS).parameters
    assert fitted == pytest.approx(engine.fit("diff-drive", [drive]).parameters, abs=1e-3)


def test_poses_are_moved_to_the_frame_of_the_map(engine, drive, tmp_path):
    bag = Bag(tmp_path, "mcap")
    move = bag.make("geometry_msgs/Transform", bag.vector(3.0), bag.turn(0))
    link = bag.make("geometry_msgs/TransformStamped", bag.header("map"), "odom", move)
    bag.write("/tf", PERIOD, bag.make("tf2_msgs/TFMessage", [link]))
    path = bag.record(drive, shift=3)
    verdict = engine.audit("diff-drive", path, **TOPICS, **QUICK)
    assert figures(verdict)[0] == pytest.approx(drive.cost, rel=0.05)
    assert "moved from the frame 'odom' to 'map'" in verdict.episodes[0].note
    with pytest.raises(ValueError, match="no transform leads from the poses' frame to 'earth'"):
        engine.audit("diff-drive", path, **TOPICS, frame="earth")


def test_columns_may_name_any_field_of_a_bag(engine, drive, tmp_path):
    bag = Bag(tmp_path, "mcap").record(drive)
    columns = {"x": "/odom/pose/pose/position/x", "y": "1 * `/odom/pose/pose/position/y`"}
    [episode] = engine.audit(
        "diff-drive", bag, columns=columns, command="cmd_vel", **QUICK
    ).episodes
    assert "lacks heading, speed, turn_rate" in episode.note
    assert episode.p_value > 0.001 and episode.reference_p_value > 0.001


def test_a_car_needs_only_its_odometry(engine, tmp_path):
    run = engine.simulate("ackermann", steps=40, policy="reference", audit=False, seed=2)
    bag = Bag(tmp_path, "mcap")
    for step, (x, y, heading, speed, _) in enumerate(run.states[0]):
        bag.write("/odom", step * PERIOD, bag.odometry(x, y, heading, speed, 0.0))
        bag.write("/cmd_vel", step * PERIOD + 4e6, bag.twist(speed, 0.0))
    bag.writer.close()
    [episode] = engine.audit("ackermann", bag.path, **TOPICS, **QUICK).episodes
    assert "lacks steer, accel, steer_rate" in episode.note
    assert episode.p_value > 0.001 and episode.reference_p_value > 0.001


def test_errors_name_the_bag_and_the_cause(engine, drive, tmp_path, cli, monkeypatch):
    bag = Bag(tmp_path, "mcap").record(drive)
    for options, cause in [
        ({}, r"name the odometry and command topics.*has /cmd_vel \(geometry_msgs/msg/Twist\)"),
        ({"odometry": "/odometry"}, "there is no topic for '/odometry'"),
        ({"odometry": "/cmd_vel"}, "Twist has no stamped pose"),
        ({"columns": {"x": "/odom/pose/x"}}, "'/odom/pose/x' is no number in a nav_msgs"),
    ]:
        with pytest.raises(ValueError, match=f"run: .*{cause}"):
            engine.audit("diff-drive", bag, **options)
    [data] = bag.glob("*.mcap")
    cut = tmp_path / "cut.mcap"
    cut.write_bytes(data.read_bytes()[:2000])
    with pytest.raises(ValueError, match=r"cut\.mcap: the bag cannot be read"):
        engine.audit("diff-drive", cut, **TOPICS)
    with pytest.raises(TypeError, match="for a ROS bag"):
        engine.audit("diff-drive", [drive], **TOPICS)
    refusal = cli("audit", SCENARIOS / "diff-drive.yaml", bag, status=2).stderr
    assert "this is a ROS bag, which Python reads" in refusal
    monkeypatch.setitem(sys.modules, "rosbags.highlevel", None)
    with pytest.raises(ImportError, match=r"feint\[bags\]"):
        engine.audit("diff-drive", bag, **TOPICS)
