"""PyPI's MuJoCo, which is far newer than the system's: in the plugin, and in the example."""

import json
import runpy
import subprocess
from pathlib import Path

import mujoco
import numpy as np
import pytest
from harness import ROOT
from mujoco import rollout

RAIL = """<mujoco>
  <option timestep="0.1">{flag}</option>
  <worldbody>
    <body {body}><joint name="j" type="slide" axis="1 0 0"/><geom size="1" mass="2"/></body>
  </worldbody>
  <actuator><motor name="drive" joint="j" {motor}/></actuator>
  <sensor><jointpos name="place" joint="j" {sensor}/></sensor>
</mujoco>"""


@pytest.fixture(scope="module")
def plugin(tmp_path_factory):
    package, built = Path(mujoco.__path__[0]), tmp_path_factory.mktemp("plugin") / "mujoco.so"
    command = ["c++", "-std=c++20", "-shared", "-fPIC", "-o", built, f"-Wl,-rpath,{package}"]
    command += [f"-I{folder}" for folder in (ROOT, ROOT / "core/include", package / "include")]
    command += [*(ROOT / "core/plugin/mujoco").glob("*.cc"), *package.glob("libmujoco.so*")]
    subprocess.run([*command, "-ltinyxml2"], check=True)
    return built


@pytest.fixture
def act(cli, plugin, tmp_path):
    def run(status=0, sensors="", **parts):
        model = RAIL.format(**dict.fromkeys(("flag", "body", "motor", "sensor"), "") | parts)
        (tmp_path / "rail.xml").write_text(model)
        state = ["x", "v", *sensors.split()]
        scenario = {
            "id": "rail",
            "horizon": 12,
            "samples": 64,
            "state": state,
            "control": ["force"],
            "initial_state": [0] * len(state),
            "simulator": {"plugin": "mujoco", "config": {"file": "rail.xml", "sensors": sensors}},
            "reference": {"gaussian": {"mean": 0, "stddev": 1}},
            "stage_cost": "(x - 1)^2",
        }
        (tmp_path / "rail.json").write_text(json.dumps(scenario))
        flags = ["--plugin", plugin, "--model-folder", tmp_path, "--seed=1", "--json"]
        result = cli("act", tmp_path / "rail.json", *flags, status=status)
        return result.stderr if status else json.loads(result.stdout)["value"]

    return run


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ({"motor": 'delay="0.2" nsample="3"'}, "the actuator drive has a delay"),
        ({"sensor": 'delay="0.2" nsample="3"'}, "the sensor place has a delay"),
        ({"sensor": 'interval="0.3" nsample="2"'}, "the sensor place has an interval"),
    ],
)
def test_a_history_that_rows_would_share_is_refused(act, parts, cause):
    assert cause in act(status=2, sensors="place", **parts)


def test_a_history_that_nothing_reads_does_no_harm(act):
    assert act(motor='nsample="3"', sensor='delay="0.2" nsample="3"') == act()


def test_no_body_falls_asleep_for_the_next_row(act):
    assert act(flag='<flag sleep="enable"/>', body='sleep="init"') == act()


@pytest.mark.parametrize("speed", [1e12, 1e6, np.nan])
def test_the_example_gives_nan_for_a_row_that_diverges(speed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # MuJoCo logs its warnings to a file
    example = runpy.run_path(str(ROOT / "client/python/examples/mujoco_rollout.py"))
    model = mujoco.MjModel.from_xml_string(example["MODEL"])
    states = np.array([[0, 1, 0, speed], [0.5, 0, 1, 0]])
    with rollout.Rollout(nthread=0) as pool:
        moved = example["step"](pool, model, [mujoco.MjData(model)], states, np.zeros((2, 1)), 0)
    assert np.isnan(moved[0]).all() and moved[1] == pytest.approx([0.54, 0, 1, 0])
