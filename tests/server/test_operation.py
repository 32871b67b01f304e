"""Flags, health, reflection, logs and shutdown."""

import re
import socket
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)
from harness import ROOT, run, wait_until
from harness.calls import ENDLESS, act, gated, refused, register, request, wait_for_jobs, walk

Health = health_pb2.HealthCheckResponse


def health(server, service="", method="Check"):
    stub = health_pb2_grpc.HealthStub(server.channel())
    return getattr(stub, method)(health_pb2.HealthCheckRequest(service=service))


def probe(server):
    flags = ["--probe", "--metrics-listen", server.metrics_address]
    return run("feint-server", *flags, status=None).returncode


def listens(server):
    with socket.socket() as attempt:
        return attempt.connect_ex(("127.0.0.1", server.port)) == 0


def test_help_and_the_manual_list_the_same_flags():
    shown = run("feint-server", "--help").stdout
    manual = re.sub("^protoc .*", "", (ROOT / "docs" / "server.md").read_text(), flags=re.MULTILINE)
    flag = re.compile(r"--[a-z][a-z-]+")
    assert set(flag.findall(shown)) - {"--help"} == set(flag.findall(manual))
    assert "127.0.0.1:50051" in shown and "127.0.0.1:9464" in shown
    assert re.fullmatch(r"feint-server \d+\.\d+\.\d+\n", run("feint-server", "--version").stdout)


def test_the_environment_sets_flags_and_the_command_line_wins(start):
    metrics = start(env={"FEINT_THREADS": 3, "FEINT_MAX_QUEUE": 5}, max_queue=7).metrics()
    assert (metrics("feint_workers"), metrics("feint_queue_capacity")) == (3, 7)
    assert start(wrapper=["taskset", "1"]).metrics()("feint_workers") == 1


@pytest.mark.parametrize(
    ("flags", "env", "phrase"),
    [
        (["--threads", "0"], {}, "'0': expected a whole number from 1 to 1024"),
        ([], {"FEINT_THREADS": "1.5"}, "FEINT_THREADS"),
        (["--reload-seconds", "nan"], {}, "--reload-seconds"),
        (["--listen", "50051"], {}, "expected HOST:PORT"),
        (["--metrics-listen", "127.0.0.1:65536"], {}, "0 to 65535"),
        (["--log-level", "loud"], {}, "debug, info, warning or error"),
        (["--thread", "1"], {}, "--thread"),
        (["--plugin", "absent.so"], {}, "absent.so"),
    ],
)
def test_bad_flags(start_error, flags, env, phrase):
    assert phrase in start_error(*flags, env=env)


def test_a_port_that_is_taken(server, start_error):
    for flag, address in [
        ("--listen", server.address),
        ("--metrics-listen", server.metrics_address),
    ]:
        error = start_error(flag, address, status=1)
        assert error == f"cannot listen on {address}: Address already in use"
    assert "in use" in start_error("--listen", f"localhost:{server.port}", status=1)


def test_health_and_reflection(server):
    for service in ("", "feint.v1.Controller", "feint.v1.Registry"):
        assert health(server, service).status == Health.SERVING
    assert [server.get(path)[0] for path in ("/healthz", "/readyz", "/etc")] == [200, 200, 404]
    assert probe(server) == 0

    reflection = ProtoReflectionDescriptorDatabase(server.channel())
    assert {"feint.v1.Controller", "feint.v1.Registry"} <= set(reflection.get_services())
    described = reflection.FindFileContainingSymbol("feint.v1.Controller")
    assert described.service[0].method[0].name == "ComputeAction"


def test_every_log_line_is_json_whatever_a_caller_sends(start):
    server = start(log_level="debug")
    with refused("NOT_FOUND"):
        act(server, '"}\n{"message":"forged"}\x1b[2J')
    with refused("INVALID_ARGUMENT"):
        server.channel().unary_unary("/feint.v1.Controller/Audit")(b"\x0a\x01\xff")
    assert server.stop() == 0
    assert len(server.logs()) == len(server.output().splitlines())
    assert all({"time", "level", "message"} <= record.keys() for record in server.logs())
    assert [record["code"] for record in server.logs("call failed")] == [
        "NOT_FOUND",
        "INVALID_ARGUMENT",
    ]
    assert not server.logs("forged")
    assert {record["level"] for record in server.logs()} == {"debug", "info"}


def test_draining_finishes_running_and_queued_calls(start_gated, gate):
    server = start_gated(threads=1, drain_timeout_seconds=3600)
    register(server, gated())
    watch = health(server, method="Watch")
    assert next(watch).status == Health.SERVING
    gate.touch()
    accepted = [server.controller.ComputeAction.future(request("gated")) for _ in range(5)]
    wait_for_jobs(server, 5)

    server.terminate()
    assert next(watch).status == Health.NOT_SERVING
    wait_until(lambda: not listens(server))
    with refused("UNAVAILABLE"):
        health(server)
    assert (server.get("/healthz")[0], server.get("/readyz")[0]) == (200, 503)

    gate.unlink()
    assert all(call.result().action for call in accepted)
    assert server.stop() == 0  # though the watch is still open
    assert probe(server) == 1


def test_during_the_drain_delay_the_server_is_not_ready_but_serves(start):
    server = start(drain_delay_seconds=3600)
    register(server, walk())
    server.terminate()
    server.wait_for_log("draining")
    assert (health(server).status, probe(server)) == (Health.NOT_SERVING, 1)
    assert act(server).action
    server.kill()


def test_the_drain_timeout_ends_a_call_that_will_not_finish(start):
    server = start(threads=1, drain_timeout_seconds=0.1)
    register(server, walk())
    endless = server.controller.ComputeAction.future(request(samples=ENDLESS))
    wait_for_jobs(server, 1)
    assert server.stop() == 0
    assert endless.code() == grpc.StatusCode.UNAVAILABLE


def test_a_call_may_outlast_its_connection_while_the_server_stops(start_gated, gate):
    server = start_gated(drain_timeout_seconds=0)
    register(server, gated())
    gate.touch()
    held = server.controller.ComputeAction.future(request("gated"))
    wait_for_jobs(server, 1)
    server.terminate()
    assert held.code() == grpc.StatusCode.UNAVAILABLE
    gate.unlink()
    assert server.stop() == 0


def test_old_connections_are_replaced_without_losing_a_call(start):
    server = start(max_connection_age_seconds=0.2, log_level="debug")
    register(server, walk())

    def connections_seen():
        with ThreadPoolExecutor(4) as pool:
            assert all(pool.map(lambda _: act(server).action, range(8)))
        with refused("NOT_FOUND"):
            act(server, "nobody")
        return len({record["peer"] for record in server.logs("call failed")})

    wait_until(lambda: connections_seen() >= 3)
