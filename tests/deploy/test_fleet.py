"""Three replicas, balanced by the client and by HAProxy, lose no step when they come and go."""

import contextlib
import json
import shutil
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import feint
import pytest
from harness import ROOT, free_port, run, wait_until

STEPS = 10


class Fleet:
    def __init__(self, start_server):
        self._start_server = start_server
        self.replicas = [self._start("127.0.0.1:0", "127.0.0.1:0") for _ in range(3)]
        self.address = ",".join(replica.address for replica in self.replicas)

    def _start(self, listen, metrics_listen):
        return self._start_server(
            listen=listen, metrics_listen=metrics_listen, threads=1, drain_delay_seconds=0.6
        )

    def restart(self, index):
        old = self.replicas[index]
        self.replicas[index] = self._start(old.address, old.metrics_address)


def answers(replica):
    return replica.metrics()("feint_compute_seconds_count")


@pytest.fixture(params=["client", "haproxy"])
def fleet(request, start_server, background, tmp_path):
    fleet = Fleet(start_server)
    if request.param == "haproxy":
        fleet.address = f"127.0.0.1:{free_port()}"
        config = (ROOT / "deploy/haproxy/haproxy.cfg").read_text()
        config = config.replace("127.0.0.1:50051 ", f"{fleet.address} ")
        for i, replica in enumerate(fleet.replicas, 1):
            port = replica.metrics_address.split(":")[1]
            listed = f"127.0.0.1:5006{i} port 947{i}"
            assert listed in config
            config = config.replace(listed, f"{replica.address} port {port}")
        (tmp_path / "haproxy.cfg").write_text(config)
        background(shutil.which("haproxy") or "/usr/sbin/haproxy", "-f", tmp_path / "haproxy.cfg")
        with feint.Client(fleet.address, timeout=120, max_attempts=40) as client:
            client.list_scenarios()
    yield fleet
    for replica in fleet.replicas:
        replica.terminate()  # so that they drain together


def episode(client):
    """Every step depends on the plan that the one before left, wherever that was computed."""
    agent = feint.Agent(client, "pendulum", seed=3, selection="mean")
    return [agent.act([3 - step / 5, -1]).action[0] for step in range(STEPS)]


def python_robot(address):
    with feint.Client(address, timeout=120) as client:
        return [episode(client) for _ in range(5)]


def cpp_robot(address):
    simulate = "simulate pendulum --episodes 2 --steps 100 --seed 3 --json --server"
    return json.loads(run("feint", *simulate.split(), address).stdout)["mean_cost"]


@contextlib.contextmanager
def robots(fleet):
    """Keeps robots of both clients running, and fails if a step fails or gives another action."""
    kinds, done = [python_robot, python_robot, cpp_robot], threading.Event()
    expected = {robot: robot(fleet.replicas[0].address) for robot in kinds}

    def drive(robot):
        while not done.is_set():
            assert robot(fleet.address) == expected[robot]

    def wait_for_calls(*indices):
        """Returns once each of these replicas has answered 100 more calls, or a robot failed."""
        goals = {i: answers(fleet.replicas[i]) + 100 for i in indices}
        wait_until(
            lambda: (
                any(robot.done() for robot in running)
                or all(answers(fleet.replicas[i]) >= goal for i, goal in goals.items())
            )
        )

    with ThreadPoolExecutor(len(kinds)) as pool:
        running = [pool.submit(drive, robot) for robot in kinds]
        try:
            wait_for_calls(0, 1, 2)
            yield wait_for_calls
        finally:
            done.set()
        for robot in running:
            robot.result()


def test_calls_spread_evenly_and_a_seed_gives_one_answer(fleet):
    with feint.Client(fleet.address, timeout=120) as client:
        wait_until(lambda: episode(client) and all(map(answers, fleet.replicas)))
        before = {replica: answers(replica) for replica in fleet.replicas}
        episodes = [episode(client) for _ in range(30)]
        shares = [answers(replica) - then for replica, then in before.items()]
    assert sum(shares) == 300 and min(shares) >= 90
    for replica in fleet.replicas:
        episodes += python_robot(replica.address)
    assert all(each == episodes[0] for each in episodes)


def test_kill_9_costs_no_step(fleet):
    with robots(fleet) as wait_for_calls:
        # Frozen first, so that it surely dies holding calls.
        fleet.replicas[1].process.send_signal(signal.SIGSTOP)
        time.sleep(0.3)
        fleet.replicas[1].kill()
        wait_for_calls(0, 2)
        fleet.restart(1)
        wait_for_calls(1)


def test_a_rolling_restart_costs_no_step(fleet):
    with robots(fleet) as wait_for_calls:
        for index in range(3):
            assert fleet.replicas[index].stop() == 0
            fleet.restart(index)
            wait_for_calls(index)
