"""Messages that are huge, malformed, or small but costly to decode."""

import grpc
import pytest
from feint.v1 import controller_pb2
from harness.calls import act, gated, get, refused, register, request, wait_for_jobs, walk

LIMIT = 64 << 20


def send(server, method, message, **options):
    return server.channel().unary_unary(f"/feint.v1.{method}")(message, **options)


def padded(size, id="walk"):
    """A valid request of exactly `size` bytes: a foreign plan is ignored."""
    message = request(id, plan=bytes(size - 100))
    message.plan += bytes(size - message.ByteSize())
    assert message.ByteSize() == size
    return message


def test_the_limit_on_a_message(start):
    server = start()
    register(server, walk())
    assert server.controller.ComputeAction(padded(LIMIT)).action
    with refused("INVALID_ARGUMENT", f"{LIMIT + 1} bytes", f"limit is {LIMIT}"):
        server.controller.ComputeAction(padded(LIMIT + 1))


def test_a_large_map_registers_and_comes_back(start):
    server = start()
    cells = bytearray(4000 * 4000)
    cells[::4001] = [100] * 4000
    site = {"width": 4000, "height": 4000, "resolution": 0.05, "cells": bytes(cells)}
    scenario = walk(maps={"site": site}, stage_cost="distance(site, 100 + x, 50)", horizon=5)
    register(server, scenario)
    assert get(server, "walk").scenario == scenario
    assert act(server).expected_cost == pytest.approx(5 * 50 / 2**0.5, rel=0.1)


@pytest.mark.parametrize(
    "message",
    [b"\xff", b"\x0a\x05ab", b"\x0a\x02\xff\xfe", b"\x12\x03abc", b"\x00", b"\x7b\x7c"],
    ids=["cut tag", "cut string", "not UTF-8", "cut double", "zero tag", "group"],
)
def test_malformed_bytes(server, message):
    with refused("INVALID_ARGUMENT", "not a valid feint.v1.ComputeActionRequest"):
        send(server, "Controller/ComputeAction", message)


def test_a_call_without_a_message(server):
    with refused("INTERNAL", "Unable to parse request"):
        server.channel().stream_unary("/feint.v1.Controller/ComputeAction")(iter([]))


def test_deep_nesting(server):
    def field(number, body):
        size = len(body)
        length = [size & 127 | 128, size >> 7 & 127 | 128, size >> 14]
        return bytes([number << 3 & 127 | 2 | 128, number >> 4, *length]) + body

    law = b""
    for _ in range(5000):
        law = field(5, field(1, law))
    with refused("INVALID_ARGUMENT", "not a valid"):
        send(server, "Registry/RegisterScenario", field(1, field(17, law)))


def test_a_message_that_would_decode_to_gigabytes(server):
    with refused("INVALID_ARGUMENT", "--request-memory-mb"):
        send(server, "Controller/BatchComputeActions", b"\x0a\x00" * 5_000_000)


def test_compressed_requests_are_refused(server):
    message = controller_pb2.EvaluateRequest(scenario_id="a" * 10_000)
    with refused("UNIMPLEMENTED", "gzip"):
        server.controller.Evaluate(message, compression=grpc.Compression.Gzip)


def test_large_calls_share_a_memory_budget_that_small_ones_do_not_need(start_gated, gate):
    server = start_gated(request_memory_mb=16, threads=2)
    register(server, walk())
    register(server, gated())
    gate.touch()
    held = server.controller.ComputeAction.future(padded(5 << 20, "gated"))
    wait_for_jobs(server, 1)

    with refused("UNAVAILABLE", "overloaded", "memory"):
        server.controller.ComputeAction(padded(5 << 20))
    assert act(server).action
    assert server.metrics()("feint_rejections_total", reason="memory") == 1
    gate.unlink()
    assert held.result().action
    assert server.controller.ComputeAction(padded(5 << 20)).action
