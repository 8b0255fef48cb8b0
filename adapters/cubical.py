"""Cubical complexes, held as gudhi holds them: an array in which odd indices are edges."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from multipers_hom.graded.homology import Cells
from multipers_hom.linalg import Columns, check_prime
from multipers_hom.modules import Module
from multipers_hom.modules.arguments import as_count, as_numbers, warn
from multipers_hom.runtime import Floats, require_memory, work

from .chains import Namer, dimensions_around, homology_module

_MOST_CHANNELS = 8


def from_image(
    image: ArrayLike,
    degree: int = 1,
    p: int = 2,
    *,
    channels: bool | None = None,
    progress: bool = False,
    max_memory: float | None = None,
) -> Module:
    """A minimal presentation of the homology of an image's sublevel sets, a parameter per channel.

    Pixels are the vertices of a cubical complex, as in gudhi's ``CubicalComplex(vertices=...)``.

    Parameters
    ----------
    image : array
        (height, width, channels), or a volume or a signal with channels last. A plain
        (height, width) array has one channel. A masked pixel never enters.
    degree : int
        The degree of homology.
    p : int
        The prime.
    channels : bool, optional
        Whether the last axis lists channels. By default it does from three axes up.

    Examples
    --------
    >>> ring = np.zeros((3, 3, 2))
    >>> ring[1, 1] = 5, 7
    >>> mh.from_image(ring).relations
    array([[5., 7.]])
    """
    degree, p = as_count(degree, "degree"), check_prime(p)
    pixels = as_numbers(image, "image", masked=np.inf)
    if channels is None and pixels.ndim > 2 and pixels.shape[-1] > _MOST_CHANNELS:
        raise ValueError(
            f"image has shape {pixels.shape}, which would mean {pixels.shape[-1]} parameters; "
            "put the channels last, or pass channels=False for a volume or channels=True to insist"
        )
    if channels is None and pixels.ndim > 2 and pixels.shape[0] <= 4 < pixels.shape[-1]:
        warn(
            f"image has shape {pixels.shape}, and is taken to have {pixels.shape[-1]} channels; if "
            "they come first, use np.moveaxis(image, 0, -1), or else pass channels=True"
        )
    if not (pixels.ndim > 2 if channels is None else channels):
        pixels = pixels[..., np.newaxis]
    if pixels.ndim < 2 or pixels.size == 0:
        raise ValueError(f"image must be an array with pixels; got shape {np.shape(image)}")
    with work(progress, max_memory):
        shape = tuple(2 * side - 1 for side in pixels.shape[:-1])
        require_memory(200 * np.prod(shape, dtype=float), f"an image of shape {pixels.shape}")
        cells, name = _cells(_from_vertices(pixels, shape), degree, p)
        return homology_module(cells, degree, name)


def gudhi_cubical_cells(
    cubical: Any, values: Floats | None, values_on: str | None, degree: int, p: int
) -> tuple[list[Cells], Namer]:
    grades = as_numbers(cubical.all_cells(), "the complex's filtration")[..., np.newaxis]
    if values is not None:
        grades = np.concatenate([grades, _spread(values, values_on, grades)], axis=-1)
    return _cells(grades, degree, p)


def _spread(values: Floats, values_on: str | None, own: Floats) -> Floats:
    """Functions on the vertices or on the top cells, extended to all cells."""
    shape = own.shape[:-1]
    shapes = {
        "vertices": tuple((side + 1) // 2 for side in shape),
        "top_cells": tuple(side // 2 for side in shape),
    }
    functions = values[..., np.newaxis] if values.ndim == len(shape) else values
    ways = [
        way for way in shapes if shapes[way] == functions.shape[:-1] and values_on in (None, way)
    ]
    if not ways:
        raise ValueError(
            f"vertex_values must have the shape of the complex's vertices, {shapes['vertices']}, "
            f"or of its top cells, {shapes['top_cells']}, with an optional last axis of functions; "
            f"got {values.shape}" + f" and values_on={values_on!r}" * (values_on is not None)
        )
    if len(ways) == 2:  # periodic along every axis: do as the complex itself was built
        parts = (own[(slice(start, None, 2),) * len(shape)] for start in (0, 1))
        built = zip(ways, parts, strict=True)
        ways = [
            way for way, part in built if np.array_equal(_SPREAD[way](part, shape), own)
        ] or ways
    first, *others = (_SPREAD[way](functions, shape) for way in ways)
    if others and not np.array_equal(first, others[0]):
        raise ValueError(
            "this periodic complex does not show if it was built from vertices or from top cells; "
            "say where vertex_values lie with values_on='vertices' or values_on='top_cells'"
        )
    return first


def _from_vertices(values: Floats, shape: tuple[int, ...]) -> Floats:
    """Each cell takes the greatest value of its vertices. An even side is periodic."""
    for axis, side in enumerate(shape):
        ends = np.arange(side) // 2, (np.arange(side) + 1) // 2
        values = np.maximum(*(values.take(end, axis, mode="wrap") for end in ends))
    return values


def _from_top_cells(values: Floats, shape: tuple[int, ...]) -> Floats:
    """Each cell takes the least value of the top cells around it."""
    for axis, side in enumerate(shape):
        ends = (np.arange(side) - 1) // 2, np.arange(side) // 2
        mode: Any = "clip" if side % 2 else "wrap"
        values = np.minimum(*(values.take(end, axis, mode=mode) for end in ends))
    return values


_SPREAD = {"vertices": _from_vertices, "top_cells": _from_top_cells}


def _cells(grades: Floats, degree: int, p: int) -> tuple[list[Cells], Namer]:
    shape = grades.shape[:-1]
    dimension = (np.indices(shape, np.int32) % 2).sum(axis=0)
    numbers = np.zeros(shape, np.int64)
    cells = []
    for k in dimensions_around(degree):
        where = (dimension == k).nonzero()
        numbers[where] = np.arange(len(where[0]))
        rows, columns, signs = [], [], []
        edges_before = np.zeros(len(where[0]), np.int64)
        for axis, side in enumerate(shape):
            along = (where[axis] % 2).nonzero()[0]
            for step in (-1, 1):
                face = [index[along] for index in where]
                face[axis] = (face[axis] + step) % side
                rows.append(numbers[tuple(face)])
                columns.append(along)
                signs.append(step * (1 - 2 * (edges_before[along] % 2)))
            edges_before[along] += 1
        size = int((dimension == k - 1).sum()), len(where[0])
        entries = np.concatenate(rows), np.concatenate(columns), np.concatenate(signs)
        cells.append(Cells.of(grades[where], Columns.from_entries(*entries, size, p)))
    return cells, lambda k, i: f"the cell {np.argwhere(dimension == k)[i].tolist()} of all_cells()"
