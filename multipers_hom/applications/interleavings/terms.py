"""Finding the terms of single equations, without writing the whole system.

The equation of x and z compares the coefficients of z in h(h(x)) and in x, both in normal form at
2 eps past x. It has a term for each *path*

    x  --first-->  y  --second-->  w  ~~>  z,

where ``first`` and ``second`` are entries of basis maps, and z occurs in the normal form of w. The
term's unknowns are the coefficients of those two basis maps in h. Its coefficient is the product of
the two entries and of z's coefficient in w.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...graded import GroebnerBasis
from ...graded.groebner import reducer
from ...graded.matrix import below
from ...linalg import Columns
from ...linalg.field import plus, times
from ...runtime import (
    Floats,
    Index,
    Indices,
    Integers,
    grown_rows,
    helper,
    int64,
    kernel,
    run,
    stopped,
)

ACTIVE = -1.0  # as the cost of an unknown: it is in use already, and so is free
_X_FIELD, _Z_FIELD, _SUMMAND_END = range(3)  # fields of an equation
_EQUATION, _FIRST, _SECOND, _COEFFICIENT = range(4)  # fields of a term


class BasisEntries(NamedTuple):
    """The entries of all basis maps, as matrices on the generators of Z, by ascending unknown."""

    unknowns: Indices  # the number of the basis map
    rows: Indices
    columns: Indices
    values: Indices


class BilinearTerms(NamedTuple):
    equations: Integers  # positions among those that were asked for
    factors: Integers  # the two unknowns
    coefficients: Integers


class TermIndex(NamedTuple):
    """All that the terms at one shift are read from. Kernels take it as it is."""

    groebner: GroebnerBasis
    grades_plus_2eps: Floats  # of each generator
    entries: BasisEntries
    by_column: Columns  # column x has as its rows the entries that leave x
    by_row: Columns  # column w has as its rows the entries that arrive at w

    @staticmethod
    def of(groebner: GroebnerBasis, grades: Floats, entries: BasisEntries) -> TermIndex:
        by_column = Columns.units(entries.columns, len(grades), 2).transposed()
        by_row = Columns.units(entries.rows, len(grades), 2).transposed()
        return TermIndex(groebner, grades, entries, by_column, by_row)


class _Scratch(NamedTuple):
    """Between two equations, ``z_coefficients`` is all 0 and ``heads`` is all -1."""

    z_coefficients: Integers  # at the place of w, the coefficient of z in the normal form of w
    # The entries that leave x, as a linked list for each y. A link is a position in `by_column`,
    # less that of the first entry that leaves x.
    heads: Integers
    links: Integers
    kept_costs: Floats  # of the terms kept for this equation; with no room here, all terms are kept


def find_terms(
    index: TermIndex, equations: Integers, costs: Floats | None = None, most: int = 0
) -> BilinearTerms:
    """All terms of some equations; or, given the cost of each unknown, the ``most`` cheapest.

    An equation is a row of x, z, and the generator after the summand of z. The cheapest terms never
    include one whose unknowns are both ACTIVE.
    """
    size = len(index.grades_plus_2eps)
    scratch = _Scratch(
        z_coefficients=np.zeros(size, np.int64),
        heads=np.full(size, -1),
        links=np.empty(index.by_column.lengths().max(initial=0), np.int64),
        kept_costs=np.empty(most),
    )
    assert (costs is None) == (most == 0)
    if costs is None:
        costs = np.empty(0)
    reads = len(equations) * size // 8
    table = run(_terms, index, equations, costs, scratch, size=reads, label="writing equations")
    return BilinearTerms(
        table[:, _EQUATION], table[:, _FIRST : _SECOND + 1], table[:, _COEFFICIENT]
    )


@helper
def _link_first_entries(index: TermIndex, scratch: _Scratch, x: Index) -> None:
    """Step 1: list the entries from x to each y."""
    start = index.by_column.ptr[x]
    for link in range(index.by_column.ptr[x + 1] - start):
        y = index.entries.rows[index.by_column.rows[start + link]]
        scratch.links[link] = scratch.heads[y]
        scratch.heads[y] = link


@helper
def _find_z_coefficients(
    index: TermIndex, scratch: _Scratch, x: Index, z: Index, end: Index
) -> None:
    """Step 2: find the coefficient of z in the normal form of each w, at 2 eps past x.

    A reduction replaces w by earlier generators of its summand. So only those from z to ``end`` can
    reach z, and the coefficient of each follows from those before it.

    z must be in the local basis at 2 eps past x.
    """
    groebner = index.groebner
    ptr, rows, values, _, p = groebner.columns
    scratch.z_coefficients[groebner.places[z]] = 1
    for w in range(z + 1, end):
        place = groebner.places[w]
        if not below(groebner.births, place, index.grades_plus_2eps, x):
            continue
        column = reducer(groebner, place, index.grades_plus_2eps, x)
        if column < 0:  # w is its own normal form
            continue
        total = int64(0)
        for k in range(ptr[column], ptr[column + 1] - 1):
            total = plus(total, times(p - values[k], scratch.z_coefficients[rows[k]], p), p)
        scratch.z_coefficients[place] = total


@helper
def _claim_slot(scratch: _Scratch, kept: int, costs: Floats, one: Index, other: Index) -> Index:
    """Where a term in two unknowns goes: after the ``kept`` ones, over the dearest, or -1."""
    most = len(scratch.kept_costs)
    if most == 0:
        return kept
    if costs[one] == ACTIVE and costs[other] == ACTIVE:
        return -1
    cost = max(costs[one], 0) + max(costs[other], 0)
    slot = kept
    if kept == most:
        slot = 0
        for i in range(kept):
            if scratch.kept_costs[i] > scratch.kept_costs[slot]:
                slot = i
        if scratch.kept_costs[slot] <= cost:
            return -1
    scratch.kept_costs[slot] = cost
    return slot


@helper
def _join_paths(
    index: TermIndex, scratch: _Scratch, equation: Integers, costs: Floats, table: Integers
) -> int:
    """Step 3: join each entry into a w that reaches z with the entries from x to its y.

    It writes as many terms as fit into the table, and gives the number that there are.
    """
    entries = index.entries
    p = index.groebner.columns.p
    start = index.by_column.ptr[equation[_X_FIELD]]
    kept = int64(0)
    for w in range(equation[_Z_FIELD], equation[_SUMMAND_END]):
        z_coefficient = scratch.z_coefficients[index.groebner.places[w]]
        if z_coefficient == 0:
            continue
        for k in range(index.by_row.ptr[w], index.by_row.ptr[w + 1]):
            second = index.by_row.rows[k]
            link = scratch.heads[entries.columns[second]]
            while link >= 0:
                first = index.by_column.rows[start + link]
                link = scratch.links[link]
                one = int64(entries.unknowns[first])
                other = int64(entries.unknowns[second])
                slot = _claim_slot(scratch, kept, costs, one, other)
                kept = max(kept, slot + 1)
                if 0 <= slot < len(table):
                    product = times(entries.values[first], entries.values[second], p)
                    table[slot, _FIRST] = one
                    table[slot, _SECOND] = other
                    table[slot, _COEFFICIENT] = times(product, z_coefficient, p)
    return kept


@helper
def _clear(index: TermIndex, scratch: _Scratch, x: Index, z: Index, end: Index) -> None:
    """Step 4: undo steps 1 and 2, in the time that they took."""
    for k in range(index.by_column.ptr[x], index.by_column.ptr[x + 1]):
        scratch.heads[index.entries.rows[index.by_column.rows[k]]] = -1
    for w in range(z, end):
        scratch.z_coefficients[index.groebner.places[w]] = 0


@kernel
def _terms(
    index: TermIndex, equations: Integers, costs: Floats, scratch: _Scratch, control: Integers
) -> Integers:
    """A table with a row per term. Its first ``count`` rows are those of the equations before e."""
    table = np.empty((len(equations), 4), np.int64)
    count = 0
    e = 0
    while e < len(equations) and not stopped(control, e):
        x = equations[e, _X_FIELD]
        z = equations[e, _Z_FIELD]
        end = equations[e, _SUMMAND_END]
        _link_first_entries(index, scratch, x)
        _find_z_coefficients(index, scratch, x, z, end)
        new_count = count + _join_paths(index, scratch, equations[e], costs, table[count:])
        _clear(index, scratch, x, z, end)
        if new_count > len(table):  # they did not fit, so this equation is done again
            table = grown_rows(table, new_count, control)
            continue
        for row in range(count, new_count):
            table[row, _EQUATION] = e
        count = new_count
        e += 1
    return table[:count]
