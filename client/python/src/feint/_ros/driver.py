"""From odometry, a route and a map to a velocity. It knows nothing of ROS."""

import math
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from grpc import StatusCode

from feint._agent import Agent
from feint._errors import FeintError
from feint._results import ActionResponse, Path
from feint._ros.causes import Misconfigured, Unready
from feint._ros.geometry import CONTROLS, STATES, STILL, Pose, Velocity
from feint._ros.route import Points
from feint._service import Service
from feint._surroundings import Circle, region_message, route_message
from feint.v1 import scenario_pb2

SET_BY_THE_NODE = ("dt", "goal_x", "goal_y", "goal_heading")

MOST_PENDING = 100  # commands sent since the odometry was measured
_SHARE_OF_PERIOD = 0.8  # a call's timeout, as a share of the control period
_SETUP_TIMEOUT = 1.0  # seconds


@dataclass(frozen=True)
class Situation:
    """What the robot knows, in one frame, as it was `periods_ago` control periods ago.

    The goal is the route's end.
    """

    pose: Pose
    velocity: Velocity
    periods_ago: int
    route: Points
    goal_heading: float | None
    map: scenario_pb2.Map | None
    people: Sequence[tuple[complex, complex]]  # position and velocity
    person_radius: float


def _places(kind: str, names: Any, known: Mapping[str, int]) -> list[int]:
    """The index that `known` gives each of the scenario's names."""
    if unknown := [name for name in names if name not in known]:
        raise Misconfigured(
            f"the scenario has the {kind} {unknown[0]!r}; the node knows {', '.join(known)}"
        )
    return [known[name] for name in names]


def _only(kind: str, names: Any) -> str | None:
    if len(names) > 1:
        raise Misconfigured(f"the scenario has {len(names)} {kind}, and the node fills in one")
    return next(iter(names), None)


def _still_shapes(region: scenario_pb2.Region) -> scenario_pb2.Region:
    still = [shape for shape in region.shapes if not (shape.velocity.x or shape.velocity.y)]
    return scenario_pb2.Region(shapes=still)


class Driver:
    """Asks the controller for one robot's velocities.

    Raises Misconfigured for a scenario that is not of a wheeled base.
    """

    def __init__(
        self, service: Service, scenario_id: str, period: float, keep_obstacles: bool
    ) -> None:
        self._service, self._scenario_id, self._period = service, scenario_id, period
        scenario = service.get_scenario(scenario_id, timeout=_SETUP_TIMEOUT).scenario
        self._states = _places("state", scenario.state, STATES)
        self._controls = _places("control", scenario.control, CONTROLS)
        self._route_name = _only("routes", scenario.routes)
        self._map_name = _only("maps", scenario.maps)
        self.defaults = dict(scenario.parameters)
        self.uncertain = dict(scenario.uncertain)
        if not self._route_name and not {"goal_x", "goal_y"} <= self.defaults.keys():
            raise Misconfigured("the scenario needs a route, or the parameters goal_x and goal_y")

        self.reads_route = self._route_name is not None
        self.reads_map = self._map_name is not None
        self.needs_map = any(any(each.cells) for each in scenario.maps.values())

        # The scenario's moving shapes and its `obstacles` are examples of what a robot might see.
        # A real robot's people and map take their place.
        self._regions = {name: _still_shapes(region) for name, region in scenario.regions.items()}
        if self.reads_map and "obstacles" in self._regions and not keep_obstacles:
            self._regions["obstacles"] = scenario_pb2.Region()

        self._agent = Agent(service, scenario_id, regions=self._regions)
        self._sent = deque([STILL] * (MOST_PENDING + 1), maxlen=MOST_PENDING + 1)
        self._route: tuple[Points, scenario_pb2.Route] | None = None
        self._learned: dict[str, float] = {}
        self._priors: dict[str, float] = {}

    def restart(self) -> None:
        """Drops the plan, but starts from what it has learned of the motors."""
        self._agent.reset()
        self._priors = dict(self._learned)

    def forget(self, parameter: str) -> None:
        self._learned.pop(parameter, None)
        self._priors.pop(parameter, None)

    def note_sent(self, velocity: Velocity) -> None:
        """Call it once in each period."""
        self._sent.append(velocity)

    def objection_to(self, parameters: Mapping[str, float]) -> str | None:
        """Why the scenario refuses these values. None if it accepts them or cannot be asked."""
        state = [0.0] * len(self._states)
        try:
            self._service.compute_action(
                self._scenario_id, state, parameters=parameters, timeout=self._period
            )
        except FeintError as error:
            return error.message if error.code == StatusCode.INVALID_ARGUMENT else None
        return None

    def ask(
        self, now: Situation, parameters: Mapping[str, float], elapsed: float, return_paths: int
    ) -> ActionResponse:
        """`elapsed` is the time since the last call."""
        goal = now.route[-1]
        heading = math.inf if now.goal_heading is None else now.goal_heading
        own = zip(SET_BY_THE_NODE, (self._period, goal.real, goal.imag, heading), strict=True)
        known = {name: value for name, value in own if name in self.defaults}
        measured = now.pose.position.real, now.pose.position.imag, now.pose.heading, *now.velocity
        # The commands sent since the situation was measured are pending. `last` came before them.
        last, *pending = (
            [self._sent[age][place] for place in self._controls]
            for age in range(-now.periods_ago - 1, 0)
        )
        has_acted = self._agent.step > 0
        answer = self._agent.act(
            [measured[place] for place in self._states],
            parameters={**parameters, **self._priors, **known},
            routes={self._route_name: self._route_message(now.route)} if self._route_name else None,
            maps={self._map_name: now.map} if now.map is not None and self._map_name else None,
            regions=self._people(now),
            pending_actions=pending or None,
            last_action=last if has_acted else None,
            last_parameters={"dt": elapsed} if has_acted and "dt" in self.defaults else None,
            return_paths=return_paths,
            timeout=_SHARE_OF_PERIOD * self._period,
        )
        if answer.estimates and not answer.off_model:
            self._learned = {name: each.mean for name, each in answer.estimates.items()}
        return answer

    def velocity_of(self, answer: ActionResponse) -> Velocity | None:
        """The velocity to send, or None once the robot is at rest at the goal."""
        if answer.stopped and not answer.fallback_action.any():
            return None
        action = answer.fallback_action if answer.stopped else answer.action
        given = dict(zip(self._controls, action.tolist(), strict=True))
        return given.get(0, 0.0), given.get(1, 0.0), given.get(2, 0.0)

    def poses_of(self, path: Path) -> list[Pose]:
        states = np.zeros((len(path.states), 1 + max(STATES.values())))
        states[:, self._states] = path.states
        return [Pose(complex(x, y), heading) for x, y, heading in states[:, :3].tolist()]

    def _route_message(self, points: Points) -> scenario_pb2.Route:
        if self._route is None or self._route[0] is not points:
            self._route = points, route_message("route", np.c_[points.real, points.imag])
        return self._route[1]

    def _people(self, now: Situation) -> dict[str, scenario_pb2.Region]:
        if not now.people:
            return {}
        if "people" not in self._regions:
            raise Unready("people have come, but the scenario has no region called people")
        steps = ((position, velocity * self._period) for position, velocity in now.people)
        circles = [
            Circle((at.real, at.imag), now.person_radius, (step.real, step.imag))
            for at, step in steps
        ]
        region = region_message("people", circles)
        region.MergeFrom(self._regions["people"])
        return {"people": region}
