"""Follows docs/tutorial.md, running its own code blocks in order."""

import re
import shlex
import subprocess

import numpy as np
from harness import ROOT


def test_the_rover_reaches_both_goals_and_stays_dry(cli, start_server, tmp_path, monkeypatch):
    page = (ROOT / "docs/tutorial.md").read_text()
    monkeypatch.chdir(tmp_path)
    scenario = tmp_path / "scenarios/rover.yaml"
    scenario.parent.mkdir()
    names, tracks = {}, []

    def record(state):
        assert len(tracks[-1]) < 400, "the rover is lost"
        tracks[-1].append(state[:2])
        return state

    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", page, re.DOTALL | re.MULTILINE):
        if language == "yaml" and scenario.exists():
            scenario.write_text(re.sub("stage_cost: .*\n", code, scenario.read_text()))
        elif language == "yaml":
            scenario.write_text(code)
        elif code.startswith("feint-server"):
            _, _, folder, _, address = code.split()
            server = start_server(scenarios=folder)
        elif language == "sh":
            for line in code.splitlines():
                assert cli(*shlex.split(line)[1:], cwd=tmp_path).stderr == "", line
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


def test_the_commands_of_the_readme_and_the_supervisors_page_print_no_warning(cli, tmp_path):
    (tmp_path / "deploy").symlink_to(ROOT / "deploy")
    text = (ROOT / "README.md").read_text() + (ROOT / "docs/supervisor.md").read_text()
    commands = re.findall(r"^(?:build/bin/)?(feint|cut) (.*)$", text, re.MULTILINE)
    assert len(commands) > 5
    for name, command in commands:
        if name == "cut":
            subprocess.run(f"cut {command}", shell=True, cwd=tmp_path, check=True)
        else:
            assert cli(*shlex.split(command), "--seed", 1, cwd=tmp_path).stderr == "", command
