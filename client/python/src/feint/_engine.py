"""The controller in this process."""

import difflib
import math
import os
import threading
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from grpc import StatusCode

from feint import _native, _scenarios, _simulator
from feint._calls import Call, Result
from feint._connection import LONGEST_TIMEOUT
from feint._errors import FeintError
from feint._jobs import Site
from feint._labels import Layout
from feint._requests import unsigned
from feint._scenarios import ScenarioLike
from feint._service import Service
from feint.v1 import controller_pb2, registry_pb2, scenario_pb2

_KEPT_REVISIONS = 8  # as a server keeps by default
_MOST_LISTED = 10  # scenario ids in an error message
_RESPONSES = {
    rpc: getattr(controller_pb2, f"{rpc}Response")
    for rpc in ("ComputeAction", "Evaluate", "Audit", "Watch")
}

# Requests that share a simulator's calls each have a thread, and all their paths are in memory.
_MOST_TOGETHER = 256
_MOST_PATHS_TOGETHER = 2**18

_File = str | os.PathLike[str]


@dataclass(frozen=True)
class _Revision:
    """One compiled revision of a scenario. `step` is its Python simulator, if it has one."""

    name: str
    description: str
    model: Any
    step: _simulator.NativeStep | None
    threads: int


class Engine(Service):
    """Answers the calls of Client in this process, with the server's answers for the same seed.

    Each scenario is a file, a folder of files, a dict, YAML text or a message. `simulators` has a
    function for each name that scenarios give in `simulator.plugin`, and `plugins` and
    `model_folder` are as the server's flags. `threads` is the most for one call; by default, all.
    Any number of threads may share an engine. A call has no `timeout` unless it is given one.
    A copy or a pickle has all the scenarios' revisions, and compiles them again.
    """

    def __init__(
        self,
        *scenarios: ScenarioLike,
        simulators: Mapping[str, _simulator.Simulator] | None = None,
        threads: int = 0,
        plugins: Iterable[_File] = (),
        model_folder: _File = "",
    ) -> None:
        super().__init__()
        self._threads = unsigned(10)("threads", threads)
        self._simulators = dict(simulators or {})
        for name, simulator in self._simulators.items():
            if not callable(simulator):
                raise TypeError(f"simulators.{name}: expected a function, got {type(simulator)}")
        # A copy may be made in another working directory.
        self._plugins = [_absolute(file) for file in plugins]
        self._model_folder = _absolute(model_folder)
        self._start()
        for scenario in scenarios:
            for each in self._files_in(scenario) or [scenario]:
                self.register_scenario(each)

    def _start(self) -> None:
        """Makes the attributes that cannot be copied."""
        self._native = _native.load("feint.Engine")
        self._options = self._native.ModelOptions(
            list(self._simulators), self._plugins, self._model_folder
        )
        # By id, the current revision first. It is replaced whole, so readers need no lock.
        self._histories: dict[str, list[_Revision]] = {}
        self._lock = threading.Lock()
        self._bad_forks = self._native.forks_during_calls()

    def __getstate__(self) -> tuple[dict[str, Any], list[bytes]]:
        started = ("_native", "_options", "_histories", "_lock", "_bad_forks")
        settings = {name: value for name, value in vars(self).items() if name not in started}
        oldest_first = (kept for each in self._histories.values() for kept in reversed(each))
        return settings, [kept.model.scenario() for kept in oldest_first]

    def __setstate__(self, state: tuple[dict[str, Any], list[bytes]]) -> None:
        settings, scenarios = state
        vars(self).update(settings)
        self._start()
        for scenario in scenarios:
            self._keep(
                self._native.Model.compile(self._native.Source.parse("", scenario), self._options)
            )

    def close(self) -> None:
        """An engine has no connection to drop, and its memory goes with its last reference."""

    def register_scenario(
        self, scenario: ScenarioLike, *, timeout: float | None = None
    ) -> registry_pb2.RegisterScenarioResponse:
        """Compiles a file, a dict, YAML text or a message as the current revision of its id."""
        self._check_not_forked_mid_call()
        with _scenarios.naming_fields_only(scenario):
            source = _scenarios.read(self._native, scenario)
            model = self._native.Model.compile(source, self._options)
        return self._keep(model)

    def _keep(self, model: Any) -> registry_pb2.RegisterScenarioResponse:
        scenario_id, description, plugin = model.outline()
        step = None
        if plugin in self._simulators:
            layout = Layout.of(scenario_pb2.Scenario.FromString(model.scenario()), model.revision())
            step = _simulator.adapt(plugin, self._simulators[plugin], layout.state)
        # A Python simulator is called only on the caller's thread, so its calls get one thread.
        new = _Revision(model.revision(), description, model, step, 1 if step else self._threads)
        with self._lock:
            history = self._histories.get(scenario_id, [])
            kept = [new, *(old for old in history if old.name != new.name)]
            self._histories = {**self._histories, scenario_id: kept[:_KEPT_REVISIONS]}
        changed = not history or history[0].name != new.name
        return registry_pb2.RegisterScenarioResponse(
            scenario_id=scenario_id, revision=new.name, changed=changed
        )

    def _files_in(self, folder: Any) -> list[ScenarioLike]:
        if not (_scenarios.is_file(folder) and os.path.isdir(folder)):
            return []
        return list(_scenarios.files_in(self._native, folder))

    def _check_not_forked_mid_call(self) -> None:
        if self._native.forks_during_calls() != self._bad_forks:
            raise FeintError(
                StatusCode.FAILED_PRECONDITION,
                "this process was forked while another thread was in an engine, whose locks may "
                "never be released here; make a new Engine",
            )

    def _find(self, scenario_id: str, revision: str) -> _Revision:
        self._check_not_forked_mid_call()
        if (history := self._histories.get(scenario_id)) is None:
            known = difflib.get_close_matches(scenario_id, self._histories) or sorted(
                self._histories
            )
            listed = ", ".join(known[:_MOST_LISTED]) or "none"
            raise FeintError(
                StatusCode.NOT_FOUND,
                f"scenario_id: there is no scenario {scenario_id!r}; the engine has {listed}",
            )
        for kept in history:
            if revision in ("", kept.name):
                return kept
        names = ", ".join(kept.name for kept in history)
        raise FeintError(
            StatusCode.NOT_FOUND,
            f"revision: {scenario_id!r} has no revision {revision!r}; it has {names}",
        )

    def _site(self, scenario_id: str, revision: str, timeout: float | None) -> Site:
        found = self._find(scenario_id, revision)
        return Site(found.model, found.step, threads=found.threads, timeout=_seconds(timeout))

    def _send(self, call: Call[Result], timeout: float | None) -> Result:
        answer = self._compute if call.rpc in _RESPONSES else self._manage
        return call.convert(answer(call.rpc, call.request, _seconds(timeout)))

    def _compute(self, rpc: str, request: Any, timeout: float | None) -> Any:
        found = self._find(request.scenario_id, request.revision)
        serve = getattr(found.model, rpc)
        reply = serve(request.SerializeToString(), found.step, found.threads, timeout)
        return _RESPONSES[rpc].FromString(reply)

    def _manage(self, rpc: str, request: Any, timeout: float | None) -> Any:
        """Answers a batch, or one of the Registry's calls."""
        if rpc == "BatchComputeActions":
            return self._batch(request.requests, timeout)
        if rpc == "ListScenarios":
            listing = registry_pb2.ListScenariosResponse()
            for name, (current, *previous) in sorted(self._histories.items()):
                summary = listing.scenarios.add(
                    scenario_id=name, revision=current.name, description=current.description
                )
                summary.previous_revisions.extend(old.name for old in previous)
            return listing
        found = self._find(request.scenario_id, getattr(request, "revision", ""))
        if rpc == "GetScenario":
            response = registry_pb2.GetScenarioResponse(revision=found.name)
            response.scenario.ParseFromString(found.model.scenario())
            return response
        with self._lock:  # DeleteScenario
            self._histories = {
                name: kept for name, kept in self._histories.items() if name != request.scenario_id
            }
        return registry_pb2.DeleteScenarioResponse()

    def _batch(self, requests: Any, timeout: float | None) -> Any:
        batch = controller_pb2.BatchComputeActionsResponse()
        for _ in requests:
            batch.results.add()
        end = time.monotonic() + (timeout or 0)
        left = len(requests)
        for together, places in self._groups(requests):
            # Each group gets its requests' share of the time that is left.
            share = None if timeout is None else max(end - time.monotonic(), 0) * len(places) / left
            left -= len(places)
            if together and len(places) > 1:
                part = controller_pb2.BatchComputeActionsRequest(
                    requests=[requests[place] for place in places]
                )
                reply = together.model.compute_together(
                    part.SerializeToString(), together.step, self._threads, share
                )
                for place, result in zip(
                    places, type(batch).FromString(reply).results, strict=True
                ):
                    batch.results[place].CopyFrom(result)
                continue
            result = batch.results[places[0]]
            try:
                result.response.CopyFrom(self._compute("ComputeAction", requests[places[0]], share))
            except FeintError as error:
                result.code, result.message = error.code.value[0], error.message
        return batch

    def _groups(self, requests: Any) -> list[tuple[_Revision | None, list[int]]]:
        """Groups the indices of the requests that can share a Python simulator's calls.

        Each such group comes with its revision. Any other request is alone, with None.
        """
        groups: list[tuple[_Revision | None, list[int]]] = []
        filling: dict[int, tuple[list[int], int]] = {}  # by revision: the places, and their paths
        for place, request in enumerate(requests):
            try:
                found = self._find(request.scenario_id, request.revision)
            except FeintError:
                found = None
            if found is None or found.step is None:
                groups.append((None, [place]))
                continue
            paths = request.samples or found.model.default_samples()
            places, total = filling.get(id(found), ([], 0))
            if not places or len(places) == _MOST_TOGETHER or total + paths > _MOST_PATHS_TOGETHER:
                places, total = [], 0
                groups.append((found, places))
            places.append(place)
            filling[id(found)] = places, total + paths
        return groups


def _absolute(file: _File) -> bytes:
    """The absolute path, as bytes. An empty name stays empty."""
    return os.fsencode(Path(file).absolute() if os.fspath(file) else "")


def _seconds(timeout: float | None) -> float | None:
    """A timeout as the native module takes it: not negative, and None for no limit."""
    if timeout is None or timeout > LONGEST_TIMEOUT:
        return None
    if math.isnan(timeout):
        raise ValueError("timeout: expected a number of seconds, got nan")
    return max(float(timeout), 0.0)
