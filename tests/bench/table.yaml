# Reads a table by the state and by the time. actions.cc adds its rows, which span the same
# range of x however many they are.
id: table
horizon: 50
receding: true
state: [x]
control: [u]
initial_state: [0.5]
dynamics:
  x: clamp(x + 0.01 * u, 0, 1)
reference:
  gaussian: {mean: 0, stddev: 1}
stage_cost: table[floor(x * (rows(table) - 1))] + (x - interp(table, t))^2
