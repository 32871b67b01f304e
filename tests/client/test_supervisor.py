"""feint evaluate and feint audit."""

import random
import sys

import pytest
from harness import SCENARIOS

COIN = SCENARIOS / "coin-walk.yaml"
INTEGRATOR = SCENARIOS / "double-integrator.yaml"
PAPER = SCENARIOS / "unicycle-paper.yaml"


def test_evaluate_gives_the_known_trade(cli, ask):
    command = ["evaluate", PAPER, "--kl-weight", "3,2,0.5", "--seed", 1]
    points = ask(*command)["points"]
    # The standard error of log Z is about 0.02 at these sample sizes.
    assert [p["kl_divergence"] for p in points] == pytest.approx([1.881, 2.388, 3.354], abs=0.08)
    assert [p["detection_power"] for p in points] == pytest.approx([0.634, 0.798, 0.998], abs=0.03)
    rows = [line.split()[0] for line in cli(*command).stdout.splitlines()[:5]]
    assert rows == ["kl_weight", "reference", "3", "2", "0.5"]


def test_evaluate_finds_the_weight_for_a_budget(ask):
    flags = ["--kl-budget", 2.082494, "--significance", 0.01, "--return-roc", "--seed", 1]
    answer = ask("evaluate", COIN, *flags)
    [point] = answer["points"]
    assert point["kl_weight"] == pytest.approx(1, abs=0.05)
    assert answer["significance"] == 0.01 and len(point["roc"]) > 2


def test_evaluate_gives_the_power_with_disturbances(ask):
    [point] = ask("evaluate", SCENARIOS / "windy-walk.yaml")["points"]
    assert point["value"] == pytest.approx(7.14691, rel=0.005)
    assert 0.6 < point["detection_power"] < 1 - point["error_bound"] + 0.05


def test_audit_tells_the_policies_apart(cli, ask, tmp_path):
    # More states than one call takes, so the verdicts are pieced together.
    log = tmp_path / "log.csv"
    flagged = {}
    for policy in ("reference", "optimal"):
        simulate = ["--episodes", 100, "--method", "exact", "--policy", policy, "--paths", log]
        run = ask("simulate", PAPER, *simulate, "--seed", 1)
        episodes = ask("audit", PAPER, log, "--seed", 1)["episodes"]
        assert [episode["episode"] for episode in episodes] == [str(i) for i in range(100)]
        assert sum(episode["llr"] for episode in episodes) / 100 == pytest.approx(run["mean_llr"])
        flagged[policy] = sum(episode["flagged"] for episode in episodes)
    assert flagged["reference"] <= 13 and flagged["optimal"] >= 95
    assert f"{flagged['optimal']} of 100 episodes" in cli("audit", PAPER, log, "--seed", 1).stdout


def test_audit_of_a_spreadsheets_partial_log_step_by_step(cli, ask, tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("Episode;Step;X;Move\r\na;0;0,0;-1\r\na;1;-1,0;1\r\na;2;0,0;\r\n", "utf-16")
    [episode] = ask("audit", COIN, log, "--return-steps")["episodes"]
    assert len(episode["step_llrs"]) == 2 and not episode["p_value_is_bound"]
    assert sum(episode["step_llrs"]) == pytest.approx(episode["llr"])
    text = cli("audit", COIN, log, "--return-steps").stdout
    assert text.startswith("The episode is") and "llr so far" in text


def test_an_impossible_action_is_still_a_number_in_json(ask, tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("episode,step,x,move\n0,0,0,5\n0,1,5,\n")
    [episode] = ask("audit", COIN, log)["episodes"]
    assert (episode["llr"], episode["p_value"], episode["flagged"]) == (sys.float_info.max, 0, True)


def test_a_bad_log_is_named_with_its_line_and_never_overwritten(cli, tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("episode,step,x,move\n0,0,0,1\n0,1,one,\n")
    assert "log.csv:3" in cli("audit", COIN, log, status=2).stderr
    assert "already uses" in cli("audit", COIN, log, "--report", log, status=2).stderr


def test_audit_of_a_log_as_a_robot_writes_it(cli, ask, tmp_path):
    rng = random.Random(1)
    lines = ["stamp,robot,pos,velocity"]
    for label in ["caf\u00e9", "CAFE\u0301", "bad"]:
        position, velocity = 1, 0
        for step in range(11):
            time = 1.7e9 + 0.2 * step + rng.uniform(-0.03, 0.03)
            if step != 4:
                lines.append(f"{time:.3f},{label},{position:.3f},{velocity:.3f}")
            force = rng.gauss(-velocity / 2, 1)
            position, velocity = position + 0.2 * velocity, velocity + 0.2 * force
    log = tmp_path / "log.csv"
    log.write_text("\n".join([*lines, "1.8e9,bad,oops,0"]))
    command = ["audit", INTEGRATOR, log, "--column", "episode=robot", "--column", "position=pos"]
    answer = ask(*command, "--noise", "velocity=0.001", "--seed", 1)
    assert next(iter(answer)) == "summary" and "1 more could not be judged" in answer["summary"]
    first, second, bad = answer["episodes"]
    assert first["note"].startswith("completed from part") and "lacks force" in first["note"]
    assert 0 < second["p_value"] <= 1 and not second["off_model"]
    assert "log.csv:32: position" in bad["error"] and bad["p_value"] is None
    assert any("only in case or Unicode form" in warning for warning in answer["warnings"])

    cli(*command, "--plane", "position,velocity", "--report", tmp_path / "audit.html")
    page = (tmp_path / "audit.html").read_text()
    order = ["<h1>Audit of double", "Taken together", "<h2>Paths", "the threshold, 5%", "<table>"]
    assert sorted(order, key=page.index) == order and "nan" not in page
    assert "not one of the states" in cli(*command, "--plane", "position,x", status=2).stderr


def test_the_audit_report_marks_findings_and_folds_a_long_table(cli, tmp_path):
    log = tmp_path / "log.csv"
    cli("simulate", COIN, "--episodes", 40, "--samples", 500, "--seed", 1, "--paths", log)
    cli("audit", COIN, log, "--report", tmp_path / "audit.html")
    page = (tmp_path / "audit.html").read_text()
    assert page.index("<details>") < page.index('<tr class="marked">')
