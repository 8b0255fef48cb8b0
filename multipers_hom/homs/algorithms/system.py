"""What every algorithm hands over: a linear system, and how its solutions become a basis."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...linalg import Columns, Solutions, reduced_echelon
from ...runtime import Index, Indices, Integers, Residue, allocating, helper


class System(NamedTuple):
    """A system whose solutions give Hom(X, Y).

    If ``to_maps`` is None the unknowns are the :class:`Coordinates`. Otherwise it turns a basis of
    solutions into vectors of coordinates that span Hom(X, Y).
    """

    equations: Columns  # a column per equation, a row per unknown
    to_maps: Callable[[Columns], Columns] | None = None
    solved: Solutions | None = None  # if the choice of the algorithm has already solved it


def span(maps: Columns) -> Solutions:
    """The reduced basis of the space that some vectors of coordinates span."""
    occurs = np.zeros(maps.num_rows, bool)  # often few of the coordinates do
    occurs[maps.rows] = True
    used = occurs.nonzero()[0].astype(np.int32)
    small = maps._replace(rows=used.searchsorted(maps.rows).astype(np.int32), num_rows=len(used))
    basis = reduced_echelon(small.take(small.lengths().nonzero()[0]))
    basis = basis._replace(rows=used[basis.rows], num_rows=maps.num_rows)
    return Solutions(basis, basis.pivots())


class Terms(NamedTuple):
    """The entries of the equations, while they are written."""

    rows: Indices
    values: Indices


class Tally(NamedTuple):
    """The terms of one relation of X are first counted and then written, by generator of Y.

    Each generator that occurs stands for one equation.
    """

    counts: Integers  # by place; all zero between relations
    seen: Indices  # the places that occur


@allocating
def new_tally(size: int) -> Tally:
    return Tally(np.zeros(size, np.int64), np.empty(size + 1, np.int32))


@helper
def count_term(tally: Tally, seen: int, place: Index) -> Index:
    """Count a term of the equation of ``place``; return the new number of equations seen."""
    counts, places = tally
    places[seen] = place
    counts[place] += 1
    return seen + (counts[place] == 1)


@helper
def open_equations(tally: Tally, seen: int, ptr: Integers, first: Index) -> None:
    """Lay out the equations from number ``first`` on. The counts become write positions."""
    counts, places = tally
    for k in range(seen):
        ptr[first + k + 1] = ptr[first + k] + counts[places[k]]
        counts[places[k]] = ptr[first + k]


@helper
def write_term(
    tally: Tally, equations: Terms, place: Index, unknown: Index, value: Residue
) -> None:
    position = tally.counts[place]
    equations.rows[position], equations.values[position] = unknown, value
    tally.counts[place] = position + 1


@helper
def close_equations(tally: Tally, seen: int) -> None:
    counts, places = tally
    for k in range(seen):
        counts[places[k]] = 0
