"""A stand-in for tf2_ros, which PyPI lacks. It knows single transforms, from a topic."""

from geometry_msgs.msg import TransformStamped


class TransformException(Exception):
    pass


class Buffer:
    def __init__(self):
        self._latest = {}

    def clear(self):
        self._latest.clear()

    def take(self, message):
        """As in tf2, the latest is the one with the greatest stamp."""
        frames = message.header.frame_id, message.child_frame_id
        both = [message, self._latest.get(frames, message)]
        self._latest[frames] = max(both, key=lambda m: (m.header.stamp.sec, m.header.stamp.nanosec))

    def lookup_transform(self, target, source, _):
        if (target, source) not in self._latest:
            raise TransformException(f"nothing links {source} to {target}")
        return self._latest[target, source]


class TransformListener:
    def __init__(self, buffer, node):
        node.create_subscription(TransformStamped, "transform", buffer.take, 10)
