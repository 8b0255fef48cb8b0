"""The greatest dimension of a cokernel, exactly and with no dense grid.

In the plane this is one sweep with a segment tree. With more axes it is branch and bound over
boxes. In a small box most generators are *separable*: they come and go along a single axis, so that
a count for each coordinate stands for them all. The others are *coupled*, and each lives within a
slab across some axis. The greatest counts of the axes add up to a bound, and a box is cut only if
that beats the best point.

Coordinates are ranks among those of the births. The dimension peaks there, so deaths may move up.
The *events* of a generator are its birth and then the grades at which it dies.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..runtime import Index, Indices, Integers, helper, kernel, require_memory, run, stopped
from .groebner import GroebnerBasis
from .local_bases import dimensions

_LOW = 0
_HIGH = 1
_NEVER_ALIVE = -1


class _Box(NamedTuple):
    corners: Indices  # both belong to the box
    ptr: Integers  # the events of coupled generator i are ranks[ptr[i]:ptr[i + 1]]
    ranks: Indices
    separable: (
        Indices  # how many such generators are alive, by axis and by distance from the low corner
    )
    bound: int = 0
    attained: int = 0  # at one point; the bound itself if no generator is coupled
    axis: int = 0  # where to cut, in the middle of the coupled generators
    cut: int = 0


def thickness(groebner: GroebnerBasis) -> int:
    births = groebner.births
    size, d = groebner.births.shape
    if d == 1 or size == 0:
        return int(dimensions(groebner, births).max(initial=0))
    events = len(births) + len(groebner.grades)
    require_memory((32 * d + 50) * events, "measuring the thickness")
    axes = [np.unique(axis) for axis in births.T]
    grades = np.concatenate([births, groebner.grades])
    ranks = np.column_stack([a.searchsorted(x) for a, x in zip(axes, grades.T, strict=True)])
    places = np.concatenate([np.arange(size, dtype=np.int32), groebner.columns.pivots()])
    if d == 2:
        order = ranks[:, 1].argsort(kind="stable")
        return run(_sweep, ranks[order], places[order], size=len(places), label="measuring")
    corners = np.array([[0] * d, [len(axis) - 1 for axis in axes]], np.int32)
    ranks = ranks[places.argsort(kind="stable")].astype(np.int32)
    nothing = np.zeros((d, corners.max() + 1), np.int32)
    whole = _Box(corners, groebner.pivot_ptr + np.arange(size + 1), ranks, nothing)
    best = 0
    waiting = [_within(whole, corners)]
    while waiting:
        box = waiting.pop()
        best = max(best, box.attained)
        if box.bound > best:
            lower = box.corners.copy()
            upper = box.corners.copy()
            lower[_HIGH, box.axis] = box.cut - 1
            upper[_LOW, box.axis] = box.cut
            waiting += sorted([_within(box, lower), _within(box, upper)], key=lambda b: b.bound)
    return best


def _within(box: _Box, corners: Indices) -> _Box:
    return _Box(corners, *_bound(box, corners))


@helper
def _add_from(sums: Indices, peaks: Indices, position: Index, change: int) -> None:
    """Add ``change`` from ``position`` on, in a tree of differences and their peak prefix sums."""
    node = len(sums) // 2 + position
    sums[node] += change
    peaks[node] = sums[node]
    while node > 1:
        node >>= 1
        sums[node] += change
        peaks[node] = max(peaks[2 * node], sums[2 * node] + peaks[2 * node + 1])


@kernel
def _sweep(ranks: Integers, places: Indices, control: Integers) -> int:
    """Over births and deaths by height. The first event of a generator is its birth."""
    width = len(places)
    leaves = 2
    most = 0
    while leaves <= width:
        leaves *= 2
    sums = np.zeros(2 * leaves, np.int32)
    peaks = np.zeros(2 * leaves, np.int32)
    is_born = np.zeros(width, np.bool_)
    dead_from = np.empty(width, np.int64)
    for e in range(len(places)):
        if stopped(control, e):
            break
        place = places[e]
        x = ranks[e, 0]
        if not is_born[place]:
            _add_from(sums, peaks, x, 1)
            is_born[place] = True
            dead_from[place] = width
        elif x < dead_from[place]:
            _add_from(sums, peaks, x, -1)
            if dead_from[place] < width:
                _add_from(sums, peaks, dead_from[place], 1)
            dead_from[place] = x
        if e + 1 == len(places) or ranks[e + 1, 1] != ranks[e, 1]:
            most = max(most, peaks[1])
    return most


@helper
def _clip(
    box: _Box, i: Index, corners: Indices, ranks: Indices, first: Index, ends: Integers
) -> tuple[Index, int]:
    """Write a generator's events in a smaller box from ``first`` on, and the ``ends`` of its slabs.

    Gives where the events end, and its kind: its one axis, or d if coupled, or _NEVER_ALIVE.
    """
    d = ranks.shape[1]
    end = first
    kind = -1
    for axis in range(d):
        ends[axis] = corners[_HIGH, axis] + 1
    for e in range(box.ptr[i], box.ptr[i + 1]):
        inside = True
        late = 0
        along = 0
        for axis in range(d):
            rank = box.ranks[e, axis]
            floor = corners[_LOW, axis] if end == first else ranks[first, axis]
            inside &= rank <= corners[_HIGH, axis]
            # Without branches, for speed: on how many axes the event is late, and if one, which.
            late += rank > floor
            along += axis * (rank > floor)
            ranks[end, axis] = max(rank, floor)
        if (end == first and not inside) or (end > first and inside and late == 0):
            return first, _NEVER_ALIVE
        if inside and late > 0:
            kind = along if late == 1 and kind in (-1, along) else d
        if inside and late == 1 and end > first:
            ends[along] = min(ends[along], ranks[end, along])
        if inside:
            end += 1
    return end, max(kind, 0)


@helper
def _thinnest_slab(ranks: Indices, birth: Index, ends: Integers, sides: Integers) -> Index:
    """The axis on which a generator's slab takes the smallest share of the box."""
    best = 0
    for axis in range(1, len(sides)):
        width = ends[axis] - ranks[birth, axis]
        best_width = ends[best] - ranks[birth, best]
        best = axis if width * sides[best] < best_width * sides[axis] else best
    return best


