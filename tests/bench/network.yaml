# Learned dynamics. actions.cc adds the weights, and a third hidden layer for the larger network.
id: network
horizon: 50
receding: true
kl_weight: 1
state: [x]
control: [u]
sizes: {x: 6, u: 2}
initial_state: [1, 0, -1, 0, 0.5, 0]
functions:
  layer: {arguments: [W, b, z], value: tanh(W @ z + b)}
let:
  second: layer(W1, b1, layer(W0, b0, concat(x, u)))
  last: second
dynamics:
  x: x + 0.05 * (W @ last + b)
reference:
  gaussian: {mean: 0, stddev: 1}
stage_cost: dot(x, x)
