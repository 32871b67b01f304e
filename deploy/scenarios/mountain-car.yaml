# Gymnasium's MountainCarContinuous-v0: an engine too weak to climb must rock its way out.
id: mountain-car
horizon: 60
receding: true
kl_weight: 0.3
samples: 1000
method: guided
selection: mean
state: [position, velocity]
control: [force]
initial_state: [-0.5, 0]
parameters: {power: 0.0015, gravity: 0.0025, goal: 0.45}
let:
  next_velocity: clamp(velocity + power * force - gravity * cos(3 * position), -0.07, 0.07)
  next_position: clamp(position + next_velocity, -1.2, 0.6)
  arrived: position >= goal and velocity >= 0
  # The energy still missing to reach the summit: 1 at rest in the valley, 0 at the top.
  deficit: (1 - sin(3 * position)) / 2 - 0.75 * velocity^2 / gravity
dynamics:
  position: next_position
  velocity: where(position + next_velocity <= -1.2, 0, next_velocity)
reference:
  gaussian: {mean: [0], stddev: [0.7]}
limits:
  force: [-1, 1]
stage_cost: 0.1 * force^2
# The goal is often beyond the horizon, so a path that ends short of it pays for the climb left.
terminal_cost: where(arrived, 0, 2 + 20 * max(deficit, 0))
stop_when: arrived
