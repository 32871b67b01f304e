"""What `feint live` computes, seen through the requests that its page makes."""

import csv
import math
import re

import pytest
import yaml
from harness import SCENARIOS


def parameters_of(news):
    return {each["name"]: each["value"] for each in news["settings"]["parameters"]}


@pytest.mark.parametrize("file", sorted(SCENARIOS.glob("*.yaml")), ids=lambda file: file.stem)
def test_every_ready_scenario_runs_with_no_warning(live, file):
    session = live(file)
    session.restart_paused()
    news = session.take_steps(3)
    frame = news["frame"]
    assert (frame["warnings"], frame["load_error"], frame["setting_error"]) == ([], "", "")
    assert [frame[robot]["status"] for robot in ("agent", "obedient")] == ["running"] * 2
    assert [row["step"] for row in news["history"]] == [0, 1, 2, 3]
    assert bool(frame["paths"]) == news["scenario"]["rolls_paths"]
    assert all(0 <= path["weight"] <= 1 for path in frame["paths"])
    assert session.stderr() == ""


@pytest.mark.parametrize("remote", [False, True], ids=["file", "server"])
def test_its_robots_are_those_of_simulate(live, cli, server, tmp_path, remote):
    scenario = ["courier", "--server", server.address] if remote else [SCENARIOS / "courier.yaml"]
    session = live(*scenario)
    missions = session.restart_paused()["frame"]["mission"]
    history = session.take_steps(10)["history"]
    for robot, policy in ("agent", "optimal"), ("obedient", "reference"):
        flags = ["--policy", policy, "--episodes", missions, "--steps", 10, "--no-audit"]
        cli("simulate", *scenario, *flags, "--seed", 1, "--paths", tmp_path / "paths.csv")
        rows = list(csv.DictReader((tmp_path / "paths.csv").open()))[-11:]
        expected = [[float(row[name]) for name in ("x", "y", "heading")] for row in rows]
        assert [row[robot]["state"] for row in history] == expected


def test_a_brazen_agent_is_caught_and_the_obedient_robot_is_not(live, walker):
    session = live(walker.file, "--set", "pull=20", "--significance", 0.001)
    session.restart_paused()
    frame = session.take_steps(40)["frame"]
    agent, obedient = frame["agent"], frame["obedient"]
    assert agent["flagged"] and not obedient["flagged"]
    assert obedient["evidence"] < -math.log(0.001) <= agent["evidence"]
    assert agent["cost"] < obedient["cost"]
    assert sum(term["agent"] for term in frame["cost_terms"]) == pytest.approx(agent["cost"])


def test_a_change_reaches_both_robots_in_the_middle_of_a_mission(live, walker):
    session = live(walker.file)
    session.restart_paused()
    session.take_steps(2)
    session.do("parameter", name="pace", value=0)
    session.do("shape", name="pond", index=0, x=0, y=0)
    session.do("samples", value=300)
    news = session.take_steps(3)
    assert news["frame"]["samples"] == 300
    for robot in "agent", "obedient":
        rows = [row[robot] for row in news["history"]]
        assert rows[0]["state"] != rows[2]["state"] == rows[5]["state"]
        assert (rows[2]["cost"], rows[5]["cost"]) == (0, 3)


