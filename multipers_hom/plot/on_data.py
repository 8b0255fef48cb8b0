"""Drawing the data, in a plane or in space, and cycles on top of it."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from mpl_toolkits.mplot3d.art3d import (  # type: ignore[import-untyped]
    Line3DCollection,
    Poly3DCollection,
)
from numpy.typing import ArrayLike

from ..filtered import Cycle, Homology
from ..filtered.homology import image_shape
from ..modules.arguments import as_numbers, brief
from ..runtime import Floats
from .canvas import given_or_new_axes

MOST_LABELS = 10  # in a legend
_SIZE = 6.0, 5.6
_MOST_CHANNELS = 8  # a longer last axis is the depth of a volume
_MARKERS = "osD^v"
_AROUND_A_SQUARE = [0, 1, 3, 2]  # its vertices come in ascending order


class DrawnData(NamedTuple):
    """A picture of the data, on which cycles can be drawn."""

    ax: Any  # flat axes, or three-dimensional ones
    positions: Floats  # a row per vertex; two columns on flat axes, and three in space
    is_image: bool


def draw_data(
    data: ArrayLike,
    cycles: Sequence[Cycle] = (),
    *,
    homology: Homology | None = None,
    image: bool | None = None,
    coordinates: str | Sequence[int] | None = None,
    ax: Axes | None = None,
) -> DrawnData:
    """Draw points, an image, or the box of a volume. The options are those of ``plot.cycles``.

    ``cycles`` are not drawn here. Their ``homology`` tells whether the array is points, an image or
    a volume; without it, the array and the cycles do.
    """
    array = as_numbers(data, "data", masked=np.inf)
    if image is None:
        image = _is_image(array, cycles, homology)
    if array.ndim not in ((2, 3, 4) if image else (2,)):
        raise ValueError(f"data must be points, an image or a volume; got shape {array.shape}")
    if not image:
        return _draw_points(array, coordinates, ax)
    if coordinates is not None:
        raise ValueError("coordinates= is for points, and data is taken as an image")
    return _draw_image(array, _is_volume(array, cycles, homology), ax)


def _last_vertex(cycles: Sequence[Cycle]) -> int:
    return max((int(cycle.cells.max(initial=-1)) for cycle in cycles), default=-1)


def _is_image(array: Floats, cycles: Sequence[Cycle], homology: Homology | None) -> bool:
    if array.ndim != 2:
        return array.ndim > 2
    if homology is not None and image_shape(homology) == array.shape:
        return True
    rows, columns = array.shape
    if columns <= 3:
        return False
    if _last_vertex(cycles) >= rows:
        return True
    if homology is not None:
        return False
    cells = [cycle.cells for cycle in cycles if cycle.cells.shape[1] > 1]
    if not cells:
        return bool(rows <= 4 * columns)
    # The ends of an edge of an image are neighbouring pixels.
    row, column = np.divmod(cells[0], columns)
    return bool((np.ptp(row, axis=1) + np.ptp(column, axis=1) == 1).all())


def _is_volume(pixels: Floats, cycles: Sequence[Cycle], homology: Homology | None) -> bool:
    if pixels.ndim != 3:
        return pixels.ndim > 3
    shape = None if homology is None else image_shape(homology)
    if shape is not None:
        return len(shape) == 3
    return pixels.shape[2] > _MOST_CHANNELS or _last_vertex(cycles) >= prod(pixels.shape[:2])


def _draw_points(points: Floats, coordinates: Any, ax: Any) -> DrawnData:
    chosen = _as_coordinates(coordinates, points.shape[1])
    ax = given_or_new_axes(ax, _SIZE, in_space=chosen is not None and len(chosen) == 3)
    dimension = 3 if ax.name == "3d" else 2
    if chosen is not None:
        if len(chosen) > dimension:
            raise ValueError("three coordinates need 3D axes; leave ax out, or choose two")
        positions = points[:, chosen]
        labels = [f"coordinate {i}" for i in chosen]
    elif coordinates is not None or points.shape[1] > 3:
        positions = _on_principal_axes(points, dimension)
        labels = [f"principal axis {i + 1}" for i in range(dimension)]
    else:
        positions = points[:, :dimension]
        labels = []
    positions = _padded(positions, dimension)
    size = float(np.clip(6000 / (len(points) + 1), 1, 20))
    ax.scatter(*positions.T, s=size, color="0.6", linewidths=0)
    ax.set(**dict(zip(("xlabel", "ylabel", "zlabel"), labels, strict=False)))
    ax.set_aspect("equal", "datalim")
    return DrawnData(ax, positions, is_image=False)


def _as_coordinates(value: Any, count: int) -> list[int] | None:
    """The columns that the caller chose by number, if any."""
    if value is None or (isinstance(value, str) and value == "principal"):
        return None
    chosen = np.asarray(value)
    are_numbers = chosen.dtype.kind in "iu" and chosen.shape in ((2,), (3,))
    if not are_numbers or chosen.min() < -count or chosen.max() >= count:
        raise ValueError(
            f"coordinates must be 'principal', or two or three numbers below {count}; "
            f"got {brief(value)}"
        )
    return [int(i) % count for i in chosen]


def _on_principal_axes(points: Floats, dimension: int) -> Floats:
    """The first components of a principal component analysis."""
    if not np.isfinite(points).all():
        raise ValueError("data has an infinite coordinate, so it has no principal axes")
    if len(points) == 0:
        return points[:, :dimension]
    centred = points - points.mean(axis=0)
    principal_axes = np.linalg.svd(centred, full_matrices=False).Vh
    return np.asarray(centred @ principal_axes[:dimension].T)


def _padded(positions: Floats, dimension: int) -> Floats:
    return np.pad(positions, [(0, 0), (0, dimension - positions.shape[1])])


def _draw_image(pixels: Floats, is_volume: bool, ax: Axes | None) -> DrawnData:
    """On flat axes a volume is seen along its third axis, as the mean of its slices."""
    shape = pixels.shape[: 3 if is_volume else 2]
    positions = np.indices(shape, np.float64).reshape(len(shape), -1).T
    positions[:, :2] = positions[:, [1, 0]]  # columns run across, and rows down
    ax = given_or_new_axes(ax, _SIZE, in_space=is_volume)
    if ax.name == "3d":
        positions = _padded(positions, 3)
        width, height, depth = positions.max(axis=0, initial=1)
        ax.set(xlim=(0, width), ylim=(0, height), zlim=(0, depth), aspect="equal")
        ax.set(xlabel="column", ylabel="row", zlabel="depth")
        return DrawnData(ax, positions, is_image=True)
    grey = pixels.reshape(*shape[:2], -1).mean(axis=2)
    ax.imshow(np.ma.masked_invalid(grey), "gray", interpolation="nearest")
    return DrawnData(ax, positions[:, :2], is_image=True)


def draw_cycles(drawn: DrawnData, cycles: Sequence[Cycle], labels: Sequence[str] = ()) -> None:
    """Draw each cycle in a colour of its own, with a legend of the first ``labels``.

    Cycles often share cells. So among a few of them, later lines are thinner and later markers
    are wider, and none hides another.
    """
    count = len(drawn.positions)
    if _last_vertex(cycles) >= count or any(cycle.cells.min(initial=0) < 0 for cycle in cycles):
        raise ValueError(
            f"a cycle has the point {_last_vertex(cycles)}, but data has {count:,}; "
            "pass all the points, or image=True"
        )
    are_few = len(cycles) <= MOST_LABELS
    for i, cycle in enumerate(cycles):
        corners = drawn.positions[cycle.cells]
        colour = f"C{(i + 1) % 10}"
        label = labels[i] if i < len(labels) else None
        if corners.shape[1] == 1:
            _draw_vertices(drawn.ax, corners[:, 0], i if are_few else 0, colour, label)
        elif corners.shape[1] == 2:
            width = np.linspace(1.5, 3, len(cycles))[-1 - i] if are_few else 1.5
            _draw_edges(drawn.ax, corners, width, colour, label)
        elif drawn.is_image and corners.shape[1] == 4:
            _draw_faces(drawn.ax, corners[:, _AROUND_A_SQUARE], colour, label)
        else:
            _draw_faces(drawn.ax, corners, colour, label)
    if labels:
        _legend_above_data(drawn)


def _draw_vertices(ax: Any, positions: Floats, layer: int, colour: str, label: str | None) -> None:
    markers = ax.scatter(
        *positions.T,
        s=(8 + 5 * layer) ** 2,
        marker=_MARKERS[layer % len(_MARKERS)],
        facecolors="none",
        edgecolors=colour,
        linewidths=1.8,
        alpha=1,
        label=label,
        zorder=3,
    )
    if ax.name == "3d":
        markers.set_depthshade(False)


def _draw_edges(ax: Any, ends: Floats, width: float, colour: str, label: str | None) -> None:
    kind = Line3DCollection if ax.name == "3d" else LineCollection
    ax.add_collection(kind(list(ends), colors=colour, linewidths=width, label=label), autolim=False)


def _draw_faces(ax: Any, corners: Floats, colour: str, label: str | None) -> None:
    kind = Poly3DCollection if ax.name == "3d" else PolyCollection
    ax.add_collection(kind(list(corners), color=colour, alpha=0.25, label=label), autolim=False)


def _legend_above_data(drawn: DrawnData) -> None:
    """The legend lies inside the axes, where no layout of the figure can cut it off."""
    ax = drawn.ax
    legend = ax.legend(loc="upper left", fontsize="small")
    for handle in legend.legend_handles:
        if hasattr(handle, "get_offsets"):  # a marker, which may be too wide for its line
            handle.set_sizes([40])
    if ax.name == "3d" or len(drawn.positions) == 0:
        return
    share = min(legend.get_window_extent().height / ax.bbox.height + 0.03, 0.5)
    left, _bottom, width, height = ax.dataLim.bounds
    room = max(abs(height), abs(width) * ax.bbox.height / ax.bbox.width * (1 - share))
    room *= share / (1 - share)
    edge = ax.dataLim.ymin - room if ax.yaxis_inverted() else ax.dataLim.ymax + room
    ax.update_datalim([(left, edge)])
    ax.autoscale_view()
