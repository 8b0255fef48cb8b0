"""The system QM = NP of commuting squares between two presentations M and N.

The direct algorithm, A and A-1/2 differ in which entries of Q and P they let be non-zero. Each
names a Groebner basis for Q and one for P: the entries in a column are the places that are alive
at its grade.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...graded import (
    GradedMatrix,
    GroebnerBasis,
    LocalBases,
    dimensions,
    groebner_basis,
    local_bases,
)
from ...linalg import Columns
from ...linalg.columns import CscArrays
from ...modules import Module, internals
from ...runtime import Floats, Index, Integers, helper, kernel, memory_limit, reserve, run, stopped
from ..sizes import estimated_bytes, require_system
from .system import (
    CountingSort,
    Entries,
    close_equations,
    count_term,
    counting_sort,
    open_equations,
    write_term,
)

_SAMPLING = 97
_REMEDY = "Use algorithm='exact' (or 'auto'), whose system is far smaller."


def free_groebner_basis(grades: Floats, p: int, order: Integers | None = None) -> GroebnerBasis:
    """The Groebner basis in which each of these generators is alive from its birth on."""
    return groebner_basis(GradedMatrix.free(grades, p), order)


class Squares(NamedTuple):
    equations: Columns
    q_entries: LocalBases  # the entries of Q, which are the first unknowns


class _Factors(NamedTuple):
    """What the terms of QM - NP are made of."""

    matrix: Columns  # M
    other: Columns  # -N, on the places of the two Groebner bases
    q_entries: LocalBases
    p_entries: LocalBases


def commuting_squares(
    algorithm: str, source: Module, target: Module, for_q: GroebnerBasis, for_p: GroebnerBasis
) -> Squares:
    presentation = internals.presentation(source)
    generators = presentation.row_grades
    relations = presentation.column_grades
    matrix = presentation.entries
    other = internals.presentation(target).entries.take(for_p.order)
    other = other.renumbered(for_q.places, target.num_generators)

    def checked_size(stride: int) -> tuple[int, int]:
        """Unknowns and terms, from every ``stride``-th generator and relation of X."""
        q_counts = dimensions(for_q, generators[::stride].copy()).repeat(stride)[: len(generators)]
        p_count = stride * int(dimensions(for_p, relations[::stride].copy()).sum())
        terms = int(q_counts[matrix.rows].sum()) + p_count * other.nnz // max(other.num_columns, 1)
        unknowns = int(q_counts.sum()) + p_count
        if (size := estimated_bytes(unknowns, terms)) > 2 * memory_limit() or stride == 1:
            require_system(algorithm, unknowns, size, _REMEDY)
        return unknowns, terms

    if sum(matrix.shape) > 100 * _SAMPLING:  # counting a hopeless system would itself take seconds
        checked_size(_SAMPLING)
    unknowns, terms = checked_size(1)
    q_entries = local_bases(for_q, generators)
    p_entries = local_bases(for_p, relations)
    arrays = run(
        _equations,
        matrix,
        other.scaled(-1),
        q_entries,
        p_entries,
        terms,
        size=terms,
        label="setting up the system",
        total=len(relations),
    )
    return Squares(Columns(*arrays, unknowns, source.p), q_entries)


def q_part(solutions: Columns, size: int) -> Columns:
    """The solutions with a non-zero Q, cut down to its ``size`` unknowns."""
    # Rows ascend, so these are the solutions whose first entry lies in Q.
    some = solutions.take((solutions.rows[solutions.ptr[:-1]] < size).nonzero()[0])
    rows = np.where(some.rows < size, some.rows, np.int32(-1))
    return some._replace(rows=rows, num_rows=size).tidied()


@helper
def _visit_terms(
    factors: _Factors,
    relation: Index,
    sort: CountingSort,
    equations: Entries,
    writing: bool,
) -> tuple[int, int]:
    """Count or write one column of QM - NP. Returns the equations and terms counted."""
    matrix, other, q_entries, p_entries = factors
    seen = 0
    terms = 0
    for k in range(matrix.ptr[relation], matrix.ptr[relation + 1]):
        for q in range(q_entries.ptr[matrix.rows[k]], q_entries.ptr[matrix.rows[k] + 1]):
            if writing:
                write_term(sort, equations, q_entries.places[q], q, matrix.values[k])
            else:
                seen = count_term(sort, seen, q_entries.places[q])
                terms += 1
    for entry in range(p_entries.ptr[relation], p_entries.ptr[relation + 1]):
        unknown = len(q_entries.places) + entry
        j = p_entries.places[entry]
        for k in range(other.ptr[j], other.ptr[j + 1]):
            if writing:
                write_term(sort, equations, other.rows[k], unknown, other.values[k])
            else:
                seen = count_term(sort, seen, other.rows[k])
                terms += 1
    return seen, terms


@kernel
def _equations(
    matrix: Columns,
    other: Columns,
    q_entries: LocalBases,
    p_entries: LocalBases,
    room: int,
    control: Integers,
) -> CscArrays:
    factors = _Factors(matrix, other, q_entries, p_entries)
    sort = counting_sort(other.num_rows)
    ptr = np.empty(room // 2 + 1, np.int64)
    rows = np.empty(room, np.int32)
    values = np.empty(room, np.int32)
    ptr[0] = 0
    count = 0
    for relation in range(len(matrix.ptr) - 1):
        seen, terms = _visit_terms(factors, relation, sort, Entries(rows, values), False)
        rows = reserve(rows, ptr[count], terms, control)
        values = reserve(values, ptr[count], terms, control)
        ptr = reserve(ptr, count + 1, seen, control)
        if stopped(control, relation):
            break
        open_equations(sort, seen, ptr, count)
        _visit_terms(factors, relation, sort, Entries(rows, values), True)
        close_equations(sort, seen)
        count += seen
    return ptr[: count + 1], rows[: ptr[count]], values[: ptr[count]]
