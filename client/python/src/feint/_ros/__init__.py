"""feint-ros: a ROS 2 node that drives a wheeled base along a route. See docs/ros.md."""

import importlib.util
import sys


def main() -> None:
    if {"-h", "--help"} & set(sys.argv[1:]):
        print("Usage: feint-ros [--ros-args -p NAME:=VALUE ...]\n\n" + (__doc__ or ""))
        return
    if importlib.util.find_spec("rclpy") is None:
        sys.exit(
            "feint-ros: rclpy was not found; source your ROS 2 installation's setup file first"
        )
    from feint._ros import node

    node.run()
