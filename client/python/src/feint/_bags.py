"""Turns the topics of a ROS 1 or ROS 2 bag into the rows of a paths file."""

import csv
import io
import math
import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from feint._ros.geometry import CONTROLS, STATES, Pose, heading_of, pose_of

_SUFFIXES = (".bag", ".mcap", ".db3")
_TRANSFORMS = ("/tf", "/tf_static")
_MOST_LISTED = 12  # topics in an error message

# A car's controls, by the fields of ackermann_msgs/AckermannDrive.
_CAR_CONTROLS = {"accel": "acceleration", "steer_rate": "steering_angle_velocity"}

_Cells = dict[str, float]


@dataclass(frozen=True)
class Topics:
    """The topics of a wheeled base, and the frame that its poses are wanted in."""

    odometry: str | None = None
    command: str | None = None
    frame: str | None = None


@dataclass
class Table:
    """CSV text, with a column for each state or control found and for each field asked for."""

    text: str
    notes: list[str] = field(default_factory=list)


def is_bag(log: object) -> bool:
    if not isinstance(log, str | os.PathLike):
        return False
    path = Path(log)
    return path.suffix.lower() in _SUFFIXES or path.is_dir() or path.name == "metadata.yaml"


def _absolute(topic: str) -> str:
    return "/" + topic.lstrip("/")


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    """A reader of the bag. Whatever is wrong with the bag becomes a ValueError that names it."""
    try:
        from rosbags.highlevel import AnyReader  # noqa: PLC0415
        from rosbags.typesys import Stores, get_typestore  # noqa: PLC0415
    except ImportError as error:
        raise ImportError("reading a bag needs rosbags: pip install 'feint[bags]'") from error
    if not path.exists():
        raise FileNotFoundError(f"{path}: there is no such bag")
    if path.name == "metadata.yaml":
        path = path.parent
    # A ROS 2 recorder that was killed leaves no metadata, and ROS 1 splits a run into files.
    files = [path]
    if path.is_dir() and not (path / "metadata.yaml").exists():
        files = sorted(file for file in path.iterdir() if file.suffix in _SUFFIXES)
        if not files:
            raise ValueError(f"{path}: the folder has no metadata.yaml, .mcap, .db3 or .bag")
    try:
        # Bags from before ROS 2 Iron carry no definitions of their messages.
        with AnyReader(files, default_typestore=get_typestore(Stores.ROS2_HUMBLE)) as reader:
            yield reader
    except _Unusable as error:
        raise ValueError(f"{path}: {error}") from None
    except Exception as error:  # rosbags passes on those of its decoders and of SQLite
        raise ValueError(f"{path}: the bag cannot be read: {error}") from error


class _Unusable(Exception):
    """The bag can be read, but lacks what was asked for."""


def _entry(message: Any, path: Sequence[str]) -> Any:
    for step in path:
        message = message[int(step)] if step.isdigit() else getattr(message, step)
    return message


def _field_reader(column: str, topic: str) -> Callable[[Any], _Cells]:
    """Reads a column such as /odom/pose/pose/position/x or /joints/position[2] from a message."""
    path = re.findall(r"[^/.\[\]]+", _absolute(column)[len(topic) :])

    def read(message: Any) -> _Cells:
        try:
            return {column: float(_entry(message, path))}
        except IndexError:
            return {}
        except (AttributeError, TypeError, ValueError):
            raise _Unusable(f"{column!r} is no number in a {message.__msgtype__}") from None

    return read


class _Frames:
    """The latest transform from each frame to its parent, in the plane."""

    def __init__(self, reader: Any) -> None:
        self._links: dict[str, tuple[str, Pose]] = {}
        # Start from each frame's first transform in the bag, for poses that were recorded earlier.
        connections = [each for each in reader.connections if _absolute(each.topic) in _TRANSFORMS]
        for connection, _, data in reader.messages(connections) if connections else ():
            first = dict(self._links)
            self.take(reader.deserialize(data, connection.msgtype))
            self._links.update(first)

    def take(self, message: Any) -> _Cells:
        for each in message.transforms:
            move = each.transform.translation
            self._links[each.child_frame_id.lstrip("/")] = (
                each.header.frame_id.lstrip("/"),
                Pose(complex(move.x, move.y), heading_of(each.transform.rotation)),
            )
        return {}

    def lift(self, pose: Pose, frame: str, wanted: str | None) -> tuple[Pose, str]:
        """The pose in the frame that is wanted, or else in the outermost, and that frame."""
        for _ in self._links:  # bounded, in case the transforms form a cycle
            if frame == wanted or frame not in self._links:
                break
            frame, link = self._links[frame]
            pose = link.then(pose)
        if wanted not in (None, frame):
            raise _Unusable(f"no transform leads from the poses' frame to {wanted!r}")
        return pose, frame


