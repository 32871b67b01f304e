# Minus Hopper-v5's return. A fall would end the episode, so each step near one costs much.
id: hopper
horizon: 25
receding: true
method: refine
state: [x, z, pitch, q1, q2, q3, vx, vz, pitch_rate, v1, v2, v3]
control: [a, b, c]
parameters: {spread: 0.6}
simulator:
  plugin: mujoco
  config: {file: hopper.xml, substeps: 4}
reference:
  gaussian: {mean: [0, 0, 0], stddev: [spread, spread, spread]}
limits: {a: [-1, 1], b: [-1, 1], c: [-1, 1]}
stage_cost: 0.001 * (a^2 + b^2 + c^2) + 100 * (max(abs(pitch) - 0.12, 0) + max(1 - z, 0))
terminal_cost: -x / 0.008
