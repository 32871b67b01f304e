"""Simulations, audits of whole logs and reports, which feint-engine runs as the command does."""

import os
import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from feint import _bags, _native
from feint._arrays import Array
from feint._report import Reported
from feint._requests import unsigned
from feint._results import AuditResponse, Estimate, Path, audit_response, path_result
from feint._simulator import NativeStep
from feint.v1 import controller_pb2 as pb
from feint.v1 import scenario_pb2


class _DataFrame(Protocol):
    @property
    def columns(self) -> Any: ...


Log = str | os.PathLike[str] | _DataFrame


@dataclass(frozen=True)
class Site:
    """Where a job's calls go: to the compiled model, or by `send` to a server that has it too."""

    model: Any
    step: NativeStep | None = None
    send: Callable[[str, bytes], tuple[int, bytes | str]] | None = None
    threads: int = 0
    timeout: float | None = None

    def job(self, request: Any) -> Any:
        """A native Job, set up by the request's fields that ComputeActionRequest also has."""
        settings = pb.ComputeActionRequest()
        for field, value in request.ListFields():
            if field.name in settings.DESCRIPTOR.fields_by_name:
                settings.MergeFrom(pb.ComputeActionRequest(**{field.name: value}))
        return _native.load("a job").Job(
            self.model, settings.SerializeToString(), self.threads, self.timeout
        )


@dataclass(frozen=True, eq=False)
class Simulation(Reported):
    """Closed-loop episodes. The arrays have a row for each, and NaN after it has ended."""

    states: Array
    """Of shape (episodes, steps + 1, states)."""
    actions: Array
    """Of shape (episodes, steps, controls)."""
    costs: Array
    """NaN for an episode that failed."""
    arrived: NDArray[np.bool_]
    """It met `stop_when`."""
    errors: list[str]
    """Why each failed, or nothing."""
    paths: list[Path]
    """The same episodes as `audit` takes them: each at its own length, and as measured."""
    estimates: dict[str, Array]
    """By learned parameter, of shape (episodes, calls, 3): mean, standard deviation and truth."""
    mean_cost: float
    mean_cost_standard_error: float
    mean_llr: float
    fallback_steps: int
    off_model_steps: int
    broken_constraints: dict[str, int]
    warnings: list[str]
    seed: int
    revision: str
    flagged_fraction: float = np.nan
    """The chance of detection: the share of the episodes that an audit flags."""


class FitErrors(NamedTuple):
    """A state's root mean square errors one step ahead."""

    before: float
    after: float
    expected: float
    """From the stated noise alone."""


@dataclass(frozen=True, eq=False)
class Fit(Reported):
    """What a log says of a scenario's uncertain parameters."""

    estimates: dict[str, Estimate]
    errors: dict[str, FitErrors]
    steps: int
    jumps: int
    """Steps that were left out."""
    warnings: list[str]

    @property
    def parameters(self) -> dict[str, float]:
        """The means, as a call's `parameters` takes them."""
        return {name: estimate.mean for name, estimate in self.estimates.items()}


def _ensure_seed(request: Any) -> None:
    """Draws a seed if the request has none, since all the calls of a job must use the same."""
    if not request.HasField("seed"):
        request.seed = secrets.randbits(32)


def _padded(tables: list[Array]) -> Array:
    """Stacks tables of different lengths, with NaN after the end of each."""
    steps, width = max(map(len, tables)), max(table.shape[-1] for table in tables)
    padded = np.full((len(tables), steps, width), np.nan)
    for rows, table in zip(padded, tables, strict=True):
        if len(table):
            rows[: len(table)] = table
    return padded


def simulate(
    site: Site,
    request: pb.ComputeActionRequest,
    episodes: int,
    steps: int | None,
    delay: int,
    policy: str,
    audit: bool,
    plant: Mapping[str, float],
    noisy: bool,
) -> Simulation:
    if policy not in ("optimal", "reference"):
        raise ValueError(f"policy: expected 'optimal' or 'reference', got {policy!r}")
    if episodes == 0 or steps == 0:
        raise ValueError("episodes and steps must be at least 1")
    counts = (
        unsigned(30)("episodes", episodes),
        unsigned(20)("steps", steps or 0),
        unsigned(20)("delay", delay),
    )
    _ensure_seed(request)
    job = site.job(request)
    truth = {name: float(value) for name, value in plant.items()}
    summary, outcomes = job.simulate(
        site.step, site.send, *counts, policy == "reference", bool(audit), truth, bool(noisy)
    )
    messages, logs, arrived, errors, estimates = zip(*outcomes, strict=True)
    paths = [path_result(pb.Path.FromString(message)) for message in messages]
    return Simulation(
        states=_padded([path.states for path in paths]),
        actions=_padded([path.actions for path in paths]),
        costs=np.where([bool(error) for error in errors], np.nan, [path.cost for path in paths]),
        arrived=np.array(arrived),
        errors=list(errors),
        paths=[path_result(pb.Path.FromString(log)) for log in logs] if noisy else paths,
        estimates={
            name: _padded([np.reshape(each.get(name, ()), (-1, 3)) for each in estimates])
            for name in sorted(set().union(*estimates))
        },
        **summary,
    )._with_report(lambda: job.simulation_report(site.step, site.send))


