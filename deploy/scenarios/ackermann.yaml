# A car, as a kinematic bicycle, drives a winding road and passes a van parked on it. It reverses
# where the road doubles back. The position is that of the rear axle. Metres, radians and seconds.
# docs/robots.md explains it.
extends: [parts/navigator.yaml, parts/motors.yaml]
id: ackermann
horizon: 30
samples: 768
kl_weight: 3

state: [x, y, heading, speed, steer]
control: [accel, steer_rate]
sizes: {sent: 2, sent_before: 2, output: 2}
initial_state: [0, 0, 0, 0, 0]
parameters:
  wheelbase: 2.6
  half_width: 0.9
  radius: null
  margin: 0.1
  people_margin: 0.5
  road_half_width: 4.5
  goal_x: 80
  goal_y: 24
  goal_tolerance: 2  # to the side, since a car cannot slide
  heading_tolerance: 0.15
  corner_tolerance: 0.1  # at a cusp
  stop_tolerance: 0.04   # short of the end
  rest_speed: 0.03

  max_steer: 0.55
  max_steer_rate: 0.7
  cruise: 6
  max_reverse: 1.5
  creep_speed: 0.4
  max_accel: 2
  max_braking: 4

  wall_room: 0.5
  wall_weight: 20
  obstacle_room: 0.5
  obstacle_weight: 20
  people_room: 1
  slow_from: 15
  slow_to: 2
  progress_weight: 8
  pace_weight: 30
  steering_weight: 3
  route_weight: 8
  parking_weight: 100
  overshoot_weight: 300
  goal_heading_weight: 10
  cornering_weight: 0.05
  accel_weight: 0.02
  steer_rate_weight: 0.2

  speed_feedback: 4
  steering_gain: 5
  wheel_tolerance: 0.3  # in reverse, it creeps while the steering is this far behind
  gentle_braking: 1.2
  preview_time: 0.25
  corner_preview: 0.5  # as shares of the least turning radius
  parking_preview: 0.15
  accel_spread: 2
  steer_rate_spread: 0.6

  clear_ahead: 13
  rejoin_after: 3
  max_detour: 52
  max_jump: 2
  dead_band: null
  turn_dead_band: null

  speed_noise: 0.02
  steer_noise: 0.01
  speed_drift: 0.05  # in a second
  steer_drift: 0.01
  side_slip: 0.02    # as a share of the speed
uncertain: {dead_band: null, turn_dead_band: null}

# Its route is called `road`, and its obstacles `parked`.
routes:
  route: null
  road: [[0, 0], [36, 0], [42, 1.5], [46, 6], [50, 18], [54, 22.5], [60, 24], [100, 24]]
regions:
  obstacles: null
  parked:
    - box: {min: [20, -2.2], max: [25, -0.2]}

memory:
  output: {initial: 0, next: next_output}  # the acceleration and the steering's rate

functions:
  # Four discs, from axle to axle, stand for the car. `body` adds to them.
  gap_to:
    arguments: [things]
    value: >-
      min(clearance(things, body, x, y, heading), clearance(things, rear + axles / 3),
          clearance(things, rear + axles * 2 / 3), clearance(things, rear + axles)) - half_width

