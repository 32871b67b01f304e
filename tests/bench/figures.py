"""Runs the benchmark of actions, and prints figures beside their targets."""

import json
import os
import statistics
import subprocess
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Timing:
    ms: float  # the median of the repetitions
    mean_cost: float
    peak_megabytes: float
    simd: str
    multiply_adds: float


def time_actions(*names: str, repetitions: int = 15, avx2: bool = False) -> dict[str, Timing]:
    """Repetitions are shuffled together, so that a slow spell of the machine hits all alike."""
    command = [
        str(ROOT / "build/tests/bin/actions_bench"),
        f"--benchmark_filter=^({'|'.join(names)})/",
        f"--benchmark_repetitions={repetitions}",
        "--benchmark_min_time=0.1",
        "--benchmark_enable_random_interleaving=true",
        "--benchmark_format=json",
    ]
    environment = {**os.environ, **({"FEINT_BENCH_AVX2": "1"} if avx2 else {})}
    output = subprocess.run(command, cwd=ROOT, env=environment, check=True, stdout=subprocess.PIPE)
    report = json.loads(output.stdout)
    timings = {}
    for name in names:
        runs = [run for run in report["benchmarks"] if run["name"] == f"{name}/real_time"]
        if failed := [run["error_message"] for run in runs if run.get("error_occurred")]:
            raise SystemExit(f"{name}: {failed[0]}")
        timings[name] = Timing(
            statistics.median(run["real_time"] for run in runs),
            runs[0].get("mean_cost", 0),
            max(run.get("peak_megabytes", 0) for run in runs),
            report["context"]["simd"],
            runs[0].get("multiply_adds", 0),
        )
    return timings


def show(name: str, value: float, unit: str, *, most: float = 0, least: float = 0) -> None:
    """Prints a figure and, if it has one, its target."""
    line = f"  {name:<48}{value:>9.4g} {unit:<10}"
    if most or least:
        target = f"at most {most:g}" if most else f"at least {least:g}"
        met = value <= most if most else value >= least
        line += f"{target:<15}{'met' if met else 'MISSED'}"
    print(line.rstrip(), flush=True)
