"""feint simulate."""

import csv
import os
import pty
import statistics
import subprocess

import pytest
from harness import SCENARIOS, program

COIN = SCENARIOS / "coin-walk.yaml"
PAPER = SCENARIOS / "unicycle-paper.yaml"
PENDULUM = SCENARIOS / "pendulum.yaml"
EXACT = ["--method", "exact", "--seed", 1]


def near(run, key, expected):
    return abs(run[key] - expected) < 4 * run[f"{key}_standard_error"]


def test_episodes_give_the_known_cost_and_divergence(ask):
    run = ask("simulate", COIN, "--episodes", 2500, *EXACT)
    assert (run["episodes"], run["policy"], run["kl_weight"]) == (2500, "optimal", 1)
    assert near(run, "mean_cost", 0.624222)
    assert near(run, "mean_llr", 2.082494)
    assert (run["finished_fraction"], run["mean_steps"]) == (1, 12)


def test_the_summary_agrees_with_the_paths_file(ask, tmp_path):
    file = tmp_path / "paths.csv"
    run = ask("simulate", COIN, "--episodes", 50, "--paths", file, *EXACT)
    costs = [0.0] * 50
    with file.open() as lines:
        for row in csv.DictReader(lines):
            x, is_last = float(row["x"]), row["move"] == ""
            assert is_last == (row["step"] == "12")
            costs[int(row["episode"])] += 0.5 * abs(x) if is_last else x >= 2
    assert run["mean_cost"] == pytest.approx(statistics.mean(costs))
    assert run["mean_cost_standard_error"] == pytest.approx(statistics.stdev(costs) / 50**0.5)
    assert run["zero_cost_fraction"] == costs.count(0) / 50


def test_several_weights_come_with_the_reference(ask, tmp_path):
    file = tmp_path / "paths.csv"
    flags = ["--episodes", 200, "--kl-weight", "3,2,0.5", "--paths", file, *EXACT]
    runs = ask("simulate", PAPER, *flags)["runs"]
    assert [run["kl_weight"] for run in runs] == [None, 3, 2, 0.5]
    assert runs[0]["policy"] == "reference" and near(runs[0], "mean_cost", 21.07)
    for run, safe, divergence in zip(
        runs[1:], [0.434, 0.584, 0.942], [1.881, 2.388, 3.354], strict=True
    ):
        assert near(run, "zero_cost_fraction", safe) and near(run, "mean_llr", divergence)
    assert len({line.split(",")[0] for line in file.read_text().splitlines()[1:]}) == 800


def test_one_episode_has_no_standard_error(cli, ask):
    run = ask("simulate", PENDULUM, "--steps", 7, "--seed", 1)
    assert (run["mean_steps"], run["finished_fraction"]) == (7, 0)
    assert run["mean_cost_standard_error"] is None
    assert "nan" not in cli("simulate", PENDULUM, "--steps", 7).stdout


def test_a_failed_audit_costs_only_the_ratio(cli, ask, variant):
    unsolvable = variant("windy-walk", method="riccati", stage_cost="abs(x)")
    command = ["simulate", unsolvable, "--policy", "reference"]
    run = ask(*command, "--episodes", 5)
    assert run["mean_llr"] is None and run["mean_cost"] > 0
    assert "mean_llr is left out" in cli(*command).stderr


def test_pending_actions_make_up_for_a_delay(ask):
    command = ["simulate", PENDULUM, "--state", "0.1,0", "--steps", 80, "--episodes", 3]
    command += ["--delay", 4, "--seed", 1, "--samples", 500]
    assert ask(*command)["mean_cost"] < ask(*command, "--no-pending-actions")["mean_cost"] / 2


@pytest.mark.parametrize("flag", ["--paths", "--report"])
def test_outputs_are_checked_before_the_work(cli, variant, tmp_path, flag):
    file = variant("coin-walk")
    before = file.read_text()
    for output in (tmp_path / "no" / "such", tmp_path, file):
        result = cli("simulate", file, "--episodes", "1e9", flag, output, status=2)
        assert "cannot write" in result.stderr
    assert file.read_text() == before


def test_a_failure_leaves_old_outputs_alone(cli, variant, tmp_path):
    file = variant("coin-walk", stage_cost="where(t > 3, inf, 0)")
    old = tmp_path / "old.csv"
    old.write_text("precious")
    result = cli("simulate", file, "--paths", old, "--report", tmp_path / "new.html", status=1)
    assert "episode 0" in result.stderr
    assert old.read_text() == "precious"
    assert set(tmp_path.iterdir()) == {file, old}


