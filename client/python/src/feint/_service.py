"""The calls that a server and the engine both answer."""

from __future__ import annotations

import abc
import functools
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, cast

from feint import _calls, _jobs, _requests
from feint._bags import Topics
from feint._calls import Call, Result
from feint._errors import FeintError
from feint._labels import Arguments, Layout, Vector, are_labelled
from feint._layouts import Layouts, revision_in, unless_outdated
from feint._requests import ActionOptions, AuditOptions, EvaluateOptions, FitOptions, WatchOptions
from feint._results import (
    ActionResponse,
    AuditResponse,
    EvaluateResponse,
    Evaluations,
    Path,
    WatchResponse,
    audit_response,
)
from feint._scenarios import ScenarioLike, registration
from feint.v1 import controller_pb2, registry_pb2

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack


class Service(abc.ABC):
    """A Client or an Engine."""

    def __init__(self) -> None:
        self._layouts = Layouts()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: Any) -> None:
        self.close()

    @abc.abstractmethod
    def close(self) -> None: ...

    def compute_action(
        self,
        scenario_id: str,
        state: Vector,
        *,
        timeout: float | None = None,
        **options: Unpack[ActionOptions],
    ) -> ActionResponse:
        """The action for `state`. Near the timeout it rests on fewer paths, and is `truncated`."""
        arguments: Arguments = {"state": state, **options}
        if are_labelled(arguments):
            # Try the cached layout first. If it proves outdated, fetch a new one and send again.
            if layout := self._layouts.get(scenario_id, revision_in(arguments)):
                with unless_outdated():
                    call = _calls.compute_action(scenario_id, layout.order(arguments))
                    if (response := self._send(call, timeout)).revision == layout.revision:
                        return response
            arguments = self._in_order(scenario_id, arguments, timeout)
        return self._send(_calls.compute_action(scenario_id, arguments), timeout)

    def batch_compute_actions(
        self,
        requests: Iterable[controller_pb2.ComputeActionRequest],
        *,
        timeout: float | None = None,
    ) -> list[ActionResponse | FeintError]:
        """A response or an error for each request, made by `action_request` or `Agent.request`."""
        return self._send(_calls.batch_compute_actions(requests), timeout)

    def simulate(
        self,
        scenario_id: str,
        state: Vector = (),
        *,
        episodes: int = 1,
        steps: int | None = None,
        delay: int = 0,
        policy: Literal["optimal", "reference"] = "optimal",
        audit: bool = True,
        plant: Mapping[str, float] | None = None,
        noisy: bool = False,
        timeout: float | None = None,
        **options: Unpack[ActionOptions],
    ) -> _jobs.Simulation:
        """Closed-loop episodes on the scenario's own model, as `feint simulate` runs them.

        They start from `state` or else `initial_state`, and take at most `steps` or else `horizon`
        steps. Actions take effect `delay` steps late. `plant` has parameters of the plant that the
        controller is not told, and `noisy` adds the estimator's sensor and process noise. Without
        `audit`, `mean_llr` is NaN. The timeout is that of each action.
        """
        arguments = self._in_order(scenario_id, {"state": state, **options}, timeout)
        request = _requests.action_request(scenario_id, **arguments)
        site = self._site(scenario_id, request.revision, timeout)
        return _jobs.simulate(
            site, request, episodes, steps, delay, policy, audit, plant or {}, noisy
        )

    def fit(
        self,
        scenario_id: str,
        paths: Iterable[Path] | _jobs.Log,
        *,
        columns: Mapping[str, str] | None = None,
        period: float | None = None,
        odometry: str | None = None,
        command: str | None = None,
        frame: str | None = None,
        timeout: float | None = None,
        **options: Unpack[FitOptions],
    ) -> _jobs.Fit:
        """Estimates the uncertain parameters from a log, which may be any that `audit` takes."""
        _requests.check_options(options, FitOptions.__annotations__)
        audit = cast(AuditOptions, options)
        form = _jobs.LogFormat(columns or {}, period, Topics(odometry, command, frame))
        form.check(paths)
        if _jobs.is_log(paths):
            log, request = paths, _requests.audit_request(scenario_id, [], audit)
        else:
            arguments = self._in_order(scenario_id, _calls.audit_arguments(paths, audit), timeout)
            log, request = None, _calls.audit(scenario_id, arguments).request
        site = self._site(scenario_id, request.revision, timeout)
        return _jobs.fit(site, request, log, form)

    def evaluate(
        self, scenario_id: str, *, timeout: float | None = None, **options: Unpack[EvaluateOptions]
    ) -> EvaluateResponse:
        """What the optimal policy gains, and how detectable it is, at several KL weights."""
        call = _calls.evaluate(scenario_id, self._in_order(scenario_id, options, timeout))
        response = self._send(call, timeout)
        site = functools.partial(self._site, scenario_id, response.revision, timeout)
        return response._with_report(
            lambda: _jobs.evaluation_report(site(), call.request, response.seed)
        )

    def evaluate_each(
        self,
        scenario_id: str,
        parameter: str,
        values: Iterable[float],
        *,
        timeout: float | None = None,
        **options: Unpack[EvaluateOptions],
    ) -> Evaluations:
        """Repeats `evaluate` with one seed for each value of a parameter, as `--vary` does."""
        tried = [float(value) for value in values]
        if not tried:
            raise ValueError("values: expected at least one")
        runs: list[EvaluateResponse] = []
        for value in tried:
            options["parameters"] = {**(options.get("parameters") or {}), parameter: value}
            runs.append(self.evaluate(scenario_id, timeout=timeout, **options))
            options["seed"], options["revision"] = runs[0].seed, runs[0].revision
        request = _calls.evaluate(
            scenario_id, self._in_order(scenario_id, options, timeout)
        ).request
        site = functools.partial(self._site, scenario_id, runs[0].revision, timeout)
        return Evaluations(runs)._with_report(
            lambda: _jobs.comparison_report(site(), request, parameter, tried)
        )

    def audit(
        self,
        scenario_id: str,
        paths: Iterable[Path] | _jobs.Log,
        *,
        columns: Mapping[str, str] | None = None,
        period: float | None = None,
        odometry: str | None = None,
        command: str | None = None,
        frame: str | None = None,
        timeout: float | None = None,
        **options: Unpack[AuditOptions],
    ) -> AuditResponse:
        """Tests whether logged paths followed the reference.

        The log may also be a CSV file, a data frame or a ROS bag. `columns` then gives its own
        names for the scenario's, or expressions of them, and `period` the seconds of a step. For a
        wheeled base's bag, name the `odometry` and `command` topics. Its poses are moved to
        `frame`, or else to the outermost frame that its transforms lead to.
        """
        form = _jobs.LogFormat(columns or {}, period, Topics(odometry, command, frame))
        form.check(paths)
        if _jobs.is_log(paths):
            request = _requests.audit_request(scenario_id, [], options)
            found = self._site(scenario_id, request.revision, timeout)
            return _jobs.audit_log(found, request, paths, form)
        arguments = self._in_order(scenario_id, _calls.audit_arguments(paths, options), timeout)
        request = _calls.audit(scenario_id, arguments).request
        reply: controller_pb2.AuditResponse = self._send(Call("Audit", request, long=True), timeout)
        site = functools.partial(self._site, scenario_id, reply.revision, timeout)
        return audit_response(reply)._with_report(
            lambda: _jobs.audit_report(site(), request, reply)
        )

    def watch(
        self,
        scenario_id: str,
        path: Path,
        *,
        timeout: float | None = None,
        **options: Unpack[WatchOptions],
    ) -> WatchResponse:
        """Adds a robot's newest steps to the `evidence` of the previous response."""
        arguments = self._in_order(scenario_id, {**options, "path": path}, timeout)
        return self._send(_calls.watch(scenario_id, arguments), timeout)

    def register_scenario(
        self, scenario: ScenarioLike, *, timeout: float | None = None
    ) -> registry_pb2.RegisterScenarioResponse:
        """Stores a file, a dict, YAML text or a message as the current revision of its id."""
        with registration(scenario) as request:
            return self._send(_calls.register_scenario(request), timeout)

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

    def _in_order(self, scenario_id: str, arguments: Arguments, timeout: float | None) -> Arguments:
        """Orders any labelled values by a fresh layout, and pins the call to its revision."""
        if not are_labelled(arguments):
            return arguments
        return self._fetch_layout(scenario_id, revision_in(arguments), timeout).pin(arguments)

    def _fetch_layout(
        self, scenario_id: str, revision: str, timeout: float | None = None
    ) -> Layout:
        fetched = self.get_scenario(scenario_id, revision=revision, timeout=timeout)
        return self._layouts.learn(scenario_id, revision, fetched)

    @abc.abstractmethod
    def _send(self, call: Call[Result], timeout: float | None) -> Result:
        """Makes one call and converts its response. Raises FeintError."""

    @abc.abstractmethod
    def _site(self, scenario_id: str, revision: str, timeout: float | None) -> _jobs.Site:
        """Where a simulation, a fit or a report of this scenario makes its calls."""
