"""feint load. Speed is the benchmark's business: these check the counting."""

import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness import wait_until

SMALL = ["coin-walk", "--samples", 256]


def handled(server):
    return server.metrics()(
        "grpc_server_handled_total", grpc_method="ComputeAction", grpc_code="OK"
    )


def test_closed_loop_counts_what_the_server_counts(cli, ask, start_server):
    server = start_server()
    command = ["load", *SMALL, "--server", server.address, "--agents", 3, "--seconds", 0.3]
    load = ask(*command)
    assert load["calls"] == load["answers"] >= 3 and load["errors_by_code"] == {}
    # One more call warms the connection.
    assert wait_until(lambda: handled(server) - load["answers"] in (0, 1))
    assert load["paths_per_second"] == pytest.approx(256 * load["answers"] / load["seconds"])
    latency = load["latency_seconds"]
    assert load["compute_seconds"]["p50"] < latency["p50"] <= latency["p99"] <= latency["max"]
    assert "p99" in cli(*command).stdout


def test_open_loop_keeps_sending_through_a_stall(ask, start_server):
    server = start_server()
    flags = ["--server", server.address, "--agents", 5, "--rate", 10, "--seconds", 3]
    with ThreadPoolExecutor() as background:
        running = background.submit(ask, "load", *SMALL, *flags, "--timeout", 100)
        wait_until(lambda: handled(server) >= 3)
        server.process.send_signal(signal.SIGSTOP)
        time.sleep(1)
        server.process.send_signal(signal.SIGCONT)
        load = running.result()
    assert load["calls"] == load["answers"] == 150
    # A closed loop would show the stall in only 5 calls.
    assert load["latency_seconds"]["p90"] > 0.5


def test_truncations_and_refusals_are_counted(ask, start_server):
    server = start_server(threads=1, max_queue=1)
    flags = ["--server", server.address, "--samples", "1e9", "--agents", 30, "--timeout", 2]
    load = ask("load", "coin-walk", *flags, "--seconds", 0.2, status=None)
    assert load["truncated"] == load["answers"]
    assert load["errors_by_code"]["UNAVAILABLE"] > 0
    assert load["calls"] == load["answers"] + sum(load["errors_by_code"].values())


def test_a_bad_request_fails_at_once(cli, server):
    flags = ["--server", server.address, "--seconds", 60, "--state", "1,2"]
    assert "state" in cli("load", "coin-walk", *flags, status=2).stderr