@helper
def _add_range(differences: Indices, axis: Index, start: Index, end: Index) -> None:
    differences[axis, start] += 1
    differences[axis, end] -= 1


@helper
def _peak(separable: Indices, slabs: Indices, inherited: Indices, side: int) -> tuple[Index, int]:
    """Where on one axis the separable generators and the slabs are most, and how many they are.

    The first two come as differences. ``separable`` leaves as counts, with the ``inherited`` ones.
    """
    where = 0
    most = -1
    new = 0
    in_slabs = 0
    for k in range(side):
        new += separable[k]
        in_slabs += slabs[k]
        separable[k] = new + inherited[k]
        if separable[k] + in_slabs > most:
            most = separable[k] + in_slabs
            where = k
    return where, most


@helper
def _is_below(ranks: Indices, e: Index, point: Indices) -> bool:
    is_below = True
    for axis in range(len(point)):
        is_below &= ranks[e, axis] <= point[axis]
    return is_below


@helper
def _count_alive(ptr: Integers, ranks: Indices, count: int, point: Indices) -> int:
    """Of the first ``count`` generators, those that are born by the point and have not died."""
    total = 0
    for i in range(count):
        alive = _is_below(ranks, ptr[i], point)
        for e in range(ptr[i] + 1, ptr[i + 1]):
            alive &= not _is_below(ranks, e, point)
        total += alive  # without a branch, for speed
    return total


@helper
def _branching(ptr: Integers, ranks: Indices, count: int, low: Indices) -> tuple[Index, int]:
    """The axis on which most events are late, and their mean rank there.

    A birth is late if it is past the box's low corner, and a death if it is past its birth.
    """
    busiest = 0
    most = 0
    cut = 0
    for axis in range(len(low)):
        events = 0
        total = 0
        for i in range(count):
            floor = low[axis]
            for e in range(ptr[i], ptr[i + 1]):
                late = ranks[e, axis] > floor
                events += late  # without branches, for speed
                total += late * ranks[e, axis]
                floor = ranks[ptr[i], axis]
        if events > most:
            busiest = axis
            most = events
            cut = total // events
    return busiest, cut


@kernel
def _bound(box: _Box, corners: Indices) -> tuple[Integers, Indices, Indices, int, int, int, int]:
    """The other fields of a box inside this one. What is separable in a box stays so inside it."""
    d = corners.shape[1]
    low = corners[_LOW]
    longest = 0
    sides = np.empty(d, np.int64)
    ends = np.empty(d, np.int64)
    for axis in range(d):
        sides[axis] = corners[_HIGH, axis] + 1 - low[axis]
        longest = max(longest, sides[axis])
    separable = np.zeros((d, longest + 1), np.int32)
    slabs = np.zeros((d, longest + 1), np.int32)
    ptr = np.zeros(len(box.ptr), np.int64)
    ranks = np.empty(box.ranks.shape, np.int32)

    # 1. Clip the coupled generators. Each is counted on one axis, and kept if it is still coupled.
    count = 0
    for i in range(len(box.ptr) - 1):
        birth = ptr[count]
        end, kind = _clip(box, i, corners, ranks, birth, ends)
        if kind == d:
            axis = _thinnest_slab(ranks, birth, ends, sides)
            _add_range(slabs, axis, ranks[birth, axis] - low[axis], ends[axis] - low[axis])
            count += 1
            ptr[count] = end
        elif kind != _NEVER_ALIVE:
            _add_range(separable, kind, ranks[birth, kind] - low[kind], ends[kind] - low[kind])

    # 2. The peaks of the axes add up to an upper bound, and together they name a point.
    bound = 0
    attained = 0
    point = np.empty(d, np.int32)
    for axis in range(d):
        inherited = box.separable[axis, low[axis] - box.corners[_LOW, axis] :]
        where, most = _peak(separable[axis], slabs[axis], inherited, sides[axis])
        point[axis] = low[axis] + where
        bound += most
        attained += separable[axis, where]

    # 3. The dimension at that point is a lower bound. If the two differ, the box will be cut.
    attained += _count_alive(ptr, ranks, count, point)
    busiest, cut = _branching(ptr, ranks, count, low)
    return ptr[: count + 1], ranks[: ptr[count]], separable, bound, attained, busiest, cut
