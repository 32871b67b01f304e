# The navigator for a base that can turn on the spot. It gives the base `course`, the direction to
# drive in, `remaining`, the distance to go, and `offset`, the distance from the route that costs.
extends: navigator.yaml

parameters:
  slow_aside: 0.4     # for slowing, a person at the side counts as this much farther off; behind, twice
  aim_ahead: 0.5      # how far ahead on the route the robot aims
  max_offset: 0.5     # farther than this from the route, it makes a detour
  reach_step: 2       # the search for a far target's detour grows in steps of this length
  no_way_length: 100  # the length that stands in for a detour's where there is no way

  # Within `give_way_within` of a walker, the pull of the route falls to the share `give_way_pull`, and
  # the robot moves aside to pass them.
  give_way_within: 5
  give_way_pull: 0.25
  passing_width: 0.6  # from the robot's side to the walker's centre

let:
  # The target and the reach of a detour move in steps, so that the way need not be solved at every call.
  past_the_route: nearest > finish - margin and to_goal > max_offset or length(route) == 0
  detour: at_start(blocked or past_the_route or pull * off_route(nearest, x, y) > max_offset)
  target: at_start(max(clear_at + rejoin_after, floor(nearest / aim_ahead) * aim_ahead + clear_ahead))
  reach: >-
    at_start(where(not detour, 0, where(length(route) == 0, inf,
                   max(max_detour, reach_step * ceil(to_target / reach_step) + reach_step))))

  # Making way. `away` is the gradient of `walker_gap`, by differences over `probe`, so it points away
  # from the nearest walker. `front` is the direction in which the base moves.
  away: >-
    where(walker_gap < inf, [gap_from(x + probe, y) - walker_gap, gap_from(x, y + probe) - walker_gap] / probe, 0)
  probe: 0.01
  front: heading
  gap_in_front: walker_gap + slow_aside * (1 + sum(away * [cos(front), sin(front)]))
  pull: at_start(where(walker_gap < give_way_within, give_way_pull, 1))
  onwards: (ahead_point - here) / aim_ahead
  leftwards: "[-onwards[1], onwards[0]]"
  # `passing_gap` is how far the robot is to the left of the walker, across the route. If the walker is
  # ahead, `swerve` is the further shift to the left, or to the right if negative, that passing needs.
  passing_gap: sum(away * leftwards) * (walker_gap + 2 * half_breadth)
  swerve: >-
    where(walker_gap < give_way_within and sum(away * onwards) < 0,
          where(passing_gap > 0, 1, -1) * max(half_breadth + passing_width - abs(passing_gap), 0), 0)

  # The robot aims at a point ahead on the route, shifted to make way, or near the end at the goal.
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
