"""Random problems with disturbances, each of a kind that some method solves exactly."""

from typing import Any

import numpy as np

Scenario = dict[str, Any]


def _gusts(stddevs: Any) -> Scenario:
    return {f"w{i}": {"gaussian": {"mean": 0, "stddev": float(s)}} for i, s in enumerate(stddevs)}


def _loss(rng: np.random.Generator, name: str) -> str:
    """A pull towards a goal, and a step, a bump or a wall near it."""
    goal = rng.uniform(0.5, 1.5)
    hazard = rng.choice(
        [
            f"{rng.uniform(2, 10):.2f} * sigmoid(12 * ({name} - {goal + 0.2:.2f}))",
            f"{rng.uniform(1, 4):.2f} * exp(-8 * ({name} - {goal / 2:.2f})^2)",
            f"{rng.uniform(2, 10):.2f} * max({name} - {goal:.2f}, 0)^2",
        ]
    )
    return f"{rng.uniform(0.5, 1.5):.2f} * abs({name} - {goal:.2f}) + {hazard}"


def one_state(rng: np.random.Generator) -> Scenario:
    loss = _loss(rng, "x")
    return {
        "state": ["x"],
        "control": ["u"],
        "horizon": int(rng.integers(6, 13)),
        "disturbances": _gusts(rng.uniform(0.1, 0.35, 1)),
        "dynamics": {"x": f"x + u + {rng.uniform(-0.2, 0.2):.2f} * sin(2 * x) + w0"},
        "reference": {
            "gaussian": {
                "mean": f"{-rng.uniform(0.2, 0.6):.2f} * x",
                "stddev": rng.uniform(0.3, 0.5),
            }
        },
        "stage_cost": loss,
        "terminal_cost": loss,
        "grid": {"x": {"min": -5, "max": 5, "points": 1001}},
    }


def two_states(rng: np.random.Generator) -> Scenario:
    loss = _loss(rng, "x")
    return {
        "state": ["x", "v"],
        "control": ["u"],
        "horizon": int(rng.integers(8, 13)),
        "disturbances": _gusts(rng.uniform(0.1, 0.3, 1)),
        "dynamics": {"x": "x + 0.5 * v", "v": f"v + u - {rng.uniform(0, 0.3):.2f} * sin(x) + w0"},
        "reference": {"gaussian": {"mean": "-0.2 * x - 0.6 * v", "stddev": rng.uniform(0.3, 0.5)}},
        "stage_cost": loss,
        "terminal_cost": loss,
        "grid": {
            "x": {"min": -5, "max": 5, "points": 251},
            "v": {"min": -4, "max": 4, "points": 121},
        },
    }


def eight_states(rng: np.random.Generator) -> Scenario:
    states, controls = 8, 2
    mixing = 0.9 * np.linalg.qr(rng.normal(size=(states, states)))[0]
    pushes = rng.normal(size=(states, controls)) / 2
    return {
        "state": ["x"],
        "control": ["u"],
        "sizes": {"x": states, "u": controls, "w": states},
        "horizon": 12,
        "kl_weight": 4,
        "arrays": {"A": mixing, "B": pushes, "goal": rng.normal(size=states) / 2},
        "disturbances": {
            "w": {
                "gaussian": {"mean": [0] * states, "stddev": list(rng.uniform(0.05, 0.2, states))}
            }
        },
        "dynamics": {"x": "A @ x + B @ u + w"},
        "reference": {"gaussian": {"mean": [0, 0], "stddev": [0.3, 0.3]}},
        "stage_cost": "sum((x - goal)^2)",
    }
