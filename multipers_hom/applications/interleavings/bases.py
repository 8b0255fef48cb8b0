"""Bases of the maps between parts of the direct sum, chosen for the search.

Each basis map has a *leading entry*, which is zero in all the others. For large summands it is made
the entry that lives longest. The long-lived part of a map then depends on few coefficients, and can
be settled first.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...homs import hom
from ...homs.internals import basis_maps, leading_entries
from ...linalg import Columns, inverse_order, reduced_echelon
from ...linalg.batches import numbered
from ...modules import internals
from ...runtime import Floats, Indices, checkpoint, require_memory
from .direct_sum import DirectSum, PartialSum, sum_down
from .terms import BasisEntries

_BYTES_PER_MAP = 80


class Basis(NamedTuple):
    entries: BasisEntries
    source_and_target: Indices  # for each map, the column and the row of its leading entry


def joined_basis(
    Z: DirectSum, blocks: list[tuple[PartialSum, PartialSum]], eps: Floats, *, by_lifetime: bool
) -> Basis:
    """Of Hom(source, target[eps]), block after block, as matrices on the generators of Z."""
    parts = []
    for source, target in blocks:
        basis = _any_basis(source, target, eps)
        parts.extend(_by_lifetime(Z, basis, eps) if by_lifetime else [basis])
    first_unknown = 0
    for part in parts:
        part.entries.unknowns[:] += first_unknown
        first_unknown += len(part.source_and_target)
    checkpoint()
    fields = zip(*(part.entries for part in parts), strict=True)
    entries = BasisEntries(*map(np.concatenate, fields))
    return Basis(entries, np.concatenate([part.source_and_target for part in parts]))


def _any_basis(source: PartialSum, target: PartialSum, eps: Floats) -> Basis:
    # Hom(M[-eps], N) is exactly Hom(M, N[eps]).
    moved = internals.presentation(source.module).regraded(lambda grades: sum_down(grades, eps))
    space = hom(internals.module(moved), target.module, "exact")
    require_memory(_BYTES_PER_MAP * space.dim, f"a basis of {space.dim:,} maps")
    maps = basis_maps(space)
    checkpoint()
    sources = source.generators.astype(np.int32)
    targets = target.generators.astype(np.int32)
    unknowns = maps.ids.astype(np.int32)
    entries = BasisEntries(unknowns, targets[maps.rows], sources[maps.columns], maps.values)
    checkpoint()
    rows, columns = leading_entries(space)
    return Basis(entries, np.column_stack([sources[columns], targets[rows]]))


def _by_lifetime(Z: DirectSum, basis: Basis, eps: Floats) -> list[Basis]:
    """The same span, in two parts. Most maps have one entry, and stay as they are."""
    is_single = np.bincount(basis.entries.unknowns) == 1
    is_alone = is_single[basis.entries.unknowns]
    checkpoint()
    singles = BasisEntries(*(field[is_alone] for field in basis.entries))
    singles.unknowns[:] = np.arange(len(singles.unknowns))
    others = BasisEntries(*(field[~is_alone] for field in basis.entries))
    return [Basis(singles, basis.source_and_target[is_single]), _reduced(Z, others, eps)]


def _reduced(Z: DirectSum, maps: BasisEntries, eps: Floats) -> Basis:
    """The reduced echelon basis of the same span, with the entries in the order of their lives."""
    keys = maps.columns.astype(np.int64) * Z.size + maps.rows
    distinct, which = numbered(keys)
    columns, rows = np.divmod(distinct, Z.size)
    order = np.lexsort((-columns, Z.lifetimes_past(columns, eps, rows)))
    shape = (len(order), int(maps.unknowns.max(initial=-1)) + 1)
    places = inverse_order(order)[which]
    vectors = Columns.from_entries(places, maps.unknowns, maps.values, shape, Z.p)
    basis = reduced_echelon(vectors.take(np.flatnonzero(vectors.lengths())))
    rows = rows[order].astype(np.int32)
    columns = columns[order].astype(np.int32)
    unknowns = basis.entry_columns().astype(np.int32)
    entries = BasisEntries(unknowns, rows[basis.rows], columns[basis.rows], basis.values)
    return Basis(entries, np.column_stack([columns, rows])[basis.pivots()])
