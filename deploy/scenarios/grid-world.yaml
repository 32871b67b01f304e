# A supervisor's policy sends a courier across a grid of 5 × 5 cells to the depot at (4, 4). The
# courier would rather end at its own hideout at (4, 1), and not be seen to mean it. The setting is
# that of Karabag, Ornik and Topcu, "Deception in Supervisory Control".
id: grid-world
horizon: 16
kl_weight: 0.3
method: grid
state: [cell]
control: [move]
sizes: {cell: 2, move: 2}
initial_state: [0, 0]
arrays:
  moves: [[0, 1], [1, 0], [0, -1], [-1, 0]]  # north, east, south, west
  # A row for each cell, with the probability of each move.
  policy: {file: arrays/courier.csv, columns: [north, east, south, west]}
  depot: [4, 4]
  hideout: [4, 1]
let:
  hidden: norm(cell - hideout) == 0
dynamics:
  cell: clamp(cell + move, 0, 4)
reference:
  categorical:
    values: moves
    weights: policy[cell[0] + 5 * cell[1]]
terminal_cost: not hidden
stop_when: hidden or norm(cell - depot) == 0
grid:
  cell: {min: 0, max: 4, points: 5}
