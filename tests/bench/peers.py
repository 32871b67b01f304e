"""Measures Feint beside NumPy, JAX and pytorch_mppi, each at the best of its settings.

A missed target is reported, and does not change the exit status. A peer whose paths cost more or
less than Feint's, by over five standard errors, is not doing the same job, and does.
"""

import itertools
import json
import os
import statistics
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from figures import show, time_actions
from peer import PEERS
from workloads import WORKLOADS

WIDE_VECTORS = "--xla_cpu_prefer_vector_width=512"
LEADS = {"AVX-512": 15, "AVX2": 10}  # the targets for formulas


@dataclass(frozen=True)
class Trial:
    """One setting of a peer, with how to run it again."""

    ms: float
    setting: str
    command: list[str]
    environment: dict[str, str]
    mean_cost: float
    error: float

    def __str__(self) -> str:
        return ", ".join([self.setting, *self.command[4:], *self.environment])


def measure(*arguments: str, **environment: str) -> list[Trial]:
    command = [sys.executable, str(Path(__file__).with_name("peer.py")), *arguments]
    output = subprocess.check_output(command, env=os.environ | environment, text=True)
    return [
        Trial(**json.loads(line), command=command, environment=environment)
        for line in output.splitlines()
    ]


def best_setting(peer: str, workload: str, mean_cost: float) -> Trial:
    def agrees(trial: Trial) -> bool:
        # Both means come from the same number of paths.
        return abs(trial.mean_cost - mean_cost) <= 5 * 2**0.5 * trial.error

    trials = measure(peer, workload)
    if peer == "numpy" and WORKLOADS[workload].layers:
        trials += measure(peer, workload, OPENBLAS_NUM_THREADS="1")
    if wrong := [trial for trial in trials if not agrees(trial)]:
        raise SystemExit(f"{peer} differs from Feint's mean cost of {mean_cost}: {wrong[0]!r}")
    if peer == "jax":
        # With this flag JAX 0.10 gets arctan wrong, so it counts only where the costs agree.
        trials += filter(agrees, measure(peer, workload, WIDE_VECTORS))
    return min(trials, key=lambda trial: trial.ms)


def in_turns(trial: Trial, time_feint: Callable[[], float]) -> tuple[float, float]:
    """The median times of Feint and the peer. The best of many settings was partly lucky, and a
    shared machine's speed changes by the minute, so the two are timed again side by side."""
    environment = os.environ | trial.environment | {"SETTING": trial.setting}
    pipes: Any = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    ours, theirs = [], []
    with subprocess.Popen(trial.command, env=environment, **pipes) as peer:
        assert peer.stdin and peer.stdout
        for _ in range(11):
            print(file=peer.stdin, flush=True)
            theirs.append(json.loads(peer.stdout.readline())["ms"])
            ours.append(time_feint())
    return statistics.median(ours), statistics.median(theirs)


def compare(name: str) -> None:
    work = WORKLOADS[name]
    feint, peak = time_actions(name, "peak").values()
    print(f"{name}: {work.paths:,} paths of {work.steps} steps, {feint.simd}")
    trials = {peer: best_setting(peer, name, feint.mean_cost) for peer in PEERS}
    for peer, trial in trials.items():
        show(peer, trial.ms, f"ms        {trial}")
    fastest = min(trials, key=lambda peer: trials[peer].ms)
    ours, theirs = in_turns(trials[fastest], lambda: time_actions(name, repetitions=3)[name].ms)
    show(f"in turns: {fastest}", theirs, "ms")
    show("in turns: Feint", ours, "ms")
    show(
        "faster than the fastest peer",
        theirs / ours,
        "times",
        least=work.lead or LEADS.get(feint.simd, 0),
    )
    if work.layers:
        weights = sum(inputs * outputs for inputs, outputs in itertools.pairwise(work.layers))
        show("Feint's multiply-adds", weights * work.paths * work.steps / ours / 1e6, "G/s")
        show("the machine's peak", peak.multiply_adds / peak.ms / 1e6, "G/s")


def arrays() -> None:
    small, large, compiled = time_actions(
        "table-100", "table-100000", "compile-network-3x256"
    ).values()
    print("arrays")
    show("compiling network-3x256", compiled.ms, "ms", most=1000)
    show("a table of 100,000 rows, slower than of 100", large.ms / small.ms, "times", most=1.2)


if __name__ == "__main__":
    for chosen in sys.argv[1:] or WORKLOADS:
        compare(chosen)
    arrays()