def evaluation_report(site: Site, request: pb.EvaluateRequest, seed: int) -> str:
    request.seed = seed
    page: str = site.job(request).evaluation_report(
        site.step, site.send, request.SerializeToString()
    )
    return page


def comparison_report(
    site: Site, request: pb.EvaluateRequest, name: str, values: list[float]
) -> str:
    page: str = site.job(request).comparison_report(
        site.step, site.send, request.SerializeToString(), name, values
    )
    return page


def audit_report(site: Site, request: pb.AuditRequest, response: pb.AuditResponse) -> str:
    request.seed = response.seed
    job = site.job(request)
    job.set_audit(request.SerializeToString(), response.SerializeToString())
    page: str = job.audit_report(site.step, site.send)
    return page


def is_log(paths: object) -> bool:
    return isinstance(paths, str | os.PathLike) or hasattr(paths, "columns")


def _csv(frame: Any) -> str:
    """A pandas or Polars frame as CSV. An index is kept if it has a name, or holds times."""
    if hasattr(frame, "write_csv"):
        return str(frame.write_csv())
    if not any(frame.index.names) and frame.index.dtype.kind in "mM":
        frame = frame.rename_axis("time")
    frame = frame.reset_index(drop=not any(frame.index.names))
    for name in frame.select_dtypes("timedelta"):
        frame[name] = frame[name].dt.total_seconds()
    return str(frame.to_csv(index=False))


@dataclass(frozen=True)
class LogFormat:
    """How to read a file, a bag or a data frame."""

    columns: Mapping[str, str]
    period: float | None
    topics: _bags.Topics

    def check(self, log: object) -> None:
        """Refuses what does not apply to this log, which may also be a list of paths."""
        if not is_log(log) and (self.columns or self.period):
            raise TypeError("columns and period are for a CSV file, a bag or a data frame")
        if isinstance(log, str | os.PathLike) and self.topics != _bags.Topics():
            os.stat(log)  # a name that is misspelt is the likelier fault
        if not _bags.is_bag(log) and self.topics != _bags.Topics():
            raise TypeError("odometry, command and frame are for a ROS bag")
        if self.period is not None and not 0 < self.period < np.inf:
            raise ValueError(f"period: expected a positive number of seconds, got {self.period}")
        if not all(isinstance(name, str) for name in (*self.columns, *self.columns.values())):
            raise TypeError(
                "columns: expected one column's name for each, as in {'q_0': 'shoulder'}"
            )


def _read_log(site: Site, job: Any, log: Any, form: LogFormat) -> None:
    name = os.fsencode(log) if isinstance(log, str | os.PathLike) else b"the data frame"
    text, notes = None, []
    if _bags.is_bag(log):
        scenario = scenario_pb2.Scenario.FromString(site.model.scenario())
        table = _bags.read(log, form.topics, form.columns, scenario.state, scenario.control)
        text, notes = table.text, table.notes
    elif hasattr(log, "columns"):
        text = _csv(log)
    job.read_log(name, text, dict(form.columns), form.period, notes)


def audit_log(site: Site, request: pb.AuditRequest, log: Any, form: LogFormat) -> AuditResponse:
    _ensure_seed(request)
    request.revision = site.model.revision()
    job = site.job(request)
    _read_log(site, job, log, form)
    reply = job.audit_log(site.step, site.send, request.SerializeToString())
    response = audit_response(pb.AuditResponse.FromString(reply))
    return response._with_report(lambda: job.audit_report(site.step, site.send))


def fit(site: Site, request: pb.AuditRequest, log: Any, form: LogFormat) -> Fit:
    """Fits the uncertain parameters to the log or, if that is None, to the request's paths."""
    job = site.job(request)
    if log is not None:
        _read_log(site, job, log, form)
    estimates, errors, *rest = job.fit_log(site.step, request.SerializeToString())
    return Fit(
        {name: Estimate(*values) for name, values in estimates.items()},
        {name: FitErrors(*values) for name, values in errors.items()},
        *rest,
    )._with_report(job.fit_report)
