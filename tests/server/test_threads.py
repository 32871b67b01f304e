"""What OpenMP could do to the whole process."""

import os
from pathlib import Path

import pytest
from harness import program
from harness.calls import act, batch, refused, register, request, walk


def test_an_exception_in_a_team_fails_its_call_alone(start):
    plugin = program("feint-server").parents[1] / "tests/lib/throwing_plugin.so"
    server = start(plugin=plugin, threads=2)
    fields = {"horizon": 3, "receding": True, "samples": 20_000, "dynamics": {}}
    register(server, walk(simulator={"plugin": "throwing"}, **fields))
    with refused("UNAVAILABLE", "out of memory"):
        act(server, step=0)
    with refused("INTERNAL", "a bug"):
        act(server, step=10)
    results = batch(server, [request(step=step) for step in (0, 5, 10, 5)])
    assert [result.code for result in results] == [14, 0, 13, 0]
    assert act(server, step=5).samples == 20_000


CORES = sorted(os.sched_getaffinity(0))


@pytest.mark.skipif(len(CORES) < 2, reason="needs two cores")
@pytest.mark.parametrize(
    "env",
    [
        {"OMP_PROC_BIND": "true"},
        {"OMP_PLACES": "threads", "OMP_WAIT_POLICY": "passive"},
        {"GOMP_CPU_AFFINITY": " ".join(map(str, CORES))},
    ],
)
def test_openmps_binding_does_not_pin_the_server(start, env):
    server = start(env=env)
    register(server, walk(samples=50_000))
    act(server)
    threads = [int(task.name) for task in Path(f"/proc/{server.process.pid}/task").iterdir()]
    assert len(threads) > 2
    assert all(sorted(os.sched_getaffinity(thread)) == CORES for thread in threads)
