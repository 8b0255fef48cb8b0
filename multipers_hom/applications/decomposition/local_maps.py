"""The search for one map between blocks of a module, which writes only the equations it needs.

They are those of Algorithm B. The unknown (x, y) is the coefficient of y in the image of x, where y
is alive at x. The equation (z, r) is that of z in the normal form of the image of the relation r.
Its unknowns have an x that occurs in r, and a y that reduces to z there.

Those y can be a large part of the module, and the eldest few often suffice. So a first search
visits only some. It can find a map, but shows that there is none only if it has left none out.
"""

from __future__ import annotations

from ...graded.groebner import reducer
from ...graded.matrix import below
from ...linalg import frontal
from ...linalg.accumulator import Accumulator, add_entry, pop_last
from ...linalg.field import times
from ...linalg.frontal import IS_WRITTEN, LINES, ROOM, Front
from ...runtime import Index, helper, int64, subroutine
from .growing import Growing, block_of, pivot_of, pop_normal

UNDECIDED, FOUND, IMPOSSIBLE = range(3)
_LAST = 2**31 - 1
_GLANCES = 32  # at a column, which take as long as one write


@helper
def key_of(first: Index, second: Index, is_unknown: bool) -> int:
    """Equations of later generators are greater, and then those of earlier relations."""
    return int64(first) << 32 | (_LAST - int64(second)) << 1 | is_unknown


@helper
def pair_of(key: int) -> tuple[Index, Index]:
    return key >> 32, _LAST - (key >> 1 & _LAST)


@subroutine
def write_unknown(basis: Growing, front: Front, x: Index, y: Index, column: Index) -> None:
    """The column of (x, y) is the normal form of y at each relation that x occurs in."""
    k = basis.oldest[x]
    while k >= 0 and not frontal.is_full(front):
        r = int64(basis.columns[k])
        add_entry(basis.vector, y, int64(basis.values[k]), front.p)
        front.counts[ROOM] -= 1
        while True:
            z, value = pop_normal(basis, r)
            if z < 0:
                break
            row = frontal.line_of(front, key_of(z, r, False))
            if column == 0:
                frontal.add_to_constant(front, row, value)
            else:
                frontal.new_entry(front, row, column, value)
        k = basis.newer[k]


@helper
def _write_unknowns_onto(basis: Growing, front: Front, r: Index, y: Index, target: Index) -> None:
    """Write the new unknowns from the generators in r to y."""
    births = basis.groebner.births
    for k in range(basis.ptr[r], basis.ptr[r + 1]):
        x = int64(basis.rows[k])
        if not below(births, y, births, x) or block_of(basis, x) == target:
            continue
        if reducer(basis.groebner, y, births, x) < 0:
            fresh = front.counts[LINES]
            if frontal.line_of(front, key_of(x, y, True)) == fresh:
                write_unknown(basis, front, x, y, fresh)


@helper
def _write_equation(
    basis: Growing, front: Front, row: Index, target: Index, waiting: Accumulator, visits: int
) -> bool:
    """Go back along the reductions that lead to z, eldest first. Whether all were visited.

    ``waiting`` has the coefficient of z in the normal form of each, with the places reversed.
    """
    groebner = basis.groebner
    grades = groebner.grades
    p = front.p
    last = len(groebner.order) - 1
    y, r = pair_of(front.keys[row])
    # The image of r has no generator that is born further on the first axis than r's pivot is.
    furthest = groebner.births[pivot_of(basis, r), 0]
    value = int64(1)
    while y <= last:
        if not frontal.is_full(front):
            _write_unknowns_onto(basis, front, r, y, target)
        k = basis.oldest[y]
        seen = 0
        while k >= 0 and visits > 0 and not frontal.is_full(front):
            j = int64(basis.columns[k])
            if below(grades, j, grades, r):
                pivot = pivot_of(basis, j)
                if groebner.births[pivot, 0] > furthest:
                    break
                is_child = pivot != y and block_of(basis, pivot) == block_of(basis, y)
                if is_child and reducer(groebner, pivot, grades, r) == j:
                    add_entry(waiting, last - pivot, times(p - value, basis.values[k], p), p)
                    front.counts[ROOM] -= 1
                    visits -= 1
            k = basis.newer[k]
            seen += 1
        front.counts[ROOM] -= seen // _GLANCES
        backwards, value = pop_last(waiting)
        y = last - backwards
    return visits > 0


@helper
def search(basis: Growing, front: Front, target: Index, waiting: Accumulator, visits: int) -> int:
    """Seek a map that cancels the constant, and is zero on the block ``target``, unless that is -1.

    Each equation gets at most so many visits. ``waiting`` is scratch space.
    """
    is_whole = True
    while not frontal.is_full(front):
        row = frontal.next_equation(front)
        if row < 0:
            frontal.find_solution(front)
            return FOUND
        if not front.lines[row, IS_WRITTEN]:
            is_whole &= _write_equation(basis, front, row, target, waiting, visits)
            front.lines[row, IS_WRITTEN] = True
        if not frontal.is_full(front) and not frontal.eliminate(front, row):
            return IMPOSSIBLE if is_whole else UNDECIDED
    return UNDECIDED
