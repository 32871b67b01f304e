# An omnidirectional base slides round a pallet and docks at a pose, turning as it goes. Velocities
# are in the robot's frame: forward and to its left. Metres, radians and seconds. It follows a
# `route` if it is sent one. docs/robots.md explains it.
extends: [parts/steering.yaml, parts/motors.yaml]
id: omni
horizon: 30
samples: 768
kl_weight: 4

state: [x, y, heading, vx, vy, turn_rate]
control: [forward, left, angular]
sizes: {sent: 3, sent_before: 3}
initial_state: [0, 0, 0, 0, 0, 0]
parameters:
  radius: 0.3
  goal_x: 4
  goal_y: 1
  goal_heading: 1.5708  # .inf for any
  goal_tolerance: 0.08
  heading_tolerance: 0.08
  rest_speed: 0.03
  rest_turn_rate: 0.1

  max_speed: 1  # in any direction
  max_turn_rate: 1.5
  max_accel: 1.5  # along each axis
  max_turn_accel: 3
  slowdown_share: 0.9  # when the top speed drops, the base must slow at this share of `max_accel`
  max_slip: 0.25  # how far a measured speed may lag its command, as in a dead band
  turn_slip_ratio: 4  # times `max_slip`, the same for the turn rate

  progress_weight: 2
  goal_heading_weight: 1
  route_weight: 10
  obstacle_room: 0.15
  obstacle_weight: 30
  accel_weight: 0.01
  turn_accel_weight: 0.002

  slow_pace: 0.3  # higher than the navigator's, since the base needs some speed to step aside

  # The reference.
  steering_gain: 3
  cruise_share: 0.9      # the speed that it asks for, over the top speed
  braking_share: 0.75    # the deceleration that it plans on, over the greatest
  stop_short_share: 0.4  # it aims to stop this share of `goal_tolerance` before the goal
  speed_spread: 0.25     # its standard deviations, as shares of `max_speed` and `max_turn_rate`
  turn_spread: 0.3

  # The estimator's standard deviations.
  speed_noise: 0.02
  turn_rate_noise: 0.02
  speed_drift: 0.03  # the process noise of each velocity, over one second

regions:
  obstacles:
    - polygon: [[1.4, 0.1], [2.1, -0.6], [2.7, 0], [2, 0.7]]  # the pallet
    - box: {min: [3, 1.7], max: [5, 2.2]}                     # the dock

memory:
  last_forward: {initial: vx, next: forward}
  last_left: {initial: vy, next: left}
  last_angular: {initial: turn_rate, next: angular}
  allowed_speed:  # follows a drop of the top speed gradually, so that the base can keep to it
    initial: max_speed
    next: max(confidence * max_speed, hypot(base[0], base[1]) - slowdown_share * max_accel * dt)

let:
  front: course
  squared_speed: vx^2 + vy^2
  command: [forward, left, angular]
  output: [vx, vy, turn_rate]
  first_command: output
  gains: [speed_gain, speed_gain, turn_gain]
  dead_bands: [dead_band, dead_band, turn_dead_band]
  mean_heading: heading + mean_output[2] * dt / 2

  # The motors act late, so the turn and the distance that are left are reduced by what the robot
  # will cover in `response_time` at its present velocity.
  turn_left: to_turn - turn_rate * response_time
  way_left: max(remaining - stop_short_share * goal_tolerance - hypot(vx, vy) * response_time, 0)
  top_speed: caution * max_speed
  top_turn_rate: where(lost, 0, max_turn_rate)
  pace: >-
    where(shut_in, 0, min(cruise_share * top_speed, sqrt(2 * braking_share * max_accel * way_left / speed_gain)))
  direction: course - heading - turn_rate * response_time  # the course, in the robot's frame

  # A command may differ from `base` by one step's acceleration. `base` is the last command, cut back
  # to within `slip` of the measured velocity if the robot is much slower than that. It is never raised
  # to the measured velocity, or a robot that goes faster than it is told could not be told to brake.
  last_command: [last_forward, last_left, last_angular]
  slip: max_slip * [1, 1, turn_slip_ratio]
  base: clamp(last_command, min(output - slip, 0), max(output + slip, 0))
  slowest: base - [max_accel, max_accel, max_turn_accel] * dt
  fastest: base + [max_accel, max_accel, max_turn_accel] * dt

dynamics:
  x: x + (mean_output[0] * cos(mean_heading) - mean_output[1] * sin(mean_heading)) * dt
  y: y + (mean_output[0] * sin(mean_heading) + mean_output[1] * cos(mean_heading)) * dt
  heading: heading + mean_output[2] * dt
  vx: next_output[0]
  vy: next_output[1]
  turn_rate: next_output[2]

estimator:
  sensor_noise: {vx: speed_noise, vy: speed_noise, turn_rate: turn_rate_noise}
  process_noise:
    x: pose_drift * sqrt(dt) + norm(travel_doubt[:2])
    y: pose_drift * sqrt(dt) + norm(travel_doubt[:2])
    heading: pose_drift * sqrt(dt) + travel_doubt[2]
    vx: speed_drift * sqrt(dt) + output_doubt[0]
    vy: speed_drift * sqrt(dt) + output_doubt[1]
    turn_rate: speed_drift * sqrt(dt) + output_doubt[2]

# The reference follows the navigator's course. It makes way for people, but checks no constraint.
# Each velocity is at most sqrt(2 × deceleration × what is left), from which it can still stop in time.
reference:
  gaussian:
    mean:
      - pace * cos(direction)
      - pace * sin(direction)
      - >-
        sign(turn_left) * min(steering_gain * abs(turn_left) / turn_gain, max_turn_rate,
                              sqrt(2 * braking_share * max_turn_accel * abs(turn_left) / turn_gain))
    stddev: [speed_spread * max_speed, speed_spread * max_speed, turn_spread * max_turn_rate]
# The speed limits. If one step's acceleration cannot reach a limit, the nearest value that it can.
limits:
  forward:
    - clamp(-top_speed, slowest[0], fastest[0])
    - clamp(top_speed, slowest[0], fastest[0])
  left:
    - clamp(-top_speed, slowest[1], fastest[1])
    - clamp(top_speed, slowest[1], fastest[1])
  angular:
    - clamp(-top_turn_rate, slowest[2], fastest[2])
    - clamp(top_turn_rate, slowest[2], fastest[2])

constraints:
  top_speed: hypot(forward, left) <= allowed_speed
# Stop. The check follows this for the time that braking and settling take, and one step more.
fallback:
  action: {forward: 0, left: 0, angular: 0}
  steps: >-
    1 + (max(abs(base[0]) / max_accel, abs(base[1]) / max_accel, abs(base[2]) / max_turn_accel)
         + settling_time) / dt

stage_costs:
  progress: progress_weight * remaining + goal_heading_weight * abs(to_turn)
  route: route_weight * offset^2
  smoothness: sum([accel_weight, accel_weight, turn_accel_weight] / dt^2 * (command - last_command)^2)
stop_when: >-
  max(to_goal, route_left - corner_tolerance) < goal_tolerance and abs(to_turn) < heading_tolerance
  and hypot(vx, vy) < rest_speed and abs(turn_rate) < rest_turn_rate
