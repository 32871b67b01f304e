# A differential drive follows a route through a mapped office, past a person who walks down the
# corridor towards it. Metres, radians and seconds. A real robot sends its own `route` and goal, and
# the `people` and other obstacles that it sees, with each request. docs/robots.md explains it.
extends: [parts/steering.yaml, parts/motors.yaml]
id: diff-drive
horizon: 40
samples: 768
iterations: 3
kl_weight: 6

state: [x, y, heading, speed, turn_rate]
control: [linear, angular]  # as in a ROS Twist
sizes: {sent: 2, sent_before: 2}
initial_state: [1, 1, 0, 0, 0]
parameters:
  goal_x: 10.8
  goal_y: 7
  heading_tolerance: 0.1
  rest_speed: 0.03
  rest_turn_rate: 0.1

  max_speed: 0.8
  max_reverse: 0.2
  max_turn_rate: 1.5
  max_accel: 1
  max_turn_accel: 4
  max_slip: 0.25  # how far a measured speed may lag its command, as in a dead band
  turn_slip_ratio: 4  # times `max_slip`, the same for the turn rate

  progress_weight: 2
  goal_heading_weight: 0.3
  route_weight: 10
  facing_weight: 0.3
  reverse_weight: 2
  accel_weight: 0.01
  turn_accel_weight: 0.002

  # The reference.
  steering_gain: 3
  cruise_share: 1.1      # the speed that it asks for, over the top speed; `limits` cuts the excess
  braking_share: 0.8     # the deceleration that it plans on, over the greatest
  stop_short_share: 0.4  # it aims to stop this share of `goal_tolerance` before the goal
  arrival_share: 0.6     # within this share of `goal_tolerance`, it only turns to the goal heading
  speed_spread: 0.35     # its standard deviations, as shares of `max_speed` and `max_turn_rate`
  turn_spread: 0.7

  # The estimator's standard deviations.
  speed_noise: 0.02
  turn_rate_noise: 0.02
  speed_drift: 0.03  # the process noise of each velocity, over one second

# The navigator's `map` is called `office` here, and `people` holds the obstacles too.
maps:
  map: null
  office: {ros_map: maps/office.yaml}
routes:
  route: [[1, 1], [2.4, 1.2], [3, 2], [3, 3.4], [3.6, 4], [9, 4], [9.6, 4.6], [9.6, 6], [10.8, 7]]
regions:
  obstacles: null
  people:
    - circle: {center: [10, 4], radius: 0.3}
      velocity: [-0.04, 0]  # per step: 0.4 m/s

memory:
  last_linear: {initial: speed, next: linear}
  last_angular: {initial: turn_rate, next: angular}

let:
  map: office
  obstacles: people

  squared_speed: speed^2
  command: [linear, angular]
  output: [speed, turn_rate]
  first_command: output
  gains: [speed_gain, turn_gain]
  dead_bands: [dead_band, turn_dead_band]

  # `bearing` is the angle to turn through: to the course or, once it is `there`, to the goal heading.
  there: remaining < arrival_share * goal_tolerance
  bearing: where(there, to_turn, wrap(course - heading))
  # The motors act late, so the turn and the distance that are left are reduced by what the robot
  # will cover in `response_time` at its present velocity.
  turn_left: bearing - turn_rate * response_time
  way_left: max(remaining - stop_short_share * goal_tolerance - speed * response_time, 0)
  top_speed: caution * max_speed
  top_turn_rate: where(lost, 0, max_turn_rate)

  # A command may differ from `base` by one step's acceleration. `base` is the last command, cut back
  # to within `slip` of the measured velocity if the robot is much slower than that. It is never raised
  # to the measured velocity, or a robot that goes faster than it is told could not be told to brake.
  slip: max_slip * [1, turn_slip_ratio]
  base: clamp([last_linear, last_angular], min(output - slip, 0), max(output + slip, 0))
  slowest: base - [max_accel, max_turn_accel] * dt
  fastest: base + [max_accel, max_turn_accel] * dt

dynamics:
  x: x + mean_output[0] * cos(heading + mean_output[1] * dt / 2) * dt
  y: y + mean_output[0] * sin(heading + mean_output[1] * dt / 2) * dt
  heading: heading + mean_output[1] * dt
  speed: next_output[0]
  turn_rate: next_output[1]

estimator:
  sensor_noise: {speed: speed_noise, turn_rate: turn_rate_noise}
  process_noise:
    x: pose_drift * sqrt(dt) + travel_doubt[0]
    y: pose_drift * sqrt(dt) + travel_doubt[0]
    heading: pose_drift * sqrt(dt) + travel_doubt[1]
    speed: speed_drift * sqrt(dt) + output_doubt[0]
    turn_rate: speed_drift * sqrt(dt) + output_doubt[1]

# The reference steers for the navigator's course. It makes way for people, but checks no constraint.
# Each velocity is at most sqrt(2 × deceleration × what is left), from which it can still stop in time.
# The forward speed falls as the bearing grows, to 0 at 1 rad.
reference:
  gaussian:
    mean:
      - >-
        where(there or shut_in, 0, max(0, 1 - bearing^2)
              * min(cruise_share * top_speed, sqrt(2 * braking_share * max_accel * way_left / speed_gain)))
      - >-
        sign(turn_left) * min(steering_gain * abs(turn_left) / turn_gain, max_turn_rate,
                              sqrt(2 * braking_share * max_turn_accel * abs(turn_left) / turn_gain))
    stddev: [speed_spread * max_speed, turn_spread * max_turn_rate]
# The speed limits. If one step's acceleration cannot reach a limit, the nearest value that it can.
limits:
  linear:
    - clamp(-min(top_speed, max_reverse), slowest[0], fastest[0])
    - clamp(top_speed, slowest[0], fastest[0])
  angular:
    - clamp(-top_turn_rate, slowest[1], fastest[1])
    - clamp(top_turn_rate, slowest[1], fastest[1])

constraints:
  obstacles: null
# Stop. The check follows this for the time that braking and settling take, and one step more.
fallback:
  action: {linear: 0, angular: 0}
  steps: 1 + (max(abs(base[0]) / max_accel, abs(base[1]) / max_turn_accel) + settling_time) / dt

stage_costs:
  progress: progress_weight * remaining + goal_heading_weight * abs(to_turn)
  route: route_weight * offset^2
  facing: facing_weight * bearing^2 + reverse_weight * max(-linear, 0)
  smoothness: >-
    accel_weight / dt^2 * (linear - last_linear)^2 + turn_accel_weight / dt^2 * (angular - last_angular)^2
stop_when: >-
  max(to_goal, route_left - corner_tolerance) < goal_tolerance and abs(to_turn) < heading_tolerance
  and abs(speed) < rest_speed and abs(turn_rate) < rest_turn_rate
