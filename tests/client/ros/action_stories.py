"""feint-ros as the server of `follow_path`. test_node.py runs each in a network of its own."""

import signal
import sys

from action_msgs.msg import GoalStatus
from harness import ROOT
from nav2_msgs.action import FollowPath, FollowPathHumble
from nav_msgs.msg import OccupancyGrid, Path
from rclpy.action import ActionClient
from world import LATCHED, World, map_of, path_through

# Its definition of the action, and its only executor.
AS_HUMBLE = (
    "import sys, nav2_msgs.action as a; a.FollowPath = a.FollowPathHumble; "
    "sys.modules['rclpy.experimental'] = None"
)


class Tree:
    """What Nav2's behaviour tree does with the action."""

    def __init__(self, world, kind=FollowPath):
        self.world, self.kind, self.feedback = world, kind, []
        self.client = ActionClient(world.node, kind, "follow_path")

    def send(self, path):
        self.world.until(self.client.server_is_ready)
        goal = self.kind.Goal(path=path, controller_id="FollowPath")
        sent = self.client.send_goal_async(goal, lambda m: self.feedback.append(m.feedback))
        handle = self.world.result_of(sent)
        assert handle.accepted
        return handle, handle.get_result_async()

    def follow(self, *corners, **options):
        return self.send(path_through(self.world.place, *corners, **options))

    def outcome(self, goal):
        return self.world.result_of(goal[1])

    def expect_error(self, goal, code, phrase):
        outcome = self.outcome(goal)
        assert outcome.status == GoalStatus.STATUS_ABORTED
        if self.kind is FollowPath:
            assert outcome.result.error_code == getattr(outcome.result, code), outcome.result
            assert phrase in outcome.result.error_msg
        self.world.until_stopped(phrase)


def goals_are_replaced_cancelled_and_reached(_, kind=FollowPath, first="pass"):
    world = World()
    world.publish_map()
    tree = Tree(world, kind)
    with world.feint(first=first) as node:
        world.until(tree.client.server_is_ready)
        world.wait(1)
        world.plan(5)  # as when a planner is merely asked
        world.wait(1.5)
        assert not world.commands

        old = tree.follow(20)
        world.until_moving()
        world.commands.clear()
        new = tree.follow(20 + 2j)
        assert tree.outcome(old).status == GoalStatus.STATUS_ABORTED
        world.wait(1)
        assert sum(each[0] == 0 for each in world.commands) < 2, "it stopped between the goals"

        world.result_of(new[0].cancel_goal_async())
        assert tree.outcome(new).status == GoalStatus.STATUS_CANCELED
        world.until_stopped("cancelled")
        world.until_at_rest()

        tree.feedback.clear()
        end = world.place + 2
        outcome = tree.outcome(tree.follow(end))
        assert outcome.status == GoalStatus.STATUS_SUCCEEDED
        assert getattr(outcome.result, "error_code", 0) == 0 and abs(world.place - end) < 0.25
        distances = [each.distance_to_goal for each in tree.feedback]
        assert distances == sorted(distances, reverse=True)
        assert distances[0] > 1.9 and distances[-1] < 0.3
        assert 0.5 < max(each.speed for each in tree.feedback) < 0.9

        tree.expect_error(tree.send(Path()), "INVALID_PATH", "the route is empty")
        last = tree.follow(20)
        world.until_moving()
        node.send_signal(signal.SIGTERM)
        assert tree.outcome(last).status == GoalStatus.STATUS_ABORTED


def so_they_are_on_humble(folder):
    goals_are_replaced_cancelled_and_reached(folder, FollowPathHumble, AS_HUMBLE)


def goals_fail_with_nav2s_codes(_):
    """With the parameter file that is shipped."""
    world = World()
    maps = world.node.create_publisher(OccupancyGrid, "map", LATCHED)
    walls = [(1.5 - 5j, 1.7 + 5j)]
    world.every(0.2, lambda: maps.publish(map_of(*walls, shape=(800, 300), origin=-5 - 20j)))
    tree = Tree(world)
    with world.feint("--params-file", ROOT / "deploy/ros/feint.yaml"):
        world.until(maps.get_subscription_count)
        tree.expect_error(tree.follow(5, frame="elsewhere"), "TF_ERROR", "'elsewhere'")

        # A new goal in every second must not hide the stall.
        walls[0] = (1.5 - 20j, 1.7 + 20j)
        goal = tree.follow(5)
        while not goal[1].done():
            assert len(tree.feedback) < 600
            goal = tree.follow(5)
            world.wait(1)
        tree.expect_error(goal, "FAILED_TO_MAKE_PROGRESS", "stopped making progress")

        walls.append((world.place - 1 - 1j, world.place + 1 + 1j))
        world.wait(0.5)
        tree.expect_error(tree.follow(-4), "NO_VALID_CONTROL", "walls")

        world.each_tick.clear()
        world.wait(2)
        tree.expect_error(tree.follow(-4), "CONTROLLER_TIMED_OUT", "the map is stale")


def the_plan_topic_can_be_chosen(_):
    world = World()
    world.publish_map()
    tree = Tree(world)
    with world.feint(route_source="plan"):
        world.plan(1)
        world.until_stopped("arrived")
        assert not tree.client.server_is_ready()


if __name__ == "__main__":
    globals()[sys.argv[1]](sys.argv[2])
