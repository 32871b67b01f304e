# A long mission with a known answer. A drifter is told to stay near 0 for 500 steps, and would
# rather be at 1.5. It spends 69 nats, far more than whole paths can weigh. `riccati` solves it too.
id: long-hold
horizon: 500
kl_weight: 4
samples: 2048
method: particles
state: [x]
control: [u]
initial_state: [0]
dynamics: {x: x + 0.3 * u}
reference:
  gaussian: {mean: -0.5 * x, stddev: 1}
stage_cost: (x - 1.5)^2
