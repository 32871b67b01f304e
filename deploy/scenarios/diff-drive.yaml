# A differential drive follows a route through a mapped office, past a person who walks down the
# corridor towards it. Metres, radians and seconds. A real robot sends its own `route` and the
# `people` that it sees with each request.
id: diff-drive
horizon: 40
receding: true
kl_weight: 6
samples: 2048
method: guided
selection: mean  # smooth, but not stealthy

# The state holds the last command, so that the limits can bound its change.
state: [x, y, heading, speed, turn_rate]
control: [linear, angular]  # as in a ROS Twist
initial_state: [1, 1, 0, 0, 0]
parameters:
  dt: 0.1
  radius: 0.22
  max_speed: 0.8
  max_turn_rate: 1.5
  max_accel: 1
  max_turn_accel: 4
  goal_x: 10.8
  goal_y: 7

maps:
  office: {ros_map: maps/office.yaml}
routes:
  route: [[1, 1], [2.4, 1.2], [3, 2], [3, 3.4], [3.6, 4], [9, 4], [9.6, 4.6], [9.6, 6], [10.8, 7]]
regions:
  people:
    - circle: {center: [10, 4], radius: 0.3}
      velocity: [-0.04, 0]  # per step: 0.4 m/s

let:
  wall_gap: distance(office, x, y) - radius
  people_gap: distance(people, x, y) - radius
  to_goal: hypot(goal_x - x, goal_y - y)
  route_left: progress(route, goal_x, goal_y) - progress(route, x, y)

dynamics:
  x: x + linear * cos(heading + angular * dt / 2) * dt
  y: y + linear * sin(heading + angular * dt / 2) * dt
  heading: heading + angular * dt
  speed: linear
  turn_rate: angular

# Left alone, the robot wanders on at about the same speed.
reference:
  gaussian:
    mean: [speed, 0.8 * turn_rate]
    stddev: [0.08, 0.3]
# The clamps keep each range in order even if a measured speed is past its limit.
limits:
  linear:
    - clamp(speed - max_accel * dt, -0.2, max_speed)
    - clamp(speed + max_accel * dt, -0.2, max_speed)
  angular:
    - clamp(turn_rate - max_turn_accel * dt, -max_turn_rate, max_turn_rate)
    - clamp(turn_rate + max_turn_accel * dt, -max_turn_rate, max_turn_rate)

# A collision costs much but not `inf`, so that a robot in trouble still gets an action.
stage_cost: >-
  1 + 2 * route_left + distance(route, x, y)^2
  + 50 * max(0, 0.25 - wall_gap)^2 + 20 * max(0, 0.3 - people_gap)^2
  + 1000 * (min(wall_gap, people_gap) < 0.05)
stop_when: to_goal < 0.25