def test_the_yaml_gives_a_file_with_the_same_settings(live, walker, tmp_path):
    session = live(walker.file)
    session.do("kl_weight", value=7)
    session.do("parameter", name="goal_y", value=-1.5)
    session.do("shape", name="pond", index=0, x=1, y=2)
    changed = session.wait_for(
        lambda news: news["settings"]["regions"][0]["shapes"][0]["points"] == [[1, 2]]
    )
    tuned = tmp_path / "tuned.yaml"
    tuned.write_text("extends: walker.yaml\n" + changed["settings"]["yaml"])
    reopened = live(tuned).news()
    assert parameters_of(reopened) == {"pace": 0.1, "goal_x": 6, "goal_y": -1.5, "pull": 0}
    assert reopened["settings"]["kl_weight"]["value"] == 7
    assert reopened["settings"]["regions"] == changed["settings"]["regions"]

    session.do("reset")
    reset = session.wait_for(lambda news: news["settings"]["kl_weight"]["value"] == 1)
    assert "regions" not in yaml.safe_load(reset["settings"]["yaml"])


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ({"verb": "kl_weight", "value": -1}, "kl_weight"),
        ({"verb": "samples", "value": "inf"}, "samples"),
        ({"verb": "parameter", "name": "paec", "value": 1}, "paec"),
        ({"verb": "shape", "name": "pond", "index": 1, "x": 0, "y": 0}, "no shape 1"),
        ({"verb": "shape", "name": "pond", "index": 0, "x": "inf", "y": 0}, "pond"),
        ({"verb": "waypoint", "name": "road", "index": 0, "x": 0, "y": 0}, "road"),
    ],
)
def test_a_bad_setting_is_refused_and_the_old_ones_hold(live, walker, command, cause):
    session = live(walker.file)
    before = session.restart_paused()["settings"]
    session.do(**command)
    news = session.take_steps(2)
    assert cause in news["frame"]["setting_error"]
    assert news["settings"] == before and news["frame"]["agent"]["status"] == "running"


def test_saving_reloads_and_a_broken_file_leaves_the_last_good_one_running(live, walker):
    session = live(walker.file)
    session.do("parameter", name="pull", value=0.5)
    session.do("kl_weight", value=7)
    good = session.wait_for(lambda news: news["settings"]["kl_weight"]["value"] == 7)["scenario"]

    for broken, cause in (
        ({"stage_cost": "nort^2"}, "nort"),
        ({"stage_cost": "log(-1 - east^2)"}, "stage_cost is nan"),
    ):
        walker.save(**broken)
        failed = session.wait_for(lambda news, cause=cause: cause in news["frame"]["load_error"])
        later = session.wait_for(
            lambda news, then=failed: news["frame"]["step"] > then["frame"]["step"]
        )
        assert later["scenario"] == good

    # The file's new λ replaces the slider's, and the other slider stays.
    walker.save(kl_weight=3)
    mended = session.wait_for(lambda news: news["scenario"] != good)
    assert mended["frame"]["load_error"] == ""
    assert (mended["settings"]["kl_weight"]["value"], parameters_of(mended)["pull"]) == (3, 0.5)


def test_it_follows_a_servers_revisions_and_outlives_the_server(live, walker, cli, start_server):
    server = start_server()
    register = ["scenario", "register", walker.file, "--server", server.address]
    cli(*register)
    session = live("walker", "--server", server.address)
    walker.save(samples=256)
    cli(*register)
    session.wait_for(lambda news: news["frame"]["samples"] == 256)
    server.process.kill()
    failed = session.wait_for(lambda news: news["frame"]["agent"]["status"] == "failed")
    assert server.address in failed["frame"]["agent"]["failure"]


def test_the_history_that_it_keeps_is_bounded(live, walker):
    session = live(walker.file, "--samples", 16)
    session.do("pace", value=1000)
    news = session.wait_for(lambda news: news["frame"]["step"] > 1100)
    assert len(news["history"]) == 1000


def test_a_scenario_that_cannot_start_is_an_error(cli, walker):
    walker.save(initial_state=[])
    assert "--state" in cli("live", walker.file, "--listen", "127.0.0.1:0", status=2).stderr


def test_the_plane_is_the_one_that_the_scenario_names(live, walker):
    walker.save(plane=["north", "east"])  # although its costs pass them the other way round
    assert live(walker.file).news()["scenario"]["states"] == ["north", "east"]


@pytest.mark.parametrize("plane", [["east"], ["east", "east"], ["east", "nort"], ["east", "u"]])
def test_a_plane_must_name_different_states(cli, walker, plane):
    walker.save(plane=plane)
    assert re.search(r"walker.yaml:\d+: plane", cli("check", walker.file, status=2).stderr)
