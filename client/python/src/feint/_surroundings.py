"""The shapes, routes and maps that a call can put in place of the scenario's."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from feint._arrays import mask_of, rows, vector
from feint._labels import coordinates
from feint.v1 import scenario_pb2 as pb

_UNKNOWN_CELL = 255


@dataclass(frozen=True)
class Box:
    """A rectangle along the axes. `velocity` is its displacement in one step."""

    min: ArrayLike
    max: ArrayLike
    velocity: ArrayLike | None = None


@dataclass(frozen=True)
class Circle:
    """A disc. `velocity` is its displacement in one step."""

    center: ArrayLike
    radius: float
    velocity: ArrayLike | None = None


@dataclass(frozen=True)
class Polygon:
    """A polygon with corners of shape (n, 2). `velocity` is its displacement in one step."""

    points: ArrayLike
    velocity: ArrayLike | None = None


@dataclass(frozen=True)
class Map:
    """An occupancy grid. `cells[j, i]` lies i cells along x and j along y from `origin`.

    The type of the cells sets their scale: booleans; floats from 0 to 1, with NaN for unknown; or,
    as in ROS, integers from 0 to 100, with -1 or 255 for unknown. `origin` is (x, y) or
    (x, y, yaw) of the first cell's outer corner.
    """

    cells: ArrayLike
    resolution: float
    origin: ArrayLike = (0.0, 0.0)
    unknown: Literal["occupied", "free"] = "occupied"


Shape = Box | Circle | Polygon
Region = Shape | Iterable[Shape]


def _point(name: str, value: ArrayLike) -> pb.Point:
    x, y = vector(name, coordinates(name, value), size=2)
    return pb.Point(x=x, y=y)


def _points(name: str, value: ArrayLike) -> list[pb.Point]:
    return [pb.Point(x=x, y=y) for x, y in rows(name, coordinates(name, value), width=2)]


def _shape(name: str, shape: Shape) -> pb.Shape:
    match shape:
        case Box():
            low, high = _point(f"{name}.min", shape.min), _point(f"{name}.max", shape.max)
            message = pb.Shape(box=pb.Box(min=low, max=high))
        case Circle():
            center = _point(f"{name}.center", shape.center)
            message = pb.Shape(circle=pb.Circle(center=center, radius=float(shape.radius)))
        case Polygon():
            message = pb.Shape(polygon=pb.Polygon(points=_points(f"{name}.points", shape.points)))
        case _:
            raise TypeError(f"{name}: expected a Box, Circle or Polygon, got {type(shape)}")
    if shape.velocity is not None:
        message.velocity.CopyFrom(_point(f"{name}.velocity", shape.velocity))
    return message


def region_message(name: str, region: Region | pb.Region) -> pb.Region:
    if isinstance(region, pb.Region):
        return region
    shapes = region if isinstance(region, Iterable) else [region]
    return pb.Region(shapes=[_shape(f"{name}[{i}]", shape) for i, shape in enumerate(shapes)])


def route_message(name: str, points: ArrayLike | pb.Route) -> pb.Route:
    return points if isinstance(points, pb.Route) else pb.Route(points=_points(name, points))


def _cell_bytes(name: str, cells: NDArray[Any], masked: ArrayLike | None) -> bytes:
    if cells.dtype.kind in "iu":
        full, unknown = 100, (cells == -1) | (cells == _UNKNOWN_CELL)
    else:
        full, unknown = 1, np.isnan(cells)
    if masked is not None:
        unknown = np.logical_or(unknown, masked)
    wrong = ~unknown & ((cells < 0) | (cells > full))
    if wrong.any():
        raise ValueError(f"{name}: {cells.dtype} cells go from 0 to {full}, got {cells[wrong][0]}")
    known = np.where(unknown, 0, cells)
    percent = (known if full == 100 else np.rint(known * 100)).astype(np.uint8)
    percent[unknown] = _UNKNOWN_CELL
    return percent.tobytes()


def map_message(name: str, grid: Map | pb.Map) -> pb.Map:
    if isinstance(grid, pb.Map):
        return grid
    if not isinstance(grid, Map):
        raise TypeError(f"{name}: expected a feint.Map, got {type(grid)}")
    cells = np.asarray(grid.cells)
    if cells.ndim != 2 or cells.dtype.kind not in "biuf":
        raise ValueError(f"{name}.cells: expected 2-D numbers, got {cells.shape} of {cells.dtype}")
    if grid.unknown not in ("occupied", "free"):
        raise ValueError(f"{name}.unknown: expected 'occupied' or 'free', got {grid.unknown!r}")
    return pb.Map(
        height=cells.shape[0],
        width=cells.shape[1],
        resolution=float(grid.resolution),
        origin=vector(f"{name}.origin", coordinates(f"{name}.origin", grid.origin)),
        cells=_cell_bytes(f"{name}.cells", cells, mask_of(grid.cells)),
        unknown=f"UNKNOWN_{grid.unknown.upper()}",
    )
