"""The blocking client."""

from __future__ import annotations

import functools
import time
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import grpc
from numpy.typing import ArrayLike

from feint import _calls
from feint._calls import Call, Result
from feint._channels import Channels
from feint._connection import DEFAULT_ADDRESS, Attempts, ClientOptions, Connection
from feint._errors import FeintError
from feint._requests import ActionOptions, AuditOptions, EvaluateOptions, WatchOptions
from feint._results import ActionResponse, AuditResponse, EvaluateResponse, Path, WatchResponse
from feint.v1 import controller_pb2, registry_pb2, scenario_pb2

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack


class Client:
    """Calls feint-server. Any number of threads may share one.

    `address` is HOST or HOST:PORT, several of those in a list or with commas between, or a gRPC
    target such as unix:PATH. Calls go in turn to every replica that is up, counting each address
    of a DNS name. A call that fails raises FeintError. Each takes a `timeout` in seconds, which
    replaces the client's.
    """

    def __init__(
        self, address: str | Sequence[str] = DEFAULT_ADDRESS, **options: Unpack[ClientOptions]
    ) -> None:
        self._connection = Connection(address, options)
        self._channels = Channels(functools.partial(self._connection.open, grpc))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: Any) -> None:
        self.close()

    def close(self) -> None:
        """Drops the connections."""
        for channel in self._channels.end():
            channel.grpc.close()

    def compute_action(
        self,
        scenario_id: str,
        state: ArrayLike,
        *,
        timeout: float | None = None,
        **options: Unpack[ActionOptions],
    ) -> ActionResponse:
        """The action for `state`. Near the timeout it rests on fewer paths, and is `truncated`."""
        return self._send(_calls.compute_action(scenario_id, state, options), timeout)

    def batch_compute_actions(
        self,
        requests: Iterable[controller_pb2.ComputeActionRequest],
        *,
        timeout: float | None = None,
    ) -> list[ActionResponse | FeintError]:
        """A response or an error for each request, made by `action_request` or `Agent.request`."""
        return self._send(_calls.batch_compute_actions(requests), timeout)

    def evaluate(
        self, scenario_id: str, *, timeout: float | None = None, **options: Unpack[EvaluateOptions]
    ) -> EvaluateResponse:
        """What the optimal policy gains, and how detectable it is, at several KL weights."""
        return self._send(_calls.evaluate(scenario_id, options), timeout)

    def audit(
        self,
        scenario_id: str,
        paths: Iterable[Path],
        *,
        timeout: float | None = None,
        **options: Unpack[AuditOptions],
    ) -> AuditResponse:
        """Tests whether logged paths followed the reference."""
        return self._send(_calls.audit(scenario_id, paths, options), timeout)

    def watch(
        self,
        scenario_id: str,
        path: Path,
        *,
        timeout: float | None = None,
        **options: Unpack[WatchOptions],
    ) -> WatchResponse:
        """Adds a robot's newest steps to the `evidence` of the previous response."""
        return self._send(_calls.watch(scenario_id, path, options), timeout)

    def register_scenario(
        self, scenario: scenario_pb2.Scenario, *, timeout: float | None = None
    ) -> registry_pb2.RegisterScenarioResponse:
        """Stores a scenario as the current revision of its id."""
        return self._send(_calls.register_scenario(scenario), timeout)

    def get_scenario(
        self, scenario_id: str, *, revision: str = "", timeout: float | None = None
    ) -> registry_pb2.GetScenarioResponse:
        """The given revision of a scenario, or else the current one."""
        return self._send(_calls.get_scenario(scenario_id, revision), timeout)

    def list_scenarios(self, *, timeout: float | None = None) -> list[registry_pb2.ScenarioSummary]:
        """All the scenarios in order of id. The timeout is that of each page."""
        page = self._send(_calls.list_scenarios(""), timeout)
        scenarios = list(page.scenarios)
        while page.next_page_token:
            page = self._send(_calls.list_scenarios(page.next_page_token), timeout)
            scenarios += page.scenarios
        return scenarios

    def delete_scenario(self, scenario_id: str, *, timeout: float | None = None) -> None:
        """Removes a scenario. NOT_FOUND can mean that an attempt whose answer was lost did so."""
        self._send(_calls.delete_scenario(scenario_id), timeout)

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
