"""What feint-ros does with its topics and parameters. test_node.py runs each story."""

import math
import signal
import sys

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import TransformStamped
from harness import Server
from nav_msgs.msg import OccupancyGrid, Odometry, Path
from rcl_interfaces.srv import DescribeParameters, SetParameters
from rclpy.parameter import Parameter
from rclpy.qos import QoSProfile, ReliabilityPolicy
from visualization_msgs.msg import MarkerArray
from world import World, map_of, odometry_of, path_through, stamp

PILLAR = (1.3 - 0.2j, 1.7 + 0.2j)
RADIUS = 0.22


def troubles(world):
    """A busy machine may make a call late, and that is no fault of the node's."""
    late = ("DEADLINE", "deadline")
    return [each for each in world.statuses if ": " in each and not any(w in each for w in late)]


def publish_transforms(world, shift, target="map", source="odom"):
    """`shift()` gives the translation, or None to send nothing."""
    publisher = world.node.create_publisher(TransformStamped, "transform", 10)

    def publish():
        if (at := shift()) is not None:
            message = TransformStamped(child_frame_id=source)
            message.header.frame_id, message.header.stamp = target, stamp(world.now + 0.1)
            message.transform.translation.x, message.transform.translation.y = at.real, at.imag
            publisher.publish(message)

    world.every(0.1, publish)


def over_a_server_in_real_time(folder):
    world, plans = World(pace=None), []
    world.node.create_subscription(Path, "local_plan", plans.append, 1)
    world.publish_map(PILLAR, origin=-50 - 30j, shape=(1100, 1400))  # more than a request holds
    with Server(folder) as server, world.feint(server=server.address):
        world.plan(3)
        world.until(lambda: world.place.real > 1.9)
        world.plan(2.6 + 1j)
        world.until_stopped("arrived")
        assert abs(world.place - (2.6 + 1j)) < 0.25
        assert RADIUS < world.least_gap(PILLAR) < 0.7
        assert plans[0].header.frame_id == "map" and len(plans[0].poses) > 10

        world.plan(2.6 + 15j)
        world.until_moving()
        server.kill()
        world.until_stopped("UNAVAILABLE")


def it_stops_for_each_cause_and_resumes_gently(_):
    from map_msgs.msg import OccupancyGridUpdate
    from nav2_msgs.msg import SpeedLimit

    world = World(stamped=True)
    updates = world.node.create_publisher(OccupancyGridUpdate, "map_updates", 10)
    people = world.node.create_publisher(Odometry, "people", 10)
    limits = world.node.create_publisher(SpeedLimit, "speed_limit", 10)

    def stops(status, mend):
        world.until_stopped(status)
        world.until_at_rest()
        world.commands.clear()
        mend()
        world.until_moving()
        assert next(each[0] for each in world.commands if each[0]) < 0.13

    def with_odometry(alter):
        return lambda: setattr(world, "alter_odometry", lambda message: alter(message))

    def changed(change):
        def alter(message):
            change(message)
            return message

        return alter

    with world.feint(stamped=True, map_timeout=600) as node:
        world.plan(24)
        world.until_stopped("no map has come")
        maps = world.publish_map()
        world.until_moving()
        for alter, status in [
            (lambda _: None, "the odometry is stale"),
            (changed(lambda m: setattr(m.header, "stamp", stamp(world.now - 2))), "its stamp"),
            (changed(lambda m: setattr(m.header, "stamp", stamp(world.now + 600))), "the future"),
            (changed(lambda m: setattr(m.twist.twist.linear, "x", math.nan)), "not a number"),
            (changed(lambda m: setattr(m.header, "frame_id", "elsewhere")), "'elsewhere'"),
        ]:
            with_odometry(alter)()
            stops(status, with_odometry(lambda message: message))

        maps.publish(OccupancyGrid())
        stops("the map is empty", lambda: maps.publish(map_of()))
        updates.publish(OccupancyGridUpdate(x=599, width=2, height=1, data=[0, 0]))
        stops("an update of the map does not fit", lambda: maps.publish(map_of()))
        limits.publish(SpeedLimit(speed_limit=-1.0))
        stops("the speed limit is -1", lambda: limits.publish(SpeedLimit()))
        nobody = complex(math.inf, 0), 0, (0, 0, 0), "map"
        world.every(0.1, lambda: people.publish(odometry_of(*nobody, world.now, "a")))
        stops("the person 'a' is not a number", world.each_tick.clear)
        world.plans.publish(broken := path_through(0, 1))
        broken.poses[3].pose.position.x = math.nan
        world.plans.publish(broken)
        stops("the route has a pose that is not a number", lambda: world.plan(24))

        node.send_signal(signal.SIGTERM)
        world.until_stopped("shut down")
        assert node.wait() == 0


