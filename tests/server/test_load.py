"""Deadlines, cancellation, overload and fairness. Only the order of events is checked."""

import grpc
import pytest
from feint.v1 import controller_pb2
from harness import wait_until
from harness.calls import (
    ENDLESS,
    act,
    batch,
    gated,
    refused,
    register,
    request,
    wait_for_jobs,
    walk,
)

LONG_PATH = {"states": [{"values": [0]}] * 200, "actions": [{"values": [0]}] * 199}
HEAVY_CALLS = {
    "action": ("ComputeAction", request(samples=ENDLESS)),
    "batch": (
        "BatchComputeActions",
        controller_pb2.BatchComputeActionsRequest(requests=[request(samples=ENDLESS)] * 4),
    ),
    "evaluate": ("Evaluate", controller_pb2.EvaluateRequest(scenario_id="slow", samples=10**7)),
    "audit": (
        "Audit",
        controller_pb2.AuditRequest(scenario_id="walk", samples=10**7, paths=[LONG_PATH]),
    ),
    "grid": ("ComputeAction", request("slow", method="METHOD_GRID")),
}


@pytest.fixture
def walker(start):
    def with_walks(**flags):
        server = start(**flags)
        register(server, walk())
        axis = {"min": -100, "max": 100, "points": 10_000}
        register(server, walk("slow", horizon=2000, grid={"x": axis}))
        return server

    return with_walks


def begin(server, name, **options):
    method, message = HEAVY_CALLS[name]
    return getattr(server.controller, method).future(message, **options)


def in_time(call):
    """The result of call(timeout). A loaded machine may miss a deadline, so it gets more tries."""
    for timeout in (0.5, 1, 2, 4):
        try:
            return call(timeout)
        except grpc.RpcError as error:
            assert error.code() == grpc.StatusCode.DEADLINE_EXCEEDED
    pytest.fail("no answer came in time")


def test_a_deadline_truncates_and_the_answer_replays(walker):
    server = walker()
    cut = in_time(lambda timeout: begin(server, "action", timeout=timeout).result())
    assert cut.truncated
    assert 0 < cut.samples < ENDLESS
    assert server.metrics()("feint_truncations_total", scenario="walk") >= 1

    replay = act(server, seed=cut.seed, samples=cut.samples)
    assert not replay.truncated
    assert (replay.action, replay.value) == (cut.action, cut.value)


def test_a_call_that_never_gets_a_turn_still_answers_in_time(start_gated, gate):
    server = start_gated(threads=1)
    register(server, walk())
    register(server, gated())
    gate.touch()
    held = server.controller.ComputeAction.future(request("gated"))
    wait_for_jobs(server, 1)
    assert in_time(lambda timeout: begin(server, "action", timeout=timeout).result()).truncated
    assert not held.done()


def test_batch_items_share_the_deadline(walker):
    server = walker(threads=2)
    results = in_time(lambda timeout: batch(server, [request(samples=ENDLESS)] * 6, timeout))
    assert all(result.response.truncated for result in results)
    # Were the first items to take all the time, the last four would have one block each.
    assert sum(result.response.samples > 512 for result in results) > 2


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("name", HEAVY_CALLS)
def test_heavy_calls_give_way_and_stop_when_cancelled(walker, name, threads):
    server = walker(threads=threads)
    heavy = [begin(server, name) for _ in range(threads)]
    wait_until(lambda: server.metrics()("feint_busy_workers") == threads)
    for _ in range(20):
        assert not act(server).truncated
    assert not any(call.done() for call in heavy)

    for call in heavy:
        call.cancel()
    wait_until(
        lambda: server.metrics()("grpc_server_handled_total", grpc_code="Canceled") == threads
    )
    wait_for_jobs(server, 0)


def test_work_with_no_partial_answer_expires(walker):
    server = walker()
    with refused("DEADLINE_EXCEEDED"):
        begin(server, "grid", timeout=0.5).result()
    wait_for_jobs(server, 0)


def test_a_lone_call_takes_every_thread(walker):
    server = walker(threads=3)
    heavy = begin(server, "action")
    wait_for_jobs(server, 3)
    heavy.cancel()
    wait_for_jobs(server, 0)
    assert server.metrics()("feint_busy_seconds_total") > 0


def test_a_full_queue_refuses_and_then_recovers(start_gated, gate):
    server = start_gated(threads=1, max_queue=3)
    register(server, gated())
    gate.touch()
    accepted = [server.controller.ComputeAction.future(request("gated")) for _ in range(4)]
    wait_for_jobs(server, 4)
    with refused("UNAVAILABLE", "overloaded"):
        act(server, "gated")
    assert server.metrics()("feint_rejections_total", reason="queue") == 1

    gate.unlink()
    assert all(call.result().action for call in accepted)
    assert act(server, "gated").action
    assert server.metrics()("feint_queue_seconds_sum") > 0


def test_a_flood_of_analyses_leaves_room_for_control(walker):
    server = walker(threads=1, max_queue=0)
    flood = [begin(server, "audit") for _ in range(16)]
    wait_for_jobs(server, 16)
    with refused("UNAVAILABLE", "overloaded"):
        begin(server, "audit").result()
    assert act(server).action
    for call in flood:
        call.cancel()
