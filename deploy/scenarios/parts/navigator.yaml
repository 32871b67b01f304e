# What the ready bases share: where to head along a route, the way round what blocks it, and the room
# to keep from walls, obstacles and people. Metres, radians and seconds. docs/robots.md explains it.
#
# A base extends this, has the states x, y and heading, and defines `squared_speed`. It steers for
# `course` with `remaining` to go, and scales its top speed by `caution`.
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

  # What the constraints keep.
  radius: 0.22        # added to `body`
  margin: 0.02        # from everything
  margin_time: 0.02   # more from walls, for each m/s
  people_margin: 0.1  # from the shapes in `people` that move
  impact_weight: 1000

  # What it costs to come nearer than some room. A person's room grows with the time ahead.
  wall_room: 0.15
  wall_weight: 100
  obstacle_room: 0.3
  obstacle_weight: 6
  people_room: 0.3
  people_room_growth: 0.22  # each second
  people_growth_time: 2
  people_weight: 20
  time_weight: 1

  # Near a person the route draws it less, and it steers to pass them at some width.
  give_way_within: 5
  give_way_pull: 0.25
  passing_width: 0.6  # from its side to their centre

  # People may turn at any time, so its top speed falls between two gaps, to a share of it.
  slow_from: 2.5
  slow_to: 0.25
  slow_pace: 0.08
  slow_aside: 0.4  # a person at its side counts as this much farther off

  # The route.
  aim_ahead: 0.5         # the point on it to steer for
  corner_tolerance: 0.3  # how near a sharp corner counts as reached
  start_tolerance: 1     # a robot this much farther from its start than from any of it begins there
  end_tolerance: 0.2     # the same for the goal and its end

  # Detours.
  max_offset: 0.5    # farther from the route, it makes one
  clear_ahead: 1.5   # it does so too unless this much of the route is clear
  rejoin_after: 0.7  # past the obstacle
  max_detour: 5
  no_way_length: 100  # counts for a place from which there is no way

  # Off its model it slows to this share of its speed. If its pose has jumped, it holds.
  off_model_pace: 0.35
  max_jump: 0.5

  pose_noise: 0.02
  heading_noise: 0.01
  pose_drift: 0.006  # in a second, besides what the motors do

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
  off_route: {arguments: [s, px, py], value: "hypot(route_x(route, s) - px, route_y(route, s) - py)"}
  on_route: {arguments: [s], value: "[route_x(route, s), route_y(route, s)]"}
  gap_from: {arguments: [px, py], value: "moving_clearance(people, body, px, py, heading) - radius"}
  shortfall: {arguments: [gap, wanted], value: "max(wanted - gap, 0)^2"}

sizes: {trusted_position: 2}
memory:
  along:
    initial: where(off_route(0, x, y) < distance(route, x, y) + start_tolerance, 0, progress(route, x, y))
    next: where(lost, along, reached)
  trusted_position:
    initial: [x, y]
    next: where(lost, trusted_position, [x, y])

