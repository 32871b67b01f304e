"""Measures whole actions in process: against NumPy, against a hand-fused loop, and as they scale.

A missed target is reported, and does not change the exit status.
"""

import subprocess
import time
from pathlib import Path

import baseline
from figures import ROOT, show, time_actions

TIMES_NUMPY = {"AVX-512": 22, "AVX2": 16}


def unicycle(avx2: bool) -> str:
    """Returns the instruction set."""
    names = "unicycle", "unicycle-one-thread", "unicycle-exact", "fused"
    feint, one_thread, exact, fused = time_actions(*names, avx2=avx2).values()
    numpy = 1e3 * baseline.median_seconds()
    if abs(fused.mean_cost - feint.mean_cost) > 0.01:
        raise SystemExit(f"the fused loop's mean cost is {fused.mean_cost}, not {feint.mean_cost}")
    print(f"unicycle-paper, 100,000 paths of 50 steps, {feint.simd}")
    show("baseline.py", numpy, "ms")
    show("Feint, two threads", feint.ms, "ms")
    show("Feint, one thread", one_thread.ms, "ms")
    show("Feint, exact", exact.ms, "ms")
    show("the hand-fused loop, two threads", fused.ms, "ms")
    show("faster than baseline.py", numpy / feint.ms, "times", least=TIMES_NUMPY.get(feint.simd, 0))
    show("slower than the hand-fused loop", feint.ms / fused.ms, "times", most=1.15)
    show("two threads, faster than one", one_thread.ms / feint.ms, "times", least=1.8)
    show("exact, faster than importance", feint.ms / exact.ms, "times", least=50)
    ours, fused = time_actions("quadrotor-importance", "fused-quadrotor", avx2=avx2).values()
    if abs(fused.mean_cost / ours.mean_cost - 1) > 0.03:
        raise SystemExit(f"the fused quadrotor costs {fused.mean_cost}, not {ours.mean_cost}")
    show("quadrotor, slower than its hand-fused loop", ours.ms / fused.ms, "times", most=1.15)
    return feint.simd


def generated_code(avx2: bool) -> None:
    names = "unicycle", "quadrotor-importance", "quadrotor", "map-drive-16384", "drive"
    timings = time_actions(*names, *(f"{name}-interpreted" for name in names), avx2=avx2)
    print(f"generated code, faster than the interpreter, {timings[names[0]].simd}")
    for name in names:
        gain = timings[f"{name}-interpreted"].ms / timings[name].ms
        show(name, gain, "times", least=2 if name == "drive" else 1.3)


def compiling() -> None:
    def seconds(file: Path) -> float:
        command = [str(ROOT / "build/bin/feint"), "act", str(file), "--samples", "64"]
        start = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        return time.perf_counter() - start

    files = (ROOT / "deploy/scenarios").glob("*.yaml")
    slowest, file = max((min(seconds(file) for _ in range(3)), file) for file in files)
    print("starting `feint act`, compiling a ready scenario and taking its first action")
    show(f"the slowest, {file.stem}", slowest, "s", most=0.3)


def dropping() -> None:
    whole = {"unicycle": "unicycle", "map-drive": "map-drive-16384", "quadrotor": "quadrotor"}
    timings = time_actions(*whole.values(), *(f"{name}-dropping" for name in whole))
    print("faster when paths that cannot matter are dropped")
    for name, finished in whole.items():
        show(name, timings[finished].ms / timings[f"{name}-dropping"].ms, "times")


def scaling() -> None:
    pairs = {
        "paths, from 100,000": ("unicycle", "unicycle-1m"),
        "paths, from 1,000,000": ("unicycle-1m", "unicycle-10m"),
        "horizon": ("map-drive-2048", "map-drive-long"),
        "map": ("map-drive-2048", "map-drive-fine"),
    }
    timings = time_actions(*{name for pair in pairs.values() for name in pair}, repetitions=9)
    print("scaling, where 10 is linear and the rest is room for noise")
    for what, (small, large) in pairs.items():
        show(f"ten times the {what}", timings[large].ms / timings[small].ms, "times", most=12)
    # A process each, since the peak never falls.
    few, many = (time_actions(name, repetitions=1)[name] for name in ("unicycle", "unicycle-10m"))
    show(
        "memory added by 10 million paths", many.peak_megabytes - few.peak_megabytes, "MB", most=50
    )


def surroundings() -> None:
    pairs = {
        "a curved route of 1,000 points, over 10": ("drive", "drive-route-1000", 1.5),
        "the route of 10 as 1,000 points": ("drive", "drive-straight-1000", 1.5),
        "1,000 circles, over 10": ("drive-circles-10", "drive-circles-1000", 3),
        "a new costmap with every call": ("drive", "drive-new-map", 2),
        "the same on a detour, with travel": ("drive-detour", "drive-new-map-detour", 2),
    }
    timings = time_actions(*{name for *names, _ in pairs.values() for name in names})
    if abs(timings["drive"].mean_cost / timings["drive-straight-1000"].mean_cost - 1) > 1e-5:
        raise SystemExit("more points on the same route changed the answer")
    print("diff-drive with what a robot sends")
    show("an action", timings["drive"].ms, "ms")
    for what, (small, large, most) in pairs.items():
        show(what, timings[large].ms / timings[small].ms, "times", most=most)


if __name__ == "__main__":
    if unicycle(avx2=False) == "AVX-512":
        unicycle(avx2=True)
        generated_code(avx2=True)
    generated_code(avx2=False)
    compiling()
    dropping()
    scaling()
    surroundings()
