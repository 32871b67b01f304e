"""The asyncio client."""

from __future__ import annotations

import asyncio
import functools
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import grpc

from feint import _calls
from feint._calls import Call, Result
from feint._channels import Channels
from feint._client import Client
from feint._connection import DEFAULT_ADDRESS, Attempts, ClientOptions, Connection
from feint._errors import FeintError
from feint._labels import Arguments, Layout, Vector, are_labelled
from feint._layouts import Layouts, revision_in, unless_outdated
from feint._requests import ActionOptions, AuditOptions, EvaluateOptions, WatchOptions
from feint._results import ActionResponse, AuditResponse, EvaluateResponse, Path, WatchResponse
from feint._scenarios import ScenarioLike, registration
from feint.v1 import controller_pb2, registry_pb2

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack


class AsyncClient:
    """Client for asyncio, with the same arguments and methods.

    Make it inside the event loop that will use it. Any number of tasks may share one, and
    cancelling a task stops its call on the server.
    """

    def __init__(
        self, address: str | Sequence[str] = DEFAULT_ADDRESS, **options: Unpack[ClientOptions]
    ) -> None:
        self._connection = Connection(address, options)
        self._channels = Channels(functools.partial(self._connection.open, for_asyncio=True))
        self._layouts = Layouts()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: Any) -> None:
        await self.close()

    async def close(self) -> None:
        for channel in self._channels.end():
            await channel.grpc.close()

    async def compute_action(
        self,
        scenario_id: str,
        state: Vector,
        *,
        timeout: float | None = None,
        **options: Unpack[ActionOptions],
    ) -> ActionResponse:
        arguments: Arguments = {"state": state, **options}
        if are_labelled(arguments):
            # Try the cached layout first. If it proves outdated, fetch a new one and send again.
            if layout := self._layouts.get(scenario_id, revision_in(arguments)):
                with unless_outdated():
                    call = _calls.compute_action(scenario_id, layout.order(arguments))
                    if (response := await self._send(call, timeout)).revision == layout.revision:
                        return response
            arguments = await self._in_order(scenario_id, arguments, timeout)
        return await self._send(_calls.compute_action(scenario_id, arguments), timeout)

    async def batch_compute_actions(
        self,
        requests: Iterable[controller_pb2.ComputeActionRequest],
        *,
        timeout: float | None = None,
    ) -> list[ActionResponse | FeintError]:
        return await self._send(_calls.batch_compute_actions(requests), timeout)

    async def evaluate(
        self, scenario_id: str, *, timeout: float | None = None, **options: Unpack[EvaluateOptions]
    ) -> EvaluateResponse:
        arguments = await self._in_order(scenario_id, options, timeout)
        return await self._send(_calls.evaluate(scenario_id, arguments), timeout)

    async def audit(
        self,
        scenario_id: str,
        paths: Iterable[Path],
        *,
        timeout: float | None = None,
        **options: Unpack[AuditOptions],
    ) -> AuditResponse:
        arguments = await self._in_order(
            scenario_id, _calls.audit_arguments(paths, options), timeout
        )
        return await self._send(_calls.audit(scenario_id, arguments), timeout)

    async def watch(
        self,
        scenario_id: str,
        path: Path,
        *,
        timeout: float | None = None,
        **options: Unpack[WatchOptions],
    ) -> WatchResponse:
        arguments = await self._in_order(scenario_id, {**options, "path": path}, timeout)
        return await self._send(_calls.watch(scenario_id, arguments), timeout)

    async def register_scenario(
        self, scenario: ScenarioLike, *, timeout: float | None = None
    ) -> registry_pb2.RegisterScenarioResponse:
        with registration(scenario) as request:
            return await self._send(_calls.register_scenario(request), timeout)

    async def get_scenario(
        self, scenario_id: str, *, revision: str = "", timeout: float | None = None
    ) -> registry_pb2.GetScenarioResponse:
        return await self._send(_calls.get_scenario(scenario_id, revision), timeout)

    async def list_scenarios(
        self, *, timeout: float | None = None
    ) -> list[registry_pb2.ScenarioSummary]:
        page = await self._send(_calls.list_scenarios(""), timeout)
        scenarios = list(page.scenarios)
        while page.next_page_token:
            page = await self._send(_calls.list_scenarios(page.next_page_token), timeout)
            scenarios += page.scenarios
        return scenarios

    async def delete_scenario(self, scenario_id: str, *, timeout: float | None = None) -> None:
        await self._send(_calls.delete_scenario(scenario_id), timeout)

    async def _in_order(
        self, scenario_id: str, arguments: Arguments, timeout: float | None
    ) -> Arguments:
        if not are_labelled(arguments):
            return arguments
        revision = revision_in(arguments)
        fetched = await self.get_scenario(scenario_id, revision=revision, timeout=timeout)
        return self._layouts.learn(scenario_id, revision, fetched).pin(arguments)

    def _fetch_layout(self, scenario_id: str, revision: str) -> Layout:
        """This blocks, since an agent's `request` and `advance` call it and are not coroutines."""
        with Client._over(self._connection) as blocking:
            fetched = blocking.get_scenario(scenario_id, revision=revision)
        return self._layouts.learn(scenario_id, revision, fetched)

    async def _send(self, call: Call[Result], timeout: float | None) -> Result:
        attempts = Attempts(self._connection, timeout, call.long)
        while True:
            channel, unanswered = self._channels.acquire(), False
            try:
                response = await channel.rpcs[call.rpc](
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
                    await channel.grpc.close()
            await asyncio.sleep(pause)
