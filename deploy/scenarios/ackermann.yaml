# A car, as a kinematic bicycle, drives a winding road and passes a van parked on it. It reverses
# where the road doubles back. The position is that of the rear axle. Metres, radians and seconds.
# A cusp is a point at which the road doubles back, and the car changes gear. docs/robots.md explains it.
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
  goal_tolerance: 2  # wide, since a car cannot move sideways
  heading_tolerance: 0.15
  corner_tolerance: 0.1  # how near a cusp counts as reached
  cusp_slack: 2          # multiplies that for a car that has all but stopped
  stop_tolerance: 0.04   # how far short of the road's end it may stop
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

  # The reference.
  speed_feedback: 4
  steering_gain: 5
  wheel_tolerance: 0.3     # in reverse, the car creeps while the steering is this far from its aim
  gentle_braking: 1.2      # the deceleration towards a cusp or the end
  cusp_speed_squared: 0.1  # the square of the speed that this braking leaves
  approach_gain: 2         # the speed is at most this times the distance to the end
  sight_braking: 1         # it looks for a cusp over the stopping distance at this deceleration,
  least_sight: 0.5         # and this many wheelbases more
  preview_time: 0.25       # the steering's preview is this time at the present speed,
  corner_preview: 0.5      # and this share of the least turning radius
  parking_preview: 0.15    # the share while it parks
  accel_spread: 2          # standard deviations
  steer_rate_spread: 0.6

  # Reading the road's shape.
  cusp_cosine: -0.5       # a change of direction whose cosine is below this is a cusp
  turn_back_cosine: -0.3  # the steering does not anticipate a bend whose cosine is below this,
  least_chord: 0.1        # nor one with less road than this left
  askew_sine: 0.1         # a goal heading is askew if the sine of its angle to the road is above this
  park_within: 3          # the car steers as for parking within this many wheelbases of a cusp
  line_up_within: 5       # it lines up with an askew goal heading within this many of the end
  heading_within: 0.5     # its heading has a cost within this many of the end

  fallback_delays: 3  # the check follows the fallback for this many times `delay` more

  clear_ahead: 13
  rejoin_after: 3
  max_detour: 52
  detour_margins: null
  max_jump: 2
  dead_band: null
  turn_dead_band: null

  # The estimator's standard deviations.
  speed_noise: 0.02
  steer_noise: 0.01
  speed_drift: 0.05  # the process noise over one second
  steer_drift: 0.01
  side_slip: 0.02    # as a share of the speed
uncertain: {dead_band: null, turn_dead_band: null}

