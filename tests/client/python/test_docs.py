"""Checks the manual's links, and runs those of its examples that stand alone."""

import asyncio
import re
from ast import PyCF_ALLOW_TOP_LEVEL_AWAIT

import feint
import numpy as np
import pytest
from harness import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
CODE = re.compile(r"^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def blocks(page, language):
    found = CODE.findall((ROOT / "docs" / page).read_text())
    return [code for kind, code in found if kind == language]


def prose(page):
    return CODE.sub("", page.read_text())


def test_every_link_leads_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\((\S+?)\)", prose(page))]
    assert len(links) > 100
    for page, link in links:
        if link.startswith("http"):
            continue
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), (page.name, link)
        if anchor:
            titles = re.findall(r"^#+ (.*)", prose(target), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
            assert anchor in anchors, (page.name, link)


@pytest.mark.parametrize("page", ["scenarios.md", "arrays.md"])
def test_a_whole_scenario_gives_an_action(page, cli, tmp_path):
    (tmp_path / "example.yaml").write_text(blocks(page, "yaml")[0])
    assert cli("check", tmp_path / "example.yaml", "--seed", 1).stderr == ""


def test_the_python_page_runs(server, monkeypatch):
    monkeypatch.chdir(ROOT)
    first, simulator, world, concurrent, batch = blocks("python.md", "python")
    names = {"np": np, "asyncio": asyncio, "states": [[3.1, 0.0], [0.1, 0.0]]}
    exec(first, names)
    assert names["response"].action.shape == (1,)

    walk = {"id": "walk", "state": ["x", "y"], "control": ["u", "v"], "horizon": 5}
    walk["reference"] = {"gaussian": {"mean": [0, 0], "stddev": [1, 1]}}
    names["scenario"] = walk | {"simulator": {"plugin": "arm"}}
    exec(simulator, names)
    assert names["engine"].compute_action("walk", [0, 0]).action.shape == (2,)

    walk["dynamics"] = {"x": "x + u", "y": "y + v"}
    walk["parameters"] = {"goal_x": 0}
    walk["regions"] = {"people": [], "shelves": []}
    walk["routes"] = {"way": [[0, 0], [1, 0]]}
    walk["maps"] = {"local": feint.Map(np.zeros((2, 2)), resolution=1)}
    names |= {"agent": feint.Agent(feint.Engine(walk), "walk"), "state": [0, 0]}
    names |= {"corners": [(0, 0), (1, 0), (0, 1)], "waypoints": np.eye(2), "cells": np.eye(9)}
    names["last_command"] = [0, 0]
    exec(world.replace("timeout=0.02", "timeout=60"), names)
    assert names["agent"].step == 1

    concurrent = concurrent.replace("127.0.0.1:50051", server.address)
    asyncio.run(eval(compile(concurrent, "python.md", "exec", PyCF_ALLOW_TOP_LEVEL_AWAIT), names))
    assert len(names["responses"]) == 2

    with feint.Client(server.address) as client:
        names |= {"client": client, "agents": [feint.Agent(client, "pendulum") for _ in range(2)]}
        exec(batch, names)
    assert names["actions"].shape == (2, 1)
