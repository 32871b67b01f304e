"""What the blocking and asyncio clients share: credentials, channel settings and retries."""

import math
import os
import random
import re
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypedDict, cast

import grpc

from feint import _address
from feint._errors import FeintError

DEFAULT_ADDRESS = "127.0.0.1:50051"
LONGEST_TIMEOUT = 365 * 86400  # seconds; a year, which is as good as none

_CHANNEL_SETTINGS: dict[str, int | str] = {
    "grpc.max_receive_message_length": 64 << 20,
    "grpc.max_send_message_length": 64 << 20,
    "grpc.lb_policy_name": "round_robin",
    # Notice a silent peer, and find a restarted replica within the span of one call's retries.
    "grpc.keepalive_time_ms": 10_000,
    "grpc.keepalive_timeout_ms": 10_000,
    "grpc.http2.ping_timeout_ms": 10_000,  # the same, for later releases of grpcio
    "grpc.keepalive_permit_without_calls": 1,
    "grpc.http2.max_pings_without_data": 0,
    "grpc.initial_reconnect_backoff_ms": 100,
    "grpc.max_reconnect_backoff_ms": 500,
    "grpc.dns_min_time_between_resolutions_ms": 500,
    "grpc.service_config_disable_resolution": 1,
    # Without this, a new channel would take over the old one's connections.
    "grpc.use_local_subchannel_pool": 1,
    # gRPC's own retries stop at five attempts, and skip large requests.
    "grpc.enable_retries": 0,
}
_LOOPBACK = re.compile(r"\w+:/*(127\.|\[::1\]|localhost:)", re.IGNORECASE)
# No call is cancelled from this side, so CANCELLED comes from a server that is shutting down.
_RETRIED = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED)

# The pause between attempts doubles from the first to the longest, in seconds.
_FIRST_PAUSE = 0.01
_LONGEST_PAUSE = 1.0
_MOST_DOUBLINGS = 7  # enough to reach the longest; more could overflow
_JITTER_FACTORS = (0.8, 1.2)
# Not the global generator, whose sequence the caller may have seeded.
_JITTER = random.SystemRandom()

_DEADLINE_SLACK = 0.001  # with fewer seconds than this left, the deadline counts as passed

_File = str | os.PathLike[str] | None


class ClientOptions(TypedDict, total=False):
    """The keyword arguments of Client and AsyncClient. Times are in seconds."""

    timeout: float
    """The time a call may take, retries included. Default 10."""
    long_timeout: float
    """The same for `evaluate`, `audit`, `watch` and `register_scenario`. Default 600."""
    max_attempts: int
    """How often a call is sent while the answer is UNAVAILABLE. Default 9."""
    tls: bool
    """Encrypt, and verify the server. Each of the next four implies it."""
    ca_file: _File
    """PEM certificates to trust in place of gRPC's default roots."""
    cert_file: _File
    """The client's PEM certificate, for mutual TLS."""
    key_file: _File
    """That certificate's key."""
    server_name: str | None
    """The name to expect in the server's certificate, if not the address's first host."""
    token: str | None
    """A bearer token."""
    token_file: _File
    """A file that holds a bearer token."""


def _read_pem(name: str, file: _File) -> bytes | None:
    if not file:
        return None
    pem = Path(file).read_bytes()
    if b"-----BEGIN " not in pem:
        raise ValueError(f"{name}: {os.fspath(file)!r} is not in PEM format")
    return pem


def _credentials(options: ClientOptions) -> grpc.ChannelCredentials | None:
    if bool(options.get("cert_file")) != bool(options.get("key_file")):
        raise ValueError("mutual TLS needs both cert_file and key_file")
    if not any(options.get(name) for name in ("tls", "ca_file", "cert_file", "server_name")):
        return None
    return grpc.ssl_channel_credentials(
        root_certificates=_read_pem("ca_file", options.get("ca_file")),
        private_key=_read_pem("key_file", options.get("key_file")),
        certificate_chain=_read_pem("cert_file", options.get("cert_file")),
    )


