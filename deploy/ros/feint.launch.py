"""Starts feint-ros beside Nav2, with the topics of its usual bring-up. See docs/robots.md."""

from pathlib import Path
from typing import Any

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

ARGUMENTS = {
    "params_file": str(Path(__file__).with_name("feint.yaml")),
    "namespace": "",
    "use_sim_time": "false",
    "map": "local_costmap/costmap",
    "odom": "odom",
    "cmd_vel": "cmd_vel_nav",
}


def generate_launch_description() -> Any:
    topics = [(name, LaunchConfiguration(name)) for name in ("map", "odom", "cmd_vel")]
    node = Node(
        executable="feint-ros",
        namespace=LaunchConfiguration("namespace"),
        parameters=[
            LaunchConfiguration("params_file"),
            {"use_sim_time": LaunchConfiguration("use_sim_time")},
        ],
        remappings=[*topics, ("/tf", "tf"), ("/tf_static", "tf_static")],
        output="screen",
    )
    declared = [
        DeclareLaunchArgument(name, default_value=value) for name, value in ARGUMENTS.items()
    ]
    return LaunchDescription([*declared, node])
