# A car, as a kinematic bicycle, drives a winding road and passes a van parked on it. It reverses
# where the road doubles back. The position is that of the rear axle. Metres, radians and seconds.
id: ackermann
horizon: 30
receding: true
samples: 1024
method: refine
# `refine` ignores these two. They are for a request that chooses another method, and `kl_weight`
# also for `evaluate` and `audit`. To tune the robot, change its parameters and its costs.
kl_weight: 3
selection: mean

state: [x, y, heading, speed, steer]
control: [accel, steer_rate]
initial_state: [0, 0, 0, 0, 0]
parameters:
  dt: 0.1  # the time between calls
  wheelbase: 2.6
  half_width: 0.9
  margin: 0.1  # that the constraint keeps besides
  max_steer: 0.55
  cruise: 6
  max_reverse: 1.5
  road_half_width: 4.5
  goal_x: 80
  goal_y: 24
  goal_heading: .inf  # any
  goal_tolerance: 2  # to the side, since a car cannot slide

routes:
  road: [[0, 0], [36, 0], [42, 1.5], [46, 6], [50, 18], [54, 22.5], [60, 24], [100, 24]]
regions:
  parked:
    - box: {min: [20, -2.2], max: [25, -0.2]}

memory:
  along:
    initial: >-
      where(hypot(route_x(road, 0) - x, route_y(road, 0) - y) < distance(road, x, y) + 0.2,
            0, progress(road, x, y))
    next: reached

let:
  # Four discs, from axle to axle, stand for the body.
  front_x: x + wheelbase * cos(heading)
  front_y: y + wheelbase * sin(heading)
  gap: >-
    min(distance(parked, x, y), distance(parked, (2 * x + front_x) / 3, (2 * y + front_y) / 3),
        distance(parked, (x + 2 * front_x) / 3, (y + 2 * front_y) / 3),
        distance(parked, front_x, front_y)) - half_width
  offset: distance(road, front_x, front_y)
  yaw_rate: speed * tan(steer) / wheelbase

  # The road ends where it is nearest to the goal, and a lap does not end at its start.
  past_goal: hypot(route_x(road, length(road)) - goal_x, route_y(road, length(road)) - goal_y)
  finish: >-
    at_start(where(past_goal < distance(road, goal_x, goal_y) + 0.2,
                   length(road), progress(road, goal_x, goal_y)))

  # A car must cut a corner, and must not cut a cusp.
  lag: hypot(route_x(road, along) - x, route_y(road, along) - y)
  at_cusp: cos(route_heading(road, along + 2 * lag + 0.1) - route_heading(road, along)) < -0.5
  reached: advance(road, along, x, y, where(at_cusp, 0.1, inf))
  course: route_heading(road, reached)
  gear: where(cos(course - heading) < 0, -1, 1)
  left: max(finish - reached, 0)
  aside: (y - route_y(road, reached)) * cos(course) - (x - route_x(road, reached)) * sin(course)

  # How far the road goes on in this direction, of the stretch that it takes to stop.
  sight: min(left, speed^2 / 2 + wheelbase / 2)
  onward: >-
    (sight + (route_x(road, reached + sight) - route_x(road, reached)) * cos(course)
     + (route_y(road, reached + sight) - route_y(road, reached)) * sin(course)) / 2
  pace: min(where(gear > 0, cruise, min(cruise, max_reverse)), sqrt(2.4 * onward + 0.1), 2 * left)

  # With the road blocked ahead, the car takes the shortest way to where it is clear again.
  room: half_width + 5 * margin
  clear_at: rejoin(road, parked, reached, 5 * wheelbase, room)
  detour: at_start(min(clear_at, finish) > reached)
  target: at_start(min(finish, floor(clear_at + wheelbase) + 1))
  reach: at_start(where(detour, 20 * wheelbase, 0))
  way: travel(parked, x, y, route_x(road, target), route_y(road, target), room, reach)
  way_east: travel(parked, x + 0.2, y, route_x(road, target), route_y(road, target), room, reach)
  way_north: travel(parked, x, y + 0.2, route_x(road, target), route_y(road, target), room, reach)
  goes_round: detour and reached < clear_at and way + way_east + way_north < inf

  # The turn to make within `preview`. The last stretch lines up with a goal heading.
  preview: 0.5 * wheelbase / tan(max_steer) + 0.25 * abs(speed)
  ahead: min(reached + 2 * preview, length(road))
  turns_back: cos(route_heading(road, ahead) - course) < -0.3
  bend: >-
    where(turns_back or ahead < reached + 0.1, 0,
          wrap(atan2(route_y(road, ahead) - route_y(road, reached),
                     route_x(road, ahead) - route_x(road, reached)) - course))
  askew: at_start(goal_heading < inf and abs(sin(goal_heading - route_heading(road, finish))) > 0.1)
  lines_up: askew and left < 5 * wheelbase
  line: where(lines_up, goal_heading + (gear < 0) * pi, course)
  off_line: where(lines_up, (y - goal_y) * cos(line) - (x - goal_x) * sin(line), aside)
  bearing: >-
    where(goes_round, wrap(2 * (atan2(way - way_north, way - way_east) - heading)) / 2,
          wrap(2 * (line - heading)) / 2 - atan(off_line / (2 * preview)) + where(lines_up, 0, bend))
  wheel: clamp(atan(gear * wheelbase * bearing / preview), -max_steer, max_steer)
  to_turn: abs(wrap(where(goal_heading < inf, goal_heading - heading, 0)))

dynamics:
  x: x + speed * cos(heading) * dt
  y: y + speed * sin(heading) * dt
  heading: heading + yaw_rate * dt
  speed: speed + accel * dt
  steer: clamp(steer + steer_rate * dt, -max_steer, max_steer)

# Left alone, the car steers for that, and takes no care.
reference:
  gaussian:
    mean: [4 * (gear * pace - speed), 5 * (wheel - steer)]
    stddev: [2, 0.6]
limits:
  accel: [-4, "clamp((cruise - speed) / dt, -4, 2)"]
  steer_rate: [-0.7, 0.7]

constraints:
  parked: gap >= margin
  road: max(offset, distance(road, x, y)) <= road_half_width - half_width
fallback:
  action: {accel: -speed / dt, steer_rate: 0}
  steps: 2 + max(speed / 4, -speed / 2) / dt

stage_costs:
  time: 1
  progress: 8 * left / max(cruise, 1)
  pace: 30 * max(abs(speed) - pace, 0)^2
  road: 3 * (steer - wheel)^2 + where(goes_round, 0, 8 * (off_line / wheelbase)^2)
  heading: 10 * (left < wheelbase / 2) * where(goal_heading < inf, to_turn, sin(course - heading))^2
  cornering: 0.05 * (speed * yaw_rate)^2
  room: 20 * max(0, 5 * margin - gap)^2
  smoothness: 0.02 * accel^2 + 0.2 * steer_rate^2
stop_when: >-
  left < 0.1 and hypot(goal_x - x, goal_y - y) < goal_tolerance and to_turn < 0.15
  and abs(speed) < 0.03
