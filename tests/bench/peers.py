"""Measures Feint beside NumPy, JAX and pytorch_mppi, each at the best of its settings.

A missed target is reported, and does not change the exit status. A peer whose paths cost more or
less than Feint's, by over five standard errors, is not doing the same job, and does.
"""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

from figures import show, time_actions
from peer import PEERS
from service import pendulum_round_trip
from workloads import WORKLOADS

WIDE_VECTORS = "--xla_cpu_prefer_vector_width=512"


def measure(*arguments: str) -> list[Any]:
    command = [sys.executable, str(Path(__file__).with_name("peer.py")), *arguments]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    return [json.loads(line) for line in output.splitlines()]


def best_setting(peer: str, workload: str, mean_cost: float) -> Any:
    def agrees(result: Any) -> bool:
        # Both means come from the same number of paths.
        return bool(abs(result["mean_cost"] - mean_cost) <= 5 * 2**0.5 * result["error"])

    results = measure(peer, workload)
    if wrong := [result for result in results if not agrees(result)]:
        raise SystemExit(f"{peer} differs from Feint's mean cost of {mean_cost}: {wrong[0]}")
    if peer == "jax":
        # With this flag JAX 0.10 gets arctan wrong, so it counts only where the costs agree.
        for result in filter(agrees, measure(peer, workload, WIDE_VECTORS)):
            results.append({**result, "setting": result["setting"] + ", 512 bits"})
    return min(results, key=lambda result: result["ms"])


def main() -> None:
    for name, work in WORKLOADS.items():
        feint = time_actions(name)[name]
        print(f"{name}: {work.paths:,} paths of {work.steps} steps, {feint.simd}")
        show("Feint", feint.ms, "ms")
        times = {}
        for peer in PEERS:
            best = best_setting(peer, name, feint.mean_cost)
            times[peer] = best["ms"]
            show(peer, best["ms"], f"ms        {best['setting']}")
        show("faster than the fastest peer", min(times.values()) / feint.ms, "times", least=5)
        if name == "pendulum":
            served = pendulum_round_trip()
            show("Feint, round trip from C++", served, "ms")
            show(
                "that, faster than pytorch_mppi", times["pytorch_mppi"] / served, "times", least=20
            )


if __name__ == "__main__":
    main()
