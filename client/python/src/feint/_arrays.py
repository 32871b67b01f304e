"""Turns array-like arguments into lists for messages, with errors that name the argument."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from feint.v1 import scenario_pb2

Array = NDArray[np.float64]


def mask_of(value: Any) -> Any:
    """The mask of a masked array or of a list of masked rows, which np.asarray drops; or None."""
    if isinstance(value, np.ma.MaskedArray):
        return np.ma.getmaskarray(value)
    if isinstance(value, (list, tuple)) and np.ma.MaskedArray in map(type, value):
        return np.array([np.ma.getmaskarray(row) for row in value])
    return None


def floats(name: str, value: ArrayLike) -> Array:
    """The value as an array of doubles, with NaN for masked entries."""
    try:
        array = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name}: expected an array of numbers: {error}") from None
    mask = mask_of(value)
    return array if mask is None else np.where(mask, np.nan, array)


def vector(name: str, value: ArrayLike, size: int | None = None) -> list[float]:
    """A number counts as a vector of one."""
    array = floats(name, value)
    if array.ndim > 1 or size not in (None, array.size):
        raise ValueError(f"{name}: expected shape ({size or 'n'},), got {array.shape}")
    entries: list[float] = array.reshape(-1).tolist()
    return entries


def rows(name: str, value: ArrayLike, width: int | None = None) -> list[list[float]]:
    """An empty list counts as no rows."""
    array = floats(name, value)
    if array.shape != (0,) and (array.ndim != 2 or width not in (None, array.shape[1])):
        raise ValueError(f"{name}: expected shape (n, {width or 'm'}), got {array.shape}")
    entries: list[list[float]] = array.tolist()
    return entries


def vector_messages(name: str, value: ArrayLike) -> list[dict[str, Any]]:
    """The fields of one feint.v1.Vector per row."""
    return [{"values": row} for row in rows(name, value)]


def array_message(name: str, value: ArrayLike) -> scenario_pb2.Array:
    array = floats(name, value)
    if array.ndim > 2:
        raise ValueError(f"{name}: expected a vector or a matrix, got shape {array.shape}")
    return scenario_pb2.Array(shape=array.shape, values=array.reshape(-1).tolist())
