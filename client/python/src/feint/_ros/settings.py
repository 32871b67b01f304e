"""The node's ROS parameters: its own, and the scenario's under `parameters.`."""

import math
from dataclasses import dataclass, replace
from typing import Any

from rcl_interfaces.msg import FloatingPointRange, ParameterDescriptor, SetParametersResult
from rclpy.node import Node

from feint._ros.causes import Misconfigured
from feint._ros.driver import SET_BY_THE_NODE, Driver

_PREFIX = "parameters."
_ROS_OWN = ("use_sim_time", "start_type_description_service", "qos_overrides.", _PREFIX)


@dataclass(frozen=True)
class Setting:
    """One ROS parameter's default and the values that it accepts."""

    default: float | bool | str
    description: str
    range: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()
    read_only: bool = False

    def objection_to(self, value: Any) -> str | None:
        if isinstance(self.default, float):
            if type(value) not in (int, float) or math.isnan(value):
                return f"expected a number, got {value!r}"
        elif type(value) is not type(self.default):
            return f"expected a {type(self.default).__name__}, got {value!r}"
        if self.range and not self.range[0] <= value <= self.range[1]:
            return f"expected {self.range[0]:g} to {self.range[1]:g}, got {value!r}"
        if self.choices and value not in self.choices:
            return f"expected one of {', '.join(self.choices)}, got {value!r}"
        return None


def _at_start(default: float | bool | str, description: str, **more: Any) -> Setting:
    """A setting that can be given only when the node starts."""
    return Setting(default, description, read_only=True, **more)


_OWN = {
    "scenario": _at_start("diff-drive", "A ready scenario or a file; with a server, an id"),
    "server": _at_start("", "The address of a Feint server; with none, it computes in process"),
    "ca_file": _at_start("", "The authority that signed the server's certificate"),
    "cert_file": _at_start("", "This node's certificate"),
    "key_file": _at_start("", "The key of that certificate"),
    "token_file": _at_start("", "A token for the server"),
    "rate": _at_start(10.0, "Commands a second", range=(0.01, 1000)),
    "stamped": _at_start(False, "Publish TwistStamped in place of Twist"),
    "route_source": _at_start(
        "auto",
        "The action follow_path, the topic plan, or plan until the action has a client",
        choices=("action", "plan", "auto"),
    ),
    "keep_obstacles": _at_start(False, "Keep the scenario's own region `obstacles` beside the map"),
    "odometry_timeout": Setting(0.5, "Seconds after which the odometry is stale", (0.001, 10)),
    "transform_timeout": Setting(1.0, "Seconds after which a transform is stale", (0.001, 60)),
    "map_timeout": Setting(0.0, "Seconds after which the map is stale; 0 finds it out", (0, 600)),
    "failure_timeout": Setting(3.0, "Seconds of a fault after which a goal is aborted", (0, 600)),
    "occupied_from": Setting(65.0, "The least cell value that is an obstacle", (0.001, 100)),
    "map_window": Setting(20.0, "The side in metres of the part of the map in use", (1, 200)),
    "unknown_is_free": Setting(False, "Drive through unknown cells, and outside the map"),
    "use_goal_heading": Setting(False, "End at the heading of the route's last pose"),
    "people_timeout": Setting(1.0, "Seconds after which a person is forgotten", (0.001, 60)),
    "person_radius": Setting(0.3, "In metres", (0.01, 5)),
    "shown_paths": Setting(10.0, "How many sampled paths the markers show", (0, 50)),
}


class Settings:
    """Declares, checks and reads the parameters.

    The node has already declared those that it was started with, unchecked. They are declared
    again here, with their descriptions and ranges.
    """

    def __init__(self, node: Node) -> None:
        self._node = node
        self._declared: dict[str, Setting] = {}
        self._driver: Driver | None = None
        self._changed: dict[str, float] = {}
        for name in node.get_parameters_by_prefix("").keys() - _OWN.keys():
            if not name.startswith(_ROS_OWN):
                node.get_logger().warning(f"the parameter {name} is unknown, and was ignored")
        for name, setting in _OWN.items():
            self._declare(name, setting)
        node.add_on_set_parameters_callback(self._on_set_parameters)

    def __getitem__(self, name: str) -> Any:
        return self._node.get_parameter(name).value

    def declare_scenario_parameters(self, driver: Driver) -> None:
        for name in self._node.get_parameters_by_prefix(_PREFIX.rstrip(".")):
            if name not in driver.defaults:
                known = ", ".join(sorted(driver.defaults))
                raise Misconfigured(f"{_PREFIX}{name}: the scenario has {known}")
        for name, default in driver.defaults.items():
            setting = Setting(default, f"The scenario's parameter, which is {default:g} there")
            if name in SET_BY_THE_NODE:
                setting = _at_start(default, "Ignored: the node sets it from its rate or the route")
            elif law := driver.uncertain.get(name):
                low = law.min if law.HasField("min") else -math.inf
                high = law.max if law.HasField("max") else math.inf
                setting = Setting(default, "Learned while driving, from this value", (low, high))
            self._declare(_PREFIX + name, setting)
            if name not in SET_BY_THE_NODE and (value := self[_PREFIX + name]) != default:
                self._changed[name] = value
        self._driver = driver

    def scenario_overrides(self) -> dict[str, float]:
        return dict(self._changed)

    def _declare(self, name: str, setting: Setting) -> None:
        value: Any = setting.default
        if self._node.has_parameter(name):
            value = self[name]
            self._node.undeclare_parameter(name)
        if name in _OWN and setting.range and type(value) in (int, float):
            # The top of a range is only there to give a slider an end.
            wider = setting.range[0], max(setting.range[1], value)
            setting = replace(setting, range=wider)
        if objection := setting.objection_to(value):
            raise Misconfigured(f"{name}: {objection}")
        # Dynamic typing lets a whole number do for a float.
        is_number = isinstance(setting.default, float)
        descriptor = ParameterDescriptor(
            description=setting.description,
            additional_constraints=", ".join(setting.choices),
            read_only=setting.read_only,
            dynamic_typing=is_number,
        )
        if setting.range and all(map(math.isfinite, setting.range)):
            low, high = map(float, setting.range)
            descriptor.floating_point_range = [FloatingPointRange(from_value=low, to_value=high)]
        value = float(value) if is_number else value
        self._node.declare_parameter(name, value, descriptor, ignore_override=True)
        self._declared[name] = setting

    def _on_set_parameters(self, changes: list[Any]) -> Any:
        changes = [change for change in changes if change.name in self._declared]
        for change in changes:
            if objection := self._declared[change.name].objection_to(change.value):
                return SetParametersResult(successful=False, reason=f"{change.name}: {objection}")
        of_scenario = {
            change.name.removeprefix(_PREFIX): float(change.value)
            for change in changes
            if change.name.startswith(_PREFIX)
        }
        if of_scenario and self._driver:
            if reason := self._driver.objection_to(self._changed | of_scenario):
                return SetParametersResult(successful=False, reason=reason)
            self._changed |= of_scenario
            for name in of_scenario:
                self._driver.forget(name)
        return SetParametersResult(successful=True)
