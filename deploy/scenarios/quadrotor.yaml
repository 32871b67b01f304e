# A quadrotor, as a rigid body with 12 states, flies round a mast and hovers at a goal. The z axis
# points up, the angles are yaw, pitch and roll in that order, and p, q and r are the body's rates.
# Metres, radians, seconds, kilograms and newtons.
id: quadrotor
horizon: 50
receding: true
samples: 2048
method: refine
# `refine` ignores these two. They are for a request that chooses another method, and `kl_weight`
# also for `evaluate` and `audit`. To tune the robot, change its parameters and its costs.
kl_weight: 6
selection: mean

state: [x, y, z, vx, vy, vz, roll, pitch, yaw, p, q, r]
control: [thrust, roll_torque, pitch_torque, yaw_torque]
initial_state: [0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0]
parameters:
  dt: 0.04
  gravity: 9.81
  mass: 1
  inertia_xy: 0.01
  inertia_z: 0.02
  drag: 0.2  # per second
  radius: 0.3
  goal_x: 6
  goal_y: 2
  goal_z: 3

regions:
  mast:
    - circle: {center: [3, 0.8], radius: 0.4}

let:
  lift: thrust / mass
  swing: q * sin(roll) + r * cos(roll)
  gyroscopic: (inertia_z - inertia_xy) * r
  gap: distance(mast, x, y) - radius
  to_goal: sqrt((goal_x - x)^2 + (goal_y - y)^2 + (goal_z - z)^2)
  speed: sqrt(vx^2 + vy^2 + vz^2)

dynamics:
  x: x + vx * dt
  y: y + vy * dt
  z: z + vz * dt
  vx: vx + (lift * (cos(yaw) * sin(pitch) * cos(roll) + sin(yaw) * sin(roll)) - drag * vx) * dt
  vy: vy + (lift * (sin(yaw) * sin(pitch) * cos(roll) - cos(yaw) * sin(roll)) - drag * vy) * dt
  vz: vz + (lift * cos(pitch) * cos(roll) - gravity - drag * vz) * dt
  roll: roll + (p + swing * sin(pitch) / cos(pitch)) * dt
  pitch: pitch + (q * cos(roll) - r * sin(roll)) * dt
  yaw: yaw + swing / cos(pitch) * dt
  p: p + (roll_torque - gyroscopic * q) / inertia_xy * dt
  q: q + (pitch_torque + gyroscopic * p) / inertia_xy * dt
  r: r + yaw_torque / inertia_z * dt

# The reference is a noisy autopilot that stays level and knows nothing of the goal. Sampling
# around a stabiliser keeps most paths upright, which raw torques would not.
reference:
  gaussian:
    mean:
      - mass * (gravity - vz)
      - -inertia_xy * (40 * roll + 10 * p)
      - -inertia_xy * (40 * pitch + 10 * q)
      - -inertia_z * (10 * wrap(yaw) + 6 * r)
    stddev: [1.5, 0.12, 0.12, 0.02]
limits:
  thrust: [0, 20]
  roll_torque: [-0.5, 0.5]
  pitch_torque: [-0.5, 0.5]
  yaw_torque: [-0.1, 0.1]

stage_cost: >-
  2 * to_goal + 0.15 * speed^2 + 3 * (roll^2 + pitch^2)
  + 30 * max(0, 0.4 - gap)^2 + 1000 * (gap < 0.05 or z < radius)
stop_when: to_goal < 0.2 and speed < 0.3
