"""What every algorithm hands over: a linear system, and how its solutions become a basis."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from ...linalg import Columns, Solutions, free_unknowns, reduced_echelon, solutions
from ...runtime import Index, Indices, Integers, Residue, allocating, helper


class Cost(NamedTuple):
    """The size of a system. If setting it up and solving it took turns, also their seconds."""

    unknowns: int
    equations: int
    entries: int
    setting_up: float = 0
    solving: float = 0


class Solver(Protocol):
    """A :class:`System`, or something that solves one without ever holding it whole."""

    @property
    def to_maps(self) -> Callable[[Columns], Columns] | None:
        """As for :class:`System`."""

    def solve(self) -> tuple[Solutions, Cost]:
        """A basis of the solutions. The solver is used up."""

    def free_unknowns(self) -> Integers:
        """One unknown for each dimension of the solutions. The solver is used up."""


class System(NamedTuple):
    """A system whose solutions give Hom(X, Y).

    If ``to_maps`` is None the unknowns are the :class:`Coordinates`. Otherwise it turns a basis of
    solutions into vectors of coordinates that span Hom(X, Y).
    """

    equations: Columns  # a column per equation, a row per unknown
    to_maps: Callable[[Columns], Columns] | None = None
    solved: Solutions | None = None  # if the choice of the algorithm has already solved it

    def solve(self) -> tuple[Solutions, Cost]:
        cost = Cost(self.equations.num_rows, self.equations.num_columns, self.equations.nnz)
        return self.solved or solutions(self.equations), cost

    def free_unknowns(self) -> Integers:
        return free_unknowns(self.equations)


def span(maps: Columns) -> Solutions:
    """The reduced basis of the space that some vectors of coordinates span."""
    occurs = np.zeros(maps.num_rows, bool)  # often few of the coordinates do
    occurs[maps.rows] = True
    used = occurs.nonzero()[0].astype(np.int32)
    small = maps._replace(rows=used.searchsorted(maps.rows).astype(np.int32), num_rows=len(used))
    basis = reduced_echelon(small.take(small.lengths().nonzero()[0]))
    basis = basis._replace(rows=used[basis.rows], num_rows=maps.num_rows)
    return Solutions(basis, basis.pivots())


class Entries(NamedTuple):
    """The entries of the equations, while they are written."""

    rows: Indices
    values: Indices


class CountingSort(NamedTuple):
    """Sorts the terms of one relation of X by generator of Y: first counted, and then written.

    Each generator that occurs stands for one equation.
    """

    counts: Integers  # by place; all zero between relations
    seen: Indices  # the places that occur


@allocating
def counting_sort(size: int) -> CountingSort:
    return CountingSort(np.zeros(size, np.int64), np.empty(size + 1, np.int32))


@helper
def count_term(sort: CountingSort, seen: int, place: Index) -> Index:
    """Count a term of the equation of ``place``; return the new number of equations seen."""
    counts, places = sort
    places[seen] = place
    counts[place] += 1
    return seen + (counts[place] == 1)  # without a branch, for speed


@helper
def open_equations(sort: CountingSort, seen: int, ptr: Integers, first: Index) -> None:
    """Lay out the equations from number ``first`` on. The counts become write positions."""
    counts, places = sort
    for k in range(seen):
        ptr[first + k + 1] = ptr[first + k] + counts[places[k]]
        counts[places[k]] = ptr[first + k]


@helper
def write_term(
    sort: CountingSort, equations: Entries, place: Index, unknown: Index, value: Residue
) -> None:
    position = sort.counts[place]
    equations.rows[position], equations.values[position] = unknown, value
    sort.counts[place] = position + 1


@helper
def close_equations(sort: CountingSort, seen: int) -> None:
    counts, places = sort
    for k in range(seen):
        counts[places[k]] = 0