# The navigator's `route` is called `road` here, and its `obstacles` are called `parked`.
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

  # A car cannot help cutting a corner, so its progress may pass one at any distance. It must drive
  # right up to a cusp. `at_cusp` looks for one as far ahead as `advance` searches.
  at_cusp: >-
    cos(route_heading(road, along + 2 * off_route(along, x, y) + corner_tolerance)
        - route_heading(road, along)) < cusp_cosine
  # A plan changes gear as soon as it is within the tolerance, so the real car may stop just outside
  # it. The tolerance is therefore wider at the first step, if the car has all but stopped.
  cusp_tolerance: corner_tolerance * where(t == at_start(t) and abs(speed) < creep_speed, cusp_slack, 1)
  reached: advance(road, along, x, y, where(at_cusp, cusp_tolerance, inf))
  course: route_heading(road, reached)
  gear: where(cos(course - heading) < 0, -1, 1)  # -1 in reverse
  # The car's position to the left of the road, and beyond the road's end.
  aside: (y - route_y(road, reached)) * cos(course) - (x - route_x(road, reached)) * sin(course)
  past_the_end: (x - route_x(road, finish)) * cos(course) + (y - route_y(road, finish)) * sin(course)

  # `sight` is the stretch of road that the car needs to stop. If the road goes on for d and then doubles
  # back, the stretch ends d - (sight - d) ahead along the course. `onward` solves that for d.
  sight: min(route_left, speed^2 / (2 * sight_braking) + least_sight * wheelbase + abs(speed) * response_time)
  onward: >-
    (sight + (route_x(road, reached + sight) - route_x(road, reached)) * cos(course)
     + (route_y(road, reached + sight) - route_y(road, reached)) * sin(course)) / 2
  top_speed: caution * cruise
  # The speed to drive at, from which it can still brake gently before a cusp or the end.
  pace: >-
    min(where(gear > 0, top_speed, min(top_speed, max_reverse, waits_for_wheel)), approach_gain * route_left,
        sqrt(2 * gentle_braking * onward + cusp_speed_squared))
  waits_for_wheel: max(creep_speed, max_reverse * (1 - abs(wheel - steer) / wheel_tolerance))

  # With the road blocked ahead, the car takes the shortest way to where it is clear again.
  nearest: at_start(reached)
  detour: at_start(blocked)
  target: at_start(min(finish, ceil(clear_at + rejoin_after)))
  reach: at_start(where(detour, max_detour, 0))
  way_margin: half_width + obstacle_room
  goes_round: detour and reached < clear_at and way < inf

  # Steering. `bearing` is the angle to turn through within the distance `preview`, and `wheel` is the
  # steering angle that does so. On the last stretch, the car may follow the line through the goal along
  # the goal heading, in place of the road.
  turn_radius: wheelbase / tan(max_steer)
  nears_cusp: cos(route_heading(road, reached + park_within * wheelbase) - course) < cusp_cosine
  parks: (gear < 0 or nears_cusp or route_left < wheelbase) and not lines_up and not goes_round
  preview: where(parks, parking_preview, corner_preview) * turn_radius + (where(parks, 0, preview_time) + response_time) * abs(speed)
  # On an arc, the chord to a point 2 × `preview` ahead has the direction of the road at `preview`.
  # `bend` is the angle from the course to that chord.
  ahead: min(reached + 2 * preview, length(road))
  turns_back: cos(route_heading(road, ahead) - course) < turn_back_cosine
  bend: >-
    where(turns_back or ahead < reached + least_chord, 0,
          wrap(atan2(route_y(road, ahead) - route_y(road, reached),
                     route_x(road, ahead) - route_x(road, reached)) - course))
  askew: at_start(goal_heading < inf and abs(sin(goal_heading - route_heading(road, finish))) > askew_sine)
  lines_up: askew and route_left < line_up_within * wheelbase
  line: where(lines_up, goal_heading + (gear < 0) * pi, course)
  off_line: where(lines_up, (y - goal_y) * cos(line) - (x - goal_x) * sin(line), aside)
  # wrap(2 a) / 2 is the angle a modulo pi, which is the same forwards and in reverse.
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

# The reference drives the speed towards `pace` and the steering towards `wheel`. It checks no constraint.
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
# Brake to rest. The check follows this until the motors have settled, and two steps more.
fallback:
  action:
    accel: -coming[0] / speed_gain / (dt + delay)
    steer_rate: 0
  steps: 2 + (max(coming[0] / max_braking, -coming[0] / max_accel) / speed_gain + settling_time + fallback_delays * delay) / dt

stage_costs:
  progress: progress_weight * route_left / max(cruise, 1)  # in seconds, at no less than 1 m/s
  pace: pace_weight * max(abs(speed) - pace, 0)^2
  road: >-
    steering_weight * (steer - wheel)^2
    + where(goes_round, 0, where(parks, parking_weight, route_weight) * (off_line / wheelbase)^2)
  overshoot: overshoot_weight * where(route_left > 0, 0, past_the_end^2)
  heading: >-
    goal_heading_weight * (route_left < heading_within * wheelbase) * where(goal_heading < inf, to_turn, sin(course - heading))^2
  cornering: cornering_weight * (speed^2 * tan(steer) / wheelbase)^2
  smoothness: accel_weight * accel^2 + steer_rate_weight * steer_rate^2
stop_when: >-
  route_left < stop_tolerance and to_goal < goal_tolerance and abs(to_turn) < heading_tolerance
  and abs(speed) < rest_speed
