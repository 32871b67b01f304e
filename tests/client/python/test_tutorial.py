"""Follows docs/tutorial.md, running its own code blocks in order."""

import re
import shlex
import subprocess

import numpy as np
import pytest
from harness import ROOT
from harness.live import Live

# The docs evaluate whole missions, which take minutes under a sanitizer.
COMMAND_TIMEOUT = 900


def output_of(cli, command, folder):
    """Runs a `feint` command of the docs, which must print no warning."""
    name, *arguments = shlex.split(command, comments=True)
    if name != "live":
        seed = [] if "--seed" in arguments else ["--seed", 1]
        result = cli(name, *arguments, *seed, cwd=folder, timeout=COMMAND_TIMEOUT)
        assert result.stderr == "", command
        return result.stdout
    with Live(folder / arguments[0], *arguments[1:], "--seed", 1) as session:
        session.restart_paused()
        assert session.take_steps(20)["frame"]["warnings"] == [] and session.stderr() == "", command
    return ""


def test_the_rover_stays_dry_and_the_sly_one_is_caught_in_the_end(
    cli, start_server, tmp_path, monkeypatch
):
    page = (ROOT / "docs/tutorial.md").read_text()
    monkeypatch.chdir(tmp_path)
    scenario = tmp_path / "scenarios/rover.yaml"
    scenario.parent.mkdir()
    names, tracks, outputs = {}, [], []

    def record(state):
        assert len(tracks[-1]) < 400, "the rover is lost"
        tracks[-1].append(state[:2])
        return state

    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", page, re.DOTALL | re.MULTILINE):
        if code.startswith("extends"):
            scenario.with_name("sly-rover.yaml").write_text(code)
        elif language == "yaml" and scenario.exists():
            scenario.write_text(re.sub("stage_cost: .*\n", code, scenario.read_text()))
        elif language == "yaml":
            scenario.write_text(code)
        elif code.startswith("feint-server"):
            _, _, folder, _, address = code.split()
            server = start_server(scenarios=folder)
        elif language == "sh":
            outputs += [
                output_of(cli, line.removeprefix("feint "), tmp_path) for line in code.splitlines()
            ]
        else:
            assert address in code or names
            tracks.append([])
            code = code.replace(address, server.address)
            names["record"] = record
            exec(re.sub(r"state = (move\(.*\))", r"state = record(\1)", code), names)

    assert (tmp_path / "rover.html").exists()
    trips = [((5, 0), (2.5, 0.1), 0.7), ((0, 3), (3, 2), 0.8)]
    for track, (goal, pond, radius) in zip(map(np.array, tracks), trips, strict=True):
        assert np.linalg.norm(track[-1] - goal) < 0.3
        assert np.linalg.norm(track - pond, axis=1).min() > radius

    def figure(name, output):
        return float(re.search(rf"^{name} +(\S+)", output, re.MULTILINE)[1])

    # What the text says of the last commands, within three standard errors.
    obedient, _, budget, sly, _, obedient_audit, sly_audit = outputs[-7:]
    assert figure("mean cost", obedient) == pytest.approx(11, abs=3)
    assert float(budget.splitlines()[2].split()[0]) == pytest.approx(4, abs=0.5)
    assert figure("mean cost", sly) == pytest.approx(3, abs=3)
    together = re.compile(r"^\(together\).* flagged", re.MULTILINE)
    assert together.search(sly_audit) and not together.search(obedient_audit)
    assert "0 of 20 episodes are flagged" in sly_audit


def test_the_commands_of_the_readme_and_the_supervisors_page_print_no_warning(cli, tmp_path):
    (tmp_path / "deploy").symlink_to(ROOT / "deploy")
    text = (ROOT / "README.md").read_text() + (ROOT / "docs/supervisor.md").read_text()
    commands = re.findall(r"^(?:build/bin/)?(feint|cut) (.*)$", text, re.MULTILINE)
    assert len(commands) > 5
    for name, command in commands:
        if name == "cut":
            subprocess.run(f"cut {command}", shell=True, cwd=tmp_path, check=True)
        else:
            output_of(cli, command, tmp_path)
