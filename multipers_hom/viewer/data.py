"""The points or pixels that the page draws, and the grades at which they are present."""

from __future__ import annotations

from math import prod
from typing import Any, NamedTuple

import numpy as np

from ..filtered import Cubical
from ..filtered.layouts import layout_rows
from ..filtered.origins import point_entries
from ..filtered.samples import Sample
from ..linalg import inverse_order
from ..modules.arguments import as_numbers, brief
from ..runtime import Floats, Integers, require_memory
from .packing import Part

MOST_POINTS = 20_000
MOST_PIXELS = 256**2
MOST_ENTRIES = 100_000  # grades at which points enter, which may be many for one point
_MOST_CHANNELS = 8
_MOST_COORDINATES = 3


class Data(NamedTuple):
    positions: Floats  # of every point or pixel, in the plane or in space
    names: list[str]  # of the axes of the positions
    shown: Integers  # the points or pixels that are drawn
    image: Part | None = None
    has_balls: bool = False  # whether the scale is the radius of discs round these positions
    box: Floats | None = None  # the periodic sides along the axes of the positions

    def as_part(self, sample: Sample | None, clusters: Integers | None, notes: list[str]) -> Part:
        """``clusters`` has a row of the feature table, or -1, for each point."""
        count = len(self.positions)
        is_cubical = self.image is not None or _pixel_shape(sample) is not None
        if len(self.shown) < count:
            noun = "pixels" if is_cubical else "points"
            notes.append(f"Only {len(self.shown):,} of the {count:,} {noun} are drawn.")
        margin = 0.0 if self.image is None else 0.5
        corners = self.positions if count else np.zeros((1, self.positions.shape[1]))
        if clusters is not None:
            clusters = np.pad(clusters, (0, count - len(clusters)), constant_values=-1)[self.shown]
        return {
            "count": len(self.shown),
            "positions": self.positions[self.shown] if self.image is None else None,
            "low": (corners.min(axis=0) - margin).tolist(),
            "high": (corners.max(axis=0) + margin).tolist(),
            "names": self.names,
            "image": self.image,
            "isCubical": is_cubical,
            "hasBalls": self.has_balls,
            "box": self.box,
            "entries": None if sample is None else self._entries(sample, notes),
            "clusters": clusters,
        }

    def _entries(self, sample: Sample, notes: list[str]) -> Part:
        level = point_entries(sample.filtration)
        points = level.vertices[level.cell_of_each_grade(), 0]
        owners = inverse_order(self.shown, len(self.positions))[points]
        enters = (owners >= 0) & (level.grades < np.inf).all(axis=1)
        owners = owners[enters]
        grades = level.grades[enters]
        if len(owners) > MOST_ENTRIES:
            kept = _thinned_entries(owners, grades, MOST_ENTRIES)
            owners = owners[kept]
            grades = grades[kept]
            notes.append("Points may be drawn as present a little later than they enter.")
        return {"owners": owners, "grades": grades.ravel()}


