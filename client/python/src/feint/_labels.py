"""Puts states and actions that come with labels into the order of their scenario."""

import dataclasses
import numbers
import re
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from feint._arrays import Array, floats
from feint._results import Path
from feint.v1 import scenario_pb2

Vector = ArrayLike | Mapping[str, ArrayLike]
"""Numbers in the scenario's order, or a dict or a Series of them by name."""
Rows = Vector | Sequence[Mapping[str, ArrayLike]]
"""A Vector for each row, or a dict or a data frame of columns by name."""

Arguments = Mapping[str, Any]
"""The arguments of one call, by the names of the request's fields."""

_NEVER_LABELLED = (type(None), list, tuple, np.ndarray, float, int)
_SEQUENCES = (list, tuple, deque)
_NUMBERED = re.compile(r"(?:column_)?(\d+)")  # as read from a file, or as Polars numbers columns


class LabelError(ValueError):
    """The labels are not the scenario's names."""


def labels_of(value: Any) -> list[Any] | None:
    """The labels of a dict, a Series or a data frame's columns, or None if it has none.

    Labels that are only ascending numbers, such as pandas gives by default, count as none.
    """
    if type(value) in _NEVER_LABELLED:
        return None
    if isinstance(value, Mapping):
        return list(value)
    found = getattr(value, "columns", getattr(value, "index", None))
    if not isinstance(found, Iterable):
        return None
    labels = [
        int(match[1]) if isinstance(label, str) and (match := _NUMBERED.fullmatch(label)) else label
        for label in found
    ]
    if all(isinstance(label, numbers.Integral) for label in labels):
        return None if labels == sorted(labels) else list(found)
    return list(found) if any(isinstance(label, str | tuple) for label in labels) else None


def _has_labelled_rows(rows: Any) -> bool:
    if rows is None:
        return False
    if isinstance(rows, _SEQUENCES):
        return any(labels_of(row) is not None for row in rows)
    return labels_of(rows) is not None


def _is_labelled_path(path: Any) -> bool:
    return any(_has_labelled_rows(getattr(path, part, None)) for part in ("states", "actions"))


def are_labelled(arguments: Arguments) -> bool:
    """Whether a call needs its scenario's Layout."""
    return (
        labels_of(arguments.get("state")) is not None
        or labels_of(arguments.get("last_action")) is not None
        or _has_labelled_rows(arguments.get("pending_actions"))
        or ("path" in arguments and _is_labelled_path(arguments["path"]))
        or ("paths" in arguments and any(map(_is_labelled_path, arguments["paths"])))
    )


def warn_of_unread_labels(state: Any, pending_actions: Any) -> None:
    """Warns of labels, or refuses a dict, where there is no scenario to order them by."""
    if labels_of(state) is None and not _has_labelled_rows(pending_actions):
        return
    cause = "action_request does not know the scenario's names, so it"
    rows = pending_actions if isinstance(pending_actions, _SEQUENCES) else [pending_actions]
    if any(isinstance(value, Mapping) for value in (state, *rows)):
        raise TypeError(f"{cause} takes no dict; use Agent.request")
    advice = "use Agent.request, or pass .to_numpy() if the order is right"
    warnings.warn(f"{cause} ignores labels and reads by position; {advice}", stacklevel=3)


