"""Formal sums of bars whose ends are grid indices."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ...linalg import inverse_order
from ...runtime import Indices, Integers, interruptible, require_memory

NEVER = np.iinfo(np.int32).max  # the index of +inf
_LARGEST_KEY = 2**62


class Bars(NamedTuple):
    births: Indices
    deaths: Indices
    multiplicities: Integers

    @staticmethod
    def none(d: int) -> Bars:
        return Bars(np.empty((0, d), np.int32), np.empty((0, d), np.int32), np.empty(0, np.int64))

    def take(self, chosen: Integers) -> Bars:
        return Bars._make(array.take(chosen, axis=0) for array in self)


def added(parts: Sequence[Bars]) -> Bars:
    """The sum, in lexicographic order, with no bar twice and no multiplicity 0."""
    count = sum(len(part.births) for part in parts)
    d = parts[0].births.shape[1]
    require_memory(count * (16 * d + 48), f"adding up {count:,} signed bars")
    bars = Bars(*map(np.concatenate, zip(*parts, strict=True)))
    if count == 0:
        return bars
    keys = _lexicographic_keys([*bars.births.T, *bars.deaths.T])
    order = interruptible(keys.argsort, count)
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    sums = np.add.reduceat(bars.multiplicities[order], starts)
    kept = np.flatnonzero(sums)
    return bars.take(order[starts[kept]])._replace(multiplicities=sums[kept])


def running_sum(parts: Iterable[Bars], d: int) -> Bars:
    """As :func:`added`, for parts that cancel too much to be all held at once."""
    waiting = [Bars.none(d)]
    for part in parts:
        waiting.append(part)
        if sum(len(bars.births) for bars in waiting) > 2 * len(waiting[0].births):
            waiting = [added(waiting)]
    return added(waiting) if len(waiting) > 1 else waiting[0]


def _lexicographic_keys(columns: list[Indices]) -> Integers:
    """One number for each row, which compare as the rows do."""
    keys = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        largest = int(column.max(initial=0, where=column != NEVER)) + 1
        if (int(keys.max()) + 1) * (largest + 1) > _LARGEST_KEY:
            order = interruptible(keys.argsort, len(keys))
            keys = (np.diff(keys[order], prepend=0) > 0).cumsum()[inverse_order(order)]
        keys *= largest + 1
        keys += np.minimum(column, largest)
    return keys


def as_rectangles(hooks: Bars) -> Bars:
    """A hook is the union of a slab for each axis: include and exclude their intersections."""
    d = hooks.births.shape[1]
    is_free = hooks.deaths[:, 0] == NEVER
    has_width = (hooks.deaths > hooks.births) & ~is_free[:, np.newaxis]

    def intersections(bounded: tuple[bool, ...]) -> Bars:
        if not any(bounded):
            return hooks.take(np.flatnonzero(is_free))
        births, deaths, counts = hooks.take(np.flatnonzero(has_width[:, bounded].all(axis=1)))
        return Bars(births, np.where(bounded, deaths, NEVER), counts * (-1) ** (sum(bounded) + 1))

    return running_sum(map(intersections, product((False, True), repeat=d)), d)
