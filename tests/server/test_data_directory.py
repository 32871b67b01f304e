"""Durability of registered scenarios, and replicas that share them."""

import contextlib
import os
import random
import shutil
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import pytest
from harness import SCENARIOS, wait_until
from harness.calls import act, delete, gated, get, goal_of, page, refused, register, revisions, walk


def bulky(id="walk", goal=0):
    """A scenario of a megabyte, which takes a while to write."""
    site = {"width": 1000, "height": 1000, "resolution": 1, "cells": bytes(10**6)}
    return walk(id, goal, maps={"site": site})


def faults(server):
    return server.metrics()("feint_reload_errors", source="data")


def mounted(*mount):
    """A wrapper that runs the server with a mount that only it can see."""
    wrapper = ["unshare", "-rm", "sh", "-c", f'mount {" ".join(map(str, mount))} && exec "$@"', "-"]
    if subprocess.run([*wrapper, "true"], capture_output=True).returncode != 0:
        pytest.skip("this system does not let a process have mounts of its own")
    return wrapper


def test_format_1_always_opens(start, tmp_path):
    # Never rewrite this fixture: it stands for the directories that users have.
    data = shutil.copytree(Path(__file__).parent / "data", tmp_path / "data")
    server = start(data_dir=data)
    assert revisions(server) == {"Mapped_walk": "c53f82e39bf79ad8", "walk": "c02ec34a8d87975d"}
    assert goal_of(act(server)) == 10
    assert goal_of(act(server, revision="3aac27199fe6a77c")) == 0
    assert get(server, "Mapped_walk").scenario.maps["site"].cells == bytes([0, 100, 255, 0])
    assert not register(server, walk(goal=10)).changed
    assert faults(server) == 0


def test_a_later_format_is_refused(start_error, tmp_path):
    (tmp_path / "format-2").mkdir()
    assert "format-2: written by a later release" in start_error("--data-dir", tmp_path)


def test_kill_9_in_mid_write_loses_nothing_acknowledged(start, tmp_path):
    chance = random.Random(1)
    acknowledged = {}

    def write_until_killed(server, prefix):
        with contextlib.suppress(grpc.RpcError):
            for k in range(1000):
                acknowledged[f"{prefix}-{k}"] = register(server, bulky(f"{prefix}-{k}")).revision

    for turn in range(7):
        server = start(data_dir=tmp_path)
        assert acknowledged.items() <= revisions(server).items()
        assert faults(server) == 0
        acknowledged[f"first-{turn}"] = register(server, walk(f"first-{turn}")).revision
        assert not list(tmp_path.glob("*/*.tmp"))
        with ThreadPoolExecutor(1) as pool:
            writer = pool.submit(write_until_killed, server, turn)
            while not (list(tmp_path.glob("*/*.tmp")) or writer.done()):
                time.sleep(0.0002)
            time.sleep(chance.uniform(0, 0.001 * turn**2))
            server.kill()


def test_a_full_disk_refuses_the_write_and_keeps_the_rest(start, tmp_path):
    server = start(data_dir=tmp_path, wrapper=mounted("-t tmpfs -o size=3m none", tmp_path))
    kept = register(server, bulky(goal=10))
    with refused("FAILED_PRECONDITION", "No space left on device", str(tmp_path)):
        register(server, bulky(goal=20))
    assert (revisions(server), goal_of(act(server))) == ({"walk": kept.revision}, 10)
    assert register(server, walk("small")).changed

    delete(server, "walk")
    assert register(server, bulky(goal=20)).changed
    assert faults(server) == 0


def test_a_read_only_disk_is_served_and_refuses_writes(start, tmp_path):
    writer = start(data_dir=tmp_path)
    register(writer, walk(goal=10))
    reader = start(data_dir=tmp_path, wrapper=mounted("--bind -o ro", tmp_path, tmp_path))
    with refused("FAILED_PRECONDITION", "Read-only file system"):
        register(reader, walk(goal=20))
    with refused("FAILED_PRECONDITION", "Read-only file system"):
        delete(reader, "walk")
    assert goal_of(act(reader)) == 10


def test_the_default_directory_is_made_on_demand_and_may_be_unusable(start, start_error, tmp_path):
    server = start(data_dir=None, env={"HOME": tmp_path, "XDG_STATE_HOME": ""})
    assert not os.listdir(tmp_path)
    register(server, walk())
    assert list(tmp_path.glob(".local/state/feint/format-1/walk.*.pb"))

    (tmp_path / "file").touch()
    homeless = start(data_dir=None, scenarios=SCENARIOS, env={"XDG_STATE_HOME": tmp_path / "file"})
    assert act(homeless, "coin-walk").action
    assert faults(homeless) == 0
    with refused("FAILED_PRECONDITION", "Not a directory"):
        register(homeless, walk())
    assert "--data-dir: cannot create" in start_error("--data-dir", tmp_path / "file" / "data")


@pytest.mark.parametrize(
    "damage",
    [lambda good: b"", lambda good: good[:-9], lambda good: good.replace(b"10", b"20")],
    ids=["emptied", "cut", "altered"],
)
def test_damage_is_named_and_one_damaged_file_loses_nothing(start, tmp_path, damage):
    writer = start(data_dir=tmp_path)
    old, new = (register(writer, walk(goal=goal)).revision for goal in (0, 10))
    register(writer, walk("other"))
    backup, main = sorted(tmp_path.glob(f"*/walk.*.{new}.*"))
    main.write_bytes(damage(main.read_bytes()))
    for server in (writer, start(data_dir=tmp_path)):
        assert f"{main}: damaged" in server.wait_for_log("reload failed")["error"]
        assert goal_of(act(server)) == 10

    # With both copies lost, an older revision must not quietly stand in.
    backup.write_bytes(main.read_bytes())
    server = start(data_dir=tmp_path)
    assert faults(server) == 2
    with refused("FAILED_PRECONDITION", str(main)):
        act(server)
    assert act(server, revision=old).action and act(server, "other").action

    register(server, walk(goal=10))
    assert goal_of(act(server)) == 10
    wait_until(lambda: faults(server) == faults(writer) == 0)


def test_a_replica_without_the_plugin_says_so(start_gated, start, tmp_path):
    register(start_gated(data_dir=tmp_path), gated())
    with refused("FAILED_PRECONDITION", "cannot be served", "simulator.plugin"):
        act(start(data_dir=tmp_path), "gated")


def test_a_directory_that_vanishes_is_a_fault_and_not_a_deletion(start, tmp_path):
    server = start(data_dir=tmp_path / "data")
    register(server, walk())
    (tmp_path / "data").rename(tmp_path / "elsewhere")
    wait_until(lambda: faults(server) == 1)
    assert act(server).action


def test_replicas_write_at_once_and_agree(start, tmp_path):
    replicas = [start(data_dir=tmp_path, max_revisions=3) for _ in range(3)]

    def write(k):
        server = replicas[k % 3]
        register(server, walk("contested", goal=10 * k))
        assert act(server, "contested").action
        register(server, walk(f"own-{k}"))
        if k % 2:
            delete(server, f"own-{k}")

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(write, range(60)))
    settled = page(start(data_dir=tmp_path))
    ids = {summary.scenario_id for summary in settled.scenarios}
    assert ids == {"contested", *(f"own-{k}" for k in range(0, 60, 2))}
    assert len(settled.scenarios[0].previous_revisions) == 2
    wait_until(lambda: all(page(server) == settled for server in replicas))
    assert not any(server.logs("reload failed") for server in replicas)
