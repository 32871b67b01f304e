"""Which back end a server runs, and that its callers cannot tell."""

import sys
from pathlib import Path

import pytest
from feint.v1.controller_pb2 import ComputeActionRequest
from harness.server import Server

REFUSING = [sys.executable, Path(__file__).with_name("without_executable_memory.py")]


def back_end_and_answer(directory, **options):
    with Server(directory, **options) as server:
        (serving,) = server.logs("serving")
        assert server.metrics()("feint_kernel_info", kernel=serving["kernel"]) == 1
        generates = serving["simd"] in ("AVX-512", "AVX2", "NEON")
        request = ComputeActionRequest(scenario_id="pendulum", state=[3, 0], seed=1)
        answer = server.controller.ComputeAction(request)
        return generates, serving["kernel"], (list(answer.action), answer.value)


@pytest.mark.parametrize(
    "options",
    [{"env": {"FEINT_KERNEL": "interpreted"}}, {"wrapper": REFUSING}],
    ids=["told", "refused"],
)
def test_a_server_that_may_not_generate_code_interprets_and_answers_alike(tmp_path, options):
    generates, usual_back_end, usual_answer = back_end_and_answer(tmp_path / "usual")
    assert usual_back_end == ("generated" if generates else "interpreted")
    _, back_end, answer = back_end_and_answer(tmp_path / "other", **options)
    assert back_end == "interpreted"
    assert answer == usual_answer
