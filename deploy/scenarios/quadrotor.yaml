# A quadrotor, as a rigid body with 12 states, flies round a mast and hovers at a goal. The z axis
# points up, the angles are yaw, pitch and roll in that order, and p, q and r are the body's rates.
# It learns how much thrust it really gets. Metres, radians, seconds, kilograms and newtons.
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
plane: [x, y]
initial_state: [0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0]
parameters:
  dt: 0.04
  gravity: 9.81
  mass: 1
  inertia_xy: 0.01
  inertia_z: 0.02
  drag: 0.2  # per second
  thrust_gain: 1  # the thrust that it gets, over that asked for
  radius: 0.3
  goal_x: 6
  goal_y: 2
  goal_z: 3
  goal_tolerance: 0.2
  rest_speed: 0.3

  progress_weight: 2
  speed_weight: 0.15
  tilt_weight: 3
  mast_room: 0.4
  mast_weight: 30
  margin: 0.05
  crash_weight: 1000

  position_noise: 0.01
  velocity_noise: 0.02
  angle_noise: 0.005
  rate_noise: 0.02
  push_noise: 0.5  # accelerations that the model lacks
  spin_noise: 2

uncertain:
  thrust_gain: {stddev: 0.15, min: 0.6, max: 1.5, drift: 0.0005}
plan_on_nominal: true  # on the estimate's mean
estimator:
  sensor_noise:
    {x: position_noise, y: position_noise, z: position_noise,
     vx: velocity_noise, vy: velocity_noise, vz: velocity_noise,
     roll: angle_noise, pitch: angle_noise, yaw: angle_noise, p: rate_noise, q: rate_noise, r: rate_noise}
  # A step moves a position by the velocity at its start, and so leaves out half its change.
  process_noise:
    {x: gravity * dt^2 / 2, y: gravity * dt^2 / 2, z: gravity * dt^2 / 2,
     vx: push_noise * dt, vy: push_noise * dt, vz: push_noise * dt,
     roll: (spin_noise + abs(roll_torque) / inertia_xy) * dt^2 / 2,
     pitch: (spin_noise + abs(pitch_torque) / inertia_xy) * dt^2 / 2,
     yaw: (spin_noise + abs(yaw_torque) / inertia_z) * dt^2 / 2,
     p: spin_noise * dt, q: spin_noise * dt, r: spin_noise * dt}

regions:
  mast:
    - circle: {center: [3, 0.8], radius: 0.4}

let:
  lift: thrust / (mass / thrust_gain)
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
      - mass / thrust_gain * (gravity - vz)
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
  progress_weight * to_goal + speed_weight * speed^2 + tilt_weight * (roll^2 + pitch^2)
  + mast_weight * max(0, mast_room - gap)^2 + crash_weight * (gap < margin or z < radius)
stop_when: to_goal < goal_tolerance and speed < rest_speed
