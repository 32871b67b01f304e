"""A client's channel, which is replaced when a call gets no reply.

A frozen replica looks healthy on the old channel until keepalive gives up on it. It cannot complete
a new handshake, so a new channel passes over it until it recovers.
"""

import math
import threading
import time
from collections.abc import Callable
from typing import Any

from feint import _calls

_SECONDS_BETWEEN_RENEWALS = 1.0


class Channel:
    """A gRPC channel, its RPCs by name, and the number of calls that are using it."""

    def __init__(self, channel: Any) -> None:
        self.grpc = channel
        self.rpcs = _calls.rpcs(channel)
        self.calls = 0


class Channels:
    """The current channel, and replaced ones that calls still use. Threads may share it."""

    def __init__(self, open_channel: Callable[[], Any]) -> None:
        self._open = open_channel
        self._lock = threading.Lock()
        self._current = Channel(open_channel())
        self._in_use = {self._current}
        self._next_renewal = -math.inf

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy opens channels of its own."""
        return Channels, (self._open,)

    def acquire(self) -> Channel:
        with self._lock:
            self._current.calls += 1
            return self._current

    def release(self, channel: Channel, unanswered: bool) -> bool:
        """Ends a call. Returns whether the caller must now close the channel."""
        with self._lock:
            channel.calls -= 1
            if unanswered and channel is self._current and time.monotonic() >= self._next_renewal:
                self._next_renewal = time.monotonic() + _SECONDS_BETWEEN_RENEWALS
                self._current = Channel(self._open())
                self._in_use.add(self._current)
            if channel is self._current or channel.calls > 0:
                return False
            self._in_use.remove(channel)
            return True

    def end(self) -> list[Channel]:
        """The channels to close. No more are opened."""
        with self._lock:
            self._next_renewal = math.inf
            return list(self._in_use)
