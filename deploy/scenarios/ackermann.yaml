# A car, as a kinematic bicycle, drives a winding road and passes a van parked on it. The position
# is that of the rear axle. Metres, radians and seconds.
id: ackermann
horizon: 30
receding: true
kl_weight: 3
samples: 2048
method: guided
selection: mean  # smooth, but not stealthy

state: [x, y, heading, speed, steer]
control: [accel, steer_rate]
initial_state: [0, 0, 0, 0, 0]
parameters:
  dt: 0.1
  wheelbase: 2.6
  half_width: 0.9
  max_steer: 0.55
  cruise: 6
  road_half_width: 4.5
  goal_x: 80
  goal_y: 24

routes:
  road: [[0, 0], [36, 0], [42, 1.5], [46, 6], [50, 18], [54, 22.5], [60, 24], [100, 24]]
regions:
  parked:
    - box: {min: [20, -2.2], max: [25, -0.2]}

let:
  # Two discs, one on each axle, stand for the body.
  front_x: x + wheelbase * cos(heading)
  front_y: y + wheelbase * sin(heading)
  gap: min(distance(parked, x, y), distance(parked, front_x, front_y)) - half_width
  offset: distance(road, front_x, front_y)
  yaw_rate: speed * tan(steer) / wheelbase

dynamics:
  x: x + speed * cos(heading) * dt
  y: y + speed * sin(heading) * dt
  heading: heading + yaw_rate * dt
  speed: speed + accel * dt
  steer: clamp(steer + steer_rate * dt, -max_steer, max_steer)

# Left alone, the car holds its speed and lets the wheel centre itself.
reference:
  gaussian:
    mean: [0.5 * (cruise - speed), -steer]
    stddev: [1, 0.3]
limits:
  accel: [-4, 2]
  steer_rate: [-0.7, 0.7]

# Keep to the middle at cruising speed, corner gently, and touch nothing.
stage_cost: >-
  0.5 * offset^2 + 0.3 * (speed - cruise)^2 + 0.05 * (speed * yaw_rate)^2
  + 20 * max(0, 0.8 - gap)^2 + 1000 * (gap < 0.1 or offset > road_half_width - half_width)
stop_when: hypot(goal_x - x, goal_y - y) < 2