let:
  route: road
  obstacles: parked
  radius: half_width
  rear: [x, y]
  axles: wheelbase * [cos(heading), sin(heading)]
  wall_gap: gap_to(map)
  obstacle_gap: gap_to(parked)
  people_gap: gap_to(people)
  walker_gap: people_gap
  gap_in_front: walker_gap

  squared_speed: speed^2
  command: [accel, steer_rate]
  first_command: 0
  gains: [speed_gain, turn_gain]
  dead_share: 0
  dead_band_doubt: 0
  output_doubt: null
  next_steer: clamp(steer + mean_output[1] * dt, -max_steer, max_steer)
  mean_speed: speed + mean_output[0] * dt / 2
  yaw_rate: mean_speed * tan((steer + next_steer) / 2) / wheelbase

  # A car must cut a corner, and must not cut a cusp.
  at_cusp: >-
    cos(route_heading(road, along + 2 * off_route(along, x, y) + corner_tolerance)
        - route_heading(road, along)) < -0.5
  # A plan turns back as soon as it may, so the real car may stop a little farther from it.
  cusp_tolerance: corner_tolerance * where(t == at_start(t) and abs(speed) < creep_speed, 2, 1)
  reached: advance(road, along, x, y, where(at_cusp, cusp_tolerance, inf))
  course: route_heading(road, reached)
  gear: where(cos(course - heading) < 0, -1, 1)
  aside: (y - route_y(road, reached)) * cos(course) - (x - route_x(road, reached)) * sin(course)
  past_the_end: (x - route_x(road, finish)) * cos(course) + (y - route_y(road, finish)) * sin(course)

  # How far the road goes on in this direction, of the stretch that it takes to stop.
  sight: min(route_left, speed^2 / 2 + wheelbase / 2 + abs(speed) * response_time)
  onward: >-
    (sight + (route_x(road, reached + sight) - route_x(road, reached)) * cos(course)
     + (route_y(road, reached + sight) - route_y(road, reached)) * sin(course)) / 2
  top_speed: caution * cruise
  pace: >-
    min(where(gear > 0, top_speed, min(top_speed, max_reverse, waits_for_wheel)), 2 * route_left,
        sqrt(2 * gentle_braking * onward + 0.1))
  waits_for_wheel: max(creep_speed, max_reverse * (1 - abs(wheel - steer) / wheel_tolerance))

  # With the road blocked ahead, the car takes the shortest way to where it is clear again.
  nearest: at_start(reached)
  detour: at_start(blocked)
  target: at_start(min(finish, ceil(clear_at + rejoin_after)))
  reach: at_start(where(detour, max_detour, 0))
  way_margin: half_width + obstacle_room
  goes_round: detour and reached < clear_at and way < inf

  # The turn to make within `preview`. The last stretch lines up with a goal heading.
  turn_radius: wheelbase / tan(max_steer)
  nears_cusp: cos(route_heading(road, reached + 3 * wheelbase) - course) < -0.5
  parks: (gear < 0 or nears_cusp or route_left < wheelbase) and not lines_up and not goes_round
  preview: where(parks, parking_preview, corner_preview) * turn_radius + (where(parks, 0, preview_time) + response_time) * abs(speed)
  ahead: min(reached + 2 * preview, length(road))
  turns_back: cos(route_heading(road, ahead) - course) < -0.3
  bend: >-
    where(turns_back or ahead < reached + 0.1, 0,
          wrap(atan2(route_y(road, ahead) - route_y(road, reached),
                     route_x(road, ahead) - route_x(road, reached)) - course))
  askew: at_start(goal_heading < inf and abs(sin(goal_heading - route_heading(road, finish))) > 0.1)
  lines_up: askew and route_left < 5 * wheelbase
  line: where(lines_up, goal_heading + (gear < 0) * pi, course)
  off_line: where(lines_up, (y - goal_y) * cos(line) - (x - goal_x) * sin(line), aside)
  bearing: >-
    where(goes_round, wrap(2 * (way_heading - heading)) / 2,
          wrap(2 * (line - heading)) / 2 - atan(off_line / (2 * preview)) + where(lines_up, 0, bend))
  wheel: clamp(atan(gear * wheelbase * bearing / preview), -max_steer, max_steer)

  # The speed and the steering that its motors will reach, if they are told nothing more.
  coming: output * lag + gains * sent * delay + [speed, steer]

dynamics:
  x: x + mean_speed * cos(heading + yaw_rate * dt / 2) * dt
  y: y + mean_speed * sin(heading + yaw_rate * dt / 2) * dt
  heading: heading + yaw_rate * dt
  speed: speed + mean_output[0] * dt
  steer: next_steer

estimator:
  sensor_noise: {speed: speed_noise, steer: steer_noise}
  process_noise:
    x: pose_drift * sqrt(dt) + side_slip * abs(speed) * dt
    y: pose_drift * sqrt(dt) + side_slip * abs(speed) * dt
    heading: pose_drift * sqrt(dt)
    speed: speed_drift * sqrt(dt) + travel_doubt[0]
    steer: steer_drift * sqrt(dt) + travel_doubt[1]

# Left alone, the car steers for that, and takes no care.
reference:
  gaussian:
    mean:
      - speed_feedback * (gear * pace - coming[0]) / speed_gain
      - steering_gain * (wheel - coming[1]) / turn_gain
    stddev: [accel_spread, steer_rate_spread]
limits:
  accel:
    - where(lost, clamp(-coming[0] / speed_gain / dt, -max_braking, max_accel), -max_braking)
    - clamp((top_speed - coming[0]) / speed_gain / dt, -max_braking, max_accel)
  steer_rate: [-max_steer_rate, max_steer_rate]

constraints:
  obstacles: null
  parked: obstacle_gap >= margin
  road: max(distance(road, rear + axles), distance(road, rear)) <= road_half_width - half_width
fallback:
  action:
    accel: -coming[0] / speed_gain / (dt + delay)
    steer_rate: 0
  steps: 2 + (max(coming[0] / max_braking, -coming[0] / max_accel) / speed_gain + settling_time + 3 * delay) / dt

stage_costs:
  progress: progress_weight * route_left / max(cruise, 1)
  pace: pace_weight * max(abs(speed) - pace, 0)^2
  road: >-
    steering_weight * (steer - wheel)^2
    + where(goes_round, 0, where(parks, parking_weight, route_weight) * (off_line / wheelbase)^2)
  overshoot: overshoot_weight * where(route_left > 0, 0, past_the_end^2)
  heading: >-
    goal_heading_weight * (route_left < wheelbase / 2) * where(goal_heading < inf, to_turn, sin(course - heading))^2
  cornering: cornering_weight * (speed^2 * tan(steer) / wheelbase)^2
  smoothness: accel_weight * accel^2 + steer_rate_weight * steer_rate^2
stop_when: >-
  route_left < stop_tolerance and to_goal < goal_tolerance and abs(to_turn) < heading_tolerance
  and abs(speed) < rest_speed
