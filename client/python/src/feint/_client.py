"""The blocking client."""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import TYPE_CHECKING

import grpc

from feint import _native
from feint._calls import Call, Result
from feint._channels import Channels
from feint._connection import DEFAULT_ADDRESS, Attempts, ClientOptions, Connection
from feint._errors import FeintError
from feint._jobs import Site
from feint._service import Service
from feint.v1 import controller_pb2

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Client(Service):
    """Calls feint-server. Any number of threads may share one.

    `address` is HOST or HOST:PORT, several of those in a list or with commas between, or a gRPC
    target such as unix:PATH. Calls go in turn to every replica that is up, counting each address
    of a DNS name. A call that fails raises FeintError. Each takes a `timeout` in seconds, which
    replaces the client's. A copy or a pickle makes its own connections.
    """

    def __init__(
        self, address: str | Sequence[str] = DEFAULT_ADDRESS, **options: Unpack[ClientOptions]
    ) -> None:
        self._connect(Connection(address, options))

    @classmethod
    def _over(cls, connection: Connection) -> Client:
        """A client with channels of its own, from options that are already checked."""
        client = cls.__new__(cls)
        client._connect(connection)
        return client

    def _connect(self, connection: Connection) -> None:
        super().__init__()
        self._connection = connection
        self._channels = Channels(connection.open)

    def close(self) -> None:
        """Drops the connections."""
        for channel in self._channels.end():
            channel.grpc.close()

    def _site(self, scenario_id: str, revision: str, timeout: float | None) -> Site:
        native = _native.load("simulate, a report or an audit of a file")
        scenario = self.get_scenario(scenario_id, revision=revision).scenario
        source = native.Source.parse("", scenario.SerializeToString())

        def send(rpc: str, request: bytes) -> tuple[int, bytes | str]:
            """Returns 0 and the serialised reply, or a status code and its message."""
            message = getattr(controller_pb2, f"{rpc}Request").FromString(request)
            call = Call(
                rpc, message, lambda reply: reply.SerializeToString(), long=rpc != "ComputeAction"
            )
            try:
                return 0, self._send(call, timeout)
            except FeintError as error:
                return error.code.value[0], error.message

        return Site(native.Model.compile(source, native.ModelOptions([], [], b"")), send=send)

    def _send(self, call: Call[Result], timeout: float | None) -> Result:
        attempts = Attempts(self._connection, timeout, call.long)
        while True:
            channel, unanswered = self._channels.acquire(), False
            try:
                response = channel.rpcs[call.rpc](
                    call.request,
                    timeout=attempts.seconds_left(),
                    metadata=self._connection.metadata,
                )
                return call.convert(response)
            except grpc.RpcError as error:
                unanswered = attempts.unanswered(error)
                pause = attempts.pause_after(error)
            finally:
                if self._channels.release(channel, unanswered):
                    channel.grpc.close()
            time.sleep(pause)
