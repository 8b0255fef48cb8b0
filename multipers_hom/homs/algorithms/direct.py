"""The direct algorithm: all graded solutions of QM = NP, modulo the null-homotopic ones Q = NH."""

from __future__ import annotations

import numpy as np

from ...graded import LocalBases, local_bases
from ...linalg import Columns, echelon, inverse_order, remainder
from ...modules import internals
from ...runtime import Indices, kernel
from ..coordinates import Coordinates
from .squares import commuting_squares, free_groebner_basis, q_part
from .system import System


def direct_system(coordinates: Coordinates) -> System:
    source = coordinates.source
    target = coordinates.target
    presentation = internals.presentation(target)
    generators = presentation.row_grades
    relations = presentation.column_grades
    # In the order of the Groebner basis, reducing by homotopies leaves only live places.
    for_q = free_groebner_basis(generators, target.p, internals.groebner_basis(target).order)
    for_p = free_groebner_basis(relations, target.p)
    equations, entries = commuting_squares("direct", source, target, for_q, for_p)
    size = len(entries.places)

    def placed(vectors: Columns, blocks: LocalBases) -> Columns:
        """Each vector that a block names, as that column of an otherwise zero Q."""
        chosen = vectors.take(blocks.places)
        return chosen._replace(rows=_entry_numbers(chosen, blocks, entries), num_rows=size)

    def modulo_homotopies(found: Columns) -> Columns:
        in_places = presentation.entries.take(for_p.order).renumbered(for_q.places, len(generators))
        homotopies = placed(
            in_places, local_bases(for_p, internals.presentation(source).row_grades)
        )
        maps = remainder(q_part(found, size), echelon(homotopies).basis)
        live = placed(Columns.identity(len(generators), target.p), coordinates.bases).rows
        return maps.renumbered(inverse_order(live, size), len(live))

    return System(equations, modulo_homotopies)


@kernel
def _entry_numbers(vectors: Columns, blocks: LocalBases, entries: LocalBases) -> Indices:
    """For vectors grouped by generator of X, the entry of Q that each of their entries is."""
    numbers = np.empty(vectors.num_rows, np.int32)
    result = np.empty(len(vectors.rows), np.int32)
    for x in range(len(blocks.ptr) - 1):
        for entry in range(entries.ptr[x], entries.ptr[x + 1]):
            numbers[entries.places[entry]] = entry
        for k in range(vectors.ptr[blocks.ptr[x]], vectors.ptr[blocks.ptr[x + 1]]):
            result[k] = numbers[vectors.rows[k]]
    return result
