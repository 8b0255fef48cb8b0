"""Finding the terms of single equations, each in time about the thickness of the modules."""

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

_SOURCE, _TARGET, _END = range(3)  # an equation's x and z, and where the summand of z ends
_EQUATION, _FIRST, _SECOND, _COEFFICIENT = range(4)


class Entries(NamedTuple):
    """Of many matrices, by ascending id."""

    ids: Indices
    rows: Indices
    columns: Indices
    values: Indices


class Terms(NamedTuple):
    equations: Integers  # places among those that were asked for
    factors: Integers  # the two unknowns
    coefficients: Integers


class _Work(NamedTuple):
    shares: Integers  # per place of Z, the coefficient of z in its normal form
    heads: Integers  # per y, the last entry of column x that reaches it, or -1
    earlier: Integers  # per such entry, the one before it with the same y
    prices: Floats  # of the terms kept for the current equation


def grouped(numbers: Indices, count: int) -> Columns:
    """Column i has as its rows the places where i stands."""
    return Columns.units(numbers, count, 2).transposed()


def find_terms(
    groebner: GroebnerBasis,
    grades: Floats,
    wanted: Integers,
    entries: Entries,
    by_column: Columns,
    by_row: Columns,
    costs: Floats | None,
    most: int,
) -> Terms:
    """``wanted`` has a row per equation, and ``grades`` says where those of each x are read."""
    size = len(groebner.order)
    widest = int(by_column.lengths().max(initial=0))
    work = _Work(
        np.zeros(size, np.int64), np.full(size, -1), np.empty(widest, np.int64), np.empty(most)
    )
    found = run(
        _terms,
        groebner,
        grades,
        wanted,
        entries,
        by_column,
        by_row,
        np.empty(0) if costs is None else costs,
        work,
        size=len(wanted) * size // 8,
        label="writing equations",
    )
    return Terms(found[:, _EQUATION], found[:, _FIRST : _SECOND + 1], found[:, _COEFFICIENT])


@helper
def _share(
    groebner: GroebnerBasis, shares: Integers, generator: Index, grades: Floats, x: Index
) -> int:
    """The coefficient of z in a later generator's normal form, from those of the ones before."""
    ptr = groebner.columns.ptr
    rows = groebner.columns.rows
    values = groebner.columns.values
    p = groebner.columns.p
    place = groebner.places[generator]
    total = int64(0)
    column = reducer(groebner, place, grades, x) if below(groebner.births, place, grades, x) else -1
    if column >= 0:
        for k in range(ptr[column], ptr[column + 1] - 1):
            total = plus(total, times(p - values[k], shares[rows[k]], p), p)
    return total


@helper
def _slot(work: _Work, kept: int, costs: Floats, first: Index, second: Index) -> Index:
    """Where among an equation's ``kept`` terms a new one goes: after them, over one, or -1."""
    if len(work.prices) == 0:
        return kept
    slot = kept
    price = max(costs[first], 0) + max(costs[second], 0)
    if costs[first] < 0 and costs[second] < 0:
        return -1
    if kept == len(work.prices):
        slot = 0
        for i in range(kept):
            slot = i if work.prices[i] > work.prices[slot] else slot
        if work.prices[slot] <= price:
            return -1
    work.prices[slot] = price
    return slot


@kernel
def _terms(
    groebner: GroebnerBasis,
    grades: Floats,
    wanted: Integers,
    entries: Entries,
    by_column: Columns,
    by_row: Columns,
    costs: Floats,
    work: _Work,
    control: Integers,
) -> Integers:
    """In a summand, generators stand in the order of their places, so only later ones reach z."""
    found = np.empty((len(wanted), 4), np.int64)
    count = 0
    p = groebner.columns.p
    for e in range(len(wanted)):
        x = wanted[e, _SOURCE]
        z = wanted[e, _TARGET]
        kept = int64(0)
        leaving = by_column.rows[by_column.ptr[x] : by_column.ptr[x + 1]]
        for i in range(len(leaving)):
            y = entries.rows[leaving[i]]
            work.earlier[i] = work.heads[y]
            work.heads[y] = i
        for arrival in range(z, wanted[e, _END]):
            share = 1 if arrival == z else _share(groebner, work.shares, arrival, grades, x)
            work.shares[groebner.places[arrival]] = share
            for k in range(by_row.ptr[arrival], by_row.ptr[arrival + 1] if share else 0):
                second = by_row.rows[k]
                i = work.heads[entries.columns[second]]
                while i >= 0:
                    first = leaving[i]
                    i = work.earlier[i]
                    slot = _slot(
                        work, kept, costs, int64(entries.ids[first]), int64(entries.ids[second])
                    )
                    if slot < 0:
                        continue
                    if count + slot >= len(found):
                        found = grown_rows(found, count + slot + 1, control)
                        if stopped(control, e):
                            return found[:0]
                    row = count + slot
                    kept = max(kept, slot + 1)
                    found[row, _EQUATION] = e
                    found[row, _FIRST] = entries.ids[first]
                    product = times(entries.values[first], entries.values[second], p)
                    found[row, _SECOND] = entries.ids[second]
                    found[row, _COEFFICIENT] = times(product, share, p)
        for arrival in range(z, wanted[e, _END]):
            work.shares[groebner.places[arrival]] = 0
        for i in range(len(leaving)):
            work.heads[entries.rows[leaving[i]]] = -1
        count += kept
        if stopped(control, e):
            break
    return found[:count]
