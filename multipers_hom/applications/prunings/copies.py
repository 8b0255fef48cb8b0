"""The common kernel of many maps from one free module F into one module Q.

It is the kernel of the single map from F into a direct sum of copies of Q, one for each map. Whole
copies would be far too large, so each is cut down to the generators that its map can involve.

Generator i of copy c is called the *cell* ``c * size + i``, where i is a place in Q's staircase.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ... import graded
from ...graded import GradedMatrix, Staircase
from ...linalg import Batch, Columns, echelon
from ...runtime import Floats, Integers


class _Relations(NamedTuple):
    """Some columns of Q's staircase, each put into one copy."""

    numbers: Integers  # in the staircase
    columns: Columns
    cells: Integers  # of each entry


def common_kernel(maps: Batch, grades: Floats, target: Staircase) -> GradedMatrix:
    """Generators of the combinations of columns, of these grades, that every matrix sends to 0."""
    maps, size = _independent(maps), len(target.order)
    hit = maps.ids.astype(np.int64) * size + target.places[maps.rows]
    by_pivot = Columns.units(target.columns.pivots(), size, maps.p).transposed()
    cells = _reachable(np.unique(hit), target, by_pivot)
    relations = _relations_with_pivots(cells, target, by_pivot)
    rows = cells.searchsorted(relations.cells).astype(np.int32)
    entries = relations.columns._replace(rows=rows, num_rows=len(cells))
    copies = GradedMatrix(target.births[cells % size], target.grades[relations.numbers], entries)
    shape = len(cells), len(grades)
    together = Columns.from_entries(
        cells.searchsorted(hit), maps.columns, maps.values, shape, maps.p
    )
    return graded.preimage(copies.with_columns(grades, together), copies)


def _independent(maps: Batch) -> Batch:
    """A matrix that is a combination of others vanishes where they do, and needs no copy."""
    flat = maps.flattened(int(maps.ids.max()) + 1).vectors
    return maps.select(np.isin(maps.ids, echelon(flat).sources))


def _reachable(cells: Integers, target: Staircase, by_pivot: Columns) -> Integers:
    """These cells, and all that reducing them at any grade can bring in; ascending.

    The staircase is complete, so a vector is zero in Q exactly if reduction by pivots empties it.
    That uses only columns whose pivots are reachable: the cut-down copy has the same zero vectors.
    """
    new = cells
    while len(new := np.setdiff1d(_relations_with_pivots(new, target, by_pivot).cells, cells)):
        cells = np.union1d(cells, new)
    return cells


def _relations_with_pivots(cells: Integers, target: Staircase, by_pivot: Columns) -> _Relations:
    """Column i of ``by_pivot`` has as its rows the staircase's columns with the pivot i."""
    copies, places = np.divmod(cells, len(target.order))
    chosen = by_pivot.take(places)
    columns = target.columns.take(chosen.rows)
    copy_of_entry = copies[chosen.entry_columns()][columns.entry_columns()]
    entry_cells = copy_of_entry * len(target.order) + columns.rows
    return _Relations(chosen.rows.astype(np.int64), columns, entry_cells)
