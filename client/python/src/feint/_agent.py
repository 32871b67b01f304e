"""One robot's side of the control loop."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast

from grpc import StatusCode

from feint._async_client import AsyncClient
from feint._errors import FeintError
from feint._labels import Arguments, Layout, Vector, are_labelled
from feint._layouts import revision_in, unless_outdated
from feint._requests import ActionOptions, action_request
from feint._results import ActionResponse
from feint._service import Service
from feint.v1 import controller_pb2

if TYPE_CHECKING:
    from typing_extensions import Unpack

_ClientT = TypeVar("_ClientT", Service, AsyncClient)


class _Robot(Generic[_ClientT]):
    """What Agent and AsyncAgent share: everything but sending the call."""

    def __init__(
        self, client: _ClientT, scenario_id: str, **options: Unpack[ActionOptions]
    ) -> None:
        # Build a request now, so that a wrong option fails here. Labelled values are left out,
        # since checking them needs the scenario's names.
        checked = options.copy()
        if are_labelled(checked):
            checked["pending_actions"] = checked["last_action"] = None
        action_request(scenario_id, (), **checked)
        self._client: _ClientT = client
        self._scenario_id = scenario_id
        self._step = options.pop("step", None) or 0
        self._plan = options.pop("plan", None)
        self._requested: tuple[str, Layout] | None = None  # the revision asked for, and its layout
        self.options = options
        """What every call sends, unless the call says otherwise. May be changed between calls."""

    @property
    def step(self) -> int:
        """The step of the next call."""
        return self._step

    def reset(self, step: int = 0) -> None:
        """Starts a new episode at `step`, with no plan and no pending actions."""
        self._step = step
        self._plan = None
        self.options.pop("pending_actions", None)

    def request(
        self, state: Vector, **options: Unpack[ActionOptions]
    ) -> controller_pb2.ComputeActionRequest:
        """What `act` would send, for a batch. Pass its outcome to `advance`."""
        arguments: Arguments = {"state": state, **self._merged(options)}
        if are_labelled(arguments):
            arguments = self._in_order(arguments)
        return action_request(self._scenario_id, **arguments)

    def advance(self, outcome: ActionResponse | FeintError) -> ActionResponse:
        """Takes a response's plan and moves on one step, unless it is `stopped`. Raises errors."""
        if self._requested is not None:
            self._check_layout(*self._requested, outcome)
        if isinstance(outcome, FeintError):
            raise outcome
        if not outcome.stopped:
            self._step += 1
        if not outcome.stopped or outcome.plan:  # the memory follows a fallback_action too
            self._plan = outcome.plan
        return outcome

    def _in_order(self, arguments: Arguments) -> Arguments:
        """Orders labelled values by the cached layout or, if that fails, by a fresh one."""
        revision = revision_in(arguments)
        if layout := self._client._layouts.get(self._scenario_id, revision):
            with unless_outdated():
                self._requested = revision, layout
                return layout.order(arguments)
        layout = self._client._fetch_layout(self._scenario_id, revision)
        self._requested = revision, layout
        return layout.order(arguments)

    def _check_layout(
        self, revision: str, used: Layout, outcome: ActionResponse | FeintError
    ) -> None:
        """Raises ABORTED if the scenario's order has changed since `used` ordered the request."""
        layouts, fetch = self._client._layouts, self._client._fetch_layout
        if isinstance(outcome, FeintError):
            if outcome.code == StatusCode.INVALID_ARGUMENT:
                fetch(self._scenario_id, revision)
        elif outcome.revision != used.revision:
            current = layouts.get(self._scenario_id, revision)
            if current is None or current.revision != outcome.revision:
                current = fetch(self._scenario_id, revision)
            if current.revision != outcome.revision:
                current = fetch(self._scenario_id, outcome.revision)
            if current != used:
                raise FeintError(
                    StatusCode.ABORTED,
                    f"{self._scenario_id!r} has changed its states or controls since the request "
                    "was put in their order; make the request again",
                )

    def _merged(self, options: ActionOptions) -> ActionOptions:
        """Begins a call: takes any `step`, and lays the call's options over the agent's."""
        self._requested = None
        if (step := options.pop("step", None)) is not None:
            self._step = step
        merged: dict[str, Any] = {"plan": self._plan, **self.options, "step": self._step}
        for name, value in options.items():
            # Parameters and surroundings merge name by name.
            if (
                name not in ("pending_actions", "last_action")
                and hasattr(value, "keys")
                and merged.get(name) is not None
            ):
                value = {**merged[name], **cast(Any, value)}
            merged[name] = value
        return cast(ActionOptions, merged)


class Agent(_Robot[Service]):
    """Counts one robot's steps, and carries its plan from each call to the next.

    `client` is a Client or an Engine, and the options are those of its `compute_action`. A `seed`
    makes the episode repeatable, with new noise at every step. Use an agent from one thread at a
    time; any number may share a client.
    """

    def act(
        self, state: Vector, *, timeout: float | None = None, **options: Unpack[ActionOptions]
    ) -> ActionResponse:
        """Asks for the action in `state`, and moves on one step unless `stopped` or in error.

        The options hold for this call only, but the count of steps goes on from a `step`.
        """
        merged = self._merged(options)
        return self.advance(
            self._client.compute_action(self._scenario_id, state, timeout=timeout, **merged)
        )


class AsyncAgent(_Robot[AsyncClient]):
    """Agent for an AsyncClient. Use it from one task at a time."""

    async def act(
        self, state: Vector, *, timeout: float | None = None, **options: Unpack[ActionOptions]
    ) -> ActionResponse:
        merged = self._merged(options)
        return self.advance(
            await self._client.compute_action(self._scenario_id, state, timeout=timeout, **merged)
        )
