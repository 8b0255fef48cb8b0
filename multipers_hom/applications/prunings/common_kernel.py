"""The common kernel of many maps from one free module F into one module Q.

It is the kernel of the single map from F into a direct sum of copies of Q, one for each map. Whole
copies would be far too large, so each is cut down to the generators that its map can involve.

Generator i of copy c is called the *cell* ``c * size + i``, for its place i in Q's Groebner basis.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ... import graded
from ...graded import GradedMatrix, GroebnerBasis
from ...linalg import Batch, Columns, echelon, ranges
from ...runtime import Floats, Integers


class _Relations(NamedTuple):
    """Some columns of Q's Groebner basis, each put into one copy."""

    numbers: Integers  # in the Groebner basis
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
    cells = _reachable(_distinct(hit), groebner)
    relations = _relations_with_pivots(cells, groebner)
    rows = cells.searchsorted(relations.cells).astype(np.int32)
    entries = relations.columns._replace(rows=rows, num_rows=len(cells))
    direct_sum = GradedMatrix(
        groebner.births[cells % size], groebner.grades[relations.numbers], entries
    )
    shape = len(cells), len(grades)
    together = Columns.from_entries(
        cells.searchsorted(hit), maps.columns, maps.values, shape, maps.p
    )
    return graded.preimage(direct_sum.with_columns(grades, together), direct_sum)


def _independent(maps: Batch) -> Batch:
    """A matrix that is a combination of others vanishes where they do, and needs no copy."""
    flat = maps.flattened(int(maps.ids.max()) + 1).vectors
    return maps.select(np.isin(maps.ids, echelon(flat).sources))


def _reachable(cells: Integers, groebner: GroebnerBasis) -> Integers:
    """These cells, and all that reducing them at any grade can bring in; ascending.

    The Groebner basis is complete, so a vector is zero in Q exactly if reduction by pivots empties
    it. That uses only columns whose pivots are reachable: the same vectors are zero in the
    cut-down copy.
    """
    new = cells
    while len(new):
        near = _distinct(_relations_with_pivots(new, groebner).cells)
        new = near[cells.take(cells.searchsorted(near), mode="clip") != near]
        cells = np.insert(cells, cells.searchsorted(new), new)
    return cells


def _distinct(cells: Integers) -> Integers:
    """As ``np.unique``, whose hashing is ten times slower here."""
    cells = np.sort(cells)
    return cells[np.diff(cells, prepend=-1) > 0]


def _relations_with_pivots(cells: Integers, groebner: GroebnerBasis) -> _Relations:
    copy, place = np.divmod(cells, len(groebner.order))
    counts = groebner.pivot_ptr[place + 1] - groebner.pivot_ptr[place]
    numbers = groebner.by_pivot[ranges(groebner.pivot_ptr[place], counts)]
    columns = groebner.columns.take(numbers)
    copy_of_entry = copy.repeat(counts).repeat(columns.lengths())
    return _Relations(numbers, columns, copy_of_entry * len(groebner.order) + columns.rows)
