"""The greatest dimension of a cokernel, exactly and with no dense grid.

In the plane this is one sweep. With more axes, space is cut into boxes. In a small box most
generators are *plain*: they come and go along a single axis, so that a count for each coordinate
stands for them all. The others are *mixed*, and each lives within a slab across some axis. The
greatest counts of the axes add up to a bound, and a box is cut only if that beats the best point.

Coordinates are ranks among those of the births. The dimension peaks there, so deaths may move up.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..runtime import Index, Indices, Integers, helper, kernel, run, stopped
from .groebner import GroebnerBasis
from .local_bases import dimensions

_LOW = 0
_HIGH = 1


class _Box(NamedTuple):
    corners: Indices  # both belong to the box
    ptr: Integers  # mixed generator i is born at ranks[ptr[i]], and dies at those up to ptr[i + 1]
    ranks: Indices
    plain: Indices  # how many are alive, by axis and by distance from the low corner
    bound: int = 0
    attained: int = 0  # at one point; the bound itself if no generator is mixed
    axis: int = 0  # where to cut, in the middle of the mixed generators
    cut: int = 0


def thickness(groebner: GroebnerBasis) -> int:
    births = groebner.births
    size, d = groebner.births.shape
    if d == 1 or size == 0:
        return int(dimensions(groebner, births).max(initial=0))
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
    return _Box(corners, *_examined(box, corners))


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
    reach = np.empty(width, np.int64)
    for e in range(len(places)):
        if stopped(control, e):
            break
        place = places[e]
        x = ranks[e, 0]
        if not is_born[place]:
            _add_from(sums, peaks, x, 1)
            is_born[place], reach[place] = True, width
        elif x < reach[place]:
            _add_from(sums, peaks, x, -1)
            if reach[place] < width:
                _add_from(sums, peaks, reach[place], 1)
            reach[place] = x
        if e + 1 == len(places) or ranks[e + 1, 1] != ranks[e, 1]:
            most = max(most, peaks[1])
    return most


@helper
def _clip(
    box: _Box, i: Index, corners: Indices, ranks: Indices, first: Index, ends: Integers
) -> tuple[Index, int]:
    """Write a generator's events in a smaller box from ``first`` on, and the ``ends`` of its slabs.

    Gives where the events end, and its one axis, or d if it is mixed, or -1 if it never lives.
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
            late = late + (rank > floor)
            along = along + axis * (rank > floor)
            ranks[end, axis] = max(rank, floor)
        if (end == first and not inside) or (end > first and inside and late == 0):
            return first, -1
        if inside and late > 0:
            kind = along if late == 1 and kind in (-1, along) else d
        if inside and late == 1 and end > first:
            ends[along] = min(ends[along], ranks[end, along])
        end += inside
    return end, max(kind, 0)


@helper
def _is_reached(ranks: Indices, e: Index, point: Indices) -> bool:
    reached = True
    for axis in range(len(point)):
        reached &= ranks[e, axis] <= point[axis]
    return reached


@kernel
def _examined(box: _Box, corners: Indices) -> tuple[Integers, Indices, Indices, int, int, int, int]:
    """The other fields of a box inside this one."""
    d = corners.shape[1]
    low = corners[_LOW]
    longest = 0
    sides = np.empty(d, np.int64)
    ends = np.empty(d, np.int64)
    for axis in range(d):
        sides[axis] = corners[_HIGH, axis] + 1 - low[axis]
        longest = max(longest, sides[axis])
    # At first both hold differences along each axis.
    plain = np.zeros((d, longest + 1), np.int32)
    slabs = np.zeros((d, longest + 1), np.int32)
    ptr = np.zeros(len(box.ptr), np.int64)
    ranks = np.empty(box.ranks.shape, np.int32)
    count = 0
    for i in range(len(box.ptr) - 1):
        first = ptr[count]
        ptr[count + 1], kind = _clip(box, i, corners, ranks, first, ends)
        table, own = (slabs, 0) if kind == d else (plain, kind)
        for axis in range(1, d if kind == d else 0):  # the thinnest slab
            thinnest = (ends[own] - ranks[first, own]) * sides[axis]
            own = axis if (ends[axis] - ranks[first, axis]) * sides[own] < thinnest else own
        if kind >= 0:
            table[own, ranks[first, own] - low[own]] += 1
            table[own, ends[own] - low[own]] -= 1
        count += kind == d
    bound = 0
    attained = 0
    point = np.empty(d, np.int32)
    for axis in range(d):
        most = -1
        new = 0
        mixed = 0
        offset = low[axis] - box.corners[_LOW, axis]
        for k in range(sides[axis]):
            new = new + plain[axis, k]
            mixed = mixed + slabs[axis, k]
            plain[axis, k] = new + box.plain[axis, offset + k]
            if plain[axis, k] + mixed > most:
                most = plain[axis, k] + mixed
                point[axis] = low[axis] + k
        bound = bound + most
        attained = attained + plain[axis, point[axis] - low[axis]]
    events = np.zeros(d, np.int64)
    sums = np.zeros(d, np.int64)
    busiest = 0
    for i in range(count):
        alive = True
        for e in range(ptr[i], ptr[i + 1]):
            alive &= _is_reached(ranks, e, point) == (e == ptr[i])
            for axis in range(d):
                late = ranks[e, axis] > (low[axis] if e == ptr[i] else ranks[ptr[i], axis])
                events[axis] = events[axis] + late
                sums[axis] = sums[axis] + late * ranks[e, axis]
        attained += alive
    for axis in range(d):
        busiest = axis if events[axis] > events[busiest] else busiest
    cut = sums[busiest] // max(events[busiest], 1)
    return ptr[: count + 1], ranks[: ptr[count]], plain, bound, attained, busiest, cut
