"""How good Feint's actions are, beside MPPI with as many paths. Arguments choose parts."""

import contextlib
import dataclasses
import functools
import itertools
import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import gymnasium
import mujoco
import peers
import tasks
from tasks import Array, Policy, Task

ROOT = Path(__file__).resolve().parents[3]
sys.path.insert(0, str(ROOT / "client/python/src"))
sys.path.append(str(ROOT / "tests/bench"))
import feint  # noqa: E402
import gusts  # noqa: E402


@dataclasses.dataclass
class Result:
    mean: float
    error: float
    ms: float  # per action

    def __str__(self) -> str:
        return f"{self.mean:9.2f} ± {self.error:<6.2g} {self.ms:8.3f} ms"


def measure(task: Task, make: Callable[[int], Policy], seeds: Sequence[int]) -> Result:
    times = []

    def timed(policy: Policy, state: Array) -> Array:
        start = time.perf_counter()
        action = policy(state)
        times.append(time.perf_counter() - start)
        return action

    returns = [task.run(functools.partial(timed, make(seed)), seed) for seed in seeds]
    error = statistics.stdev(returns) / len(returns) ** 0.5 if returns[1:] else 0
    return Result(statistics.mean(returns), error, 1e3 * statistics.median(times))


def with_feint(
    client: feint.Client, task: Task, paths: int, offset: int = 0, **options: Any
) -> Result:
    def make(seed: int) -> Policy:
        agent = feint.Agent(client, task.scenario_id, samples=paths, seed=seed + offset, **options)
        return lambda state: agent.act(state).action

    return measure(task, make, task.seeds)


def for_tuning(task: Task) -> Task:
    """Settings are chosen on some of the episodes that they are then scored on."""
    return dataclasses.replace(task, seeds=task.seeds[:: 2 if task.dynamics else 4])


def with_best_peer(task: Task, paths: int) -> tuple[Result, str]:
    peer, name = (
        (peers.with_pytorch, "pytorch_mppi")
        if task.dynamics
        else (peers.with_rollout, "mujoco.rollout")
    )

    def run(episodes: Task, horizon: int, spread: float, temperature: float) -> Result:
        episodes = dataclasses.replace(episodes, horizon=horizon)
        return measure(
            episodes, functools.partial(peer, episodes, paths, spread, temperature), episodes.seeds
        )

    settings = itertools.product(
        (task.horizon, *task.other_horizons), task.spreads, task.temperatures
    )
    best = max(settings, key=lambda tried: run(for_tuning(task), *tried).mean)
    return run(task, *best), "{}, {} steps, σ {}, λ {}".format(name, *best)


def best_options(client: feint.Client, task: Task, paths: int) -> dict[str, Any]:
    if task.dynamics:
        return {}
    tried = [
        {"parameters": {"spread": spread}, "iterations": rounds}
        for spread in task.spreads
        for rounds in (2, 4)
    ]
    return max(
        tried, key=lambda options: with_feint(client, for_tuning(task), paths, **options).mean
    )


def show(who: str, paths: int, result: object) -> None:
    print(f"  {who:<42}{paths:>6} paths {result}", flush=True)


def compare(client: feint.Client, task: Task, counts: Sequence[int]) -> None:
    """The peer gets the first count of paths. Feint gets fewer and fewer, until it does worse."""
    print(f"{task.scenario_id}: return over {task.steps} steps, {len(task.seeds)} seeds")
    peer, name = with_best_peer(task, counts[0])
    show(name, counts[0], peer)
    options = best_options(client, task, counts[0])
    name = (
        "Feint, σ {parameters[spread]}, {iterations} rounds".format(**options)
        if options
        else "Feint"
    )
    matching = None
    for paths in counts:
        result = with_feint(client, task, paths, **options)
        show(name, paths, result)
        if result.mean < peer.mean:
            break
        matching = result
    if matching:
        print(
            f"  to reach the peer's return, it takes {peer.ms / matching.ms:.3g} times Feint's time"
        )


