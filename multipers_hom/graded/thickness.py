"""The greatest dimension of a cokernel, exactly and with no dense grid.

In the plane this is one sweep, and so it is for one *slice*, where the middle axes are fixed. A box
of slices has an upper bound on each cell of a coarse grid in the plane: births count from the top
corner and deaths from the bottom one. Boxes are halved, best bound first. Each shrinks to the cells
whose bound beats the best slice so far, and keeps only the generators that change inside it.
"""

from __future__ import annotations

import heapq
from itertools import count
from typing import NamedTuple

import numpy as np

from ..runtime import Flags, Index, Indices, Integers, helper, int64, kernel, run, stopped
from .local_bases import dimensions
from .staircase import Staircase

_LOW, _HIGH = 0, 1


class _Box(NamedTuple):
    """Births and deaths as events along the last axis. Coordinates are ranks among the births'."""

    corners: Indices  # both belong to the box
    ranks: Indices
    places: Indices  # the generator of each event; its birth comes before its deaths
    is_birth: Flags
    always: int  # generators that are left out, as they are alive in all of the box


def thickness(stairs: Staircase) -> int:
    births, d = stairs.births, stairs.births.shape[1]
    if d == 1 or len(births) == 0:
        return int(dimensions(stairs, births).max(initial=0))
    whole = _events(stairs)
    if d == 2:
        return _exact(whole)
    best, tickets, turns = 0, count(), count(1)
    boxes = [(-len(births), next(tickets), whole, whole.corners)]
    while boxes and -boxes[0][0] > best:
        *_, box, corners = heapq.heappop(boxes)
        if 2 * _area(corners) < _area(box.corners):
            box = _within(box, corners)
        low, high = corners[:, 1:-1]
        middle, axis = (low + high) // 2, int((high - low).argmax())
        if (low == high).all() or next(turns).bit_count() == 1:  # a few probes raise the bar early
            single = corners.copy()
            single[:, 1:-1] = middle
            best = max(best, _exact(_within(box, single)))
        for side in (_LOW, _HIGH) if (low < high).any() else ():
            half = corners.copy()
            half[1 - side, 1 + axis] = middle[axis] + side
            if (bound := _bound(box, half, best)) > best:
                heapq.heappush(boxes, (-bound, next(tickets), box, half))
    return best


def _events(stairs: Staircase) -> _Box:
    """The dimension peaks at coordinates of births, so deaths may move up to those."""
    grades, size = np.concatenate([stairs.births, stairs.grades]), len(stairs.births)
    axes = [np.unique(axis) for axis in stairs.births.T]
    ranks = np.column_stack([a.searchsorted(x) for a, x in zip(axes, grades.T, strict=True)])
    order = ranks[:, -1].argsort(kind="stable")
    places = np.concatenate([np.arange(size, dtype=np.int32), stairs.columns.pivots()])
    corners = np.array([[0, len(axis) - 1] for axis in axes], np.int32).T.copy()
    return _within(
        _Box(corners, ranks[order].astype(np.int32), places[order], order < size, 0), corners
    )


def _within(box: _Box, corners: Indices) -> _Box:
    return _Box(corners, *_clipped(box, corners))


def _area(corners: Indices) -> int:
    sides = (corners[_HIGH] - corners[_LOW] + 1).tolist()
    return sides[0] * sides[-1]


def _exact(single: _Box) -> int:
    return run(_sweep, single, size=len(single.places), label="measuring")


