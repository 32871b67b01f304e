"""feint check and feint act, and what all commands share: flags, exit statuses and JSON."""

import re

import pytest
from harness import SCENARIOS

COIN = SCENARIOS / "coin-walk.yaml"
INTEGRATOR = SCENARIOS / "double-integrator.yaml"
PATROL = SCENARIOS / "unicycle-patrol.yaml"


def test_version_and_help(cli):
    assert re.fullmatch(r"feint \d+\.\d+\.\d+ \(.+\)\n", cli("--version").stdout)
    assert "--episodes" in cli("simulate", "--help").stdout
    assert "simulate" in cli(status=2).stderr
    assert "register" in cli("scenario", status=2).stderr


def test_check_describes_the_scenario_and_tries_it(cli, ask):
    summary = ask("check", PATROL)
    assert summary["state"] == ["px", "py", "speed", "heading"]
    assert (summary["horizon"], summary["samples"], summary["method"]) == (50, 20000, "importance")
    assert len(summary["trial"]["action"]) == 2
    text = cli("check", PATROL).stdout
    assert summary["revision"] in text and "fire" in text and "accel = " in text


def test_check_fails_when_the_method_cannot_answer(cli, variant):
    error = cli("check", variant("windy-walk", grid=None), status=2).stderr
    assert "no answer" in error and "grid" in error


def test_check_points_at_the_line(cli, tmp_path):
    file = tmp_path / "typo.yaml"
    file.write_text(COIN.read_text().replace("x + move", "x + mvoe"))
    assert re.search(r"typo.yaml:10: .*did you mean 'move'", cli("check", file, status=2).stderr)


def test_a_scenario_without_a_start(cli, ask, variant):
    file = variant("coin-walk", initial_state=None)
    assert ask("check", file)["trial"] is None
    for command in ("act", "simulate", "evaluate"):
        assert "--state" in cli(command, file, status=2).stderr
    assert ask("act", file, "--state", 0)["action"] in ([-1], [1])


def test_json_has_every_field_and_whole_64_bit_numbers(ask):
    answer = ask("act", INTEGRATOR, "--method", "RICCATI", "--seed", 2**64 - 1)
    assert answer["seed"] == 2**64 - 1
    assert answer["method"] == "riccati"
    assert answer["value"] == pytest.approx(10.31499, abs=1e-5)
    defaults = {"truncated": False, "invalid_samples": 0, "warnings": [], "chosen_path": None}
    assert defaults.items() <= answer.items()


def test_flags_reach_the_request(ask):
    def act(*flags):
        return ask("act", INTEGRATOR, "--method", "riccati", "--selection", "mean", *flags)

    plain = act()
    assert plain["action"] == [pytest.approx(-0.82904, abs=1e-5)]
    for state in (["--state", "-1,0"], ["--state=-1,-0"], ["--state", "[-1, 0]"]):
        assert act(*state)["action"] == [pytest.approx(0.82904, abs=1e-5)]
    for flags in (["--set", "dt=0.1"], ["--kl-weight", 1], ["--step", 3]):
        assert abs(act(*flags)["value"] - plain["value"]) > 0.1
    assert act("--set", "dt=0.1", "--set", "dt=0.2")["value"] == plain["value"]
    assert act("--step", 10)["stopped"]
    assert ask("act", COIN, "--samples", "1e3")["samples"] == 1000


def test_precision_and_warnings(cli):
    far = ["act", PATROL, "--state", "4e7,4e7,1,0", "--samples", 500, "--json"]
    warned = cli(*far)
    assert re.search("^warning: .*precision: double", warned.stderr, re.MULTILINE)
    assert "precision: double" in warned.stdout
    assert "precision" not in cli(*far, "--precision", "double").stderr


def test_the_printed_seed_repeats_the_answer(cli):
    first = cli("act", PATROL).stdout
    again = cli("act", PATROL, "--seed", re.search(r"seed +(\d+)", first)[1]).stdout
    assert again.splitlines()[0] == first.splitlines()[0]
    assert cli("act", PATROL).stdout.splitlines()[0] != first.splitlines()[0]


def test_a_timeout_truncates(ask):
    answer = ask("act", COIN, "--samples", "1e9", "--timeout", 0.3)
    assert answer["truncated"] and 0 < answer["samples"] < 10**9


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["act", "missing.yaml"], "missing.yaml"),
        (["act", "coin-walk"], "add --server"),
        (["act"], "SCENARIO"),
        (["jump", COIN], "jump"),
        (["act", COIN, "--sample", "3"], "--sample"),
        (["act", COIN, "--state", "1,2"], "state"),
        (["act", COIN, "--state", "1;2"], "--state: expected numbers"),
        (["act", COIN, "--state", "nan"], "state"),
        (["act", COIN, "--kl-weight", "0"], "kl_weight"),
        (["act", COIN, "--samples", "-5"], "--samples: expected a whole number"),
        (["act", COIN, "--seed", "1.5"], "--seed"),
        (["act", COIN, "--threads", "0"], "--threads"),
        (["act", COIN, "--method", "best"], "one of importance, exact"),
        (["act", COIN, "--revision", "abc"], "has revision"),
        (["act", COIN, "--plugin", "missing.so"], "missing.so"),
        (["act", COIN, "--token-file", COIN], "--server"),
        (["act", PATROL, "--set", "cruse=1"], "did you mean 'cruise'"),
        (["act", PATROL, "--set", "cruise"], "NAME=NUMBER"),
        (["simulate", COIN, "--episodes", "0"], "--episodes"),
        (["simulate", COIN, "--kl-weight", "1,-1"], "--kl-weight"),
        (["simulate", COIN, "--kl-weight", "1,2", "--policy", "reference"], "one weight"),
        (["evaluate", COIN, "--kl-weight", "1", "--kl-budget", "1"], "excludes"),
        (["evaluate", COIN, "--significance", "5"], "significance"),
        (["audit", COIN, "missing.csv"], "missing.csv"),
    ],
)
def test_bad_input_is_named_with_status_2(cli, arguments, cause):
    result = cli(*arguments, "--json", status=2)
    assert result.stdout == ""
    assert result.stderr.startswith("error: ") and cause in result.stderr


def test_prints_the_safety_and_the_named_terms(cli):
    lines = cli("act", SCENARIOS / "diff-drive.yaml", "--iterations", 2, "--knots", 5).stdout
    rows = dict(line.strip().split("  ", 1) for line in lines.splitlines())
    assert rows["safety"].strip() == "checked" and float(rows["time"]) == 40