def pendulum(client: feint.Client) -> None:
    compare(client, tasks.PENDULUM, (1000, 128, 32))
    spread = dataclasses.replace(tasks.PENDULUM, seeds=range(20), start=tasks.spread_start)
    for task, optimum, paths in (
        (tasks.PENDULUM, -126.1, 1000),
        (tasks.PENDULUM, -126.1, 128),
        (spread, -132, 1000),
    ):
        means = [with_feint(client, task, paths, 100 * repeat).mean for repeat in range(5)]
        mean, error = statistics.mean(means), statistics.stdev(means) / 5**0.5
        show(
            f"Feint, {len(task.seeds)} starts, 5 times",
            paths,
            f"{mean:9.2f} ± {error:<6.2g} {mean / optimum - 1:.1%} from the optimum",
        )


def patrol(_: feint.Client) -> None:
    print("unicycle-patrol: cost in closed loop, 1,000 episodes")
    for paths, method in itertools.product((300, 2000), ("importance", "guided")):
        flags = f"--episodes 1000 --seed 1 --samples {paths} --method {method} --json".split()
        command = [
            ROOT / "build/bin/feint",
            "simulate",
            ROOT / "deploy/scenarios/unicycle-patrol.yaml",
            *flags,
        ]
        run = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
        show(method, paths, f"{run['mean_cost']:9.3f} ± {run['mean_cost_standard_error']:.3f}")


PARTS: dict[str, Callable[[feint.Client], None]] = {
    "pendulum": pendulum,
    "swing-up": lambda client: compare(client, tasks.SWING_UP, (1000, 128, 32)),
    "half-cheetah": lambda client: compare(client, tasks.CHEETAH, (64, 32, 16)),
    "hopper": lambda client: compare(client, tasks.HOPPER, (32, 16)),
    "reacher": lambda client: compare(client, tasks.REACHER, (64, 32, 16)),
    "patrol": patrol,
    "gusts": lambda _: gusts.against_the_mean(),
    "cvar": lambda _: gusts.worst_tenth(),
}


@contextlib.contextmanager
def serve() -> Iterator[feint.Client]:
    """A server whose plugin has the same MuJoCo as the environments."""
    build = ROOT / "build/mujoco-plugin"
    wheel = f"-DFEINT_MUJOCO_WHEEL={Path(mujoco.__file__).parent}"
    for command in (
        ["--preset", "default", "-B", build, "-DFEINT_BUILD_TESTS=OFF", wheel],
        ["--build", build, "-t", "feint_mujoco"],
    ):
        subprocess.run(["cmake", *command], cwd=ROOT, check=True, stdout=subprocess.DEVNULL)
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(Path(__file__).parent / "scenarios", folder, dirs_exist_ok=True)
        shutil.copy(ROOT / "deploy/scenarios/pendulum.yaml", folder)
        flags = {
            "scenarios": folder,
            "listen": "127.0.0.1:0",
            "metrics-listen": "127.0.0.1:0",
            "threads": peers.THREADS,
            "plugin": build / "lib/feint/mujoco.so",
            "model-folder": Path(gymnasium.__file__).parent / "envs/mujoco/assets",
        }
        command = [ROOT / "build/bin/feint-server", *(f"--{name}={flags[name]}" for name in flags)]
        with subprocess.Popen(command, stderr=subprocess.PIPE) as server:
            try:
                address = next(
                    entry for entry in map(json.loads, server.stderr or ()) if "listen" in entry
                )["listen"]
                with feint.Client(address, timeout=60) as client:
                    yield client
            finally:
                server.kill()


if __name__ == "__main__":
    mujoco.set_mju_user_warning(lambda message: None)  # or it writes a log file here
    with serve() as connected:
        for part in sys.argv[1:] or PARTS:
            PARTS[part](connected)