def _metadata(options: ClientOptions) -> tuple[tuple[str, str], ...]:
    token, file = options.get("token"), options.get("token_file")
    if token and file:
        raise ValueError("give token or token_file, not both")
    if file:
        token = Path(file).read_text(encoding="utf-8-sig", errors="replace")
    elif not token:
        return ()
    # gRPC's own complaint would repeat the token.
    if not re.fullmatch(r"[!-~]+", token.strip()):
        raise ValueError("token: expected one token, in printable ASCII with no spaces")
    return (("authorization", f"Bearer {token.strip()}"),)


class Connection:
    """Checked options, in the forms that gRPC takes. It never changes, so copies share it."""

    def __init__(self, address: str | Sequence[str], options: ClientOptions) -> None:
        if unknown := options.keys() - ClientOptions.__annotations__.keys():
            known = ", ".join(ClientOptions.__annotations__)
            raise TypeError(f"unknown option {min(unknown)!r}; the options are {known}")
        self._address = address if isinstance(address, str) else ",".join(address)
        self._options = {
            name: Path(cast(str, value)).absolute() if name.endswith("_file") and value else value
            for name, value in options.items()
        }
        self.timeout = options.get("timeout", 10.0)
        self.long_timeout = options.get("long_timeout", 600.0)
        self.max_attempts = options.get("max_attempts", 9)
        if self.max_attempts < 1:
            raise ValueError(f"max_attempts: must be at least 1, got {self.max_attempts}")
        self.metadata = _metadata(options)
        self._credentials = _credentials(options)
        self._target = _address.target(self._address)
        self._settings = dict(_CHANNEL_SETTINGS)
        if self._target.authority or _LOOPBACK.match(self._target.uri):
            self._settings["grpc.enable_http_proxy"] = 0
        if name := options.get("server_name") or self._target.authority:
            self._settings["grpc.default_authority"] = name
            self._settings["grpc.ssl_target_name_override"] = name

    def __deepcopy__(self, memo: dict[int, Any]) -> "Connection":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle names the files of keys and tokens, and never holds what is in them."""
        if self._options.get("token"):
            raise TypeError(
                "cannot pickle a client that was given `token`, since the pickle would hold the "
                "secret; give it `token_file`"
            )
        return Connection, (self._address, self._options)

    def open(self, for_asyncio: bool = False) -> Any:
        """A channel of grpc or of grpc.aio."""
        api: Any = grpc.aio if for_asyncio else grpc
        settings = list(self._settings.items())
        if self._credentials is None:
            return api.insecure_channel(self._target.uri, settings)
        return api.secure_channel(self._target.uri, self._credentials, settings)


class Attempts:
    """The deadline and the retries of one call."""

    def __init__(self, connection: Connection, timeout: float | None, long: bool) -> None:
        if timeout is None:
            timeout = connection.long_timeout if long else connection.timeout
        if math.isnan(timeout):
            raise ValueError("timeout: expected a number of seconds, got nan")
        # gRPC overflows on an infinite timeout, and a year serves as well.
        self._deadline = time.monotonic() + min(timeout, LONGEST_TIMEOUT)
        self._max_attempts = connection.max_attempts
        self._failed = 0

    def seconds_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0.0)

    def unanswered(self, error: grpc.RpcError) -> bool:
        """Whether the deadline passed with no reply. A server that gives up says so earlier."""
        timed_out = error.code() == grpc.StatusCode.DEADLINE_EXCEEDED
        return timed_out and self.seconds_left() < _DEADLINE_SLACK

    def pause_after(self, error: grpc.RpcError) -> float:
        """The seconds to wait before the next attempt. Raises FeintError if there is none."""
        self._failed += 1
        # The second attempt is immediate. Jitter keeps a fleet from returning together.
        pause = 0.0
        if self._failed > 1:
            doublings = min(self._failed - 2, _MOST_DOUBLINGS)
            pause = min(_FIRST_PAUSE * 2**doublings, _LONGEST_PAUSE)
        pause *= _JITTER.uniform(*_JITTER_FACTORS)
        exhausted = self._failed >= self._max_attempts or pause >= self.seconds_left()
        if exhausted or error.code() not in _RETRIED:
            raise FeintError(error.code(), error.details() or "") from None
        return pause
