"""The common kernel of many maps from one free module F into one module Q.

It is the kernel of the single map from F into a direct sum of copies of Q, one for each map. Whole
copies would be far too large, so each is cut down to the generators that its map can involve,
and to the grades from its *floor* on: the meet of the grades of the columns that the map uses.

Generator i of copy c is called the *cell* ``c * size + i``, for its place i in Q's Groebner basis.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ... import graded
from ...graded import GradedMatrix, GroebnerBasis
from ...linalg import Batch, Columns, echelon, hstack, ranges
from ...runtime import Floats, Integers


class _Relations(NamedTuple):
    """Some columns of Q's Groebner basis, each put into one copy."""

    grades: Floats  # raised to the floor of the copy
    columns: Columns
    cells: Integers  # of each entry


def common_kernel(maps: Batch, grades: Floats, groebner: GroebnerBasis) -> GradedMatrix:
    """Generators, not always minimal, of all in F that every map sends to zero in Q.

    F has generators of these ``grades``, and Q this completed presentation.
    There is at least one map.
    """
    maps = _independent(maps)
    size = len(groebner.order)
    hit = maps.ids.astype(np.int64) * size + groebner.places[maps.rows]
    floors = np.full((maps.ids.max() + 1, grades.shape[1]), np.inf)
    for floor, axis in zip(floors.T, grades.T, strict=True):
        np.minimum.at(floor, maps.ids, axis[maps.columns])
    cells, relations = _reachable(distinct(hit), floors, groebner)
    rows = cells.searchsorted(relations.cells).astype(np.int32)
    entries = relations.columns._replace(rows=rows, num_rows=len(cells))
    direct_sum = GradedMatrix(groebner.births[cells % size], relations.grades, entries)
    shape = len(cells), len(grades)
    together = Columns.from_entries(
        cells.searchsorted(hit), maps.columns, maps.values, shape, maps.p
    )
    return graded.preimage(direct_sum.with_columns(grades, together), direct_sum)


def _independent(maps: Batch) -> Batch:
    """A matrix that is a combination of others vanishes where they do, and needs no copy."""
    flat = maps.flattened(int(maps.ids.max()) + 1).vectors
    return maps.select(np.isin(maps.ids, echelon(flat).sources))


def _reachable(
    cells: Integers, floors: Floats, groebner: GroebnerBasis
) -> tuple[Integers, _Relations]:
    """These cells and all that reducing them can bring in, ascending; and the columns that do it.

    The Groebner basis is complete, so a vector is zero in Q exactly if reduction by pivots empties
    it. That uses only columns whose pivots are reachable: the same vectors are zero in the
    cut-down copy.
    """
    new = cells
    found = []
    while len(new):
        found.append(_relations_with_pivots(new, floors, groebner))
        near = distinct(found[-1].cells)
        new = near[cells.take(cells.searchsorted(near), mode="clip") != near]
        cells = np.insert(cells, cells.searchsorted(new), new)
    grades, columns, entries = zip(*found, strict=True)
    return cells, _Relations(np.concatenate(grades), hstack(columns), np.concatenate(entries))


def distinct(cells: Integers) -> Integers:
    """As ``np.unique``, whose hashing is ten times slower here."""
    cells = np.sort(cells)
    return cells[np.diff(cells, prepend=-1) > 0]


def _relations_with_pivots(cells: Integers, floors: Floats, groebner: GroebnerBasis) -> _Relations:
    """Once raised to the floor, a column is needless above its neighbour with the same pivot."""
    copy, place = np.divmod(cells, len(groebner.order))
    counts = groebner.pivot_ptr[place + 1] - groebner.pivot_ptr[place]
    numbers = groebner.by_pivot[ranges(groebner.pivot_ptr[place], counts)]
    grades = np.maximum(groebner.grades.take(numbers, axis=0), floors[copy].repeat(counts, axis=0))
    falls = np.diff(cells.repeat(counts)) == 0
    rises = falls.copy()
    for axis in grades.T:
        falls &= axis[1:] <= axis[:-1]
        rises &= axis[1:] >= axis[:-1]
    is_needed = np.ones(len(numbers), bool)
    is_needed[:-1] = ~falls
    is_needed[1:] &= falls | ~rises  # of two at one grade, the second stays
    needed = np.flatnonzero(is_needed)
    columns = groebner.columns.take(numbers[needed])
    copy_of_entry = copy.repeat(counts)[needed].repeat(columns.lengths())
    cells = copy_of_entry * len(groebner.order) + columns.rows
    return _Relations(grades.take(needed, axis=0), columns, cells)
