"""Turns the forms that a scenario may come in into what Feint's own reader takes."""

import contextlib
import json
import math
import os
import re
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from grpc import StatusCode

from feint import _native
from feint._arrays import array_message
from feint._errors import FeintError
from feint._labels import Entries, labels_of
from feint._surroundings import Map, Shape, map_message, region_message, route_message
from feint.v1.registry_pb2 import RegisterScenarioRequest
from feint.v1.scenario_pb2 import Scenario

ScenarioLike = str | os.PathLike[str] | Mapping[str, Any] | Scenario


def is_file(scenario: object) -> bool:
    """Whether it names a file. A string with a newline, ": " or a leading "{" is text."""
    if isinstance(scenario, str):
        return not re.search(r"\n|: |^\s*\{", scenario)
    return isinstance(scenario, os.PathLike)


def _yaml(name: str, value: Any, nulls: bool = False) -> str:
    """JSON, but with YAML's infinities, and with NumPy's values as Python's."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        given = ((key, item) for key, item in value.items() if nulls or item is not None)
        entries = (
            f"{_yaml(name, str(key))}: {_yaml(f'{name}.{key}', item, nulls)}" for key, item in given
        )
        return "{" + ", ".join(entries) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(_yaml(name, item) for item in value) + "]"
    if isinstance(value, float) and math.isinf(value):
        return ".inf" if value > 0 else "-.inf"
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if value is None or isinstance(value, str | int | float):
        return json.dumps(value)
    raise TypeError(f"{name}: expected text, numbers, lists or dicts, got {type(value)}")


def _as_message(field: str, name: str, value: Any) -> Any:
    """The message for a value that YAML cannot hold, or would hold slowly; otherwise None."""
    place = f"{field}.{name}"
    if field == "maps":
        if isinstance(value, Mapping) and isinstance(value.get("cells"), np.ndarray):
            value = Map(**value)
        return None if isinstance(value, Mapping) else map_message(place, value)
    if field == "regions":
        shapes = value if isinstance(value, list | tuple) else [value]
        drawn = shapes and all(isinstance(shape, Shape) for shape in shapes)
        return region_message(place, shapes) if drawn else None
    if not hasattr(value, "__array__"):
        return None
    return array_message(place, value) if field == "arrays" else route_message(place, value)


def _split(scenario: Mapping[str, Any]) -> RegisterScenarioRequest:
    """Splits a dict into messages for its arrays and surroundings, and YAML text for the rest."""
    rest, fields = dict(scenario), {}
    if labels_of(start := rest.get("initial_state")) is not None:
        names = rest.get("state", ())
        states = Entries.of([names] if isinstance(names, str) else names, rest.get("sizes") or {})
        rest["initial_state"] = states.vector("initial_state", start)
    for field in ("arrays", "maps", "regions", "routes"):
        if isinstance(entries := rest.get(field), Mapping):
            messages = {
                name: None if value is None else _as_message(field, name, value)
                for name, value in entries.items()
            }
            fields[field] = {name: each for name, each in messages.items() if each is not None}
            rest[field] = {name: entries[name] for name in entries if messages[name] is None}
    # None leaves a key out or, over a base, removes it.
    text = _yaml("scenario", rest, nulls=rest.get("extends") is not None)
    return RegisterScenarioRequest(text=text, scenario=fields)


def _unparsed_request(scenario: ScenarioLike) -> RegisterScenarioRequest:
    if isinstance(scenario, Scenario):
        return RegisterScenarioRequest(scenario=scenario)
    if isinstance(scenario, Mapping):
        return _split(scenario)
    if is_file(scenario):
        data = Path(scenario).read_bytes()
        wide = data[:2] in (b"\xff\xfe", b"\xfe\xff")  # a UTF-16 byte order mark
        return RegisterScenarioRequest(text=data.decode("utf-16" if wide else "utf-8", "replace"))
    if isinstance(scenario, str):
        return RegisterScenarioRequest(text=scenario)
    raise TypeError(
        f"scenario: expected a path, a dict, YAML text or a Scenario, got {type(scenario)}"
    )


def read(native: Any, scenario: Any) -> Any:
    """A native Source, with the files that the scenario names in it."""
    if is_file(scenario):
        source = native.Source.read(os.fsencode(scenario))
    else:
        request = _unparsed_request(scenario)
        source = native.Source.parse(request.text, request.scenario.SerializeToString())
    for warning in source.warnings():
        warnings.warn(warning, stacklevel=3)
    return source


def files_in(native: Any, folder: Any) -> list[Path]:
    """A folder's scenarios. It may also hold ROS maps, and files with no id that others extend."""
    sources = {
        file: native.Source.read(os.fsencode(file))
        for file in sorted(Path(folder).glob("[!.]*"))
        if file.suffix.lower() in (".yaml", ".yml", ".json")
        and not native.is_ros_map(os.fsencode(file))
    }
    bases = {
        Path(os.fsdecode(base)).resolve() for each in sources.values() for base in each.bases()
    }
    return [file for file, source in sources.items() if source.id() or file.resolve() not in bases]


@contextlib.contextmanager
def registration(scenario: ScenarioLike) -> Iterator[RegisterScenarioRequest]:
    """The request to send within the block, whose errors then name their line.

    Without feint-engine the server reads the text, which then cannot name files.
    """
    try:
        native = None if isinstance(scenario, Scenario) else _native.load("reading a scenario")
    except ModuleNotFoundError:
        native = None
    with naming_fields_only(scenario):
        if native is None:
            yield _unparsed_request(scenario)
            return
        source = read(native, scenario)
        try:
            yield RegisterScenarioRequest(scenario=Scenario.FromString(source.scenario()))
        except FeintError as error:
            if error.code != StatusCode.INVALID_ARGUMENT:
                raise
            raise FeintError(error.code, source.locate(error.message)) from None


@contextlib.contextmanager
def naming_fields_only(scenario: ScenarioLike) -> Iterator[None]:
    """Strips the line number from the block's errors if the scenario is a dict, which has none."""
    try:
        yield
    except FeintError as error:
        if not isinstance(scenario, Mapping):
            raise
        raise FeintError(error.code, re.sub(r"^scenario(:1)?: ", "", error.message)) from None
