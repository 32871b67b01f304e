"""The Controller's responses with NumPy arrays. controller.proto describes every field."""

import functools
import operator
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np

from feint._arrays import Array
from feint._errors import FeintError, from_status
from feint._report import Reported
from feint.v1 import controller_pb2 as pb
from feint.v1 import scenario_pb2

_T = TypeVar("_T")


@dataclass(frozen=True, eq=False)
class Path:
    """Consecutive steps of one robot, a row each, from `step`. The last may have no action.

    In a log, NaN marks what was not recorded, and `actions` may be empty.
    """

    states: Array
    actions: Array
    step: int = 0
    episode: str = ""
    cost: float = 0.0


class Estimate(NamedTuple):
    """What is known of a parameter."""

    mean: float
    stddev: float


@dataclass(frozen=True, eq=False)
class ActionResponse:
    """An action, and the figures that say how far to trust it. Empty when `stopped`."""

    action: Array
    stopped: bool
    warnings: list[str]
    value: float
    expected_cost: float
    kl_divergence: float
    effective_sample_size: float
    samples: int
    invalid_samples: int
    exact: bool
    truncated: bool
    method: str
    seed: int
    revision: str
    compute_seconds: float
    log_path_weight: float
    plan: bytes
    chosen_path: Path | None
    other_paths: list[Path]
    safety: str = "unspecified"
    broken_constraints: list[str] = field(default_factory=list)
    cost_terms: dict[str, float] = field(default_factory=dict)
    planned_path: Path | None = None
    stalled: bool = False
    iterations: int = 0
    value_standard_error: float = 0.0
    expected_cost_standard_error: float = 0.0
    kl_divergence_standard_error: float = 0.0
    action_probabilities: Array = field(default_factory=lambda: np.zeros(0))
    fallback_action: Array = field(default_factory=lambda: np.zeros(0))
    estimated_state: Array = field(default_factory=lambda: np.zeros(0))
    estimates: dict[str, Estimate] = field(default_factory=dict)
    off_model: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class EvaluatePoint:
    """The optimal policy at one weight. `roc` has rows of (significance, detection power)."""

    kl_weight: float
    value: float
    expected_cost: float
    kl_divergence: float
    error_bound: float
    zero_cost_probability: float | None
    detection_power: float | None
    audit_power: float | None
    effective_sample_size: float | None
    roc: Array
    value_standard_error: float = 0.0
    expected_cost_standard_error: float = 0.0
    kl_divergence_standard_error: float = 0.0
    detection_power_standard_error: float = 0.0
    episodes_needed: int | None = None


@dataclass(frozen=True, eq=False)
class EvaluateResponse(Reported):
    """The trade between cost and detectability, with one point per weight."""

    points: list[EvaluatePoint]
    warnings: list[str]
    reference_expected_cost: float | None
    reference_zero_cost_probability: float | None
    significance: float
    samples: int
    invalid_samples: int
    seed: int
    revision: str
    compute_seconds: float
    steps: int = 0
    episodes: int = 0
    reference_expected_cost_standard_error: float = 0.0
    parameters: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Evaluations(Reported):
    """One evaluation for each value of a parameter. Each has its value in `parameters`."""

    runs: list[EvaluateResponse]


@dataclass(frozen=True, eq=False)
class ModelError:
    """How one state's logged values differ from the model's, one step ahead."""

    state: str
    error: float
    drift: float
    off_model: bool


@dataclass(frozen=True, eq=False)
class PooledVerdict:
    """The verdict on all the paths together."""

    p_value: float = 1.0
    reference_p_value: float = 1.0
    flagged: bool = False
    note: str = ""


@dataclass(frozen=True, eq=False)
class AuditEpisode:
    """The verdict on one path."""

    episode: str
    flagged: bool
    llr: float
    p_value: float
    p_value_is_bound: bool
    note: str
    cost: float
    step_llrs: Array
    reference_p_value: float = 1.0
    off_reference: bool = False
    off_model: bool = False
    model_errors: list[ModelError] = field(default_factory=list)
    error: str = ""


@dataclass(frozen=True, eq=False)
class AuditResponse(Reported):
    """One verdict per path, in the order given."""

    episodes: list[AuditEpisode]
    warnings: list[str]
    significance: float
    seed: int
    revision: str
    compute_seconds: float
    summary: str = ""
    pooled: PooledVerdict = PooledVerdict()