@kernel
def _clipped(box: _Box, corners: Indices) -> tuple[Indices, Indices, Flags, int]:
    """The events of a smaller box, moved up into it, with their generators numbered anew."""
    total, d = box.ranks.shape
    # For each generator: its birth, or -1 if it is nowhere alive; and whether it ever changes.
    birth, changes = np.empty(total, np.int32), np.zeros(total, np.bool_)
    is_inside, always = np.empty(total, np.bool_), box.always
    for e in range(total):
        place, inside, late = box.places[e], True, False
        own = -1 if box.is_birth[e] else birth[place]
        for axis in range(d):
            floor = (
                corners[_LOW, axis] if own < 0 else max(corners[_LOW, axis], box.ranks[own, axis])
            )
            inside &= box.ranks[e, axis] <= corners[_HIGH, axis]
            late |= box.ranks[e, axis] > floor
        is_inside[e] = inside
        changes[place] |= inside and late
        if box.is_birth[e]:
            birth[place] = e if inside else -1
        elif inside and not late:
            birth[place] = -1
    ranks, places = np.empty((total, d), np.int32), np.empty(total, np.int32)
    is_birth, kept, generators = np.empty(total, np.bool_), 0, 0
    for e in range(total):
        place = box.places[e]
        if birth[place] < 0 or not is_inside[e]:
            continue
        if not changes[place]:
            always += 1
            continue
        if box.is_birth[e]:
            birth[place], generators = generators, generators + 1
        places[kept], is_birth[kept] = birth[place], box.is_birth[e]
        for axis in range(d):
            ranks[kept, axis] = max(box.ranks[e, axis], corners[_LOW, axis])
        kept += 1
    return ranks[:kept].copy(), places[:kept].copy(), is_birth[:kept].copy(), always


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
def _sweep(single: _Box, control: Integers) -> int:
    corners, ranks, places, is_birth, always = single
    last, left, leaves = ranks.shape[1] - 1, corners[_LOW, 0], 2
    width = corners[_HIGH, 0] + 1 - left
    while leaves <= width:
        leaves *= 2
    sums, peaks = np.zeros(2 * leaves, np.int32), np.zeros(2 * leaves, np.int32)
    reach, most = np.empty(len(places), np.int64), 0
    for e in range(len(places)):
        if stopped(control, e):
            break
        place, x = places[e], ranks[e, 0] - left
        if is_birth[e]:
            _add_from(sums, peaks, x, 1)
            reach[place] = width
        elif x < reach[place]:
            _add_from(sums, peaks, x, -1)
            if reach[place] < width:
                _add_from(sums, peaks, reach[place], 1)
            reach[place] = x
        if e + 1 == len(places) or ranks[e + 1, last] != ranks[e, last]:
            most = max(most, peaks[1])
    return always + most


@kernel
def _bound(box: _Box, part: Indices, best: int) -> int:
    """A bound in a part of the box. That shrinks, in place, to where the bound passes ``best``."""
    corners, ranks, places, is_birth, always = box
    last, left, bottom = ranks.shape[1] - 1, corners[_LOW, 0], corners[_LOW, -1]
    width, height, shift = corners[_HIGH, 0] - left, corners[_HIGH, last] - bottom, 0
    while (width >> shift) * (height >> shift) > 2 * len(places):
        shift += 1
    cells, reach = (width >> shift) + 1, np.empty(len(places), np.int32)
    # Differences along a row of cells; deaths inside the row wait for the next one.
    changes = np.zeros((2, cells + 1), np.int32)
    most, e, first, final, lowest, highest = 0, 0, cells, 0, -1, 0
    for row in range((height >> shift) + 1):
        floor = bottom + (row << shift)
        while e < len(places) and ranks[e, last] < floor + (1 << shift):
            place, x, counts = places[e], ranks[e, 0] - left, 1
            for axis in range(1, last):
                counts &= ranks[e, axis] <= part[int64(is_birth[e]), axis]
            if is_birth[e]:
                changes[0, x >> shift] += counts
                reach[place] = counts * cells
            else:
                old, waits = reach[place], int64(ranks[e, last] > floor)
                reach[place] = min(old, -(-x >> shift) if counts else old)
                changes[waits, reach[place]] -= 1
                changes[waits, old] += 1
            e += 1
        total = always
        for cell in range(cells):
            total += changes[0, cell]
            changes[0, cell], changes[1, cell] = changes[0, cell] + changes[1, cell], 0
            if total > best:
                most, first, final = max(most, total), min(first, cell), max(final, cell)
                lowest, highest = row if lowest < 0 else lowest, row
    for axis, start, low, high in (0, left, first, final), (last, bottom, lowest, highest):
        part[_LOW, axis] = max(part[_LOW, axis], start + (low << shift))
        part[_HIGH, axis] = min(part[_HIGH, axis], start + ((high + 1) << shift) - 1)
        most *= part[_LOW, axis] <= part[_HIGH, axis]
    return most
