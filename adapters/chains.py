"""What the adapters share: boundary matrices of simplices, and the step from cells to a module."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from multipers_hom.graded.homology import Cells, NotAComplexError, check_complex, homology
from multipers_hom.linalg import Columns
from multipers_hom.modules import Module, inside
from multipers_hom.modules.arguments import show
from multipers_hom.runtime import Integers

Namer = Callable[[int, int], str]  # from a dimension and a place in it to the caller's own words


def simplex_boundary(simplices: Integers, faces: Integers | None, p: int) -> Columns:
    """The signed boundary, for rows of ascending vertices. ``faces`` has every face, or is None."""
    count, size = simplices.shape
    if faces is None or count == 0:
        return Columns.zeros(0 if faces is None else len(faces), count, p)
    facets = np.stack([np.delete(simplices, i, axis=1) for i in range(size)], axis=1)
    keys = _row_keys(np.concatenate([faces, facets.reshape(-1, size - 1)]))
    order = keys[: len(faces)].argsort()
    rows = order[keys[order].searchsorted(keys[len(faces) :])].astype(np.int32)
    signs = np.tile(np.where(np.arange(size) % 2, p - 1, 1).astype(np.int32), count)
    return Columns(np.arange(count + 1, dtype=np.int64) * size, rows, signs, len(faces), p).tidied()


def _row_keys(rows: Integers) -> Integers:
    """One integer per row, equal exactly for equal rows."""
    rows = rows - rows.min()
    base, keys = int(rows.max()) + 1, np.zeros(len(rows), np.int64)
    for column in rows.T:
        if (int(keys.max()) + 1) * base >= 2**63:
            keys = np.unique_inverse(keys).inverse_indices
        keys = keys * base + column
    return keys


def dimensions_around(degree: int) -> range:
    """The dimensions of the cells that homology in this degree depends on."""
    return range(max(degree - 1, 0), degree + 2)


def simplices_around(pairs: Any, degree: int) -> list[tuple[Integers, list[Any]]]:
    """The simplices and their values in :func:`dimensions_around`, from a tree's pairs."""
    sizes = [dimension + 1 for dimension in dimensions_around(degree)]
    vertices: dict[int, list[int]] = {size: [] for size in sizes}
    values: dict[int, list[Any]] = {size: [] for size in sizes}
    for simplex, value in pairs:  # trees offer no arrays; one pass into flat lists is the quickest
        size = len(simplex)
        if size in vertices:
            vertices[size].extend(simplex)
            values[size].append(value)
    return [
        (np.sort(np.array(vertices[size], np.int64).reshape(-1, size)), values[size])
        for size in sizes
    ]


def simplex_names(simplices: Sequence[Integers], lowest: int) -> Namer:
    """For rows of vertices by dimension, from dimension ``lowest`` on."""

    def name(k: int, cell: int) -> str:
        vertices = simplices[k - lowest][cell].tolist()
        kind = "edge" if k == 1 else "simplex"
        return f"the {kind} {tuple(vertices)}" if k else f"the vertex {vertices[0]}"

    return name


def check_cells(cells: list[Cells], name: Namer) -> None:
    """Refuse what is no filtered complex, naming the cells as the caller knows them."""

    def with_grades(k: int, cell: int) -> str:
        grades = " and ".join(map(show, cells[k].grades_of(cell)[:3])) or "infinity"
        return f"{name(k, cell)} at {grades}"

    try:
        check_complex(cells)
    except NotAComplexError as error:
        cell = with_grades(error.dimension, error.cell)
        raise ValueError(f"{cell} {error.problem(with_grades)}") from None


def homology_module(around: Sequence[Cells], degree: int, name: Namer) -> Module:
    """Check the cells of :func:`dimensions_around`, and give their homology."""
    d, p = around[0].grades.shape[1], around[0].boundary.p
    lowest = around[0]._replace(boundary=Columns.zeros(0, around[0].boundary.num_columns, p))
    cells = [*[Cells.none(d, 0, p)] * max(degree - 1, 0), lowest, *around[1:]]
    check_cells(cells, name)
    return inside.module(homology(cells, degree))


def first_inexact(cells: list[Cells]) -> int | None:
    """The first dimension strictly inside the complex with homology; None for a resolution."""
    return next((k for k in range(1, len(cells) - 1) if homology(cells, k).entries.num_rows), None)


def warn_if_unfilled(above: Cells, degree: int) -> None:
    if above.boundary.num_columns == 0:
        warnings.warn(
            f"the complex has no cells of dimension {degree + 1}, so no class of degree {degree} "
            f"ever dies; if it is the graph of a Rips complex, call expansion({degree + 1}) first",
            stacklevel=3,
        )
