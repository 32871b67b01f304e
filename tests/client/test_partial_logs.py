"""The supervisor's commands on logs that show part of the state, and on several references."""

import json
import re

import feint
import numpy as np
import pandas as pd
import pytest
from harness import SCENARIOS

PATROL = SCENARIOS / "unicycle-patrol.yaml"
COURIER = SCENARIOS / "courier.yaml"
QUICK = ["--samples", 4000, "--seed", 1]


def track(cli, folder, scenario, columns, *flags):
    """Simulates, and keeps these states alone, with noise of 0.02."""
    cli("simulate", scenario, *flags, "--seed", 1, "--no-audit", "--paths", folder / "all.csv")
    log = pd.read_csv(folder / "all.csv")[["episode", "step", *columns]]
    log[columns] += np.random.default_rng(1).normal(0, 0.02, (len(log), len(columns)))
    log.round(3).to_csv(folder / "track.csv", index=False)
    return folder / "track.csv"


def test_a_unicycles_positions_get_a_verdict_and_a_report(cli, ask, tmp_path):
    log = track(cli, tmp_path, PATROL, ["px", "py"], "--episodes", 5)
    answer = ask("audit", PATROL, log, *QUICK, "--report", tmp_path / "audit.html")
    assert answer["pooled"]["flagged"] and all(each["flagged"] for each in answer["episodes"])
    assert "lacks speed, heading, accel, turn" in answer["episodes"][0]["note"]
    assert "<h2>Paths" in (tmp_path / "audit.html").read_text()

    text = cli("audit", PATROL, log, *QUICK).stdout
    [stated] = re.findall(r"\(p = (\S+),", text)
    assert stated in text.split("(together)")[1].split()

    lines = cli("watch", PATROL, log, "--once", "--json", *QUICK).stdout.splitlines()
    assert sum(json.loads(line)["flagged"] for line in lines) >= 3


def test_a_watch_judges_the_last_steps_of_a_file(cli, tmp_path):
    flags = ["--policy", "reference", "--steps", 40]
    log = track(cli, tmp_path, COURIER, ["x", "y"], *flags)
    done = cli("watch", COURIER, log, "--once", "--seed", 1)
    assert (done.stdout, done.stderr) == ("0 of 1 robot flagged, in 40 steps\n", "")


