"""Times one other library on one workload, under each setting worth trying.

Prints a line of JSON per setting. Each library gets a process of its own, so that
their thread pools do not compete. With SETTING in the environment, it times that one again for
each line of its input.
"""

import itertools
import json
import os
import statistics
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from workloads import WORKLOADS, Array, Library, Workload, tables

# Computes one action, and returns the cost of every path.
Act = Callable[[], Array]
Settings = Iterator[tuple[str, Act]]


def draw_action(work: Workload, costs: Array, first: Array, rng: np.random.Generator) -> Array:
    running = np.exp((costs.min() - costs) / work.kl_weight).cumsum(dtype=np.float64)
    return first[:, np.searchsorted(running, rng.random() * running[-1])]


def numpy_settings(work: Workload, in_rows: bool) -> Settings:
    library = Library(np, lambda values: values.astype(np.intp), tables(work), in_rows)
    pool = ThreadPoolExecutor(2)

    def roll(rng: np.random.Generator, paths: int) -> tuple[Array, Array]:
        state = tuple(np.full(paths, value, np.float32) for value in work.start)
        costs, live = np.zeros(paths, np.float32), np.ones(paths, bool)
        for t in range(work.steps):
            noise = list(rng.standard_normal((work.controls, paths), dtype=np.float32))
            step = work.step(library, state, noise, t)
            if t == 0:
                first = np.stack(step.action)
            if work.stops:
                live &= step.goes_on
            state = step.state
            costs += step.cost * live if work.stops else step.cost
        return costs, first

    for threads, chunks in ((1, 1), (2, 2), (1, 8), (2, 8)):
        rngs = [np.random.Generator(np.random.SFC64(seed)) for seed in range(chunks)]
        each: Any = pool.map if threads == 2 else map

        def act(rngs: list[np.random.Generator] = rngs, each: Any = each) -> Array:
            parts = list(each(roll, rngs, itertools.repeat(work.paths // len(rngs))))
            costs, first = (np.concatenate(arrays, axis=-1) for arrays in zip(*parts, strict=True))
            draw_action(work, costs, first, rngs[0])
            return costs

        yield f"{threads} threads, {chunks} chunks", act


def jax_settings(work: Workload, in_rows: bool) -> Settings:
    import jax
    import jax.numpy as jnp

    own = {name: jnp.asarray(table) for name, table in tables(work).items()}
    library = Library(jnp, lambda values: values.astype(jnp.int32), own, in_rows)

    def roll(key: Array, paths: int, noise_first: bool) -> tuple[Array, Array]:
        shape = work.controls, paths

        def advance(carried: Any, given: Any) -> tuple[Any, None]:
            state, costs, live = carried
            t, source = given
            noise = source if noise_first else jax.random.normal(source, shape)
            step = work.step(library, state, noise, t)
            live = live & step.goes_on if work.stops else live
            return (step.state, costs + (step.cost * live if work.stops else step.cost), live), None

        start = tuple(jnp.full(paths, value, jnp.float32) for value in work.start)
        if noise_first:
            sources = jax.random.normal(key, (work.steps, *shape))
        else:
            sources = jax.random.split(key, work.steps)
        carried = start, jnp.zeros(paths), jnp.ones(paths, bool)
        times = jnp.arange(work.steps, dtype=jnp.float32)
        (_, costs, _), _ = jax.lax.scan(advance, carried, (times, sources))
        noise = sources[0] if noise_first else jax.random.normal(sources[0], shape)
        return costs, jnp.stack(work.step(library, start, noise, 0.0).action)

    def make(generator: str, devices: int, noise_first: bool) -> Act:
        def part(seed: Array) -> tuple[Array, Array]:
            return roll(jax.random.key(seed, impl=generator), work.paths // devices, noise_first)

        compiled, seeds, rng = jax.jit(part), itertools.count(), np.random.default_rng(0)

        def act() -> Array:
            # Dispatch is asynchronous, so the devices work at the same time.
            inputs = [jax.device_put(np.int32(next(seeds)), d) for d in jax.devices()[:devices]]
            parts = [compiled(seed) for seed in inputs]
            costs, first = (np.concatenate(arrays, axis=-1) for arrays in zip(*parts, strict=True))
            draw_action(work, costs, first, rng)
            return costs

        return act

    for generator, devices, noise_first in itertools.product(
        ("threefry2x32", "rbg"), (1, 2), (False, True)
    ):
        noise = "noise first" if noise_first else "noise in the loop"
        yield f"{generator}, {devices} devices, {noise}", make(generator, devices, noise_first)


def pytorch_mppi_settings(work: Workload, in_rows: bool) -> Settings:
    import torch
    from pytorch_mppi import MPPI

    torch.set_grad_enabled(False)
    own = {name: torch.from_numpy(table) for name, table in tables(work).items()}
    library = Library(torch, lambda values: values.long(), own, in_rows)
    states = len(work.start)

    # The library samples the standard noise. Its state also holds the step's cost, and for a
    # robot that stops, the step and whether it still runs.
    def dynamics(state: Array, noise: Array) -> Array:
        columns = state.unbind(1)
        step = work.step(library, columns[:states], noise.unbind(1), columns[-2])
        if not work.stops:
            return torch.stack((*step.state, step.cost), 1)
        live = columns[-3] * step.goes_on
        return torch.stack((*step.state, live, columns[-2] + 1, live * step.cost), 1)

    start = torch.tensor((*work.start, *((1, 0) if work.stops else ()), 0), dtype=torch.float32)
    compiled = torch.compile(dynamics, dynamic=False)
    for threads, function in itertools.product((1, 2), (dynamics, compiled)):
        torch.compiler.reset()
        torch.set_num_threads(threads)
        controller = MPPI(
            function,
            lambda state, _: state[:, -1],
            len(start),
            torch.eye(work.controls),
            num_samples=work.paths,
            horizon=work.steps,
            lambda_=work.kl_weight,
        )

        def act(controller: Any = controller) -> Array:
            controller.U.zero_()  # so that its paths are the reference's, and can be compared
            controller.command(start)
            return controller.cost_total.numpy()

        yield f"{threads} threads, {'compiled' if function is compiled else 'eager'}", act


PEERS = {"numpy": numpy_settings, "jax": jax_settings, "pytorch_mppi": pytorch_mppi_settings}


def measure(act: Act) -> dict[str, float]:
    act()  # compiles
    costs = np.asarray(act(), np.float64)
    times: list[float] = []
    while len(times) < 5 or sum(times) < 0.3:
        start = time.perf_counter()
        act()
        times.append(time.perf_counter() - start)
    error = costs.std() / len(costs) ** 0.5
    return {"ms": 1e3 * statistics.median(times), "mean_cost": costs.mean(), "error": error}


def main() -> None:
    peer, workload, *xla_flags = sys.argv[1:]
    os.environ["JAX_PLATFORMS"] = "cpu"
    os.environ["XLA_FLAGS"] = " ".join(["--xla_force_host_platform_device_count=2", *xla_flags])
    warnings.simplefilter("ignore", RuntimeWarning)  # paths that have stopped may divide by zero
    work, chosen = WORKLOADS[workload], os.environ.get("SETTING")
    for in_rows in (False, True) if work.layers else (False,):
        for setting, act in PEERS[peer](work, in_rows):
            name = setting + (", paths in rows" if in_rows else "")
            if chosen is None:
                print(json.dumps({"setting": name, **measure(act)}), flush=True)
            elif name == chosen:
                for _ in sys.stdin:
                    print(json.dumps(measure(act)), flush=True)
                return


if __name__ == "__main__":
    main()
