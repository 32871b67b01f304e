"""Measures feint-server over loopback with `feint load`, and prints each figure beside its target.

The server has two threads and shares the machine with the load. A missed target is reported, and
does not change the exit status.
"""

import argparse
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from figures import show

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "deploy"))
from demo import SCENARIOS, Server, feint, scrape, series, serve  # noqa: E402

PAPER = "unicycle-paper"
THREADS = 2


def milliseconds(result: Any, times: str, percentile: str) -> float:
    return float(result[times][percentile]) * 1e3 if result["answers"] else float("inf")


class Bench:
    """Each public method is a section, headed by its docstring."""

    def __init__(self, server: Server, seconds: float) -> None:
        self._server = server
        self._seconds = seconds

    def _load(self, scenario: str, *flags: object, stretch: float = 1) -> Any:
        common = ["--server", self._server.address, "--seconds", self._seconds * stretch]
        return feint("load", scenario, *common, "--seed", 1, *flags, quiet=True)

    def _round_trip(self, scenario: str, *flags: object) -> float:
        return milliseconds(self._load(scenario, *flags, stretch=0.5), "latency_seconds", "p50")

    def _resident_megabytes(self) -> float:
        [(_, size)] = series(scrape(self._server), "process_resident_memory_bytes")
        return size / 1e6

    def latency(self) -> None:
        """One C++ client, one call at a time: medians"""
        for samples in (1000, 10_000, 100_000):
            result = self._load(PAPER, "--samples", samples, stretch=0.5)
            added = milliseconds(result, "overhead_seconds", "p50")
            show(f"added by gRPC to a call of {samples:,} paths", added, "ms", most=0.3)
        exact = self._round_trip(PAPER, "--method", "exact")
        show("round trip, exact unicycle-paper", exact, "ms", most=0.3)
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
        result = self._load(PAPER, "--agents", 100, "--rate", 20, "--method", "exact", stretch=2)
        show("median latency", milliseconds(result, "latency_seconds", "p50"), "ms")
        show("p99 latency", milliseconds(result, "latency_seconds", "p99"), "ms", most=5)
        show("calls answered", 100 * result["answers"] / result["calls"], "%", least=100)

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
