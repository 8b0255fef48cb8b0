"""Bases of the maps between parts of the direct sum, chosen for the search.

Each basis map has a *leading entry*, which is zero in all the others. It is the entry that lives
longest. The long-lived part of a map then depends on few coefficients, and can be settled first.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...homs import hom
from ...homs.internals import basis_maps
from ...linalg import Batch, Columns, inverse_order, reduced_echelon
from ...modules import internals
from ...runtime import Floats, Indices, checkpoint, interruptible, require_memory
from .direct_sum import DirectSum, PartialSum, sum_down
from .terms import BasisEntries

_BYTES_PER_MAP = 80


class Basis(NamedTuple):
    entries: BasisEntries
    source_and_target: Indices  # for each map, the column and the row of its leading entry


def joined_basis(Z: DirectSum, blocks: list[tuple[PartialSum, PartialSum]], eps: Floats) -> Basis:
    """Of Hom(source, target[eps]), block after block, as matrices on the generators of Z."""
    parts = []
    for source, target in blocks:
        maps = _any_basis(source, target, eps)
        is_alone = np.bincount(maps.ids)[maps.ids] == 1  # most are, and no other map has that entry
        parts.append(_single_entries(maps.select(is_alone)))
        if not is_alone.all():
            parts.append(_by_lifetime(Z, maps.select(~is_alone), eps))
    first_unknown = 0
    for part in parts:
        part.entries.unknowns[:] += first_unknown
        first_unknown += len(part.source_and_target)
    checkpoint()
    fields = zip(*(part.entries for part in parts), strict=True)
    entries = BasisEntries(*map(np.concatenate, fields))
    return Basis(entries, np.concatenate([part.source_and_target for part in parts]))


def _any_basis(source: PartialSum, target: PartialSum, eps: Floats) -> Batch:
    # Hom(M[-eps], N) is exactly Hom(M, N[eps]).
    moved = internals.presentation(source.module).regraded(lambda grades: sum_down(grades, eps))
    space = hom(internals.module(moved), target.module, "exact")
    require_memory(_BYTES_PER_MAP * space.dim, f"a basis of {space.dim:,} maps")
    maps = basis_maps(space)
    checkpoint()
    rows = target.generators.astype(np.int32)[maps.rows]
    columns = source.generators.astype(np.int32)[maps.columns]
    return maps._replace(rows=rows, columns=columns)


def _single_entries(maps: Batch) -> Basis:
    checkpoint()
    unknowns = np.arange(len(maps.ids), dtype=np.int32)
    rows = np.asarray(maps.rows, np.int32)
    columns = np.asarray(maps.columns, np.int32)
    entries = BasisEntries(unknowns, rows, columns, np.asarray(maps.values, np.int32))
    return Basis(entries, np.column_stack([columns, rows]))


def _by_lifetime(Z: DirectSum, maps: Batch, eps: Floats) -> Basis:
    """The reduced echelon basis of the same span, with the entries in the order of their lives."""
    keys = maps.columns.astype(np.int64) * Z.size + maps.rows
    distinct, which = interruptible(lambda: np.unique(keys, return_inverse=True), len(keys))
    columns, rows = np.divmod(distinct, Z.size)
    order = np.lexsort((-columns, Z.lifetimes_past(columns, eps, rows)))
    shape = (len(order), int(maps.ids[-1]) + 1)
    vectors = Columns.from_entries(inverse_order(order)[which], maps.ids, maps.values, shape, Z.p)
    basis = reduced_echelon(vectors.take(np.flatnonzero(vectors.lengths())))
    rows = rows[order].astype(np.int32)
    columns = columns[order].astype(np.int32)
    unknowns = basis.entry_columns().astype(np.int32)
    entries = BasisEntries(unknowns, rows[basis.rows], columns[basis.rows], basis.values)
    return Basis(entries, np.column_stack([columns, rows])[basis.pivots()])