def it_exits_on_a_wrong_setting(_):
    world = World()
    for wrong in [
        {"scenario": "pendulum"},
        {"rate": 0},
        {"parameters.max_sped": 1},
        {"route_source": "action"},  # this story has no nav2_msgs
    ]:
        with world.feint(first="import sys; sys.modules['nav2_msgs'] = None", **wrong) as node:
            world.until(lambda node=node: node.poll() is not None)
            assert node.returncode == 1, wrong


def omni_follows_the_plan_and_not_its_own_world(_):
    world = World()
    wall = (3 - 5j, 3.2 + 1j)
    with world.feint(scenario="omni"):
        world.plan(2.4)  # through its file's pallet, and with no map, as it has none of its own
        world.until_stopped("arrived")
        assert max(abs(place.imag) for place in world.track) < 0.15
        maps = world.publish_map(wall)
        world.until(maps.get_subscription_count)
        world.plan(2.4 + 1.2j, 4 + 1.2j, 4)  # too near to the wall's end
        world.until_moving()
        world.until_stopped("arrived")
        assert abs(world.place - 4) < 0.15 and world.least_gap(wall) > 0.3


def it_hears_any_map_and_its_updates_and_misses_them(_):
    from map_msgs.msg import OccupancyGridUpdate

    world = World()
    fleeting = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
    maps = world.node.create_publisher(OccupancyGrid, "costmap", fleeting)
    updates = world.node.create_publisher(OccupancyGridUpdate, "costmap_updates", 10)
    with world.feint("-r", "map:=costmap"):
        world.until(lambda: maps.get_subscription_count() and updates.get_subscription_count())
        world.every(0.2, lambda: maps.publish(map_of(shape=(140, 400))))
        world.plan(14)
        world.until_moving()
        world.each_tick.clear()
        box = OccupancyGridUpdate(x=150, y=96, width=8, height=8, data=[100] * 64)
        world.every(0.2, lambda: updates.publish(box))
        world.until(lambda: world.place.real > 4)
        assert world.least_gap((2.5 - 0.2j, 2.9 + 0.2j)) > RADIUS
        world.each_tick.clear()
        world.until_stopped("the map is stale")


def it_keeps_simulated_time(_):
    world = World()
    world.publish_map()
    world.odometry_frame, world.odometry_ticks, shift = "odom", 5, 0j
    publish_transforms(world, lambda: shift)
    with world.feint():
        world.wait(0.5)
        world.plan(24)
        world.until_moving()
        world.statuses.clear()
        world.pace = 0.1
        world.wait(0.5)
        world.pace = 3
        world.wait(1)
        assert not troubles(world)

        # The transforms stop as the clock is set back, and the last must not pass for new.
        world.now, shift = 0.0, None
        world.until_stopped("there is no transform")
        shift = 0j
        world.until_moving()
        shift = None
        world.until_stopped("the transform is stale")


def it_rolls_late_odometry_forward(_):
    world = World()
    walls = [
        (-1 + 0.45j, 3.55 + 0.6j),
        (3.4 + 0.45j, 3.55 + 4j),
        (-1 - 0.6j, 4.6 - 0.45j),
        (4.45 - 0.6j, 4.6 + 4j),
    ]
    world.publish_map(*walls)
    world.odometry_latency = 0.4
    with world.feint(**{"parameters.max_speed": 1}):
        world.wait(2)
        world.plan(4, 4 + 3j)
        world.until_moving()
        world.statuses.clear()
        world.until_stopped("arrived")
        assert world.least_gap(*walls) > RADIUS
        assert not any("off its model" in each for each in world.statuses), world.statuses


