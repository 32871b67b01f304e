# An omnidirectional base slides round a pallet and docks at a pose, turning as it goes. Velocities
# are in the robot's frame: forward and to its left. Metres, radians and seconds.
id: omni
horizon: 30
receding: true
kl_weight: 4
samples: 2048
method: guided
selection: mean  # smooth, but not stealthy

# The state holds the last command, so that the limits can bound its change.
state: [x, y, heading, vx, vy, turn_rate]
control: [forward, left, angular]
initial_state: [0, 0, 0, 0, 0, 0]
parameters:
  dt: 0.1
  radius: 0.3
  max_speed: 1  # along each axis
  max_turn_rate: 1.5
  max_accel: 1.5
  max_turn_accel: 3
  goal_x: 4
  goal_y: 1
  goal_heading: 1.5708

regions:
  obstacles:
    - polygon: [[1.4, 0.1], [2.1, -0.6], [2.7, 0], [2, 0.7]]  # the pallet
    - box: {min: [3, 1.7], max: [5, 2.2]}                     # the dock

let:
  gap: distance(obstacles, x, y) - radius
  to_goal: hypot(goal_x - x, goal_y - y)
  to_turn: abs(wrap(goal_heading - heading))

dynamics:
  x: x + (forward * cos(heading) - left * sin(heading)) * dt
  y: y + (forward * sin(heading) + left * cos(heading)) * dt
  heading: heading + angular * dt
  vx: forward
  vy: left
  turn_rate: angular

# Left alone, the base drifts and slows.
reference:
  gaussian:
    mean: [0.9 * vx, 0.9 * vy, 0.9 * turn_rate]
    stddev: [0.1, 0.1, 0.15]
limits:
  forward:
    - clamp(vx - max_accel * dt, -max_speed, max_speed)
    - clamp(vx + max_accel * dt, -max_speed, max_speed)
  left:
    - clamp(vy - max_accel * dt, -max_speed, max_speed)
    - clamp(vy + max_accel * dt, -max_speed, max_speed)
  angular:
    - clamp(turn_rate - max_turn_accel * dt, -max_turn_rate, max_turn_rate)
    - clamp(turn_rate + max_turn_accel * dt, -max_turn_rate, max_turn_rate)

stage_cost: 2 * to_goal + to_turn + 50 * max(0, 0.25 - gap)^2 + 1000 * (gap < 0.03)
stop_when: to_goal < 0.08 and to_turn < 0.08 and hypot(vx, vy) < 0.15