let:
  lost: at_start(off_model and norm([x, y] - trusted_position) > max_jump)
  confidence: where(lost, 0, where(off_model, off_model_pace, 1))
  caution: confidence * courtesy

  wall_gap: clearance(map, body, x, y, heading) - radius
  obstacle_gap: clearance(obstacles, body, x, y, heading) - radius
  people_gap: clearance(people, body, x, y, heading) - radius
  walker_gap: gap_from(x, y)
  walker_room: people_room + people_room_growth * min((t - at_start(t)) * dt, people_growth_time)
  half_breadth: at_start(radius + max(0, -clearance(body, 0, 0)))

  to_goal: hypot(goal_x - x, goal_y - y)
  to_turn: wrap(where(goal_heading < inf, goal_heading - heading, 0))

  # The route ends where it is nearest to the goal, and a lap does not end at its start.
  finish: >-
    at_start(where(off_route(length(route), goal_x, goal_y) < distance(route, goal_x, goal_y) + end_tolerance,
                   length(route), progress(route, goal_x, goal_y)))
  reached: advance(route, along, x, y, where(detour, inf, corner_tolerance))
  route_left: max(finish - reached, 0)

  # A detour is the shortest way to a target: a point at which the route is clear again, or the goal.
  # The target and the reach move in steps, so that the way need not be solved at every call.
  nearest: at_start(advance(route, along, x, y, inf))
  clear_at: rejoin(route, map, obstacles, nearest, clear_ahead, half_breadth + margin)
  blocked: min(clear_at, finish) > nearest
  past_the_route: nearest > finish - margin and to_goal > max_offset or length(route) == 0
  detour: at_start(blocked or past_the_route or pull * off_route(nearest, x, y) > max_offset)
  target: at_start(max(clear_at + rejoin_after, floor(nearest / aim_ahead) * aim_ahead + clear_ahead))
  target_x: at_start(where(target < finish, route_x(route, target), goal_x))
  target_y: at_start(where(target < finish, route_y(route, target), goal_y))
  to_target: hypot(target_x - x, target_y - y)
  reach: >-
    at_start(where(not detour, 0, where(length(route) == 0, inf,
                   max(max_detour, 2 * ceil(to_target / 2) + 2))))
  way_margin: half_breadth + 2 * margin
  way: travel(map, obstacles, x, y, target_x, target_y, way_margin, reach)
  way_heading: travel_heading(map, obstacles, x, y, target_x, target_y, way_margin, reach)
  shut_in: at_start(way == inf)

  # Making way. `away` points from the nearest person who moves, and `front` is where the base goes.
  away: >-
    where(walker_gap < inf, [gap_from(x + probe, y) - walker_gap, gap_from(x, y + probe) - walker_gap] / probe, 0)
  probe: 0.01
  front: heading
  gap_in_front: walker_gap + slow_aside * (1 + sum(away * [cos(front), sin(front)]))
  courtesy: slow_pace + (1 - slow_pace) * clamp((gap_in_front - slow_to) / (slow_from - slow_to), 0, 1)
  pull: at_start(where(walker_gap < give_way_within, give_way_pull, 1))
  onwards: (ahead_point - here) / aim_ahead
  leftwards: "[-onwards[1], onwards[0]]"
  passing_gap: sum(away * leftwards) * (walker_gap + 2 * half_breadth)
  swerve: >-
    where(walker_gap < give_way_within and sum(away * onwards) < 0,
          where(passing_gap > 0, 1, -1) * max(half_breadth + passing_width - abs(passing_gap), 0), 0)

  aim: reached + aim_ahead
  here: on_route(reached)
  ahead_point: on_route(aim)
  shift: (1 - pull) * ([x, y] - here) + swerve * leftwards
  to_aim: where(aim < finish, ahead_point + shift, [goal_x, goal_y]) - [x, y]
  aim_heading: atan2(to_aim[1], to_aim[0])
  course: where(detour, way_heading, aim_heading)
  remaining: >-
    where(detour, where(way < max_offset, to_target, min(way, no_way_length + to_target)) + max(finish - target, 0),
          where(aim < finish, route_left, to_goal))
  offset: where(detour, 0, pull * off_route(reached, x, y))

constraints:
  walls: wall_gap >= margin + margin_time * sqrt(squared_speed)
  obstacles: obstacle_gap >= margin
  # Where nothing is safe, the factor makes it better to be touched at rest than to squeeze past.
  people: min(people_gap - margin, (walker_gap - people_margin) * (1 + impact_weight * squared_speed)) >= 0

stage_costs:
  time: time_weight
  room: >-
    wall_weight * shortfall(wall_gap, wall_room) + obstacle_weight * shortfall(obstacle_gap, obstacle_room)
    + people_weight * shortfall(walker_gap, walker_room)
