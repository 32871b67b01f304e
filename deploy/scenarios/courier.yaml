# A courier is ordered across the office, by a controller that wanders a little. It would rather not
# be filmed, so its wandering happens to take it round what two cameras can see. Metres, radians and
# seconds.
#
#   feint live deploy/scenarios/courier.yaml
#   feint simulate deploy/scenarios/courier.yaml --steps 500 --episodes 8 --report courier.html
id: courier
description: Ordered across the office, it would rather not be filmed
horizon: 50
receding: true
kl_weight: 10
samples: 768
draws: 4
method: particles

state: [x, y, heading]
control: [linear, angular]
plane: [x, y, heading]
initial_state: [3, 7.3, -1.57]
parameters:
  dt: 0.1
  radius: 0.18
  track: 0.3  # between the wheels
  slip: 0.1   # the standard deviation of each wheel's slip
  cruise_speed: 0.38
  steering_gain: 1
  steering_noise: 1
  aim_ahead: 0.9
  speed_noise: 0.05
  open_gap: 0.5    # nearer to a wall than this, `room` falls below 1
  least_room: 0.3
  max_speed: 0.6
  max_turn_rate: 4
  end_tolerance: 0.1  # it has arrived this far before the end of its orders

maps:
  office: {ros_map: maps/office.yaml}
routes:
  orders: [[3, 7.3], [2.8, 6.3], [1.6, 6], [1.6, 4.5], [2.2, 4], [10.2, 4], [10.8, 3.4], [10.8, 2], [9.5, 1]]
regions:
  filmed:
    - polygon: [[4.4, 5], [3.7, 3.9], [5.1, 3.9]]
    - polygon: [[8.8, 3], [8.1, 4.1], [9.5, 4.1]]

let:
  along: progress(orders, x, y)
  gap: distance(office, x, y) - radius
  # `room` scales the controller, which near a wall aims closer, steers harder and wanders less.
  room: clamp(gap / open_gap, least_room, 1)
  aim: along + aim_ahead * room
  bearing: wrap(atan2(route_y(orders, aim) - y, route_x(orders, aim) - x) - heading)
  left: (linear - angular * track / 2) * (1 - left_slip)
  right: (linear + angular * track / 2) * (1 - right_slip)

# Each wheel slips by a share of its own speed.
disturbances:
  left_slip: {gaussian: {mean: 0, stddev: slip}}
  right_slip: {gaussian: {mean: 0, stddev: slip}}

dynamics:
  x: x + (left + right) / 2 * cos(heading) * dt
  y: y + (left + right) / 2 * sin(heading) * dt
  heading: heading + (right - left) / track * dt

reference:
  gaussian:
    mean: [cruise_speed, steering_gain * bearing / room]
    stddev: [speed_noise, steering_noise * room]
limits:
  linear: [0, max_speed]
  angular: [-max_turn_rate, max_turn_rate]

constraints:
  walls: gap >= 0
fallback:
  action: {linear: 0, angular: 0}
  steps: 1

stage_costs:
  on_camera: inside(filmed, x, y)
stop_when: along > length(orders) - end_tolerance
