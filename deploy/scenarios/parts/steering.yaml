# The navigator for a base that can turn on the spot. It steers for `course` with `remaining` to go.
extends: navigator.yaml

parameters:
  slow_aside: 0.4  # a person at its side counts as this much farther off
  aim_ahead: 0.5  # the point on the route to steer for
  max_offset: 0.5  # farther from the route, it makes a detour
  no_way_length: 100  # counts for a place from which there is no way

  # Near a person the route draws it less, and it steers to pass them at some width.
  give_way_within: 5
  give_way_pull: 0.25
  passing_width: 0.6  # from its side to their centre

let:
  # The target and the reach of a detour move in steps, so that the way need not be solved at every call.
  past_the_route: nearest > finish - margin and to_goal > max_offset or length(route) == 0
  detour: at_start(blocked or past_the_route or pull * off_route(nearest, x, y) > max_offset)
  target: at_start(max(clear_at + rejoin_after, floor(nearest / aim_ahead) * aim_ahead + clear_ahead))
  reach: >-
    at_start(where(not detour, 0, where(length(route) == 0, inf,
                   max(max_detour, 2 * ceil(to_target / 2) + 2))))

  # Making way. `away` points from the nearest person who moves, and `front` is where the base goes.
  away: >-
    where(walker_gap < inf, [gap_from(x + probe, y) - walker_gap, gap_from(x, y + probe) - walker_gap] / probe, 0)
  probe: 0.01
  front: heading
  gap_in_front: walker_gap + slow_aside * (1 + sum(away * [cos(front), sin(front)]))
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
