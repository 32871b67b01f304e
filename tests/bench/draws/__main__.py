"""Measures planning over draws: how near it comes to the optimum, and what it costs."""

import itertools
import math
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import feint
import numpy as np
import problems
import torch
from pytorch_mppi import MPPI

sys.path.append(str(Path(__file__).parents[1]))
from engine import PATHS, START, STEPS, median_ms, swing
from figures import ROOT, show
from workloads import wrap

READY = ROOT / "deploy/scenarios"
GUST = 0.2  # on the pendulum's rate, in one step


def near_the_optimum() -> None:
    print("cost plus λ × KL in closed loop, over the optimum: 2,048 paths")
    for make, solver, states, episodes in (
        (problems.one_state, "grid", 1, 1000),
        (problems.two_states, "grid", 2, 1000),
        (problems.eight_states, "riccati", 8, 300),
    ):
        excesses, errors = [], []
        for seed in range(6):
            scenario = make(np.random.default_rng(seed))
            engine = feint.Engine(scenario | {"id": "random", "initial_state": [0] * states})
            optimum = engine.compute_action("random", [0] * states, method=solver).value
            run = engine.evaluate("random", samples=2048, episodes=episodes, seed=seed).points[0]
            excesses.append(100 * (run.value / optimum - 1))
            errors.append(100 * run.value_standard_error / optimum)
        print(
            "  " + ", ".join(f"{a:+.1f} ± {b:.1f}" for a, b in zip(excesses, errors, strict=True))
        )
        show(f"{make.__name__}, against {solver}: the mean", np.mean(excesses), "%", most=2)
        show("its standard error", math.hypot(*errors) / len(errors), "%")


def time_for_each_draw() -> None:
    print("the time of K draws, over K times that of one")
    for name in ("gusty-drone", "courier"):
        engine = feint.Engine(READY / f"{name}.yaml", threads=1)
        start = list(engine.get_scenario(name).scenario.initial_state)
        for method in ("importance", "particles", "refine"):
            agents = [feint.Agent(engine, name, method=method, draws=k) for k in (1, 4, 16)]
            one, *more = median_ms(*(lambda a=a, s=start: a.act(s) and a.reset() for a in agents))
            for draws, ms in zip((4, 16), more, strict=True):
                show(f"{name}, {method}, K = {draws}", ms / one / draws, "", most=1)


def feint_action(draws: int) -> Callable[[], object]:
    scenario = feint.Engine(READY / "pendulum.yaml").get_scenario("pendulum").scenario
    scenario.horizon = STEPS
    if draws > 1:
        scenario.draws = draws
        scenario.disturbances["gust"].gaussian.mean.append("0")
        scenario.disturbances["gust"].gaussian.stddev.append(str(GUST))
        scenario.dynamics["rate"] += " + gust"
    agent = feint.Agent(feint.Engine(scenario), "pendulum", method="guided", samples=PATHS)
    return lambda: agent.act(START)


def mppi_action(draws: int, compiled: bool) -> Callable[[], object]:
    def dynamics(states: Any, actions: Any) -> Any:
        moved = swing(torch, states, actions)
        if draws > 1:
            moved[:, 1] += GUST * torch.randn_like(moved[:, 1])
        return moved

    def cost(states: Any, actions: Any) -> Any:
        return wrap(torch, states[:, 0]) ** 2 + 0.1 * states[:, 1] ** 2 + 0.001 * actions[:, 0] ** 2

    step, pay = (torch.compile(f, dynamic=False) if compiled else f for f in (dynamics, cost))
    limit = torch.tensor([2.0])
    bounds = {"u_min": -limit, "u_max": limit}
    mppi = MPPI(step, pay, 2, torch.diag(limit**2), PATHS, STEPS, rollout_samples=draws, **bounds)
    state = torch.tensor(START)
    mppi.command(state)
    return lambda: mppi.command(state)


def beside_pytorch_mppi() -> None:
    print(f"the pendulum, {PATHS:,} paths of {STEPS} steps, beside pytorch_mppi at its best")
    torch.set_grad_enabled(False)
    lead_without = 0.0
    for draws in (1, 4, 16):
        times = []
        for threads, compiled in itertools.product((1, 2), (False, True)):
            torch.compiler.reset()
            torch.set_num_threads(threads)
            times.append(median_ms(feint_action(draws), mppi_action(draws, compiled), turns=7))
        ours, theirs = np.min(times, 0)
        label = f"K = {draws}: {ours:.2g} and {theirs:.2g} ms, a lead of"
        show(label, theirs / ours, "times", least=round(lead_without, 1))
        lead_without = lead_without or theirs / ours


def memory() -> None:
    def megabytes(samples: int) -> float:
        command = [
            ROOT / "build/bin/feint",
            "act",
            READY / "gusty-drone.yaml",
            "--samples",
            samples,
        ]
        timed = ["/usr/bin/time", "-f", "%M", *map(str, command)]
        return int(subprocess.run(timed, capture_output=True, check=True).stderr.split()[-1]) / 1024

    print("gusty-drone")
    show("memory for 10^6 paths, less that for 10^4", megabytes(10**6) - megabytes(10**4), "MB")


if __name__ == "__main__":
    time_for_each_draw()
    beside_pytorch_mppi()
    memory()
    near_the_optimum()
