# A scenario to try a new cluster with. List your own in kustomization.yaml.
id: example
description: A walker that drifts right, and would rather stay at the origin.
horizon: 10
state: [x]
control: [move]
initial_state: [0]
dynamics: {x: x + move}
reference:
  gaussian: {mean: [0.2], stddev: [0.5]}
stage_cost: 0.1 * x^2
