"""What the node needs of topics beyond rclpy's own."""

import importlib
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

RELIABLE = QoSProfile(depth=1)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def best_effort(depth: int) -> Any:
    """It hears reliable publishers too."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


def optional_type(module: str, name: str) -> Any:
    """None where the installation lacks it."""
    try:
        return getattr(importlib.import_module(module), name, None)
    except ImportError:
        return None


def _no_event_callbacks() -> Any:
    """The default ones only warn of a mismatch, which is about to be mended. Jazzy's events
    executor has been reported to crash when a subscription that has them is destroyed."""
    name = "SubscriptionEventCallbacks"
    kind = optional_type("rclpy.event_handler", name) or optional_type("rclpy.qos_event", name)
    return kind(use_default_callbacks=False)


class MatchingSubscription:
    """No one QoS hears every publisher and also gets a latched message, so this asks for the most
    that all of the topic's publishers offer."""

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
        """Call it now and then."""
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
