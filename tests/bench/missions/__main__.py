"""Measures the method particles: its speed, its growth with the horizon, and its answers."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import feint
import numpy as np

sys.path.append(str(Path(__file__).parents[1]))
from figures import ROOT, show
from filters import MISSIONS, jax_filter, numpy_filter

READY = ROOT / "deploy/scenarios"
FIRE_ROAD = Path(__file__).with_name("fire-road.yaml")
PATHS = 2048


class Robot:
    def __init__(self, name: str, horizon: int = 0, threads: int = 2) -> None:
        file = FIRE_ROAD if name == "fire-road" else READY / f"{name}.yaml"
        self.scenario = feint.Engine(file).get_scenario(name).scenario
        self.scenario.horizon = horizon or self.scenario.horizon
        self.engine = feint.Engine(self.scenario, threads=threads)
        self.name = name

    def act(self, method: Any, samples: int, seed: int = 0) -> feint.ActionResponse:
        start = self.scenario.initial_state
        return self.engine.compute_action(
            self.name, list(start), method=method, samples=samples, seed=seed, selection="sample"
        )


def in_turns(*runs: Callable[[int], object], turns: int = 21) -> list[float]:
    """The median seconds of each. In turns, so that a slow spell of the machine hits all alike."""
    times: list[list[float]] = [[] for _ in runs]
    for seed in range(turns):
        for run, own in zip(runs, times, strict=True):
            start = time.perf_counter()
            run(seed)
            own.append(time.perf_counter() - start)
    return [statistics.median(own) for own in times]


def timed(robot: Robot, method: str, samples: int) -> Callable[[int], float]:
    return lambda seed: robot.act(method, samples, seed).value


def cost_of_a_path() -> None:
    print("a path of particles over one of importance, with 4,096 paths on one thread")
    for name in ("long-hold", "fire-road", "unicycle-patrol", "pendulum", "quadrotor"):
        robot = Robot(name, threads=1)
        own, whole = in_turns(timed(robot, "particles", 4096), timed(robot, "importance", 4096))
        show(name, own / whole, "times", most=1.3)


def against_other_libraries() -> None:
    print("the same filter in other libraries")
    for name, mission in MISSIONS.items():
        for paths in (PATHS, 8 * PATHS):
            runs = timed(Robot(name), "particles", paths)
            filters = runs, numpy_filter(mission, paths), jax_filter(mission, paths)
            values = [np.mean([run(seed) for seed in range(5)]) for run in filters]
            if max(values) > 1.1 * min(values):
                raise SystemExit(f"{name}: the filters disagree: {values}")
            own, *others = in_turns(*filters, turns=7)
            print(f"  {name}, {paths} paths: Feint, NumPy, JAX", np.round([own, *others], 4), "s")
            show("the lead", min(others) / own, "times", least=10)


def peak_megabytes(horizon: int) -> float:
    text = (READY / "long-hold.yaml").read_text().replace("horizon: 500", f"horizon: {horizon}")
    with tempfile.NamedTemporaryFile("w", suffix=".yaml") as file:
        file.write(text)
        file.flush()
        command = ["/usr/bin/time", "-f", "%M", f"{ROOT}/build/bin/feint", "act", file.name]
        done = subprocess.run(command, capture_output=True, text=True, check=True)
    return int(done.stderr.split()[-1]) / 1024


def growth_with_the_horizon() -> None:
    print("long-hold with 10,000 steps, over 1,000")
    short, long = in_turns(
        *(timed(Robot("long-hold", n), "particles", PATHS) for n in (1000, 10000))
    )
    show("time", long / short, "times", most=11)
    show("peak memory", peak_megabytes(10000) / peak_megabytes(1000), "times", most=10)

    print("paths and milliseconds until the value of long-hold is off by under 3%, as an RMS")
    for horizon in (20, 50, 100, 500, 5000):
        robot = Robot("long-hold", horizon)
        truth = robot.act("riccati", PATHS).value
        for method in ("importance", "guided", "particles"):
            found = "more than 2^20 paths"
            for samples in (256 * 4**i for i in range(7)):
                answers = [
                    robot.act(method, samples, seed) for seed in range(1 if samples > 1e5 else 12)
                ]
                error = np.sqrt(np.mean([(answer.value / truth - 1) ** 2 for answer in answers]))
                if error < 0.03:
                    seconds = statistics.median(answer.compute_seconds for answer in answers)
                    found = f"{samples} paths, {1e3 * seconds:.2g} ms"
                    break
                if samples > 1e4 and error > 0.5:
                    found = f"{error:.0%} off at {samples} paths"
                    break
            print(f"  {horizon:>5} steps, {method:<11}{found}", flush=True)


def follow(robot: Robot, method: Any, samples: int, states: Any, seed: int) -> tuple[Any, float]:
    """The values in nats, and the median seconds, of an agent that is shown these states."""
    agent = feint.Agent(robot.engine, robot.name, method=method, samples=samples, seed=seed)
    answers = [agent.act(state) for state in states]
    nats = np.array([answer.value for answer in answers]) / (robot.scenario.kl_weight or 1)
    return nats, statistics.median(answer.compute_seconds for answer in answers)


def at_equal_time() -> None:
    print("the value of particles less that of the better of importance and guided, at equal time")
    for file in sorted(READY.glob("*.yaml")):
        robot = Robot(file.stem, threads=1)
        run = robot.engine.simulate(file.stem, steps=40, seed=1, samples=512, selection="best")
        states = run.paths[0].states[:-1]
        follow(robot, "particles", PATHS, states[:1], 0)
        budget = follow(robot, "particles", PATHS, states, 0)[1]
        values = {}
        for method in ("particles", "importance", "guided"):
            if method == "guided" and not robot.scenario.reference.HasField("gaussian"):
                continue
            samples = PATHS
            if method != "particles":
                samples = round(PATHS * budget / follow(robot, method, PATHS, states, 0)[1])
            values[method] = np.median(
                [follow(robot, method, samples, states, seed)[0] for seed in range(3)], 0
            )
        own = values.pop("particles")
        with np.errstate(invalid="ignore"):
            excess = max(np.nanmedian(own - other) for other in values.values())
        print(f"  {file.stem:<24}{excess:>+9.2f} nats of {np.median(own):.1f}", flush=True)


def in_closed_loop() -> None:
    print("mean cost in closed loop, with 2,048 paths")
    for name, episodes, steps in (
        ("long-hold", 40, None),
        ("fire-road", 60, None),
        ("pendulum", 10, 200),
    ):
        for method in ("particles", "guided"):
            run = Robot(name).engine.simulate(
                name, episodes=episodes, steps=steps, method=method, samples=PATHS, seed=1
            )
            print(
                f"  {name:<12}{method:<11}{run.mean_cost:.4g} ± {run.mean_cost_standard_error:.2g}",
                flush=True,
            )


if __name__ == "__main__":
    cost_of_a_path()
    against_other_libraries()
    growth_with_the_horizon()
    at_equal_time()
    in_closed_loop()
