"""Turns an address into the target of one gRPC channel that reaches every replica."""

import re
import socket
from typing import NamedTuple

_SCHEMES = ("dns:", "ipv4:", "ipv6:", "unix:", "unix-abstract:")
_ENTRY = re.compile(r"(\[[^\]/\s]+\]|[^\[\]:/\s]+)(?::([0-9]{1,5}))?")
_DEFAULT_PORT = 50051


class Target(NamedTuple):
    uri: str
    # For a list, whose URI is no name: the host to call the replicas by.
    authority: str | None = None


def _split(entry: str) -> tuple[str, int]:
    match = _ENTRY.fullmatch(entry.strip())
    if not match or not 0 < (port := int(match[2] or _DEFAULT_PORT)) < 65536:
        raise ValueError(f"address: expected HOST:PORT or [IPV6]:PORT, got {entry!r}")
    return match[1], port


def _resolve(host: str) -> list[str]:
    try:
        found = socket.getaddrinfo(host.strip("[]"), None, type=socket.SOCK_STREAM)
    except OSError as error:
        raise ValueError(f"address: cannot resolve {host!r}: {error}") from None
    return sorted({str(address[0]) for *_, address in found})


def target(address: str) -> Target:
    if address.startswith(_SCHEMES):
        return Target(address)
    entries = [_split(entry) for entry in address.split(",")]
    first_host, first_port = entries[0]
    if len(entries) == 1:
        return Target(f"dns:///{first_host}:{first_port}")
    # gRPC takes a list only of numeric addresses, all of one family.
    replicas = [(ip, port) for host, port in entries for ip in _resolve(host)]
    if not any(":" in ip for ip, _ in replicas):
        return Target("ipv4:" + ",".join(f"{ip}:{port}" for ip, port in replicas), first_host)
    mapped = (f"[{ip if ':' in ip else '::ffff:' + ip}]:{port}" for ip, port in replicas)
    return Target("ipv6:" + ",".join(mapped), first_host)
