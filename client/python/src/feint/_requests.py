"""Builds request messages from keyword arguments, which have the names of the fields."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, TypedDict

from numpy.typing import ArrayLike

from feint._arrays import array_message, vector, vector_messages
from feint._labels import Rows, Vector, warn_of_unread_labels
from feint._results import Path
from feint._surroundings import Map, Region, map_message, region_message, route_message
from feint.v1 import controller_pb2 as pb
from feint.v1 import scenario_pb2

if TYPE_CHECKING:
    from typing_extensions import Unpack


class _Options(TypedDict, total=False):
    seed: int | None
    samples: int | None
    draws: int | None
    cvar: float | None
    method: (
        Literal["importance", "exact", "guided", "grid", "riccati", "refine", "particles"] | None
    )
    precision: Literal["float", "double"] | None
    revision: str | None
    parameters: Mapping[str, float] | None
    regions: Mapping[str, Region | scenario_pb2.Region] | None
    routes: Mapping[str, ArrayLike | scenario_pb2.Route] | None
    maps: Mapping[str, Map | scenario_pb2.Map] | None
    arrays: Mapping[str, ArrayLike] | None


class ActionOptions(_Options, total=False):
    """The optional fields of ComputeActionRequest. None leaves a field unset."""

    step: int | None
    kl_weight: float | None
    selection: Literal["sample", "mean", "best"] | None
    plan: bytes | None
    pending_actions: Rows | None
    last_action: Vector | None
    last_parameters: Mapping[str, float] | None
    return_paths: int | None
    return_probabilities: bool | None
    iterations: int | None
    knots: int | None
    target_effective_sample_size: float | None


class EvaluateOptions(_Options, total=False):
    """The optional fields of EvaluateRequest. None leaves a field unset."""

    state: Vector | None
    step: int | None
    kl_weights: ArrayLike | None
    kl_budget: float | None
    significance: float | None
    return_roc: bool | None
    steps: int | None
    episodes: int | None


class FitOptions(TypedDict, total=False):
    """What a fit may be given. `noise` replaces the estimator's sensor noise."""

    parameters: Mapping[str, float] | None
    arrays: Mapping[str, ArrayLike] | None
    noise: Mapping[str, float] | None
    revision: str | None


class AuditOptions(_Options, total=False):
    """The optional fields of AuditRequest. None leaves a field unset."""

    step: int | None
    kl_weight: float | None
    significance: float | None
    return_steps: bool | None
    noise: Mapping[str, float] | None


class WatchOptions(_Options, total=False):
    """The optional fields of WatchRequest. None leaves a field unset."""

    evidence: bytes | None
    ends_episode: bool | None
    step: int | None
    kl_weight: float | None
    significance: float | None
    noise: Mapping[str, float] | None


_Converter = Callable[[str, Any], Any]


def _number(name: str, value: Any) -> float:
    return vector(name, value, size=1)[0]


def unsigned(bits: int) -> _Converter:
    """A converter that accepts the integers from 0 to 2**bits - 1."""

    def convert(name: str, value: Any) -> int:
        if isinstance(value, float) and value.is_integer() and value < 2**53:
            value = int(value)  # as in samples=1e4
        if not hasattr(value, "__index__") or not 0 <= value < 2**bits:
            raise ValueError(f"{name}: expected an integer from 0 to 2**{bits} - 1, got {value!r}")
        return operator.index(value)

    return convert


def _choice(enum: Any) -> _Converter:
    """A converter from an enum's short names, such as "exact" for METHOD_EXACT, to its numbers."""
    numbers = {key.split("_", 1)[1].lower(): number for key, number in enum.items() if number}

    def convert(name: str, value: Any) -> Any:
        if str(value).lower() not in numbers:
            raise ValueError(f"{name}: expected one of {', '.join(numbers)}, got {value!r}")
        return numbers[str(value).lower()]

    return convert


def _by_name(convert: _Converter) -> _Converter:
    return lambda name, entries: {
        key: convert(f"{name}.{key}", each) for key, each in entries.items()
    }


_CONVERTERS: dict[str, _Converter] = {
    "state": vector,
    "step": unsigned(32),
    "seed": unsigned(64),
    "samples": unsigned(64),
    "draws": unsigned(32),
    "cvar": _number,
    "steps": unsigned(32),
    "episodes": unsigned(32),
    "return_paths": unsigned(32),
    "iterations": unsigned(32),
    "knots": unsigned(32),
    "kl_weight": _number,
    "kl_weights": vector,
    "method": _choice(scenario_pb2.Method),
    "selection": _choice(scenario_pb2.Selection),
    "precision": _choice(scenario_pb2.Precision),
    "pending_actions": vector_messages,
    "last_action": vector,
    "last_parameters": _by_name(_number),
    "parameters": _by_name(_number),
    "noise": _by_name(_number),
    "regions": _by_name(region_message),
    "routes": _by_name(route_message),
    "maps": _by_name(map_message),
    "arrays": _by_name(array_message),
}


def check_options(options: Mapping[str, Any], known: Mapping[str, Any]) -> None:
    for name in options:
        if name not in known:
            raise TypeError(f"unknown option {name!r}; the options are {', '.join(sorted(known))}")


def _fields(options: Mapping[str, Any], known: Mapping[str, Any]) -> dict[str, Any]:
    check_options(options, known)
    fields = {}
    for name, value in options.items():
        if value is not None:
            fields[name] = _CONVERTERS[name](name, value) if name in _CONVERTERS else value
    return fields


def action_request(
    scenario_id: str, state: ArrayLike, **options: Unpack[ActionOptions]
) -> pb.ComputeActionRequest:
    """One request of a batch, from the arguments that `Client.compute_action` takes.

    It does not know the scenario's names, so use `Agent.request` for values with labels.
    """
    warn_of_unread_labels(state, options.get("pending_actions"))
    warn_of_unread_labels(options.get("last_action"), None)
    fields = _fields(options, ActionOptions.__annotations__)
    return pb.ComputeActionRequest(scenario_id=scenario_id, state=vector("state", state), **fields)


def evaluate_request(scenario_id: str, options: EvaluateOptions) -> pb.EvaluateRequest:
    fields = _fields(options, EvaluateOptions.__annotations__)
    return pb.EvaluateRequest(scenario_id=scenario_id, **fields)


def _path_message(name: str, path: Path) -> pb.Path:
    if not (hasattr(path, "states") and hasattr(path, "actions")):
        raise TypeError(f"{name}: expected a feint.Path, got {type(path)}")
    return pb.Path(
        states=vector_messages(f"{name}.states", path.states),
        actions=vector_messages(f"{name}.actions", path.actions),
        step=path.step,
        episode=path.episode,
    )


def audit_request(
    scenario_id: str, paths: Iterable[Path], options: AuditOptions
) -> pb.AuditRequest:
    fields = _fields(options, AuditOptions.__annotations__)
    messages = [_path_message(f"paths[{i}]", path) for i, path in enumerate(paths)]
    return pb.AuditRequest(scenario_id=scenario_id, paths=messages, **fields)


def watch_request(scenario_id: str, path: Path, options: WatchOptions) -> pb.WatchRequest:
    fields = _fields(options, WatchOptions.__annotations__)
    return pb.WatchRequest(scenario_id=scenario_id, path=_path_message("path", path), **fields)
