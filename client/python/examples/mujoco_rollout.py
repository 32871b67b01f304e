"""Swings up a pole on a cart, with mujoco.rollout as the simulator."""

import functools
import os

import feint
import mujoco
import numpy as np
from mujoco import rollout
from numpy.typing import NDArray

Array = NDArray[np.float64]

MODEL = """
<mujoco>
  <option timestep="0.02"><flag contact="disable"/></option>
  <worldbody>
    <body>
      <joint name="rail" type="slide" axis="1 0 0"/>
      <geom type="box" size="0.15 0.1 0.05" mass="1"/>
      <body>
        <joint axis="0 1 0" damping="0.005"/>
        <geom type="capsule" fromto="0 0 0 0 0 0.6" size="0.02" mass="0.2"/>
      </body>
    </body>
  </worldbody>
  <actuator><motor joint="rail" gear="12"/></actuator>
</mujoco>
"""
SUBSTEPS = 2
START_TIME = 1.0  # not 0, so that a reset of MuJoCo's clock to 0 can be seen

SCENARIO = {
    "id": "cart",
    "horizon": 25,
    "receding": True,
    "samples": 128,
    "iterations": 2,
    "method": "refine",
    "state": ["q", "v"],
    "control": ["push"],
    "sizes": {"q": 2, "v": 2},
    "simulator": {"plugin": "mujoco"},
    "reference": {"gaussian": {"mean": 0, "stddev": 0.6}},
    "limits": {"push": [-1, 1]},
    "stage_cost": "5 * (1 - cos(q[1])) + q[0]^2 + 0.02 * dot(v, v)",
}


def step(
    pool: rollout.Rollout,
    model: mujoco.MjModel,
    workspaces: list[mujoco.MjData],
    states: Array,
    actions: Array,
    t: int,
) -> Array:
    timed = np.column_stack([np.full(len(states), START_TIME), states])  # the time comes first
    held = np.repeat(actions[:, None], SUBSTEPS, axis=1)
    moved: Array = pool.rollout(model, workspaces, timed, held)[0][:, -1]
    # MuJoCo resets a row that diverges to the model's first pose, which here is the goal. Such a
    # row is known by its clock, which is set back or stopped after any warning, and becomes NaN.
    finished = np.isclose(moved[:, :1], START_TIME + SUBSTEPS * model.opt.timestep)
    return np.where(finished, moved[:, 1:], np.nan)


if __name__ == "__main__":
    model = mujoco.MjModel.from_xml_string(MODEL)
    workspaces = [mujoco.MjData(model) for _ in os.sched_getaffinity(0)]
    with rollout.Rollout(nthread=len(workspaces)) as pool:
        simulator = functools.partial(step, pool, model, workspaces)
        engine = feint.Engine(SCENARIO, simulators={"mujoco": simulator})
        angle = engine.simulate("cart", [0, np.pi, 0, 0], steps=120, seed=1).states[0, -1, 1]
    print(f"from upright: {abs(np.angle(np.exp(1j * angle))):.3f} rad")