@dataclasses.dataclass(frozen=True)
class Entries:
    """The names of a scenario's states or of its controls, each with its size if it is a vector."""

    sizes: tuple[tuple[str, int | None], ...]

    @classmethod
    def of(cls, names: Iterable[str], sizes: Mapping[str, int]) -> "Entries":
        return cls(tuple((name, sizes.get(name)) for name in names))

    def vector(self, name: str, value: Any) -> Any:
        """The entries in order. A value without labels is returned as it is."""
        return value if labels_of(value) is None else self._gather(name, value, ())

    def rows(self, name: str, value: Any) -> Any:
        """The same for each row."""
        if not _has_labelled_rows(value):
            return value
        if isinstance(value, _SEQUENCES):
            return [self.vector(f"{name}[{i}]", row) for i, row in enumerate(value)]
        first = next(iter(labels_of(value) or ()), None)
        if first is not None and np.ndim(value[first]) == 0:
            raise ValueError(f"{name}: expected rows, got one labelled row; put it in a list")
        return self._gather(name, value, () if first is None else (len(value[first]),))

    def _gather(self, name: str, value: Any, rows: tuple[int, ...]) -> Array:
        parts = []
        for label, size in self._match(name, labels_of(value) or []).items():
            part = floats(f"{name}.{label}", value[label])
            if part.shape != (*rows, size) and (size > 1 or part.shape != rows):
                expected = (*rows, size) if size > 1 else rows
                raise ValueError(f"{name}.{label}: expected shape {expected}, got {part.shape}")
            parts.append(part.reshape(*rows, size))
        return np.concatenate(parts, axis=-1)

    def _match(self, name: str, labels: list[Any]) -> dict[str, int]:
        """The labels in the scenario's order, and how many entries each holds."""
        given = set(labels)
        wanted: dict[str, int] = {}
        for whole, size in self.sizes:
            entries = [f"{whole}_{i}" for i in range(size or 0)]
            if whole in given or given.isdisjoint(entries):
                wanted[whole] = size or 1
            else:
                wanted |= dict.fromkeys(entries, 1)
        faults = {
            "missing": [label for label in wanted if label not in given],
            "unknown": [label for label in labels if label not in wanted],
            "repeated": [label for label in wanted if labels.count(label) > 1],
        }
        found = [f"{kind} {', '.join(map(repr, each))}" for kind, each in faults.items() if each]
        if found:
            raise LabelError(f"{name}: expected the labels {', '.join(wanted)}; {'; '.join(found)}")
        return wanted


@dataclasses.dataclass(frozen=True)
class Layout:
    """The order of a scenario's states and controls. Equal layouts may differ in revision."""

    state: Entries
    control: Entries
    revision: str = dataclasses.field(compare=False)

    @classmethod
    def of(cls, scenario: scenario_pb2.Scenario, revision: str) -> "Layout":
        sizes = dict(scenario.sizes)
        return cls(Entries.of(scenario.state, sizes), Entries.of(scenario.control, sizes), revision)

    def order(self, arguments: Arguments) -> dict[str, Any]:
        """The same arguments, with no labels."""
        readers: dict[str, Callable[[str, Any], Any]] = {
            "state": self.state.vector,
            "last_action": self.control.vector,
            "pending_actions": self.control.rows,
            "path": self._path,
            "paths": lambda name, paths: [
                self._path(f"{name}[{i}]", path) for i, path in enumerate(paths)
            ],
        }
        return {
            name: readers[name](name, value) if name in readers else value
            for name, value in arguments.items()
        }

    def pin(self, arguments: Arguments) -> dict[str, Any]:
        """As `order`, and also asks for this revision, since a later one may have another order."""
        return self.order(arguments) | {"revision": self.revision}

    def _path(self, name: str, path: Any) -> Any:
        if not _is_labelled_path(path):
            return path
        states = self.state.rows(f"{name}.states", path.states)
        actions = self.control.rows(f"{name}.actions", path.actions)
        return Path(states, actions, path.step, path.episode)


def coordinates(name: str, value: Any) -> Any:
    """Orders points that are labelled x, y and perhaps yaw. Other labels are read by position."""
    if (labels := labels_of(value)) is None:
        if _has_labelled_rows(value):
            return [coordinates(f"{name}[{i}]", point) for i, point in enumerate(value)]
        return value
    by_axis = {str(label).lower(): label for label in labels}
    axes = ("x", "y", "yaw")[: max(len(labels), 2)]
    if len(labels) == len(axes) and by_axis.keys() == set(axes):
        return floats(name, [value[by_axis[axis]] for axis in axes]).T
    if isinstance(value, Mapping):
        raise ValueError(f"{name}: expected the labels {', '.join(axes)}, got {labels}")
    return value
