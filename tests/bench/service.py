"""Measures feint-server over loopback with `feint load`, and prints each figure beside its target.

The server has two threads and shares the machine with the load. Its latency is measured in turns
with that of a gRPC server that does nothing. A missed target is reported, and does not change
the exit status.
"""

import argparse
import contextlib
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from figures import ROOT, show

sys.path[:0] = [str(ROOT / "deploy"), str(ROOT / "client/python/src")]
from demo import BUILD, SCENARIOS, Server, feint, scrape, series, serve  # noqa: E402
from feint import Client  # noqa: E402

PAPER = "unicycle-paper"
THREADS = 2
TURNS = 5


@contextlib.contextmanager
def empty_server() -> Iterator[str]:
    with subprocess.Popen([BUILD / "tests/bin/empty_server"], stdout=subprocess.PIPE) as process:
        assert process.stdout
        try:
            yield f"127.0.0.1:{int(process.stdout.readline())}"
        finally:
            process.kill()


def milliseconds(result: Any, times: str, percentile: str) -> float:
    return float(result[times][percentile]) * 1e3 if result["answers"] else float("inf")


class Bench:
    """Each public method is a section, headed by its docstring."""

    def __init__(self, server: Server, seconds: float) -> None:
        self._server = server
        self._seconds = seconds

    def _load(self, scenario: str, *flags: object, stretch: float = 1, address: str = "") -> Any:
        common = ["--server", address or self._server.address, "--seconds", self._seconds * stretch]
        return feint("load", scenario, *common, "--seed", 1, *flags, quiet=True)

    def _in_turns(self, times: str, percentile: str, *flags: object) -> tuple[float, float]:
        """A figure for Feint and for empty calls, in milliseconds: the medians of a few runs."""
        ours, empty = [], []
        with empty_server() as address:
            for _ in range(TURNS):
                result = self._load(PAPER, *flags, stretch=0.4)
                if result["errors"]:
                    raise SystemExit(f"some calls failed: {result['errors_by_code']}")
                ours.append(milliseconds(result, times, percentile))
                result = self._load(PAPER, *flags, stretch=0.4, address=address)
                empty.append(milliseconds(result, times, percentile))
        return statistics.median(ours), statistics.median(empty)

    def _round_trip(self, scenario: str, *flags: object) -> float:
        return milliseconds(self._load(scenario, *flags, stretch=0.5), "latency_seconds", "p50")

    def _resident_megabytes(self) -> float:
        [(_, size)] = series(scrape(self._server), "process_resident_memory_bytes")
        return size / 1e6

    def latency(self) -> None:
        """One C++ client, one call at a time: medians"""
        for samples in (1000, 10_000, 100_000):
            added, empty = self._in_turns("overhead_seconds", "p50", "--samples", samples)
            show(f"added to a call of {samples:,} paths", added, "ms")
            show("an empty call", empty, "ms")
            show("added, over an empty call", added / empty, "times", most=1.3)
        # During a long call the client's core falls asleep, as it does between paced calls.
        with empty_server() as address:
            paced = self._load(PAPER, "--rate", 80, stretch=0.4, address=address)
        show(
            "an empty call, 80 times a second", milliseconds(paced, "latency_seconds", "p50"), "ms"
        )
        show("round trip, exact unicycle-paper", self._round_trip(PAPER, "--method", "exact"), "ms")
        show(
            "round trip, guided pendulum with a plan",
            self._round_trip("pendulum", "--method", "guided"),
            "ms",
        )

    def throughput(self) -> None:
        """16 closed-loop agents, 10,000 paths a call"""
        whole = ["--kl-weight", 10]  # so that neither side drops a path
        act = ["act", SCENARIOS / f"{PAPER}.yaml", "--samples", 2_000_000, "--threads", THREADS]
        act += whole
        answers = [feint(*act, quiet=True) for _ in range(7)]
        served = self._load(PAPER, "--agents", 16, "--samples", 10_000, *whole)["paths_per_second"]
        answers += [feint(*act, quiet=True) for _ in range(7)]
        kernel = statistics.median(each["samples"] / each["compute_seconds"] for each in answers)
        show("the kernel, in process, before and after", kernel / 1e6, "M paths/s")
        show("the server", served / 1e6, "M paths/s")
        show("share of the kernel's throughput", 100 * served / kernel, "%", least=85)

    def fleet(self) -> None:
        """100 agents at 20 Hz, exact unicycle-paper"""
        fleet = "--agents", 100, "--rate", 20, "--method", "exact"
        ours, empty = self._in_turns("latency_seconds", "p99", *fleet)
        show("p99 latency", ours, "ms")
        show("the same of empty calls", empty, "ms")
        show("p99, over that of empty calls", ours / empty, "times", most=2)

    def registrations(self) -> None:
        """10,000 revisions of a scenario, each compiled and called, beside a robot at 100 Hz"""
        client = Client(self._server.address)
        scenario = client.get_scenario("quadrotor").scenario
        scenario.id = "changing"
        robot = "--rate", 100, "--method", "exact"

        def register(revisions: range) -> None:
            for revision in revisions:
                scenario.parameters["goal_x"] = 6 + revision / 1e4
                client.register_scenario(scenario)
                client.compute_action("changing", scenario.initial_state, samples=64, timeout=10)

        register(range(1000))
        before = self._resident_megabytes()
        quiet = milliseconds(self._load(PAPER, *robot), "latency_seconds", "p99")
        with ThreadPoolExecutor(1) as background:
            beside = background.submit(self._load, PAPER, *robot)
            register(range(1000, 10_000))
            busy = milliseconds(beside.result(), "latency_seconds", "p99")
        show("the robot's p99 latency, alone", quiet, "ms")
        show("the same, beside the registrations", busy, "ms")
        growth = self._resident_megabytes() - before
        show("growth of memory over the last 9,000", growth, "MB", most=5)

    def overload(self) -> None:
        """Three times the server's capacity, 10,000 paths a call"""
        size = ["--agents", 16, "--samples", 10_000]
        peak = self._load(PAPER, *size, stretch=0.6)["answers_per_second"]
        with ThreadPoolExecutor(1) as background:
            flood = background.submit(self._load, PAPER, *size, "--rate", 3 * peak / 16, stretch=2)
            memory = []
            for _ in range(18):
                time.sleep(0.1 * self._seconds)
                memory.append(self._resident_megabytes())
            result = flood.result()
        goodput = (result["answers"] - result["truncated"] - result["late"]) / result["seconds"]
        show("peak", peak, "answers/s")
        show("offered", result["calls"] / (2 * self._seconds), "calls/s")
        show("whole answers, as a share of the peak", 100 * goodput / peak, "%", least=80)
        # The queue fills in the first third, and single readings differ by megabytes.
        middle, end = statistics.median(memory[6:12]), statistics.median(memory[12:])
        show("the server's memory", end, "MB")
        show("its growth over the last third", end - middle, "MB", most=5)

    def deadline(self) -> None:
        """A 20 ms deadline, and 10 million paths a call"""
        for agents in (1, 4):
            result = self._load(PAPER, "--agents", agents, "--samples", 10**7, "--timeout", 0.02)
            in_time = 100 * (result["answers"] - result["late"]) / result["calls"]
            show(f"actions in time, {agents} calling at once", in_time, "%", least=99)
            paths = result["paths_per_second"] / max(result["answers_per_second"], 1e-9)
            show("paths behind each", paths / 1e3, "thousand")


SECTIONS: dict[str, Callable[[Bench], None]] = {
    name: method for name, method in vars(Bench).items() if not name.startswith("_")
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)} (default: all)")
    parser.add_argument("--seconds", type=float, default=5, help="the length of a typical run")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"no section {', '.join(sorted(unknown))}; there are {', '.join(SECTIONS)}")
    with serve("--threads", str(THREADS)) as server:
        for name in options.sections or SECTIONS:
            print(f"{name}: {SECTIONS[name].__doc__}", flush=True)
            SECTIONS[name](Bench(server, options.seconds))


if __name__ == "__main__":
    main()
