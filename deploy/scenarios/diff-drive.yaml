# A differential drive follows a route through a mapped office, past a person who walks down the
# corridor towards it. Metres, radians and seconds. A real robot sends its own `route` and goal, and
# the `people` and other obstacles that it sees, with each request. docs/robots.md explains it.
id: diff-drive
horizon: 40
receding: true
samples: 768
iterations: 3
method: refine
# `refine` ignores these two. They are for a request that chooses another method, and `kl_weight`
# also for `evaluate` and `audit`. To tune the robot, change its parameters and its costs.
kl_weight: 6
selection: mean

state: [x, y, heading, speed, turn_rate]
control: [linear, angular]  # as in a ROS Twist
initial_state: [1, 1, 0, 0, 0]
parameters:
  dt: 0.1  # the time between calls
  radius: 0.22  # added to `body`
  margin: 0.02  # that the constraints keep besides
  max_speed: 0.8
  max_reverse: 0.2
  max_turn_rate: 1.5
  max_accel: 1
  max_turn_accel: 4
  max_slip: 0.25  # how far a measured speed may lag its command, as in a dead band
  max_detour: 5
  goal_x: 10.8
  goal_y: 7
  goal_heading: .inf  # any
  goal_tolerance: 0.2

maps:
  office: {ros_map: maps/office.yaml}
routes:
  route: [[1, 1], [2.4, 1.2], [3, 2], [3, 3.4], [3.6, 4], [9, 4], [9.6, 4.6], [9.6, 6], [10.8, 7]]
regions:
  body: []  # in the robot's frame, with x forward
  people:
    - circle: {center: [10, 4], radius: 0.3}
      velocity: [-0.04, 0]  # per step: 0.4 m/s

memory:
  along:
    initial: >-
      where(hypot(route_x(route, 0) - x, route_y(route, 0) - y) < distance(route, x, y) + 0.2,
            0, progress(route, x, y))
    next: reached
  last_linear: {initial: speed, next: linear}
  last_angular: {initial: turn_rate, next: angular}

let:
  wall_gap: clearance(office, body, x, y, heading) - radius
  people_gap: clearance(people, body, x, y, heading) - radius
  half_width: at_start(radius + max(0, -clearance(body, 0, 0)))
  to_goal: hypot(goal_x - x, goal_y - y)
  to_turn: wrap(where(goal_heading < inf, goal_heading - heading, 0))

  # The route ends where it is nearest to the goal, and a lap does not end at its start.
  past_goal: hypot(route_x(route, length(route)) - goal_x, route_y(route, length(route)) - goal_y)
  finish: >-
    at_start(where(past_goal < distance(route, goal_x, goal_y) + 0.2,
                   length(route), progress(route, goal_x, goal_y)))

  # Off the route or with its next 1.5 m blocked, the robot makes a detour: the shortest way to a
  # point at which the route is clear again.
  nearest: at_start(advance(route, along, x, y, inf))
  astray: hypot(route_x(route, nearest) - x, route_y(route, nearest) - y) > 0.5
  clear_at: rejoin(route, office, people, nearest, 1.5, half_width + margin)
  detour: at_start(astray or min(clear_at, finish) > nearest or to_goal > 0.5 and nearest > finish - 0.1)
  target: at_start(max(clear_at + 0.7, floor(2 * nearest) / 2 + 1.5))
  target_x: at_start(where(target < finish, route_x(route, target), goal_x))
  target_y: at_start(where(target < finish, route_y(route, target), goal_y))
  reach: >-
    at_start(where(not detour, 0, where(length(route) == 0, inf,
             max(max_detour, 2 * floor(hypot(target_x - x, target_y - y) / 2) + 4))))
  way: >-
    min(travel(office, people, x, y, target_x, target_y, half_width + 2 * margin, reach),
        100 + hypot(target_x - x, target_y - y))
  way_east: >-
    min(travel(office, people, x + 0.05, y, target_x, target_y, half_width + 2 * margin, reach),
        100 + hypot(target_x - x - 0.05, target_y - y))
  way_north: >-
    min(travel(office, people, x, y + 0.05, target_x, target_y, half_width + 2 * margin, reach),
        100 + hypot(target_x - x, target_y - y - 0.05))
  shut_in: at_start(way > 99.9 + hypot(target_x - x, target_y - y))

  reached: advance(route, along, x, y, where(detour, inf, 0.3))
  route_left: max(finish - reached, 0)
  offset: hypot(route_x(route, reached) - x, route_y(route, reached) - y)
  left: where(detour, way + max(finish - target, 0), where(route_left > 0.5, route_left, to_goal))

  # Where to head, and the turn that it takes.
  east: where(detour, way - way_east, where(route_left > 0.5, route_x(route, reached + 0.5), goal_x) - x)
  north: where(detour, way - way_north, where(route_left > 0.5, route_y(route, reached + 0.5), goal_y) - y)
  there: left < 0.6 * goal_tolerance
  bearing: where(there, to_turn, wrap(atan2(north, east) - heading))
  braking_speed: sqrt(1.6 * max_accel * max(left - 0.4 * goal_tolerance, 0))

  # Acceleration counts from the last command, or from less if the base is much slower than that. A
  # base that is faster than it was told does not raise it, or it could never be told to brake.
  base_linear: clamp(last_linear, min(speed - max_slip, 0), max(speed + max_slip, 0))
  base_angular: clamp(last_angular, min(turn_rate - 4 * max_slip, 0), max(turn_rate + 4 * max_slip, 0))

dynamics:
  x: x + linear * cos(heading + angular * dt / 2) * dt
  y: y + linear * sin(heading + angular * dt / 2) * dt
  heading: heading + angular * dt
  speed: linear
  turn_rate: angular

# Left alone, the robot steers for that point, and takes no care.
reference:
  gaussian:
    mean:
      - where(there or shut_in, 0, min(1.1 * max_speed, braking_speed) * max(0, 1 - bearing^2))
      - sign(bearing) * min(3 * abs(bearing), sqrt(1.6 * max_turn_accel * abs(bearing)), max_turn_rate)
    stddev: [0.35 * max_speed, 0.7 * max_turn_rate]
# The speed limits, or as near to them as one step's acceleration can get.
limits:
  linear:
    - clamp(-max_reverse, base_linear - max_accel * dt, base_linear + max_accel * dt)
    - clamp(max_speed, base_linear - max_accel * dt, base_linear + max_accel * dt)
  angular:
    - clamp(-max_turn_rate, base_angular - max_turn_accel * dt, base_angular + max_turn_accel * dt)
    - clamp(max_turn_rate, base_angular - max_turn_accel * dt, base_angular + max_turn_accel * dt)

constraints:
  walls: wall_gap >= margin
  people: people_gap >= margin
fallback:
  action: {linear: 0, angular: 0}
  steps: 1 + max(abs(base_linear) / max_accel, abs(base_angular) / max_turn_accel) / dt

stage_costs:
  time: 1
  progress: 2 * left + 0.3 * abs(to_turn)
  route: where(detour, 0, 10 * offset^2)
  facing: 0.3 * bearing^2 + 2 * max(-linear, 0)
  room: 10 * max(0, 0.15 - wall_gap)^2 + 6 * max(0, 0.3 - people_gap)^2
  smoothness: 0.002 * ((angular - turn_rate) / dt)^2 + 0.01 * ((linear - speed) / dt)^2
stop_when: >-
  max(to_goal, route_left - 0.3) < goal_tolerance and abs(to_turn) < 0.1
  and abs(speed) < 0.03 and abs(turn_rate) < 0.1
