# feint-ros in the place of Nav2's controller. docs/ros.md explains each parameter.
/**/feint:
  ros__parameters:
    scenario: diff-drive  # or omni, or the path of your own file
    route_source: action
    rate: 10.0
    stamped: false  # true from Kilted on
    use_goal_heading: true

    # For a rolling local costmap, whose lethal cells are 100. Feint keeps its own distance from them.
    occupied_from: 100.0
    unknown_is_free: true
    map_timeout: 2.0

    parameters:
      radius: 0.22
      max_speed: 0.5
      max_accel: 1.0
      max_turn_rate: 1.5
      goal_tolerance: 0.2
