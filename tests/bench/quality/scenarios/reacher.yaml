# Minus Reacher-v5's return.
id: reacher
horizon: 20
receding: true
method: refine
state: [shoulder, elbow, goal_x, goal_y, shoulder_rate, elbow_rate, goal_vx, goal_vy]
control: [a, b]
parameters: {spread: 0.1}
simulator:
  plugin: mujoco
  config: {file: reacher.xml, substeps: 2}
let:
  tip_x: 0.1 * cos(shoulder) + 0.11 * cos(shoulder + elbow)
  tip_y: 0.1 * sin(shoulder) + 0.11 * sin(shoulder + elbow)
reference:
  gaussian: {mean: [0, 0], stddev: [spread, spread]}
limits: {a: [-1, 1], b: [-1, 1]}
stage_cost: hypot(goal_x - tip_x, goal_y - tip_y) + a^2 + b^2
