"""Clients find replicas through one DNS name, as they do behind a headless Service."""

import asyncio
import inspect
import signal
import socket
import socketserver
import struct
import threading

import feint
import pytest
from harness import wait_until


class Resolver(socketserver.BaseRequestHandler):
    """Answers every query for IPv4 addresses with the server's `hosts` (RFC 1035, section 4)."""

    def handle(self):
        query, connection = self.request
        question = query[12 : query.index(0, 12) + 5]
        hosts = list(self.server.hosts) if question[-4:-2] == b"\0\1" else []
        header = query[:2] + struct.pack("!5H", 0x8180, 1, len(hosts), 0, 0)
        record = struct.pack("!3HIH", 0xC00C, 1, 1, 0, 4)
        answers = b"".join(record + socket.inet_aton(host) for host in hosts)
        connection.sendto(header + question + answers, self.client_address)


@pytest.fixture
def dns():
    with socketserver.UDPServer(("127.0.0.1", 0), Resolver) as resolver:
        resolver.hosts = []
        threading.Thread(target=resolver.serve_forever, args=[0.02]).start()
        yield resolver
        resolver.shutdown()


def test_a_running_client_finds_a_new_replica(dns, start_server):
    replicas = []

    def scale_up():
        host, port = f"127.0.0.{len(replicas) + 1}", replicas[0].port if replicas else 0
        replicas.append(start_server(listen=f"{host}:{port}", max_connection_age_seconds=1))
        dns.hosts.append(host)

    def all_answer():
        client.compute_action("pendulum", [3, 0])
        return all(each.metrics()("feint_compute_seconds_count") for each in replicas)

    scale_up()
    scale_up()
    address = f"dns://127.0.0.1:{dns.server_address[1]}/feint.test:{replicas[0].port}"
    with feint.Client(address, timeout=120) as client:
        wait_until(all_answer)
        scale_up()
        wait_until(all_answer)


def two_replicas(dns, start_server, form):
    """Two replicas, and their address as a list or as one name."""
    first = start_server()
    replicas = [first, start_server(listen=f"127.0.0.2:{first.port}")]
    dns.hosts += ["127.0.0.1", "127.0.0.2"]
    name = f"dns://127.0.0.1:{dns.server_address[1]}/feint.test:{first.port}"
    return replicas, name if form == "name" else ",".join(each.address for each in replicas)


def answers(replica):
    return replica.metrics()("feint_compute_seconds_count")


@pytest.mark.parametrize("form", ["list", "name"])
@pytest.mark.parametrize("kind", [feint.Client, feint.AsyncClient])
def test_a_frozen_replica_costs_one_step(dns, start_server, form, kind):
    replicas, address = two_replicas(dns, start_server, form)

    async def drive():
        client = kind(address, timeout=2)

        async def settle(result):
            return await result if inspect.isawaitable(result) else result

        async def step():
            try:
                return bool(await settle(client.compute_action("pendulum", [3, 0])))
            except feint.FeintError:
                return False

        async def until_both_answer():
            before = list(map(answers, replicas))
            while any(answers(each) == then for each, then in zip(replicas, before, strict=True)):
                assert await step()

        await until_both_answer()
        replicas[1].process.send_signal(signal.SIGSTOP)
        try:
            assert [await step() for _ in range(8)].count(False) == 1
        finally:
            replicas[1].process.send_signal(signal.SIGCONT)
        await until_both_answer()
        await settle(client.close())

    asyncio.run(asyncio.wait_for(drive(), 120))
