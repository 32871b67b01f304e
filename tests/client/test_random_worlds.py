"""Disturbances and uncertain parameters, through the command and the Python engine."""

import feint
import numpy as np
import pytest
import yaml

LOADED = {
    "id": "loaded",
    "horizon": 6,
    "samples": 512,
    "precision": "double",
    "state": ["x"],
    "control": ["u"],
    "initial_state": [0],
    "parameters": {"mass": 2},
    "uncertain": {"mass": {"stddev": 0.3, "min": 1}},
    "disturbances": {"wind": {"gaussian": {"mean": 0, "stddev": 0.1}}},
    "dynamics": {"x": "x + u / mass + wind"},
    "reference": {"gaussian": {"mean": 1, "stddev": 0.5}},
    "terminal_cost": "(x - 2)^2",
}


@pytest.fixture
def loaded(tmp_path):
    file = tmp_path / "loaded.yaml"
    file.write_text(yaml.safe_dump(LOADED))
    return file


def test_the_plant_has_the_mass_that_it_is_given(cli, ask, loaded):
    flags = ["--policy", "reference", "--episodes", 400, "--seed", 1, "--no-audit"]
    run = ask("simulate", loaded, "--plant", "mass=1", *flags)
    expected = (6 - 2) ** 2 + 6 * (0.5**2 + 0.1**2)
    assert abs(run["mean_cost"] - expected) < 4 * run["mean_cost_standard_error"]
    assert run["mean_llr"] is None and not run["warnings"]
    same = feint.Engine(loaded).simulate(
        "loaded", policy="reference", episodes=400, seed=1, audit=False, plant={"mass": 1}
    )
    assert same.mean_cost == run["mean_cost"]
    assert "'mass'" in cli("simulate", loaded, "--plant", "mas=1", status=2).stderr


def test_evaluate_runs_episodes_and_gives_their_errors(cli, ask, loaded):
    flags = ["--episodes", 50, "--seed", 1, "--draws", 4]
    answer = ask("evaluate", loaded, *flags)
    assert (answer["episodes"], answer["steps"]) == (50, 6)
    same = feint.Engine(loaded).evaluate("loaded", episodes=50, seed=1, draws=4)
    assert same.points[0].kl_divergence == answer["points"][0]["kl_divergence"]
    assert "50 episodes of at most 6 steps, ± one" in cli("evaluate", loaded, *flags).stdout


def test_evaluate_says_when_it_covers_one_horizon(cli, variant):
    receding = variant("double-integrator", receding=True)
    assert "cover one horizon" in cli("evaluate", receding).stdout
    assert (
        "cover one horizon" not in cli("evaluate", receding, "--steps", 3, "--episodes", 5).stdout
    )


def test_cvar_is_a_flag(ask, loaded):
    costs = [ask("act", loaded, "--cvar", share, "--seed", 1)["value"] for share in (1, 0.25)]
    assert costs[1] > costs[0]


def test_watch_does_not_acquit_a_robot_that_it_could_not_judge(cli, loaded, tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("step,x,u\n0,,1\n1,,1\n2,,1\n")
    assert "nothing was judged" in cli("watch", loaded, log, "--once", status=2).stderr


@pytest.mark.parametrize("method", ["importance", "particles", "refine"])
def test_a_python_simulator_gets_the_world_after_its_controls(method):
    def step(states, actions, t):
        u, wind, mass = np.hsplit(actions, 3)
        return states + u / mass + wind

    simulated = LOADED | {"dynamics": None, "simulator": {"plugin": "step"}}
    formulas, function = (
        engine.compute_action("loaded", [0], seed=1, method=method)
        for engine in (feint.Engine(LOADED), feint.Engine(simulated, simulators={"step": step}))
    )
    assert function.value == pytest.approx(formulas.value, 1e-9)