def _thinned_entries(owners: Integers, grades: Floats, count: int) -> Integers:
    """About ``count`` of them, evenly along each point's staircase, and with both its ends."""
    order = np.lexsort((grades[:, 0], owners))
    is_first = np.diff(owners[order], prepend=-1) != 0
    kept = is_first | np.roll(is_first, -1)
    kept[:: -(-len(order) // count)] = True
    return order[kept]


def as_data(data: Any, sample: Sample | None) -> Data | None:
    """The caller's ``data``, checked; by default that of the filtration."""
    if data is False:
        return None
    shape = _pixel_shape(sample)
    if shape is not None:
        assert sample is not None
        own = sample.complex.level(0).grades.reshape(*shape, -1)
        return _pixels(own if data is None else _as_pixels(data, shape), shape)
    if data is None:
        coordinates = None if sample is None else sample.coordinates
        return None if coordinates is None else _points(coordinates, sample)
    if sample is not None:
        data = layout_rows(data, sample.complex)
    array = as_numbers(data, "data", masked=np.inf)
    if sample is None and array.ndim == 3 and array.size:
        return _pixels(_as_pixels(array, array.shape[:2]), array.shape[:2])
    return _points(array, sample)


def _pixel_shape(sample: Sample | None) -> tuple[int, ...] | None:
    if sample is None or not isinstance(sample.complex, Cubical):
        return None
    return sample.complex.vertex_shape


def _as_pixels(data: Any, shape: tuple[int, ...]) -> Floats:
    """With the channels last."""
    pixels = as_numbers(data, "data", masked=np.inf)
    if pixels.shape == shape:
        return pixels[..., np.newaxis]
    if pixels.shape[:-1] != shape or not 0 < pixels.shape[-1] <= _MOST_CHANNELS:
        raise ValueError(
            f"data has shape {pixels.shape}, but the image has {shape} pixels; "
            f"pass an image of that size with up to {_MOST_CHANNELS} channels last, "
            "or leave data out"
        )
    return pixels


def _pixels(pixels: Floats, shape: tuple[int, ...]) -> Data:
    """A signal is an image with one row, and a volume is drawn as its voxels' centres."""
    if len(shape) == 1:
        return _pixels(pixels[np.newaxis], (1, *shape))
    require_memory(8 * (len(shape) + 2) * prod(shape), "the places of the pixels")
    most = MOST_PIXELS if len(shape) == 2 else MOST_POINTS
    stride = 1
    while prod(-(-side // stride) for side in shape) > most:
        stride += 1
    every_few = (slice(None, None, stride),) * len(shape)
    shown = np.arange(prod(shape)).reshape(shape)[every_few]
    indices = np.indices(shape, np.float64).reshape(len(shape), -1).T
    if len(shape) > 2:
        return Data(indices[:, [1, 0, 2]], ["column", "row", "depth"], shown.ravel())
    image = {
        "height": shown.shape[0],
        "width": shown.shape[1],
        "stride": stride,
        "channels": pixels.shape[-1],
        "pixels": _brightness(pixels[every_few]),
    }
    return Data(indices[:, ::-1], ["column", "row"], shown.ravel(), image)


def _brightness(pixels: Floats) -> Any:
    """From 0 to 255: three channels on one scale, as they are colours, and others each alone."""
    axes = (0, 1, 2) if pixels.shape[-1] == 3 else (0, 1)
    finite = np.ma.masked_invalid(pixels)
    low = finite.min(axis=axes, keepdims=True).filled(0)
    high = finite.max(axis=axes, keepdims=True).filled(0)
    shares = (pixels.clip(low, high) / 2 - low / 2) / np.where(high > low, high / 2 - low / 2, 1)
    return (255 * shares).round().astype(np.uint8)


def _points(points: Floats, sample: Sample | None) -> Data:
    if points.ndim != 2 or points.shape[1] == 0 or not np.isfinite(points).all():
        raise ValueError(
            f"data must be a row of finite coordinates for each point; got {brief(points)}"
        )
    count, dimension = points.shape
    if sample is not None:
        _check_count(count, sample)
    shown = np.sort(np.random.default_rng(0).permutation(count)[:MOST_POINTS])
    if dimension > _MOST_COORDINATES and count > _MOST_COORDINATES:
        centred = points - points.mean(axis=0)
        principal_axes = np.linalg.svd(centred[shown], full_matrices=False).Vh[:_MOST_COORDINATES]
        names = [f"principal axis {i + 1}" for i in range(_MOST_COORDINATES)]
        return Data(centred @ principal_axes.T, names, shown)
    padding = (0, max(2 - dimension, 0))
    positions = np.pad(points[:, :_MOST_COORDINATES], [(0, 0), padding])
    names = [f"coordinate {i}" for i in range(positions.shape[1])]
    if sample is None or not _are_its_own(points, sample):
        return Data(positions, names, shown)
    if sample.recipe.coordinate_names is not None:
        names[:dimension] = sample.recipe.coordinate_names
    if sample.box is not None:
        box = np.pad(sample.box, padding, constant_values=np.inf)
        return Data(np.pad(sample.in_box(points), [(0, 0), padding]), names, shown, box=box)
    has_balls = dimension <= 2 and len(shown) == count and sample.scale.kind == "radius"
    return Data(positions, names, shown, has_balls=has_balls)


def _check_count(count: int, sample: Sample) -> None:
    """Where only its cells tell the number of points, later points may be in none of them."""
    needed = sample.complex.num_points
    if count < needed or (count > needed and sample.coordinates is not None):
        raise ValueError(
            f"data has {count:,} points, but the filtration has {needed:,}; "
            "pass all the points that it was made from, also for a subset"
        )


def _are_its_own(points: Floats, sample: Sample) -> bool:
    """Whether the filtration's distances are measured on the coordinates that are drawn."""
    if sample.coordinates is None or points.shape[1] > _MOST_COORDINATES:
        return False
    return np.array_equal(points, sample.coordinates)
