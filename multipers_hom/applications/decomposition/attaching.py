"""Decomposing a large block by attaching its generators one at a time, in lexicographic order.

This is the idea of Dey and Xin, *Generalized persistence algorithm for decomposing multiparameter
persistence modules*, with generators in the place of their relations. Let the submodule that the
generators before x span be a sum of indecomposable blocks. The relations of x have terms in some
of them. The terms in a block B can be cancelled if a map from the other blocks and x to B takes the
rest of each relation to minus them: one plus that map is the change of generators. The blocks
whose terms stay make one indecomposable block with x. No map from a block to itself is needed.

That proof needs every endomorphism to keep each of these submodules, which holds if the generators
have distinct grades. Where two of one grade end in the same block, we show that no endomorphism
takes the first to anything with the second in it. A block for which that fails, or for which a
search is given up, stays *open*: it is a summand, but may split further.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...graded import GradedMatrix, GroebnerBasis, groebner_basis, minimal_columns
from ...graded.matrix import same_grade
from ...graded.rebasing import ChangeOfGenerators
from ...linalg import Columns, frontal, invert
from ...linalg.accumulator import Accumulator, accumulator, pop_all
from ...linalg.columns import CscArrays
from ...linalg.frontal import LINES, ROOM, STEPS, WEIGHT, Front
from ...runtime import (
    Flags,
    Index,
    Integers,
    helper,
    int64,
    kernel,
    memory_limit,
    reserve,
    run,
    stopped,
    subroutine,
)
from . import growing, local_maps, substitutions
from .growing import Growing, block_of
from .local_maps import FOUND, IMPOSSIBLE, UNDECIDED, key_of
from .substitutions import Substitutions

# A search is tried with these limits in turn, until it is decided.
_VISITS = (16, 256, 2**31)
_ROOMS = (2**15, 2**18, 2**22)
_FILL = 4  # the entries that there is room for, over those of the Groebner basis
_BYTES_PER_ENTRY = 72  # for the columns and the substitutions


class Attached(NamedTuple):
    change: ChangeOfGenerators
    is_open: Flags  # for each new generator
    reach: Integers  # to how many others of its grade an endomorphism may take it


class _Searcher(NamedTuple):
    front: Front
    waiting: Accumulator
    work_left: Integers  # one number


def attached(matrix: GradedMatrix, most_work: int) -> Attached | None:
    """Split a minimal presentation. None if that takes more work than this, or fills it in."""
    groebner = groebner_basis(matrix)
    order = groebner.by_pivot
    groebner = groebner._replace(
        columns=groebner.columns.take(order),
        grades=groebner.grades[order],
        by_pivot=np.arange(len(order)),
    )
    size = len(groebner.order)
    most_entries = _FILL * (groebner.columns.nnz + size)
    room = _ROOMS[-1]
    while room > max(min(most_work, memory_limit() // (4 * frontal.BYTES_PER_ROOM)), 1):
        room //= 2
    is_done, relations, inverse, is_open, reach = run(
        _attach_all,
        groebner,
        most_entries,
        room,
        most_work,
        size=most_work,
        label="attaching generators",
        total=size,
        memory=_BYTES_PER_ENTRY * most_entries + frontal.BYTES_PER_ROOM * room,
    )
    if not is_done:
        return None
    entries = Columns(*relations, size, matrix.p).tidied()
    found = GradedMatrix(groebner.births, groebner.grades, entries, matrix.poset_grades)
    back = Columns(*inverse, size, matrix.p).take(groebner.places)
    change = ChangeOfGenerators(found.take(minimal_columns(found)), invert(back), back)
    blocks = entries.components()
    return Attached(change, np.isin(blocks, blocks[is_open]), reach)


@helper
def _write_relations(basis: Growing, log: Substitutions, x: Index) -> bool:
    """Write the columns with the pivot x in the changed generators. False if they may not fit."""
    groebner = basis.groebner
    old = groebner.columns
    for r in range(groebner.pivot_ptr[x], groebner.pivot_ptr[x + 1]):
        if basis.ptr[r] + x >= len(basis.rows):
            return False
        for k in range(old.ptr[r], old.ptr[r + 1] - 1):
            substitutions.add_original(log, int64(old.rows[k]), int64(old.values[k]))
        substitutions.substitute(log, basis.vector)
        basis.ptr[r + 1] = basis.ptr[r]
        while True:
            z, value = growing.pop_normal(basis, r)
            if z < 0:
                break
            growing.append(basis, r, z, value)
        growing.append(basis, r, x, int64(1))
    return True


@helper
def _own_entries(basis: Growing, x: Index) -> tuple[Index, Index]:
    """Where the entries of the columns with the pivot x start and end."""
    starts = basis.groebner.pivot_ptr
    return basis.ptr[starts[x]], basis.ptr[starts[x + 1]]


@subroutine
def _search(basis: Growing, searcher: _Searcher, x: Index, block: Index, y: Index) -> int:
    """Seek a map that cancels x's terms in a block; if that is -1, one with y in the image of x."""
    front = searcher.front
    outcome = int64(UNDECIDED)
    for attempt in range(len(_VISITS)):
        if outcome != UNDECIDED or searcher.work_left[0] < 0:
            break
        room = min(_ROOMS[attempt], len(front.slots) // 2)
        frontal.restart(front, room)
        if block < 0:
            frontal.line_of(front, key_of(x, y, True))  # so that it is no unknown
            local_maps.write_unknown(basis, front, x, y, int64(0))
        else:
            start, end = _own_entries(basis, x)
            for k in range(start, end):
                if block_of(basis, basis.rows[k]) == block:
                    row = frontal.line_of(front, key_of(basis.rows[k], basis.columns[k], False))
                    frontal.add_to_constant(front, row, int64(basis.values[k]))
        outcome = local_maps.search(basis, front, block, searcher.waiting, _VISITS[attempt])
        searcher.work_left[0] -= room - front.counts[ROOM]
    return outcome


@helper
def _note_change(log: Substitutions, front: Front) -> bool:
    """Apply one plus the map that was found. False if there is no room."""
    if not substitutions.begin_change(log, min(front.counts[LINES], front.counts[STEPS])):
        return False
    for line in range(1, front.counts[LINES]):
        if front.lines[line, WEIGHT] != 0:
            x, y = local_maps.pair_of(front.keys[line])
            substitutions.add_multiple(log, x, y, int64(front.lines[line, WEIGHT]))
    return True


@helper
def _attach(
    basis: Growing,
    log: Substitutions,
    searcher: _Searcher,
    x: Index,
    kept_at: Integers,
    is_open: Flags,
) -> bool:
    """Cancel x's terms in each block where that is possible, and join x with the other blocks."""
    k = _own_entries(basis, x)[0]
    while k < _own_entries(basis, x)[1]:
        block = block_of(basis, basis.rows[k])
        if block == x or kept_at[block] == x:
            k += 1
            continue
        outcome = _search(basis, searcher, x, block, int64(-1))
        if outcome == FOUND:
            if not _note_change(log, searcher.front):
                return False
            growing.drop_block(basis, x, block)
        else:
            kept_at[block] = x
            is_open[x] |= outcome == UNDECIDED
    start, end = _own_entries(basis, x)
    for k in range(start, end):
        first = block_of(basis, basis.rows[k])
        second = block_of(basis, x)
        basis.parents[max(first, second)] = min(first, second)
    return True


@helper
def _check_ties(
    basis: Growing, searcher: _Searcher, start: Index, end: Index, is_open: Flags, reach: Integers
) -> None:
    """For the generators of one grade. Maps to an earlier one matter only for a better order."""
    is_kept = True
    for backwards in range(2):
        for x in range(start, end):
            for y in range(start, x) if backwards else range(x + 1, end):
                if block_of(basis, x) != block_of(basis, y):
                    continue
                if _search(basis, searcher, x, int64(-1), y) != IMPOSSIBLE:
                    reach[x] += 1
                    is_open[x] |= not backwards
                    is_kept = False
        if is_kept:
            return


@kernel
def _attach_all(
    groebner: GroebnerBasis, most_entries: int, room: int, most_work: int, control: Integers
) -> tuple[bool, CscArrays, CscArrays, Flags, Integers]:
    """Whether it came to an end; the new columns; the old generators in the new; and the ties."""
    size = len(groebner.order)
    p = groebner.columns.p
    basis = growing.empty_basis(groebner, most_entries)
    log = substitutions.no_substitutions(size, most_entries, p)
    searcher = _Searcher(frontal.empty_front(room, p), accumulator(size), np.zeros(1, np.int64))
    searcher.work_left[0] = most_work
    is_open = np.zeros(size, np.bool_)
    reach = np.zeros(size, np.int64)
    kept_at = np.zeros(size, np.int64)  # the last generator whose terms in this block stayed
    is_done = True
    for x in range(size):
        is_done = is_done and not stopped(control, x) and searcher.work_left[0] >= 0
        is_done = is_done and _write_relations(basis, log, x)
        is_done = is_done and _attach(basis, log, searcher, x, kept_at, is_open)
    start = 0
    for end in range(1, size + 1):
        is_done = is_done and not stopped(control, size)
        if is_done and (
            end == size or not same_grade(groebner.births, start, groebner.births, end)
        ):
            _check_ties(basis, searcher, start, end, is_open, reach)
            is_done = searcher.work_left[0] >= 0
            start = end
    ptr = np.zeros(size + 1, np.int64)
    rows = np.empty(size, np.int32)
    values = np.empty(size, np.int32)
    for x in range(size):
        rows = reserve(rows, ptr[x], size, control)
        values = reserve(values, ptr[x], size, control)
        if not is_done or stopped(control, size):
            break
        substitutions.add_original(log, x, int64(1))
        substitutions.substitute(log, basis.vector)
        ptr[x + 1] = pop_all(basis.vector, rows, values, ptr[x], p)
    used = basis.ptr[-1]
    relations = basis.ptr, basis.rows[:used], basis.values[:used]
    return is_done, relations, (ptr, rows[: ptr[-1]], values[: ptr[-1]]), is_open, reach
