"""What the node needs of topics beyond rclpy's own."""

import importlib
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

RELIABLE = QoSProfile(depth=1)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def best_effort(depth: int) -> Any:
    """A QoS that receives from both reliable and best-effort publishers."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


def optional_type(module: str, name: str) -> Any:
    """A class from a ROS package, or None if the installation lacks it."""
    try:
        return getattr(importlib.import_module(module), name, None)
    except ImportError:
        return None


def _no_event_callbacks() -> Any:
    """Turns off a subscription's default event callbacks.

    They only warn of a QoS mismatch, which the next `match` mends. Jazzy's events executor has been
    reported to crash when a subscription that has them is destroyed.
    """
    name = "SubscriptionEventCallbacks"
    kind = optional_type("rclpy.event_handler", name) or optional_type("rclpy.qos_event", name)
    return kind(use_default_callbacks=False)


class MatchingSubscription:
    """A subscription with the strongest QoS that all of the topic's publishers offer.

    No fixed QoS both receives from every publisher and gets a latched message.
    """

    def __init__(
        self, node: Node, kind: Any, topic: str, take: Callable[[Any], None], depth: int = 1
    ) -> None:
        self._node, self._kind, self._take, self._depth = node, kind, take, depth
        self.topic: str = node.resolve_topic_name(topic)
        self._name = topic
        self._policies: tuple[Any, Any] | None = None
        self._subscription = None

    @property
    def has_had_publishers(self) -> bool:
        return self._policies is not None

    def match(self) -> None:
        """Subscribes anew if the publishers' QoS has changed. Call it periodically."""
        offers = [each.qos_profile for each in self._node.get_publishers_info_by_topic(self.topic)]
        if not offers:
            return
        reliable = all(qos.reliability == ReliabilityPolicy.RELIABLE for qos in offers)
        latched = all(qos.durability == DurabilityPolicy.TRANSIENT_LOCAL for qos in offers)
        policies = (
            ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
            DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE,
        )
        if policies == self._policies:
            return
        if self._subscription is not None:
            self._node.destroy_subscription(self._subscription)
        qos = QoSProfile(depth=self._depth, reliability=policies[0], durability=policies[1])
        self._subscription = self._node.create_subscription(
            self._kind, self._name, self._take, qos, event_callbacks=_no_event_callbacks()
        )
        self._policies = policies
