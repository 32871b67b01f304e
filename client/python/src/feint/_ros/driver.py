"""From odometry, a route and a map to a velocity. It knows nothing of ROS."""

import cmath
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from feint._agent import Agent
from feint._arrays import Array
from feint._service import Service
from feint._surroundings import Map, map_message, route_message
from feint.v1 import scenario_pb2

# Where a scenario's names stand in (x, y, heading, forward, left, turn), and in its last three.
_STATES = {"x": 0, "y": 1, "heading": 2, "speed": 3, "vx": 3, "vy": 4, "turn_rate": 5}
_CONTROLS = {"linear": 0, "forward": 0, "left": 1, "angular": 2}

# A request holds a map of this side, and a route of this many points.
_WINDOW = 1024
_ROUTE_POINTS = 10_000

Velocity = tuple[float, float, float]
"""Forward, to the left, and about the vertical, in the robot's frame."""


@dataclass(frozen=True)
class Pose:
    """A place in the plane, or the transform from a frame that stands there."""

    position: complex = 0j
    heading: float = 0.0

    def place(self, points: Any) -> Any:
        return self.position + cmath.rect(1, self.heading) * points

    def then(self, other: "Pose") -> "Pose":
        return Pose(self.place(other.position), self.heading + other.heading)


@dataclass(frozen=True, eq=False)
class Grid:
    cells: NDArray[np.int8]
    resolution: float
    origin: Pose
    unknown_is_free: bool


@dataclass(frozen=True)
class Command:
    velocity: Velocity | None  # none at the goal
    planned: list[Pose]
    warnings: list[str]


def _places(kind: str, names: Any, known: Mapping[str, int]) -> list[int]:
    if unknown := [name for name in names if name not in known]:
        raise ValueError(
            f"the scenario has the {kind} {unknown[0]!r}; the node knows {', '.join(known)}"
        )
    return [known[name] for name in names]


def _only(kind: str, names: Any) -> str | None:
    if len(names) > 1:
        raise ValueError(f"the scenario has {len(names)} {kind}, and the node fills in one")
    return next(iter(names), None)


def _still_shapes(region: scenario_pb2.Region) -> scenario_pb2.Region:
    still = [shape for shape in region.shapes if not (shape.velocity.x or shape.velocity.y)]
    return scenario_pb2.Region(shapes=still)


class Driver:
    """Raises ValueError for a scenario that is not of a wheeled base, and FeintError from calls."""

    def __init__(self, service: Service, scenario_id: str, period: float) -> None:
        scenario = service.get_scenario(scenario_id, timeout=max(period, 1)).scenario
        self._states = _places("state", scenario.state, _STATES)
        self._controls = _places("control", scenario.control, _CONTROLS)
        self._route_name = _only("routes", scenario.routes)
        self._map_name = _only("maps", scenario.maps)
        self._period = period
        self.defaults = dict(scenario.parameters)
        if not self._route_name and not {"goal_x", "goal_y"} <= self.defaults.keys():
            raise ValueError("the scenario needs a route, or the parameters goal_x and goal_y")
        # A moving shape stands for something that was seen, and this node sees nothing.
        regions = {name: _still_shapes(region) for name, region in scenario.regions.items()}
        self._agent = Agent(service, scenario_id, regions=regions, return_paths=1)
        self._window: tuple[Grid, int, int, scenario_pb2.Map] | None = None

    @property
    def needs_map(self) -> bool:
        return self._map_name is not None

    def restart(self) -> None:
        self._agent.reset()

    def drive(
        self,
        pose: Pose,
        velocity: Velocity,
        route: NDArray[np.complex128],
        goal_heading: float | None,
        grid: Grid | None,
        parameters: Mapping[str, float],
    ) -> Command:
        """Everything is in one frame. The goal is the route's end."""
        own = {"dt": self._period, "goal_x": route[-1].real, "goal_y": route[-1].imag}
        own["goal_heading"] = np.inf if goal_heading is None else goal_heading
        known = {name: value for name, value in own.items() if name in self.defaults}
        kept = route[
            np.linspace(0, len(route) - 1, min(len(route), _ROUTE_POINTS)).round().astype(int)
        ]
        measured = pose.position.real, pose.position.imag, pose.heading, *velocity
        response = self._agent.act(
            [measured[place] for place in self._states],
            parameters={**parameters, **known},
            routes={self._route_name: route_message("route", np.c_[kept.real, kept.imag])}
            if self._route_name
            else None,
            maps={self._map_name: self._map_around(grid, pose)}
            if grid and self._map_name
            else None,
            timeout=0.8 * self._period,
        )
        if response.stopped and not response.fallback_action.any():
            return Command(None, [], [])
        action = response.fallback_action if response.stopped else response.action
        forward, left, turn = self._spread(action, self._controls, 3)
        states: Any = [] if response.planned_path is None else response.planned_path.states
        rows = (self._spread(state, self._states, 6) for state in states)
        planned = [Pose(complex(x, y), heading) for x, y, heading, *_ in rows]
        return Command((forward, left, turn), planned, response.warnings)

    @staticmethod
    def _spread(values: Array, places: list[int], size: int) -> list[float]:
        given = dict(zip(places, values.tolist(), strict=True))
        return [given.get(place, 0.0) for place in range(size)]

    def _map_around(self, grid: Grid, pose: Pose) -> scenario_pb2.Map:
        """The whole map or, of a large one, a window that moves seldom and keeps the robot in."""
        cell = (pose.position - grid.origin.position) * cmath.rect(
            1 / grid.resolution, -grid.origin.heading
        )
        stride = _WINDOW // 4
        row, column = (
            int(np.clip(round(at / stride - 2) * stride, 0, max(size - _WINDOW, 0)))
            for at, size in zip((cell.imag, cell.real), grid.cells.shape, strict=True)
        )
        if self._window is None or self._window[:3] != (grid, row, column):
            corner = grid.origin.place(complex(column, row) * grid.resolution)
            window = Map(
                grid.cells[row : row + _WINDOW, column : column + _WINDOW],
                grid.resolution,
                (corner.real, corner.imag, grid.origin.heading),
                "free" if grid.unknown_is_free else "occupied",
            )
            self._window = grid, row, column, map_message("map", window)
        return self._window[3]
