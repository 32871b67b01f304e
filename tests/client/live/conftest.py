"""Fixtures for the tests of `feint live`."""

import contextlib

import pytest
import yaml
from harness.live import Live


@pytest.fixture
def live():
    """live(scenario, flags...) gives a Live that stops when the test ends."""
    with contextlib.ExitStack() as stack:
        yield lambda *arguments: stack.enter_context(Live(*arguments, "--seed", 1))


class Walker:
    """The file of a walker that drifts east, past a pond, and never arrives."""

    def __init__(self, file):
        self.file = file
        self.save()

    def save(self, **changes):
        scenario = {
            "id": "walker",
            "state": ["east", "north"],
            "control": ["u", "v"],
            "plane": ["east", "north"],
            "initial_state": [0, 0],
            "horizon": 10,
            "receding": True,
            "samples": 512,
            "parameters": {"pace": 0.1, "goal_x": 6, "goal_y": 3, "pull": 0},
            "regions": {"pond": [{"circle": {"center": [3, -2], "radius": 1}}]},
            "dynamics": {"east": "east + pace * u", "north": "north + pace * v"},
            "reference": {"gaussian": {"mean": ["0.3 * (6 - east)", "-north"], "stddev": [1, 1]}},
            "stage_costs": {
                "wet": "inside(pond, east, north)",
                "far": "pull * hypot(goal_x - east, goal_y - north)",
            },
        }
        self.file.write_text(yaml.safe_dump(scenario | changes))


@pytest.fixture
def walker(tmp_path):
    return Walker(tmp_path / "walker.yaml")