def test_paths_go_to_pipes_and_a_full_disk_is_an_error(cli):
    assert "episode,step,x,move" in cli("simulate", COIN, *EXACT, "--paths", "/dev/stdout").stdout
    full = cli("simulate", COIN, *EXACT, "--paths", "/dev/full", status=1)
    assert "No space left" in full.stderr and "mean cost" in full.stdout


def test_progress_shows_on_a_terminal_only(cli):
    command = ["act", COIN, "--samples", "1e9", "--timeout", "1.5", "--threads", "1"]
    assert "computing" not in cli(*command).stderr
    screen, terminal = pty.openpty()
    subprocess.run(
        [program("feint"), *command], stdout=subprocess.PIPE, stderr=terminal, check=True
    )
    os.close(terminal)
    assert b"\rcomputing" in os.read(screen, 4096)
    os.close(screen)


def test_a_redirected_standard_output_is_appended_to(tmp_path):
    log = tmp_path / "log"
    log.write_text("earlier\n")
    with log.open("a") as output:
        command = [program("feint"), "simulate", COIN, "--paths", "/dev/stdout", "--samples", "99"]
        subprocess.run(command, stdout=output, check=True)
    assert log.read_text().startswith("earlier\n") and "episode,step" in log.read_text()


def test_says_when_the_ratio_does_not_mean_what_it_seems_to(ask, variant):
    file = variant("double-integrator", samples=2000, limits={"force": [0.2, 1]})
    smooth = ask("simulate", file, "--selection", "mean", "--seed", 1)
    assert smooth["mean_llr"] is None and not smooth["warnings"]
    smooth = ask("simulate", file, "--selection", "mean", "--seed", 1, "--audit")
    assert any("easier to detect" in warning for warning in smooth["warnings"])
    late = ask("simulate", file, "--delay", 1, "--seed", 1)
    assert any("zeros before the first" in warning for warning in late["warnings"])


def test_a_report_cannot_pass_for_another_format(cli, variant, tmp_path):
    refusal = cli("simulate", variant("coin-walk"), "--report", tmp_path / "a.png", status=2)
    assert ".html or .svg" in refusal.stderr


def test_a_later_start_is_audited_with_the_shapes_where_they_were(ask, variant, tmp_path):
    def run(step):
        file = variant(
            "coin-walk",
            horizon=6 + step,
            regions={"fire": [{"circle": {"center": [3, 0], "radius": 1.2}, "velocity": [-1, 0]}]},
            stage_cost="2 * inside(fire, x, 0)",
            terminal_cost=None,
        )
        log = tmp_path / "log.csv"
        run = ask("simulate", file, "--step", step, "--episodes", 400, "--paths", log, *EXACT)
        audited = ask("audit", file, log, "--step", step, "--seed", 1)["episodes"]
        assert near(run, "mean_llr", statistics.mean(episode["llr"] for episode in audited))
        return run, ask("evaluate", file, "--samples", 10**6, "--step", step, "--seed", 1)

    _, early = run(0)
    late, _ = run(20)
    assert near(late, "mean_llr", early["points"][0]["kl_divergence"])


def test_counts_arrivals_and_broken_constraints_and_outlives_a_failed_episode(ask, cli, variant):
    file = variant("coin-walk", stop_when="x >= 2", constraints={"fence": "x >= -1"})
    careless = ask("simulate", file, "--policy", "reference", "--episodes", 50, "--seed", 1)
    careful = ask("simulate", file, "--episodes", 50, "--seed", 1, "--samples", 500)
    assert careless["broken_constraints"]["fence"] > 0 and careful["broken_constraints"] == {}
    assert 0 < careless["arrivals"] < 50

    file = variant("coin-walk", dynamics={"x": "x + move + 0 * sqrt(2 - x)"})
    some = ask("simulate", file, "--policy", "reference", "--episodes", 50, "--seed", 1)
    assert 0 < some["failed_episodes"] < 50
    assert some["finished_fraction"] == pytest.approx(1 - some["failed_episodes"] / 50)
    assert any("episodes failed" in warning for warning in some["warnings"])
    assert "episode 0" in cli("simulate", file, "--state", 9, status=1).stderr
