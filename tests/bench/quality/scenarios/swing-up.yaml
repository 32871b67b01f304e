# Gymnasium's cart-pole, from hanging, with a push of any size up to its own.
id: swing-up
horizon: 60
receding: true
method: refine
state: [x, speed, angle, rate]
control: [push]
let:
  thrust: (10 * push + 0.05 * rate^2 * sin(angle)) / 1.1
  angular_accel: (9.8 * sin(angle) - cos(angle) * thrust) / (0.5 * (4 / 3 - 0.1 * cos(angle)^2 / 1.1))
dynamics:
  x: x + speed * 0.02
  speed: speed + (thrust - 0.05 * angular_accel * cos(angle) / 1.1) * 0.02
  angle: angle + rate * 0.02
  rate: rate + angular_accel * 0.02
reference:
  gaussian: {mean: [0], stddev: [0.7]}
limits:
  push: [-1, 1]
stage_cost: 1 - cos(angle) + 0.1 * x^2 + 0.01 * speed^2 + 0.005 * rate^2 + 0.01 * push^2
