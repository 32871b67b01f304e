"""The estimator, `fit` and `extends`, through the command and the Python engine."""

import re

import feint
import numpy as np
import pandas as pd
import pytest
import yaml
from feint.v1 import registry_pb2
from harness import ROOT, SCENARIOS
from harness.calls import refused

WINCH = re.search(r"```yaml\n(.*?)```", (ROOT / "docs/estimator.md").read_text(), re.DOTALL)[1]


@pytest.fixture
def winch(tmp_path):
    (tmp_path / "winch.yaml").write_text(WINCH)
    return tmp_path / "winch.yaml"


def honest_log(random, gain, steps=200):
    """A winch under random forces, as its position sensor sees it."""
    forces = random.normal(size=steps)
    speeds = np.r_[0, np.cumsum(0.1 * gain * forces + random.normal(0, 0.002, steps))[:-1]]
    positions = np.r_[0, np.cumsum(0.1 * speeds)[:-1]] + random.normal(0, 0.02, steps)
    return pd.DataFrame(
        {"step": range(steps), "position": positions, "speed": np.nan, "force": forces}
    )


def test_the_manuals_commands_find_the_gain(cli, ask, winch, tmp_path):
    log, report = tmp_path / "log.csv", tmp_path / "winch.html"
    flags = ["--steps", 200, "--plant", "gain=1.6", "--noisy", "--seed", 1]
    assert cli("simulate", winch, *flags, "--paths", log, "--report", report).stderr == ""
    assert "Estimates over time" in report.read_text()
    fit = ask("fit", winch, log, "--report", report)
    gain = fit["estimates"]["gain"]
    assert abs(gain["mean"] - 1.6) < 4 * gain["stddev"] < 0.1
    errors = fit["errors"]["position"]
    assert errors["after"] < 1.2 * errors["expected"] < errors["before"]
    assert not fit["warnings"] and "<svg" in report.read_text()
    assert feint.Engine(winch).fit("winch", log).estimates["gain"] == (gain["mean"], gain["stddev"])


def test_a_plants_process_noise_reads_its_true_parameters(ask, winch):
    winch.write_text(winch.read_text().replace("{speed: 0.002}", "{speed: 0.002 * gain^8}"))
    run = ask("simulate", winch, "--steps", 200, "--plant", "gain=0.3", "--noisy", "--seed", 1)
    assert not run["warnings"]


def test_the_errors_of_a_fit_cover_the_truth(winch):
    engine, random = feint.Engine(winch), np.random.default_rng(1)
    covered = []
    for gain in random.uniform(0.5, 2, 200):
        mean, stddev = engine.fit("winch", honest_log(random, gain)).estimates["gain"]
        covered.append(abs(mean - gain) < 1.96 * stddev)
    assert 0.95 - 4 * np.sqrt(0.95 * 0.05 / 200) < np.mean(covered) < 1


def test_a_fit_leaves_out_a_jump_and_says_when_it_learns_nothing(winch):
    engine, log = feint.Engine(winch), honest_log(np.random.default_rng(2), 1.5)
    log.loc[100:, "position"] += 3
    fit = engine.fit("winch", log)
    assert fit.jumps == 1 and fit.estimates["gain"].mean == pytest.approx(1.5, abs=0.05)
    idle = pd.DataFrame({"step": range(50), "position": 0, "speed": 0, "force": 0})
    assert engine.fit("winch", idle).warnings == ["the log says little about gain"]


def test_a_fit_says_when_the_logs_steps_are_not_the_scenarios(winch):
    engine, log = feint.Engine(winch), honest_log(np.random.default_rng(3), 1.5)
    steps = log.pop("step")
    assert not engine.fit("winch", log.assign(time=0.1 * steps)).warnings
    slow = log.assign(time=0.103 * steps)
    assert "dt=0.103" in engine.fit("winch", slow).warnings[0]
    assert not engine.fit("winch", slow, parameters={"dt": 0.103}).warnings
    assert "dt=0.05" in engine.fit("winch", log.assign(time=0.05 * steps), period=0.05).warnings[0]


def test_a_fit_needs_something_to_fit(cli, tmp_path):
    (tmp_path / "log.csv").write_text("step,x,u\n0,0,1\n1,1,1\n")
    scenario = {"id": "walk", "horizon": 2, "state": ["x"], "control": ["u"]}
    scenario |= {"dynamics": {"x": "x + u"}, "reference": {"gaussian": {"mean": 0, "stddev": 1}}}
    (tmp_path / "walk.yaml").write_text(yaml.safe_dump(scenario))
    assert "uncertain" in cli("fit", tmp_path / "walk.yaml", tmp_path / "log.csv", status=2).stderr


def test_the_gain_of_a_simulator_is_learned():
    def step(states, actions, t):
        force, gain = actions.T
        return states + 0.1 * np.c_[states[:, 1], gain * force]

    scenario = yaml.safe_load(WINCH) | {"dynamics": None, "simulator": {"plugin": "winch"}}
    agent = feint.Agent(
        feint.Engine(scenario, simulators={"winch": step}), "winch", samples=64, seed=1
    )
    state = np.zeros((1, 2))
    for _ in range(60):
        answer = agent.act([state[0, 0], 0])
        assert not answer.off_model
        state = step(state, np.array([[answer.action[0], 0.6]]), 0)
    assert answer.estimates["gain"].mean == pytest.approx(0.6, abs=0.03)


def test_a_dict_extends_a_file(winch):
    engine = feint.Engine({"extends": str(winch), "id": "plain", "estimator": None})
    assert engine.compute_action("plain", [0, 0], samples=64).estimated_state.size == 0


def test_a_server_opens_no_file_for_text(server, winch):
    request = registry_pb2.RegisterScenarioRequest(text=f"extends: {winch}")
    with refused("INVALID_ARGUMENT", "extends"):
        server.registry.RegisterScenario(request)


def test_the_manuals_own_robot_arrives(ask, tmp_path):
    text = re.search(r"```yaml\n(.*?)```", (ROOT / "docs/robots.md").read_text(), re.DOTALL)[1]
    (tmp_path / "own.yaml").write_text(text.replace("deploy/scenarios", str(SCENARIOS)))
    flags = ["--steps", 500, "--seed", 1, "--noisy", "--plant", "turn_gain=0.7"]
    run = ask("simulate", tmp_path / "own.yaml", *flags)
    assert run["arrivals"] == 1 and not run["warnings"]


def test_an_audit_asks_for_a_learned_parameter_only_until_it_is_given(cli, tmp_path):
    scenario, log = SCENARIOS / "quadrotor.yaml", tmp_path / "log.csv"
    quick = ["--samples", 256, "--seed", 1]
    cli("simulate", scenario, *quick, "--steps", 20, "--plant", "thrust_gain=1", "--paths", log)
    asks = "reads thrust_gain, which the estimator learns"
    assert asks in cli("audit", scenario, log, *quick).stderr
    given = cli("audit", scenario, log, *quick, "--set", "thrust_gain=1")
    assert asks not in given.stderr and "flagged" in given.stdout
