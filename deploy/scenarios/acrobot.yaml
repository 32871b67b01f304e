# Swing-up with the equations of Gymnasium's Acrobot-v1: two links of 1 m and 1 kg, with a motor
# only at the elbow. The angles are 0 when it hangs, and it is done when the tip is 1 m above the pivot.
id: acrobot
horizon: 30
receding: true
samples: 2048
method: refine
state: [q, v]
control: [torque]
sizes: {q: 2, v: 2}
initial_state: [0, 0, 0, 0]
parameters: {dt: 0.2, g: 9.8}
let:
  coupling: 1.25 + 0.5 * cos(q[1])
  inertia: "[[3.5 + cos(q[1]), coupling], [coupling, 1.25]]"
  coriolis: 0.5 * sin(q[1]) * [-v[1] * (2 * v[0] + v[1]), v[0]^2]
  weight: g * ([1.5 * sin(q[0]), 0] + 0.5 * sin(sum(q)))
  height: -cos(q[0]) - cos(sum(q))
derivatives:
  q: v
  v: solve(inertia, [0, torque] - coriolis - weight)
integrator: {method: rk4, dt: dt}
reference:
  categorical: {values: [[-1], [0], [1]]}
stage_cost: 1
terminal_cost: 10 * max(0, 1 - height)
stop_when: height > 1