class _Base:
    """Reads the messages of a wheeled base by the names that the ROS node knows."""

    def __init__(
        self, reader: Any, states: Sequence[str], controls: Sequence[str], frame: str | None
    ) -> None:
        self._states = {name: STATES[name] for name in states if name in STATES}
        self._controls = controls
        self.frames = _Frames(reader)
        self._wanted_frame = frame and frame.lstrip("/")
        self.notes: dict[str, None] = {}  # as an ordered set

    def state(self, message: Any) -> _Cells:
        pose = getattr(message, "pose", None)
        pose = getattr(pose, "pose", pose)  # a PoseWithCovariance holds the pose one level down
        if not (hasattr(pose, "position") and hasattr(message, "header")):
            raise _Unusable(f"odometry: a {message.__msgtype__} has no stamped pose")
        if not self._states:
            raise _Unusable(f"odometry gives {', '.join(STATES)}; the scenario has none of those")
        own = message.header.frame_id.lstrip("/")
        placed, frame = self.frames.lift(pose_of(pose), own, self._wanted_frame)
        if frame != own:
            self.notes[f"the poses were moved from the frame {own!r} to {frame!r}"] = None
        values = [placed.position.real, placed.position.imag, placed.heading]
        if hasattr(message, "twist"):
            twist = message.twist.twist
            values += [twist.linear.x, twist.linear.y, twist.angular.z]
        return {name: values[at] for name, at in self._states.items() if at < len(values)}

    def command(self, message: Any) -> _Cells:
        body = getattr(message, "twist", getattr(message, "drive", message))
        if hasattr(body, "linear") and hasattr(body, "angular"):
            values = body.linear.x, body.linear.y, body.angular.z
            return {name: values[CONTROLS[name]] for name in self._controls if name in CONTROLS}
        if not hasattr(body, "steering_angle"):
            raise _Unusable(f"command: a {message.__msgtype__} is no Twist or AckermannDrive")
        rates = {name: getattr(body, at) for name, at in _CAR_CONTROLS.items()}
        # In an AckermannDrive, rates of 0 mean that they are unspecified.
        given = any(rates.values())
        return {name: rate for name, rate in rates.items() if given and name in self._controls}


def _fields_in(columns: Mapping[str, str]) -> set[str]:
    """The bag's fields that `columns` reads: the names in backticks, or else the whole text."""
    return {name for text in columns.values() for name in re.findall("`(.*?)`", text) or [text]}


def _topic_of(column: str, reader: Any) -> str:
    """The longest topic that a column, or a topic's own name, starts with."""
    topics = {_absolute(name): info.msgtype for name, info in reader.topics.items()}
    found = [name for name in topics if f"{_absolute(column)}/".startswith(f"{name}/")]
    if found:
        return max(found, key=len)
    raise _Unusable(f"there is no topic for {column!r}; {_listing(reader)}")


def _listing(reader: Any) -> str:
    topics = [f"{name} ({info.msgtype})" for name, info in reader.topics.items()]
    more = len(topics) - _MOST_LISTED
    listed = ", ".join(topics[:_MOST_LISTED]) or "no topics"
    return f"the bag has {listed}" + (f" and {more} more" if more > 0 else "")


def read(
    bag: str | os.PathLike[str],
    topics: Topics,
    columns: Mapping[str, str],
    states: Sequence[str],
    controls: Sequence[str],
) -> Table:
    """Each message makes a row, at the time when it was recorded.

    That is the one clock that all topics share, and by it a state comes before the command that
    was computed from it.
    """
    with _opened(Path(bag)) as reader:
        readers: dict[str, list[Callable[[Any], _Cells]]] = {}
        for column in sorted(_fields_in(columns)):
            topic = _topic_of(column, reader)
            readers.setdefault(topic, []).append(_field_reader(column, topic))
        base = _Base(reader, states, controls, topics.frame)
        for name, take in ((topics.odometry, base.state), (topics.command, base.command)):
            if name is None:
                continue
            if _topic_of(name, reader) != _absolute(name):
                raise _Unusable(f"there is no topic {name!r}; {_listing(reader)}")
            readers.setdefault(_absolute(name), []).append(take)
        if not (columns or topics.odometry):
            raise _Unusable(f"name the odometry and command topics, or columns; {_listing(reader)}")
        for topic in _TRANSFORMS if topics.odometry else ():
            readers.setdefault(topic, []).append(base.frames.take)
        text = _rows(reader, readers, replaced=set(columns))
        return Table(text, list(base.notes))


def _rows(
    reader: Any, readers: Mapping[str, Sequence[Callable[[Any], _Cells]]], replaced: set[str]
) -> str:
    """CSV text with a row for each message. Cells whose names are in `replaced` are dropped."""
    connections = [each for each in reader.connections if _absolute(each.topic) in readers]
    places: dict[str, int] = {}
    body = io.StringIO()
    for connection, time, data in reader.messages(connections):
        message = reader.deserialize(data, connection.msgtype)
        cells = {}
        for take in readers[_absolute(connection.topic)]:
            for name, value in take(message).items():
                if name not in replaced and math.isfinite(value):
                    cells[places.setdefault(name, len(places))] = repr(float(value))
        if cells:
            row = (cells.get(place, "") for place in range(len(places)))
            body.write(f"{time},{','.join(row)}\n")
    if not places:
        raise _Unusable(f"the topics that were named have no messages; {_listing(reader)}")
    header = io.StringIO()
    csv.writer(header, lineterminator="\n").writerow(["time_ns", *places])
    return header.getvalue() + body.getvalue()
