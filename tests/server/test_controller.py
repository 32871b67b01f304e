"""Answers and errors of the Controller service."""

import math
from concurrent.futures import ThreadPoolExecutor

import pytest
from feint.v1 import controller_pb2, scenario_pb2
from harness.calls import act, batch, refused, register, request, walk

PATROL = {"id": "unicycle-patrol", "state": [0, 0, 1, 0]}


def timeless(answer):
    answer.ClearField("compute_seconds")
    return answer


def test_one_answer_for_any_thread_count(start_server):
    answers = [timeless(act(start_server(threads=n), **PATROL, seed=7)) for n in (1, 2, 5)]
    assert answers[0] == answers[1] == answers[2]


def test_a_drawn_seed_replays_the_answer(server):
    first = act(server, **PATROL)
    assert act(server, **PATROL).seed != first.seed
    assert timeless(act(server, **PATROL, seed=first.seed)) == timeless(first)


def test_concurrent_agents_never_affect_each_other(server):
    def agent(k):
        fire = {"shapes": [{"circle": {"center": {"x": 10 + k, "y": 0}, "radius": 4}}]}
        own = {"parameters": {"goal_y": k}, "regions": {"fire": fire}, "kl_weight": 1 + k}
        return timeless(act(server, **PATROL, seed=1, **own))

    alone = [agent(k) for k in range(8)]
    assert len({answer.value for answer in alone}) == 8
    with ThreadPoolExecutor(16) as pool:
        assert list(pool.map(agent, list(range(8)) * 6)) == alone * 6


@pytest.mark.parametrize(
    ("fields", "code", "phrase"),
    [
        ({"state": [0, 0]}, "INVALID_ARGUMENT", "state"),
        ({"state": [0, math.nan, 0, 0]}, "INVALID_ARGUMENT", "state[1]"),
        ({"kl_weight": 0}, "INVALID_ARGUMENT", "kl_weight"),
        ({"samples": 10**9 + 1}, "INVALID_ARGUMENT", "samples"),
        ({"method": 99}, "INVALID_ARGUMENT", "method"),
        ({"parameters": {"goal_z": 1}}, "INVALID_ARGUMENT", "did you mean 'goal_"),
        ({"id": "unicycle-patrl"}, "NOT_FOUND", "did you mean 'unicycle-patrol'"),
        ({"id": "é" * 100_000}, "NOT_FOUND", "no scenario 'éé"),
        ({"id": ""}, "INVALID_ARGUMENT", "scenario_id"),
        ({"revision": "latest"}, "NOT_FOUND", "has no revision 'latest'"),
        ({"method": scenario_pb2.METHOD_RICCATI}, "FAILED_PRECONDITION", "riccati"),
    ],
)
def test_a_bad_request_gets_a_clear_error_and_the_server_carries_on(server, fields, code, phrase):
    with refused(code, phrase):
        act(server, **PATROL | fields)
    assert len(act(server, **PATROL, samples=256).action) == 2


def test_evaluate_and_audit_are_served(server):
    evaluation = controller_pb2.EvaluateRequest(scenario_id="coin-walk", seed=1)
    assert server.controller.Evaluate(evaluation).points[0].value == pytest.approx(2.7067, abs=0.05)

    leftwards = {
        "states": [{"values": [-k]} for k in range(13)],
        "actions": [{"values": [-1]}] * 12,
    }
    audit = controller_pb2.AuditRequest(scenario_id="coin-walk", seed=1, paths=[leftwards])
    assert server.controller.Audit(audit).episodes[0].llr == pytest.approx(2.7067 - 6, abs=0.05)


def test_a_batch_answers_each_item_as_a_single_call_would(server):
    items = [PATROL | {"seed": k, "samples": 1000} for k in range(20)]
    items[3] = {"id": "pendulum", "state": [3, 0], "seed": 3}
    results = batch(server, [request(**item) for item in items])
    assert [result.code for result in results] == [0] * 20
    assert [timeless(r.response) for r in results] == [timeless(act(server, **i)) for i in items]


def test_a_batch_has_a_status_per_item(server):
    results = batch(server, [request("nobody"), request(**PATROL), request("pendulum")])
    assert [result.code for result in results] == [5, 0, 3]
    assert "no scenario 'nobody'" in results[0].message
    assert [result.HasField("response") for result in results] == [False, True, False]
    assert not batch(server, [])


def test_limits_of_a_batch(start):
    server = start()
    register(server, walk(horizon=1))
    register(server, walk("long", horizon=190))
    assert {result.code for result in batch(server, [request(samples=1)] * 16_384)} == {0}
    with refused("INVALID_ARGUMENT", "16385 items", "16384"):
        batch(server, [request()] * 16_385)

    results = batch(server, [request("long", samples=1000, return_paths=1000)] * 14)
    assert 10 <= sum(result.code == 0 for result in results) < 14
    assert any("limit of 48 MiB" in result.message for result in results)
