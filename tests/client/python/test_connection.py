"""Addresses, deadlines, retries, TLS and tokens. tests/deploy/ has the fleets."""

import asyncio
import math
from concurrent.futures import ThreadPoolExecutor

import feint
import grpc
import pytest
from feint.v1 import controller_pb2, controller_pb2_grpc
from harness import wait_until


def act(address, **options):
    with feint.Client(address, **{"timeout": 120} | options) as client:
        return client.compute_action("pendulum", [3, 0], seed=1).seed


def refusal(address, **options):
    with pytest.raises(feint.FeintError) as raised:
        act(address, **options)
    return raised.value.code


class Flaky(controller_pb2_grpc.ControllerServicer):
    """Fails with each of `codes` in turn, then answers. Notes the time each attempt had left."""

    def __init__(self):
        self.codes, self.seconds_left = [], []

    def ComputeAction(self, request, context):
        self.seconds_left.append(context.time_remaining())
        if self.codes:
            context.abort(self.codes.pop(0), "not now")
        return controller_pb2.ComputeActionResponse(seed=request.seed)


@pytest.fixture
def flaky():
    servicer, server = Flaky(), grpc.server(ThreadPoolExecutor(1))
    controller_pb2_grpc.add_ControllerServicer_to_server(servicer, server)
    servicer.address = f"127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
    server.start()
    yield servicer
    server.stop(None).wait()


def test_unavailable_is_retried(flaky):
    flaky.codes = [grpc.StatusCode.UNAVAILABLE] * 5 + [grpc.StatusCode.CANCELLED]
    assert act(flaky.address, timeout=90) == 1
    assert len(flaky.seconds_left) == 7 and max(flaky.seconds_left) < 95


def test_retries_end(flaky):
    flaky.codes = [grpc.StatusCode.INTERNAL] + [grpc.StatusCode.UNAVAILABLE] * 5
    assert refusal(flaky.address) == grpc.StatusCode.INTERNAL
    assert refusal(flaky.address, max_attempts=3) == grpc.StatusCode.UNAVAILABLE
    assert len(flaky.seconds_left) == 1 + 3


def test_the_deadline_covers_all_attempts(flaky):
    flaky.codes = [grpc.StatusCode.UNAVAILABLE] * 20
    refusal(flaky.address, timeout=0.1, max_attempts=100)
    assert len(flaky.seconds_left) <= 6


def test_asyncio_retries_too(flaky):
    async def call():
        async with feint.AsyncClient(flaky.address, timeout=math.inf) as client:
            return await client.compute_action("any", [0], seed=4)

    flaky.codes = [grpc.StatusCode.UNAVAILABLE] * 3
    assert asyncio.run(call()).seed == 4


def test_a_calls_timeout_replaces_the_clients(flaky):
    with feint.Client(flaky.address, timeout=1000) as client:
        client.compute_action("any", [0])
        feint.Agent(client, "any").act([0], timeout=100)
    assert flaky.seconds_left[0] > 500 > flaky.seconds_left[1]


def test_cancelling_a_task_frees_the_server(start_server):
    server = start_server(threads=1)

    async def cancel():
        async with feint.AsyncClient(server.address, timeout=math.inf) as client:
            task = asyncio.create_task(client.compute_action("pendulum", [3, 0], samples=10**9))
            await asyncio.to_thread(wait_until, lambda: server.metrics()("feint_busy_workers"))
            task.cancel()
            await asyncio.to_thread(wait_until, lambda: not server.metrics()("feint_busy_workers"))
            assert task.cancelled()

    asyncio.run(cancel())
    wait_until(lambda: server.metrics()("grpc_server_handled_total", grpc_code="Canceled") == 1)


@pytest.mark.parametrize(
    "form", ["localhost:{0}", "dns:///127.0.0.1:{0}", "localhost:{0}, [::ffff:127.0.0.1]:{0}"]
)
def test_forms_of_address(server, form):
    assert act(form.format(server.port)) == 1


def test_mutual_tls(start_server, authority):
    own, robot = authority.issue("python-server"), authority.issue("python-robot")
    server = start_server(tls_cert=own.cert, tls_key=own.key, tls_client_ca=authority.cert)
    trust = {"ca_file": authority.cert}
    mutual = trust | {"cert_file": robot.cert, "key_file": robot.key}
    assert act(server.address, **mutual) == 1
    assert act([server.address, server.address], **mutual) == 1
    assert act(server.address, server_name="localhost", **mutual) == 1
    for wrong in ({}, trust, mutual | {"ca_file": None}, mutual | {"server_name": "other"}):
        assert refusal(server.address, max_attempts=1, **wrong) == grpc.StatusCode.UNAVAILABLE


def test_tokens(start_server, tmp_path):
    token = "an-agents-token-0123456789"
    (tmp_path / "server").write_text(token + "\n")
    (tmp_path / "notepad").write_text(token + "\r\n", encoding="utf-8-sig")
    server = start_server(agent_token_file=tmp_path / "server")
    assert act(server.address, token=token) == 1
    assert act(server.address, token_file=tmp_path / "notepad") == 1
    assert refusal(server.address) == grpc.StatusCode.UNAUTHENTICATED


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"address": "http://127.0.0.1:1"}, "address: expected HOST:PORT"),
        ({"address": "127.0.0.1:99999"}, "address: expected HOST:PORT"),
        ({"address": []}, "address: expected HOST:PORT"),
        ({"token": "secret words"}, "token: expected one token"),
        ({"token": "secret", "token_file": __file__}, "not both"),
        ({"cert_file": __file__}, "needs both cert_file and key_file"),
        ({"ca_file": __file__}, "is not in PEM format"),
        ({"max_attempts": 0}, "max_attempts: must be at least 1"),
        ({"deadline": 1}, "unknown option 'deadline'"),
    ],
)
def test_a_bad_option_is_named(flaky, options, message):
    with pytest.raises((TypeError, ValueError), match=message) as raised:
        feint.Client(**{"address": flaky.address} | options)
    assert "secret" not in str(raised.value)
