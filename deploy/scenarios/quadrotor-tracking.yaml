# The robot of quadrotor.yaml, with the same states and controls on the wire, tracks a timed
# trajectory, and leaves it only to pass a sphere. A request may bring a track of any length.
id: quadrotor-tracking
horizon: 30
receding: true
samples: 2048
method: refine
state: [position, velocity, roll, pitch, yaw, rate]
control: [thrust, torque]
sizes: {position: 3, velocity: 3, rate: 3, torque: 3}
initial_state: [0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0]
parameters:
  dt: 0.04
  period: 0.12
  gravity: 9.81
  mass: 1
  drag: 0.2
  radius: 0.3

  position_weight: 10
  velocity_weight: 0.5
  rate_weight: 0.02
  sphere_room: 0.2  # a gap smaller than this has a cost
  sphere_weight: 300

  # The autopilot's angular accelerations, for each radian of error and each rad/s.
  tilt_feedback: 40
  tilt_damping: 10
  yaw_feedback: 10
  yaw_damping: 6
arrays:
  track: {file: arrays/figure-of-eight.csv}  # a position every `period` seconds, from step 0
  sphere: [-2.9, 0.1, 2.1, 0.5]  # its centre and radius
  inertia: [0.01, 0.01, 0.02]
  strength: [0.5, 0.5, 0.1]
let:
  tilt: sin(pitch) * cos(roll)
  up: [cos(yaw) * tilt + sin(yaw) * sin(roll), sin(yaw) * tilt - cos(yaw) * sin(roll), cos(pitch) * cos(roll)]
  swing: (rate[1] * sin(roll) + rate[2] * cos(roll)) / cos(pitch)
  row: t * dt / period
  wanted: interp(track, row)
  pace: (interp(track, row + 1) - wanted) / period
  gap: norm(position - sphere[0:3]) - sphere[3] - radius
derivatives:
  position: velocity
  velocity: thrust / mass * up - [0, 0, gravity] - drag * velocity
  roll: rate[0] + swing * sin(pitch)
  pitch: rate[1] * cos(roll) - rate[2] * sin(roll)
  yaw: swing
  rate: (torque - cross(rate, inertia * rate)) / inertia
integrator: {method: euler, dt: dt}
# The reference is a noisy autopilot that stays level and knows nothing of the track.
reference:
  gaussian:
    mean:
      - mass * (gravity - velocity[2])
      - >-
        -inertia * ([tilt_feedback * roll, tilt_feedback * pitch, yaw_feedback * wrap(yaw)]
                    + [tilt_damping, tilt_damping, yaw_damping] * rate)
    stddev: [1.5, 0.12, 0.12, 0.02]
limits:
  thrust: [0, 20]
  torque: [-strength, strength]
constraints:
  sphere: gap >= 0
  ground: position[2] >= radius
stage_costs:
  tracking: position_weight * norm(position - wanted)^2 + velocity_weight * norm(velocity - pace)^2
  attitude: roll^2 + pitch^2 + rate_weight * dot(rate, rate)
  berth: sphere_weight * max(0, sphere_room - gap)^2
