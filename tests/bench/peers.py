"""Measures Feint beside NumPy, JAX and pytorch_mppi, each at the best of its settings.

A missed target is reported, and does not change the exit status. A peer whose paths cost more or
less than Feint's, by over five standard errors, is not doing the same job, and does.
"""

import itertools
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

from figures import show, time_actions
from peer import PEERS
from workloads import WORKLOADS

WIDE_VECTORS = "--xla_cpu_prefer_vector_width=512"


def measure(*arguments: str, **environment: str) -> list[Any]:
    command = [sys.executable, str(Path(__file__).with_name("peer.py")), *arguments]
    output = subprocess.check_output(command, env=os.environ | environment, text=True)
    return [json.loads(line) for line in output.splitlines()]


def best_setting(peer: str, workload: str, mean_cost: float) -> Any:
    def agrees(result: Any) -> bool:
        # Both means come from the same number of paths.
        return bool(abs(result["mean_cost"] - mean_cost) <= 5 * 2**0.5 * result["error"])

    results = measure(peer, workload)
    if peer == "numpy" and WORKLOADS[workload].layers:
        for result in measure(peer, workload, OPENBLAS_NUM_THREADS="1"):
            results.append({**result, "setting": result["setting"] + ", BLAS on one"})
    if wrong := [result for result in results if not agrees(result)]:
        raise SystemExit(f"{peer} differs from Feint's mean cost of {mean_cost}: {wrong[0]}")
    if peer == "jax":
        # With this flag JAX 0.10 gets arctan wrong, so it counts only where the costs agree.
        for result in filter(agrees, measure(peer, workload, WIDE_VECTORS)):
            results.append({**result, "setting": result["setting"] + ", 512 bits"})
    return min(results, key=lambda result: result["ms"])


def compare(name: str) -> None:
    work = WORKLOADS[name]
    feint, peak = time_actions(name, "peak").values()
    print(f"{name}: {work.paths:,} paths of {work.steps} steps, {feint.simd}")
    show("Feint", feint.ms, "ms")
    times = {}
    for peer in PEERS:
        best = best_setting(peer, name, feint.mean_cost)
        times[peer] = best["ms"]
        show(peer, best["ms"], f"ms        {best['setting']}")
    show("faster than the fastest peer", min(times.values()) / feint.ms, "times", least=work.lead)
    if work.layers:
        weights = sum(inputs * outputs for inputs, outputs in itertools.pairwise(work.layers))
        show("Feint's multiply-adds", weights * work.paths * work.steps / feint.ms / 1e6, "G/s")
        show("the machine's peak", peak.multiply_adds / peak.ms / 1e6, "G/s")


def arrays() -> None:
    small, large, compiled = time_actions(
        "table-100", "table-100000", "compile-network-3x256"
    ).values()
    print("arrays")
    show("compiling network-3x256", compiled.ms, "ms", most=1000)
    show("a table of 100,000 rows, slower than of 100", large.ms / small.ms, "times", most=1.15)


if __name__ == "__main__":
    for chosen in sys.argv[1:] or WORKLOADS:
        compare(chosen)
    arrays()
