# A car is told to keep to a straight road, on which six fires burn in turn.
id: fire-road
horizon: 200
kl_weight: 0.5
samples: 2048
method: particles
state: [x, y, heading]
control: [turn]
initial_state: [0, 0, 0]
regions:
  fires:
    - circle: {center: [20, 1], radius: 4}
    - circle: {center: [50, -1], radius: 4}
    - circle: {center: [80, 1], radius: 4}
    - circle: {center: [110, -1], radius: 4}
    - circle: {center: [140, 1], radius: 4}
    - circle: {center: [170, -1], radius: 4}
let:
  back_to_road: wrap(atan(-y / 6) - heading)
dynamics: {x: x + cos(heading), y: y + sin(heading), heading: heading + turn}
reference:
  gaussian: {mean: 0.3 * back_to_road, stddev: 0.2}
stage_cost: inside(fires, x, y)