@dataclass(frozen=True, eq=False)
class WatchResponse:
    """The verdict on a robot so far. Send `evidence` with its next steps."""

    evidence: bytes
    p_value: float
    flagged: bool
    newly_flagged: bool
    note: str
    steps: int
    warnings: list[str]
    significance: float
    seed: int
    revision: str
    compute_seconds: float
    waiting_steps: int = 0


def _convert(result: type[_T], message: Any, **fields: Any) -> _T:
    """Fills in the fields not given from those of the message that have their names."""
    for name, kind in result.__annotations__.items():
        if name in fields:
            continue
        value = getattr(message, name)
        if kind is Array:
            value = np.array(value[:], dtype=np.float64)
        elif kind == list[str]:
            value = list(value)
        elif kind in (float | None, int | None) and not message.HasField(name):
            value = None
        fields[name] = value
    return result(**fields)


@functools.cache
def _short_name(enum: Any, number: int) -> str:
    """As in files: "exact" for METHOD_EXACT. A value from a newer server keeps its number."""
    names = {value: str(name).split("_", 1)[1].lower() for name, value in enum.items()}
    return names.get(number, str(number))


def _matrix(rows: Iterable[pb.Vector]) -> Array:
    return np.array([row.values[:] for row in rows], dtype=np.float64)


def path_result(path: pb.Path) -> Path:
    return _convert(Path, path, states=_matrix(path.states), actions=_matrix(path.actions))


_PLAIN_FIELDS = [
    name
    for name, kind in ActionResponse.__annotations__.items()
    if kind in (bool, int, float, bytes)
] + ["revision"]
_get_plain_fields = operator.attrgetter(*_PLAIN_FIELDS)


def action_response(message: pb.ComputeActionResponse) -> ActionResponse:
    """Fills in the result's attributes directly.

    `_convert` and a frozen class's constructor would take longer than computing a small action.
    """
    response = object.__new__(ActionResponse)
    has = message.HasField
    vars(response).update(
        zip(_PLAIN_FIELDS, _get_plain_fields(message), strict=True),
        action=np.array(message.action[:]),
        action_probabilities=np.array(message.action_probabilities[:]),
        fallback_action=np.array(message.fallback_action[:]),
        estimated_state=np.array(message.estimated_state[:]),
        estimates={
            name: Estimate(each.mean, each.stddev)
            for name, each in sorted(message.estimates.items())
        },
        off_model=message.off_model[:],
        warnings=message.warnings[:],
        broken_constraints=message.broken_constraints[:],
        method=_short_name(scenario_pb2.Method, message.method),
        safety=_short_name(pb.Safety, message.safety),
        cost_terms=dict(sorted(terms.items())) if (terms := message.cost_terms) else {},
        planned_path=path_result(message.planned_path) if has("planned_path") else None,
        chosen_path=path_result(message.chosen_path) if has("chosen_path") else None,
        other_paths=[path_result(path) for path in message.other_paths[:]],
    )
    return response


def batch_response(message: pb.BatchComputeActionsResponse) -> list[ActionResponse | FeintError]:
    return [
        from_status(result.code, result.message)
        if result.code
        else action_response(result.response)
        for result in message.results
    ]


def evaluate_response(message: pb.EvaluateResponse) -> EvaluateResponse:
    points = []
    for point in message.points:
        roc = np.array([(each.significance, each.detection_power) for each in point.roc])
        points.append(_convert(EvaluatePoint, point, roc=roc.reshape(-1, 2)))
    return _convert(EvaluateResponse, message, points=points, parameters=dict(message.parameters))


def audit_response(message: pb.AuditResponse) -> AuditResponse:
    episodes = []
    for episode in message.episodes:
        errors = [_convert(ModelError, error) for error in episode.model_errors]
        episodes.append(_convert(AuditEpisode, episode, model_errors=errors))
    pooled = _convert(PooledVerdict, message.pooled) if message.summary else PooledVerdict()
    return _convert(AuditResponse, message, episodes=episodes, pooled=pooled)


def watch_response(message: pb.WatchResponse) -> WatchResponse:
    return _convert(WatchResponse, message)
