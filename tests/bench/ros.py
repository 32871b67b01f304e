"""What feint-ros itself takes of each period, at 20 Hz with a map of 1,024 by 1,024 cells.

A server computes the actions, so all of the node's processor time is its own work, or ROS's.
"""

import os
import sys
import tempfile
from pathlib import Path

from figures import ROOT, show

sys.path.insert(0, str(ROOT / "tests"))

from harness import Server, ros

RATE = 20
SECONDS = 10


def processor_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def measure(folder: str) -> None:
    from nav_msgs.msg import OccupancyGrid
    from visualization_msgs.msg import MarkerArray
    from world import LATCHED, World, map_of

    world = World(pace=None)
    grid = map_of((20 + 1j, 21 + 2j), origin=-5 - 25j, shape=(1024, 1024))
    maps = world.node.create_publisher(OccupancyGrid, "map", LATCHED)
    maps.publish(grid)

    def publish_a_new_map() -> None:
        beside_the_robot = 560 * 1024 + round((world.place.real + 5) / 0.05)
        grid.data[beside_the_robot] = 100 - grid.data[beside_the_robot]
        maps.publish(grid)

    with Server(folder) as server, world.feint(server=server.address, rate=RATE) as node:

        def share(label: str) -> None:
            world.statuses.clear()
            before = processor_seconds(node.pid)
            world.wait(SECONDS)
            used = processor_seconds(node.pid) - before
            show(label, used / SECONDS, "periods", most=0.2)
            show("  stops and warnings", sum(": " in each for each in world.statuses), "")

        world.until(maps.get_subscription_count)
        world.plan(45)
        world.until_moving()
        share("a map that stays, and odometry at 50 Hz")
        world.every(0.2, publish_a_new_map)
        share("a new map five times a second")
        world.every(1, lambda: world.plan(45))
        share("and a new route of 600 poses each second")
        world.node.create_subscription(MarkerArray, "feint/sampled_paths", lambda _: None, 1)
        share("and someone who looks at the markers")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        measure(sys.argv[1])
    else:
        with tempfile.TemporaryDirectory() as scratch:
            ros.run(__file__, scratch, folder=scratch)
