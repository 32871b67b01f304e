# Minus HalfCheetah-v5's return. Its reward for speed sums to the distance, over a step's 0.05 s.
id: half-cheetah
horizon: 12
receding: true
method: refine
state: [x, z, pitch, q1, q2, q3, q4, q5, q6, vx, vz, pitch_rate, v1, v2, v3, v4, v5, v6]
control: [a, b, c, d, e, f]
parameters: {spread: 0.6}
simulator:
  plugin: mujoco
  config: {file: half_cheetah.xml, substeps: 5}
reference:
  gaussian:
    mean: [0, 0, 0, 0, 0, 0]
    stddev: [spread, spread, spread, spread, spread, spread]
limits: {a: [-1, 1], b: [-1, 1], c: [-1, 1], d: [-1, 1], e: [-1, 1], f: [-1, 1]}
stage_cost: 0.1 * (a^2 + b^2 + c^2 + d^2 + e^2 + f^2)
terminal_cost: -x / 0.05
