# An omnidirectional base slides round a pallet and docks at a pose, turning as it goes. Velocities
# are in the robot's frame: forward and to its left. Metres, radians and seconds.
id: omni
horizon: 30
receding: true
samples: 1024
method: refine
# `refine` ignores these two. They are for a request that chooses another method, and `kl_weight`
# also for `evaluate` and `audit`. To tune the robot, change its parameters and its costs.
kl_weight: 4
selection: mean

state: [x, y, heading, vx, vy, turn_rate]
control: [forward, left, angular]
initial_state: [0, 0, 0, 0, 0, 0]
parameters:
  dt: 0.1  # the time between calls
  radius: 0.3
  margin: 0.02  # that the constraint keeps besides
  max_speed: 1  # in any direction
  max_turn_rate: 1.5
  max_accel: 1.5  # along each axis
  max_turn_accel: 3
  max_slip: 0.25  # how far a measured speed may lag its command, as in a dead band
  goal_x: 4
  goal_y: 1
  goal_heading: 1.5708  # .inf for any
  goal_tolerance: 0.08

regions:
  obstacles:
    - polygon: [[1.4, 0.1], [2.1, -0.6], [2.7, 0], [2, 0.7]]  # the pallet
    - box: {min: [3, 1.7], max: [5, 2.2]}                     # the dock

memory:
  last_forward: {initial: vx, next: forward}
  last_left: {initial: vy, next: left}
  last_angular: {initial: turn_rate, next: angular}
  allowed_speed:  # when `max_speed` drops, this comes down nearly as fast as the base can brake
    initial: max_speed
    next: max(max_speed, hypot(base_forward, base_left) - 0.9 * max_accel * dt)

let:
  gap: distance(obstacles, x, y) - radius
  to_goal: hypot(goal_x - x, goal_y - y)
  turn: wrap(where(goal_heading < inf, goal_heading - heading, 0))
  to_turn: abs(turn)

  # The shortest way round the obstacles, and the direction in which it falls.
  way: min(travel(obstacles, x, y, goal_x, goal_y, radius + 2 * margin), 100 + to_goal)
  way_east: >-
    min(travel(obstacles, x + 0.05, y, goal_x, goal_y, radius + 2 * margin),
        100 + hypot(goal_x - x - 0.05, goal_y - y))
  way_north: >-
    min(travel(obstacles, x, y + 0.05, goal_x, goal_y, radius + 2 * margin),
        100 + hypot(goal_x - x, goal_y - y - 0.05))
  near: way < 0.3
  remaining: where(near, to_goal, way)
  course: >-
    atan2(where(near, goal_y - y, way - way_north), where(near, goal_x - x, way - way_east)) - heading
  pace: min(0.9 * max_speed, sqrt(1.5 * max_accel * max(remaining - 0.4 * goal_tolerance, 0)))

  # Acceleration counts from the last command, or from less if the base is much slower than that. A
  # base that is faster than it was told does not raise it, or it could never be told to brake.
  base_forward: clamp(last_forward, min(vx - max_slip, 0), max(vx + max_slip, 0))
  base_left: clamp(last_left, min(vy - max_slip, 0), max(vy + max_slip, 0))
  base_angular: clamp(last_angular, min(turn_rate - 4 * max_slip, 0), max(turn_rate + 4 * max_slip, 0))

dynamics:
  x: x + (forward * cos(heading + angular * dt / 2) - left * sin(heading + angular * dt / 2)) * dt
  y: y + (forward * sin(heading + angular * dt / 2) + left * cos(heading + angular * dt / 2)) * dt
  heading: heading + angular * dt
  vx: forward
  vy: left
  turn_rate: angular

# Left alone, the base follows that way, and takes no care.
reference:
  gaussian:
    mean:
      - pace * cos(course)
      - pace * sin(course)
      - sign(turn) * min(3 * to_turn, sqrt(1.5 * max_turn_accel * to_turn), max_turn_rate)
    stddev: [0.25 * max_speed, 0.25 * max_speed, 0.3 * max_turn_rate]
# The speed limits, or as near to them as one step's acceleration can get.
limits:
  forward:
    - clamp(-max_speed, base_forward - max_accel * dt, base_forward + max_accel * dt)
    - clamp(max_speed, base_forward - max_accel * dt, base_forward + max_accel * dt)
  left:
    - clamp(-max_speed, base_left - max_accel * dt, base_left + max_accel * dt)
    - clamp(max_speed, base_left - max_accel * dt, base_left + max_accel * dt)
  angular:
    - clamp(-max_turn_rate, base_angular - max_turn_accel * dt, base_angular + max_turn_accel * dt)
    - clamp(max_turn_rate, base_angular - max_turn_accel * dt, base_angular + max_turn_accel * dt)

constraints:
  obstacles: gap >= margin
  top_speed: hypot(forward, left) <= allowed_speed
fallback:
  action: {forward: 0, left: 0, angular: 0}
  steps: 1 + max(abs(base_forward), abs(base_left)) / max_accel / dt

stage_costs:
  time: 1
  progress: 2 * remaining + to_turn
  room: 30 * max(0, 0.15 - gap)^2
  smoothness: 0.01 * ((forward - vx)^2 + (left - vy)^2 + 0.2 * (angular - turn_rate)^2) / dt^2
stop_when: >-
  to_goal < goal_tolerance and to_turn < 0.08 and hypot(vx, vy) < 0.03 and abs(turn_rate) < 0.1
