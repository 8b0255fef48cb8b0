"""The greatest dimension of a cokernel, exactly and with no dense grid.

In the plane this is one sweep. With more parameters, a box of the middle axes has an upper bound,
the plane's answer when births count from its top corner and deaths from its bottom one, which is
exact for a single point. Boxes are halved, best bound first, until a point comes out on top.
"""

from __future__ import annotations

import heapq

import numpy as np

from ..runtime import Flags, Floats, Index, Integers, helper, kernel
from .local_bases import dimensions
from .staircase import Staircase


def thickness(stairs: Staircase) -> int:
    births, d = stairs.births, stairs.births.shape[1]
    if d == 1 or len(births) == 0:
        return int(dimensions(stairs, births).max(initial=0))
    # Births and deaths as events along the last axis. Dimension peaks at coordinates of births.
    grades = np.concatenate([births, stairs.grades])
    places = np.concatenate([np.arange(len(births)), stairs.columns.pivots()])
    order = grades[:, -1].argsort(kind="stable")
    axes = [np.unique(births[:, axis]) for axis in range(d - 1)]
    ranks = np.column_stack([axis.searchsorted(grades[order, i]) for i, axis in enumerate(axes)])
    events = ranks, grades[order, -1], places[order], order < len(births)

    def bounded(low: list[int], high: list[int]) -> tuple[int, int, list[int], list[int]]:
        box = np.array(low, np.int64), np.array(high, np.int64)
        bound = _plane_bound(*events, *box, len(births), len(axes[0]))
        return -bound, sum(high) - sum(low), low, high

    boxes = [bounded([0] * (d - 2), [len(axis) - 1 for axis in axes[1:]])]
    while True:
        bound, extent, low, high = heapq.heappop(boxes)
        if extent == 0:
            return -bound
        axis = int(np.subtract(high, low).argmax())
        middle = (low[axis] + high[axis]) // 2
        heapq.heappush(boxes, bounded(low, [*high[:axis], middle, *high[axis + 1 :]]))
        heapq.heappush(boxes, bounded([*low[:axis], middle + 1, *low[axis + 1 :]], high))


@helper
def _add_from(sums: Integers, peaks: Integers, position: Index, change: int) -> None:
    """Add ``change`` from ``position`` on, in a tree of differences and their peak prefix sums."""
    node = len(sums) // 2 + position
    sums[node] += change
    peaks[node] = sums[node]
    while node > 1:
        node >>= 1
        sums[node] += change
        peaks[node] = max(peaks[2 * node], sums[2 * node] + peaks[2 * node + 1])


@kernel
def _plane_bound(
    ranks: Integers,
    heights: Floats,
    places: Integers,
    is_birth: Flags,
    low: Integers,
    high: Integers,
    num_places: int,
    width: int,
) -> int:
    leaves = 2
    while leaves <= width:
        leaves *= 2
    sums, peaks = np.zeros(2 * leaves, np.int64), np.zeros(2 * leaves, np.int64)
    reach = np.zeros(num_places, np.int64)  # stays 0 for a generator that is not in the box
    best = 0
    for e in range(len(heights)):
        counts = True
        for axis in range(len(low)):
            counts &= ranks[e, axis + 1] <= (high[axis] if is_birth[e] else low[axis])
        if counts and is_birth[e]:
            _add_from(sums, peaks, ranks[e, 0], 1)
            reach[places[e]] = width
        elif counts and ranks[e, 0] < reach[places[e]]:
            _add_from(sums, peaks, ranks[e, 0], -1)
            if reach[places[e]] < width:
                _add_from(sums, peaks, reach[places[e]], 1)
            reach[places[e]] = ranks[e, 0]
        if e + 1 == len(heights) or heights[e + 1] != heights[e]:
            best = max(best, peaks[1])
    return best
