# An arm of three links in a vertical plane lifts its hand to a target. Each link has its mass at
# its far end. The joint angles q are relative, and 0 is straight out. Metres, radians, seconds, kilograms.
id: arm
horizon: 25
receding: true
samples: 1024
method: refine
state: [q, v]
control: [torque]
sizes: {q: 3, v: 3, torque: 3}
initial_state: [-1.2, 0.3, 0.3, 0, 0, 0]
parameters:
  dt: 0.04
  g: 9.81
  friction: 0.2
  damping: 4           # the reference's deceleration of a joint, for each rad/s
  torque_spread: 0.1   # its standard deviation, as a share of `strength`
  miss_weight: 10      # on the hand's distance from the target
  speed_weight: 0.05   # on the joints' speeds
  goal_tolerance: 0.02
  rest_speed: 0.3
arrays:
  length: [0.5, 0.4, 0.3]
  carried: [[3.5, 2, 0.8], [2, 2, 0.8], [0.8, 0.8, 0.8]]  # entry (i, j): the mass that links i and j both carry
  strength: [45, 20, 8]
  target: [0.4, 0.8]
functions:
  outer: {arguments: [a, b], value: "transpose([a]) * b"}
let:
  L: [[1, 0, 0], [1, 1, 0], [1, 1, 1]]  # from the joints' angles to the links' own
  dx: length * cos(L @ q)
  dy: length * sin(L @ q)
  mass: transpose(L) @ (carried * (outer(dx, dx) + outer(dy, dy))) @ L
  coriolis: (carried * (outer(dy, dx) - outer(dx, dy))) @ (L @ v)^2 @ L
  weight: g * carried[0] * dx @ L
  miss: norm([sum(dx), sum(dy)] - target)
derivatives:
  q: v
  v: solve(mass, torque - coriolis - weight - friction * v)
integrator: {method: semi_implicit, dt: dt, substeps: 4}
# The reference bears the arm's weight and damps its motion, and knows nothing of the target.
reference:
  gaussian: {mean: weight + mass @ (-damping * v), stddev: torque_spread * strength}
limits:
  torque: [-strength, strength]
stage_cost: miss_weight * miss + speed_weight * dot(v, v)
stop_when: miss < goal_tolerance and norm(v) < rest_speed
