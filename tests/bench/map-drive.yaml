# The differential drive of MPPI-Generic's published benchmark: 100 steps of 0.02 s, σ 0.2, and
# cost weights of 5 for the goal, 5 for the angle and 20 for obstacles. The benchmark fills in the
# map, 11 m square at 0.1 m; the start, the goal and the obstacles are our own.
id: map-drive
horizon: 100
receding: true
kl_weight: 1
samples: 2048
method: guided
selection: mean
state: [x, y, heading]
control: [linear, angular]
initial_state: [3.99, 4.02, 0.6]
parameters: {dt: 0.02, goal_x: 4.3, goal_y: 3.8, goal_heading: 0.3}
maps:
  field: {resolution: 11, cells: [[0]]}
dynamics:
  x: x + linear * cos(heading) * dt
  y: y + linear * sin(heading) * dt
  heading: heading + angular * dt
reference:
  gaussian: {mean: [0, 0], stddev: [0.2, 0.2]}
limits:
  linear: [-0.35, 0.5]
  angular: [-0.5, 0.5]
stage_cost: >-
  5 * ((x - goal_x)^2 + (y - goal_y)^2) + 5 * wrap(heading - goal_heading)^2
  + 20 * occupancy(field, x, y)
