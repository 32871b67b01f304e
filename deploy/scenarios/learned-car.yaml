# A small car on a slippery floor drives round a track. A network gives its accelerations, which
# deploy/train_car.py has learned from a log of driving. The velocity is forward, leftward and about z.
id: learned-car
horizon: 30
receding: true
samples: 1024
method: refine
state: [x, y, heading, velocity]
control: [throttle, steering]
sizes: {velocity: 3}
initial_state: [0, 0, 0, 0, 0, 0]
parameters:
  dt: 0.05
  cruise: 2.5
  track_weight: 10    # on the distance from the track
  skid_weight: 0.5    # on the sideways speed
  end_tolerance: 0.5  # the lap is over this far before the track's end
arrays:
  W1: {file: arrays/car.npz}
  b1: {file: arrays/car.npz}
  W2: {file: arrays/car.npz}
  b2: {file: arrays/car.npz}
  W3: {file: arrays/car.npz}
  b3: {file: arrays/car.npz}
routes:
  track: [[0, 0], [6, 0], [8, 1], [8.5, 3], [7, 4.5], [4, 4], [2, 5.5], [-1, 5.5], [-2.5, 3], [-2, 0.7]]
functions:
  layer: {arguments: [W, b, z], value: tanh(W @ z + b)}
let:
  hidden: layer(W2, b2, layer(W1, b1, concat(velocity, throttle, steering)))
derivatives:
  x: velocity[0] * cos(heading) - velocity[1] * sin(heading)
  y: velocity[0] * sin(heading) + velocity[1] * cos(heading)
  heading: velocity[2]
  velocity: W3 @ hidden + b3
integrator: {method: euler, dt: dt}
reference:
  gaussian: {mean: [0.3, 0], stddev: [0.4, 0.25]}
limits:
  throttle: [-1, 1]
  steering: [-0.5, 0.5]
stage_cost: track_weight * distance(track, x, y)^2 + (velocity[0] - cruise)^2 + skid_weight * velocity[1]^2
# The tests of x and y make sure that the car is on the track's last leg.
stop_when: progress(track, x, y) > length(track) - end_tolerance and y < 2 and x < -1
