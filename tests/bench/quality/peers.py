"""MPPI as others give it. Each function makes a fresh controller for one episode."""

import gymnasium
import mujoco
import mujoco.rollout
import numpy as np
import pytorch_mppi
import torch
from tasks import Array, Policy, Task

THREADS = 2


def with_pytorch(task: Task, paths: int, spread: float, temperature: float, seed: int) -> Policy:
    torch.manual_seed(seed)
    torch.set_num_threads(1)  # the faster at these sizes
    controller = None

    def act(state: Array) -> Array:
        nonlocal controller
        controller = controller or pytorch_mppi.MPPI(
            lambda states, actions: torch.stack(task.dynamics(torch, states, actions), -1),
            lambda states, actions: task.stage_cost(torch, states, actions),
            len(state),
            torch.tensor([[float(spread) ** 2]]),
            num_samples=paths,
            horizon=task.horizon,
            lambda_=temperature,
            u_min=torch.tensor([-float(task.bound)]),
            u_max=torch.tensor([float(task.bound)]),
        )
        with torch.no_grad():
            action = controller.command(torch.tensor(state, dtype=torch.float32)).numpy()
        return np.clip(action, -task.bound, task.bound)

    return act


def with_rollout(task: Task, paths: int, spread: float, temperature: float, seed: int) -> Policy:
    world = gymnasium.make(task.environment).unwrapped
    model, skip = world.model, world.frame_skip
    datas = [mujoco.MjData(model) for _ in range(THREADS)]
    pool = mujoco.rollout.Rollout(nthread=THREADS)
    rng = np.random.default_rng(seed)
    plan = np.zeros((task.horizon, model.nu))

    def act(state: Array) -> Array:
        nonlocal plan
        noise = rng.normal(0, spread, (paths, *plan.shape))
        noise[0] = 0
        actions = np.clip(plan + noise, -task.bound, task.bound)
        rolled, _ = pool.rollout(model, datas, np.append(0, state), actions.repeat(skip, 1))
        after = rolled[:, skip - 1 :: skip, 1:]
        before = np.concatenate([np.tile(state, (paths, 1, 1)), after[:, :-1]], 1)
        costs = task.stage_cost(np, before, actions).sum(1) + task.terminal_cost(after[:, -1])
        weights = np.exp((costs.min() - costs) / temperature)
        plan = np.tensordot(weights / weights.sum(), actions, 1)
        action, plan = plan[0], np.vstack([plan[1:], np.zeros(model.nu)])
        return action

    return act