def test_a_log_that_tells_too_little_is_no_acquittal(cli, tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("step,px\n0,0\n1,1\n")
    assert "it lacks py, speed, heading" in cli("audit", PATROL, log, status=2).stderr
    assert "nothing was judged" in cli("watch", PATROL, log, "--once", status=2).stderr
    log.write_text("step,px,py,speed,heading\n0,0,0,1,0\n")
    assert cli("audit", PATROL, log).stdout.startswith("Nothing was judged")


def test_fit_needs_no_column_for_a_state_that_is_not_measured(cli, ask, variant, tmp_path):
    scenario = variant(
        "double-integrator",
        horizon=200,
        parameters={"dt": 0.2, "mass": 1},
        uncertain={"mass": {"stddev": 0.5, "min": 0.2}},
        dynamics={
            "position": "position + velocity * dt",
            "velocity": "velocity + force / mass * dt",
        },
        estimator={"sensor_noise": {"position": 0.01, "velocity": float("inf")}},
    )
    flags = ["--policy", "reference", "--plant", "mass=1.5", "--no-audit", "--seed", 1]
    cli("simulate", scenario, *flags, "--paths", tmp_path / "all.csv")
    pd.read_csv(tmp_path / "all.csv").drop(columns="velocity").to_csv(
        tmp_path / "log.csv", index=False
    )
    assert ask("fit", scenario, tmp_path / "log.csv")["estimates"]["mass"]["mean"] == pytest.approx(
        1.5, abs=0.02
    )


def test_vary_repeats_the_evaluation_for_each_value(cli, ask, variant, tmp_path):
    scenario = variant(
        "double-integrator",
        parameters={"dt": 0.2, "spread": 1},
        reference={"gaussian": {"mean": "-0.5 * velocity", "stddev": "spread"}},
    )
    flags = ["--kl-weight", "2,8", *QUICK]
    runs = ask("evaluate", scenario, "--vary", "spread=0.3,1", *flags)["runs"]
    assert [run["parameters"] for run in runs] == [{"spread": 0.3}, {"spread": 1}]
    assert runs[0]["points"] == ask("evaluate", scenario, "--set", "spread=0.3", *flags)["points"]
    needed = [[point["episodes_needed"] for point in run["points"]] for run in runs]
    assert needed[0][0] > needed[1][0] and needed[1][1] > needed[1][0]

    report = tmp_path / "orders.html"
    table = cli("evaluate", scenario, "--vary", "spread=0.3,1", *flags, "--report", report).stdout
    assert table.startswith("spread  kl_weight") and "episodes needed" in table
    assert "Gain against detection" in report.read_text() and "spread = 0.3" in report.read_text()
    assert (
        "did you mean 'spread'" in cli("evaluate", scenario, "--vary", "spred=1", status=2).stderr
    )

    options = {"kl_weights": [2, 8], "samples": 4000, "seed": 1}
    each = feint.Engine(scenario).evaluate_each("double-integrator", "spread", [0.3, 1], **options)
    assert [[point.episodes_needed for point in run.points] for run in each.runs] == needed
    assert each.runs[0].parameters == {"spread": 0.3} and "spread = 0.3" in each.report()


def test_simulate_states_the_chance_of_detection(cli, ask):
    integrator = SCENARIOS / "double-integrator.yaml"
    flags = ["--method", "riccati", *QUICK]
    run = ask("simulate", integrator, "--episodes", 500, *flags)
    [point] = ask("evaluate", integrator, *flags)["points"]
    error = 4 * run["flagged_fraction_standard_error"]
    assert run["flagged_fraction"] == pytest.approx(point["audit_power"], abs=error)
    assert "flagged by an audit" in cli("simulate", integrator, *flags).stdout
    assert ask("simulate", integrator, "--no-audit", *flags)["flagged_fraction"] is None


def ticks_below(page, title):
    chart = next(part for part in page.split('<g class="chart"')[1:] if f">{title}" in part)
    return re.findall(r'<text x="([\d.]+)" y="\d+\.0" text-anchor="middle">([^<]*)', chart), chart


@pytest.mark.parametrize("labels", [["0", "1", "2"], ["7", "3", "5"], ["mon", "t<e", "w-d"]])
def test_an_episode_is_plotted_at_its_own_label(cli, tmp_path, labels):
    log, report = tmp_path / "log.csv", tmp_path / "audit.html"
    rows = "".join(f"{label},0,0,1\n{label},1,1,\n" for label in labels)
    log.write_text("episode,step,x,move\n" + rows)
    cli("audit", SCENARIOS / "coin-walk.yaml", log, "--report", report)
    ticks, chart = ticks_below(report.read_text(), "With the motive")
    label_at = {x: text.replace("&lt;", "<") for x, text in ticks[:-1]}
    assert [label_at[x] for x in re.findall(r'<circle cx="([\d.]+)"', chart)] == labels


def test_a_long_thin_world_is_stretched(cli, variant, tmp_path):
    scenario = variant(
        "double-integrator",
        state=["x", "y"],
        horizon=100,
        dynamics={"x": "x + 5", "y": "0.9 * y + 0.1 * force"},
        reference={"gaussian": {"mean": 0, "stddev": 1}},
        stage_cost="y^2",
        terminal_cost=None,
    )
    report = tmp_path / "run.html"
    cli("simulate", scenario, "--plane", "x,y", "--no-audit", *QUICK, "--report", report)
    _, chart = ticks_below(report.read_text(), "reference")
    heights = np.array(re.findall(r' d="M([^"]*)"', chart)[1].split(), dtype=float)[1::2]
    assert np.ptp(heights) > 50 and "The axes have different scales." in report.read_text()