def progress_outlasts_a_drifting_transform(_):
    """The route passes its start, where a robot that had lost its place would begin again."""
    world = World()
    world.publish_map(frame="odom")
    world.odometry_frame, started = "odom", world.now
    publish_transforms(world, lambda: 0.01j * (world.now - started), "odom", "map")
    with world.feint():
        world.wait(0.5)
        world.plan(2, 2 + 1.5j, 1.5j, -1.5j)
        world.until_stopped("arrived")
        track = np.array(world.track)
        assert np.count_nonzero(np.diff(track.real > 1.2)) == 2
        assert abs(world.place - (-1.5j + 0.01j * (world.now - started))) < 0.25


def it_obeys_a_speed_limit_and_keeps_clear_of_people(_):
    from nav2_msgs.msg import SpeedLimit

    world = World()
    world.publish_map()
    limits = world.node.create_publisher(SpeedLimit, "speed_limit", 10)
    people = world.node.create_publisher(Odometry, "people", 10)
    with world.feint():
        world.plan(24)
        world.until_moving()
        for limit, top in [
            (SpeedLimit(speed_limit=0.3), 0.3),
            (SpeedLimit(speed_limit=50.0, percentage=True), 0.4),
            (SpeedLimit(), 0.8),
        ]:
            limits.publish(limit)
            world.wait(1.5)
            world.commands.clear()
            world.wait(1)
            assert top - 0.05 < max(each[0] for each in world.commands) < top + 1e-6

        gaps, start, met_at = [], world.place.real + 6, world.now

        def walk():
            at = complex(start - 0.6 * (world.now - met_at))
            people.publish(odometry_of(at, math.pi, (0.6, 0, 0), "map", world.now, "walker"))
            gaps.append(abs(at - world.place) - RADIUS - 0.3)

        world.every(0.1, walk)
        world.wait(10)
        assert 0.05 < min(gaps) < 1.5 and gaps[-1] > 2


def it_is_tuned_and_watched_while_it_drives(_):
    world, markers, reports = World(), [], []
    faint = (2 - 5j, 2.2 + 5j)
    world.publish_map(faint, value=50)
    world.node.create_subscription(MarkerArray, "feint/sampled_paths", markers.append, 1)
    world.node.create_subscription(DiagnosticArray, "/diagnostics", reports.append, 10)
    setter = world.node.create_client(SetParameters, "feint/set_parameters")
    describer = world.node.create_client(DescribeParameters, "feint/describe_parameters")

    def refusal(name, value):
        request = SetParameters.Request(
            parameters=[Parameter(name, value=value).to_parameter_msg()]
        )
        (result,) = world.result_of(setter.call_async(request)).results
        return None if result.successful else result.reason

    with world.feint(**{"parameters.max_speed": 1}):
        world.until(lambda: setter.service_is_ready() and describer.service_is_ready())
        names = ["occupied_from", "parameters.lag", "parameters.radius", "stamped"]
        asked = describer.call_async(DescribeParameters.Request(names=names))
        cells, lag, radius, stamped = world.result_of(asked).descriptors
        assert cells.floating_point_range[0].to_value == 100 and "obstacle" in cells.description
        assert lag.floating_point_range[0].to_value == 0.8
        assert stamped.read_only and not radius.read_only

        assert "read-only" in refusal("stamped", True)
        assert "expected a number" in refusal("parameters.radius", "wide")
        assert "expected 0.001 to 100" in refusal("occupied_from", 500)
        assert "stddev" in refusal("parameters.max_speed", -1.0)
        for name, value in [("occupied_from", 40), ("parameters.radius", 0.5)]:
            assert refusal(name, value) is None
        world.plan(24)
        world.until(lambda: "stopped making progress" in world.status)
        assert 0.5 < world.least_gap(faint) < 1.9

        assert (
            refusal("parameters.max_speed", 0.35) is None and refusal("occupied_from", 65) is None
        )
        world.until(lambda: world.place.real > 3)
        assert 0.3 < max(each[0] for each in world.commands[-10:]) <= 0.35

        (lines,) = markers[-1].markers
        assert lines.header.frame_id == "map" and len(lines.points) > 100
        assert abs(complex(lines.points[0].x, lines.points[0].y) - world.place) < 0.3
        levels = {report.status[0].level for report in reports}
        assert {DiagnosticStatus.OK, DiagnosticStatus.WARN} <= levels
        values = {pair.key: pair.value for pair in reports[-1].status[0].values}
        assert abs(float(values["speed_gain"].split()[0]) - 1) < 0.1


if __name__ == "__main__":
    globals()[sys.argv[1]](sys.argv[2])
