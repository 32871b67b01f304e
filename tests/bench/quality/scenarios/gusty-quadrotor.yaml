# The ready quadrotor, in gusts and unsure of its mass, flies low between masts to a goal.
id: gusty-quadrotor
horizon: 30
receding: true
samples: 512
method: refine

state: [x, y, z, vx, vy, vz, roll, pitch, yaw, p, q, r]
control: [thrust, roll_torque, pitch_torque, yaw_torque]
initial_state: [0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0]
parameters: {dt: 0.04, gravity: 9.81, mass: 1, inertia_xy: 0.01, inertia_z: 0.02, drag: 0.2, radius: 0.3}
uncertain:
  mass: {stddev: 0.15, min: 0.7, max: 1.3}
sizes: {gust: 3}
disturbances:
  gust: {gaussian: {mean: [0, 0, 0], stddev: [2, 2, 1]}}  # newtons

regions:
  masts:
    - circle: {center: [2.5, 0.2], radius: 0.4}
    - circle: {center: [5, -1], radius: 0.4}
    - circle: {center: [5.5, 1.3], radius: 0.4}
    - circle: {center: [7.5, -0.1], radius: 0.4}

let:
  lift: thrust / mass
  swing: q * sin(roll) + r * cos(roll)
  gyroscopic: (inertia_z - inertia_xy) * r
  to_goal: sqrt((10 - x)^2 + y^2 + (1 - z)^2)

dynamics:
  x: x + vx * dt
  y: y + vy * dt
  z: z + vz * dt
  vx: vx + (lift * (cos(yaw) * sin(pitch) * cos(roll) + sin(yaw) * sin(roll)) - drag * vx + gust_0 / mass) * dt
  vy: vy + (lift * (sin(yaw) * sin(pitch) * cos(roll) - cos(yaw) * sin(roll)) - drag * vy + gust_1 / mass) * dt
  vz: vz + (lift * cos(pitch) * cos(roll) - gravity - drag * vz + gust_2 / mass) * dt
  roll: roll + (p + swing * sin(pitch) / cos(pitch)) * dt
  pitch: pitch + (q * cos(roll) - r * sin(roll)) * dt
  yaw: yaw + swing / cos(pitch) * dt
  p: p + (roll_torque - gyroscopic * q) / inertia_xy * dt
  q: q + (pitch_torque + gyroscopic * p) / inertia_xy * dt
  r: r + yaw_torque / inertia_z * dt

# The autopilot holds its height and stays level.
reference:
  gaussian:
    mean:
      - mass * (gravity + 8 * (1 - z) - 4 * vz)
      - -inertia_xy * (40 * roll + 10 * p)
      - -inertia_xy * (40 * pitch + 10 * q)
      - -inertia_z * (10 * wrap(yaw) + 6 * r)
    stddev: [1.5, 0.12, 0.12, 0.02]
limits:
  thrust: [0, 20]
  roll_torque: [-0.5, 0.5]
  pitch_torque: [-0.5, 0.5]
  yaw_torque: [-0.1, 0.1]

constraints:
  masts: clearance(masts, x, y) >= radius
  ground: z >= radius
stage_cost: 2 * to_goal + 0.15 * (vx^2 + vy^2 + vz^2) + 3 * (roll^2 + pitch^2)
stop_when: to_goal < 0.6
