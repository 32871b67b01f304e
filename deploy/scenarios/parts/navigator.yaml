# What the ready bases share: where to head along a route, the way round what blocks it, and the room
# to keep from walls, obstacles and people. Metres, radians and seconds. docs/robots.md explains it.
#
# A base has the states x, y and heading, defines `squared_speed`, and scales its top speed by
# `caution`. One that can turn on the spot extends steering.yaml. Any other extends this, and also
# defines `detour`, `target`, `reach` and `gap_in_front`, as ackermann.yaml does.
plane: [x, y, heading]
receding: true
method: refine
# `refine` ignores `selection` and `kl_weight`. They are for a request that chooses another method,
# and `kl_weight` also for `evaluate` and `audit`. To tune a robot, change its parameters.
selection: mean

parameters:
  dt: 0.1  # the time between calls
  goal_x: 0
  goal_y: 0
  goal_heading: .inf  # any
  goal_tolerance: 0.2

  # The robot's size, and the gaps that the constraints keep.
  radius: 0.22         # added to `body`
  margin: 0.02         # from everything
  margin_time: 0.02    # more from walls, for each m/s
  people_margin: 0.1   # from the shapes in `people` that move
  impact_weight: 1000  # how much worse it is to break `people_margin` at speed than at rest

  # A gap that is smaller than its room costs weight × (room - gap)^2. A person's room grows with
  # the time ahead, for up to `people_growth_time`.
  wall_room: 0.15
  wall_weight: 100
  obstacle_room: 0.3
  obstacle_weight: 6
  people_room: 0.3
  people_room_growth: 0.22  # each second
  people_growth_time: 2
  people_weight: 20
  time_weight: 1

  # People may turn at any time, so the robot slows near them. As the gap shrinks from `slow_from` to
  # `slow_to`, its top speed falls linearly to the share `slow_pace`.
  slow_from: 2.5
  slow_to: 0.25
  slow_pace: 0.08

  # The route.
  corner_tolerance: 0.3  # how near a sharp corner counts as reached
  # The robot begins at the route's start, unless another point of the route is nearer by this much.
  start_tolerance: 1
  # It finishes at the route's end, unless another point is nearer to the goal by this much.
  end_tolerance: 0.2

  # Detours.
  clear_ahead: 1.5   # the robot makes a detour unless this much of the route ahead is clear
  rejoin_after: 0.7  # how far past the obstacle it returns to the route
  max_detour: 5      # how far it looks for a way round
  detour_margins: 2  # the gap that a detour keeps, as a multiple of `margin`

  # While the estimator reports `off_model`, the top speed falls to the share `off_model_pace`. If the
  # position has also jumped by more than `max_jump`, the robot is `lost` and stands still.
  off_model_pace: 0.35
  max_jump: 0.5

  # The estimator's standard deviations.
  pose_noise: 0.02
  heading_noise: 0.01
  pose_drift: 0.006  # the process noise over one second, besides that of the motors

maps:
  map: {resolution: 0.01, cells: [[0]], unknown: free}
routes:
  route: [[0, 0]]  # with one point, it takes the shortest way to the goal
regions:
  body: []  # in the robot's frame, with x forward
  obstacles: []
  people: []

estimator:
  sensor_noise: {x: pose_noise, y: pose_noise, heading: heading_noise}

functions:
  # `s` is an arc length along the route, and (px, py) is a point.
  off_route: {arguments: [s, px, py], value: "hypot(route_x(route, s) - px, route_y(route, s) - py)"}
  on_route: {arguments: [s], value: "[route_x(route, s), route_y(route, s)]"}
  gap_from: {arguments: [px, py], value: "moving_clearance(people, body, px, py, heading) - radius"}
  shortfall: {arguments: [gap, wanted], value: "max(wanted - gap, 0)^2"}

sizes: {trusted_position: 2}
memory:
  along:  # the arc length that the robot has reached
    initial: where(off_route(0, x, y) < distance(route, x, y) + start_tolerance, 0, progress(route, x, y))
    next: where(lost, along, reached)
  trusted_position:  # the last position at which it was not lost
    initial: [x, y]
    next: where(lost, trusted_position, [x, y])

let:
  lost: at_start(off_model and norm([x, y] - trusted_position) > max_jump)
  # `confidence` and `courtesy` are shares of the top speed: for the model's fit, and for people.
  confidence: where(lost, 0, where(off_model, off_model_pace, 1))
  courtesy: slow_pace + (1 - slow_pace) * clamp((gap_in_front - slow_to) / (slow_from - slow_to), 0, 1)
  caution: confidence * courtesy

  # Gaps from the robot's outline. A walker is a shape in `people` that moves.
  wall_gap: clearance(map, body, x, y, heading) - radius
  obstacle_gap: clearance(obstacles, body, x, y, heading) - radius
  people_gap: clearance(people, body, x, y, heading) - radius
  walker_gap: gap_from(x, y)
  walker_room: people_room + people_room_growth * min((t - at_start(t)) * dt, people_growth_time)
  half_breadth: at_start(radius + max(0, -clearance(body, 0, 0)))

  to_goal: hypot(goal_x - x, goal_y - y)
  to_turn: wrap(where(goal_heading < inf, goal_heading - heading, 0))

  # `finish` is the arc length at which the route is nearest to the goal. The route's own end is
  # preferred, so that a lap does not finish at its start.
  finish: >-
    at_start(where(off_route(length(route), goal_x, goal_y) < distance(route, goal_x, goal_y) + end_tolerance,
                   length(route), progress(route, goal_x, goal_y)))
  reached: advance(route, along, x, y, where(detour, inf, corner_tolerance))
  route_left: max(finish - reached, 0)

  # A detour is the shortest way to a target: a point at which the route is clear again, or the goal.
  # `nearest`, `clear_at` and `target` are arc lengths. `way` is the detour's length, or inf if there is none.
  nearest: at_start(advance(route, along, x, y, inf))
  clear_at: rejoin(route, map, obstacles, nearest, clear_ahead, half_breadth + margin)
  blocked: min(clear_at, finish) > nearest
  target_x: at_start(where(target < finish, route_x(route, target), goal_x))
  target_y: at_start(where(target < finish, route_y(route, target), goal_y))
  to_target: hypot(target_x - x, target_y - y)
  way_margin: half_breadth + detour_margins * margin
  way: travel(map, obstacles, x, y, target_x, target_y, way_margin, reach)
  way_heading: travel_heading(map, obstacles, x, y, target_x, target_y, way_margin, reach)
  shut_in: at_start(way == inf)

constraints:
  walls: wall_gap >= margin + margin_time * sqrt(squared_speed)
  obstacles: obstacle_gap >= margin
  # The factor does not change what is safe. When no action is safe, it makes a violation count for
  # more at speed, so that the robot stops and does not squeeze past.
  people: min(people_gap - margin, (walker_gap - people_margin) * (1 + impact_weight * squared_speed)) >= 0

stage_costs:
  time: time_weight
  room: >-
    wall_weight * shortfall(wall_gap, wall_room) + obstacle_weight * shortfall(obstacle_gap, obstacle_room)
    + people_weight * shortfall(walker_gap, walker_room)
