# Balancing with the equations of Gymnasium's CartPole-v1. A push of -1 is its action 0.
id: cartpole
horizon: 25
receding: true
kl_weight: 0.5  # not for `refine`: for the other methods, `evaluate` and `audit`
samples: 1000
method: refine
state: [x, speed, angle, rate]
control: [push]
initial_state: [0, 0, 0.05, 0]
parameters: {dt: 0.02, gravity: 9.8, force: 10, cart_mass: 1, pole_mass: 0.1, half_length: 0.5}
let:
  mass: cart_mass + pole_mass
  thrust: (force * push + pole_mass * half_length * rate^2 * sin(angle)) / mass
  angular_accel: >-
    (gravity * sin(angle) - cos(angle) * thrust)
    / (half_length * (4 / 3 - pole_mass * cos(angle)^2 / mass))
  accel: thrust - pole_mass * half_length * angular_accel * cos(angle) / mass
dynamics:
  x: x + speed * dt
  speed: speed + accel * dt
  angle: angle + rate * dt
  rate: rate + angular_accel * dt
reference:
  categorical: {values: [[-1], [1]]}
stage_cost: x^2 + 0.1 * speed^2 + 20 * angle^2 + 0.1 * rate^2
terminal_cost: 10 * x^2 + 5 * speed^2
