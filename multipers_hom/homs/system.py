"""What every algorithm hands over: a linear system, and how its solutions become a basis."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..linalg import Columns, Solutions, reduced_echelon
from ..linalg.columns import Parts
from ..runtime import Indices, Integers, allocating, helper


class System(NamedTuple):
    """A system whose solutions give Hom(X, Y).

    If ``to_maps`` is None the unknowns are the :class:`Coordinates`. Otherwise it turns a basis of
    solutions into vectors of coordinates that span Hom(X, Y).
    """

    equations: Columns  # a column per equation, a row per unknown
    to_maps: Callable[[Columns], Columns] | None = None


def span(maps: Columns) -> Solutions:
    """The reduced basis of the space that some vectors of coordinates span."""
    occurs = np.zeros(maps.num_rows, bool)  # often few of the coordinates do
    occurs[maps.rows] = True
    used = occurs.nonzero()[0].astype(np.int32)
    small = maps._replace(rows=used.searchsorted(maps.rows).astype(np.int32), num_rows=len(used))
    basis = reduced_echelon(small.take(small.lengths().nonzero()[0]))
    basis = basis._replace(rows=used[basis.rows], num_rows=maps.num_rows)
    return Solutions(basis, basis.pivots())


# The terms that one relation of X contributes are first counted by generator of Y, each of which
# stands for one equation, and then written. A tally is (counts, the generators seen).
Tally = tuple[Integers, Indices]


@allocating
def new_tally(size: int) -> Tally:
    return np.zeros(size, np.int64), np.empty(size + 1, np.int32)


@helper
def count_term(tally: Tally, seen: Any, place: Any) -> Any:
    """Count a term of the equation of ``place``; return the new number of equations seen."""
    counts, places = tally
    places[seen] = place
    counts[place] += 1
    return seen + (counts[place] == 1)


@helper
def open_equations(tally: Tally, seen: Any, ptr: Integers, first: Any) -> None:
    """Lay out the equations from number ``first`` on. The counts become write positions."""
    counts, places = tally
    for k in range(seen):
        ptr[first + k + 1] = ptr[first + k] + counts[places[k]]
        counts[places[k]] = ptr[first + k]


@helper
def write_term(tally: Tally, equations: Parts, place: Any, unknown: Any, value: Any) -> None:
    position = tally[0][place]
    equations[1][position], equations[2][position] = unknown, value
    tally[0][place] = position + 1


@helper
def close_equations(tally: Tally, seen: Any) -> None:
    counts, places = tally
    for k in range(seen):
        counts[places[k]] = 0
