"""The times t at which something can change: where a grade, moved by t or 2 t, meets another.

Each is a difference of two coordinates, rounded up, over the direction's. There are quadratically
many, so they are only ever sampled.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...graded.grids import difference_up, own_grid
from ...linalg import offsets
from ...modules.arguments import within_float64
from ...runtime import Floats, Integers
from .pair import Pair, raised

_SAMPLE = 200  # from each list of meetings
_GALLOP = 1.5


class _Meetings(NamedTuple):
    """Those of two ascending lists of coordinates on one axis."""

    moved: Floats
    fixed: Floats
    factor: int
    speed: float

    def passed(self, t: float) -> Integers:
        """How many of the fixed coordinates each moved one has reached."""
        return self.fixed.searchsorted(
            raised(self.moved, np.array(self.factor * (t * self.speed))), "right"
        )

    def times(self, i: Integers, j: Integers) -> Floats:
        """Each the float nearest to the quotient, or the next if the shift by that falls short."""
        with within_float64("the interleaving"):
            gaps = difference_up(self.fixed[j], self.moved[i]).clip(min=0)
            times = gaps / self.speed / self.factor
            while (short := self.factor * (times * self.speed) < gaps).any():
                times[short] = np.nextafter(times[short], np.inf)
        return times


class Candidates:
    def __init__(self, pair: Pair) -> None:
        self._lists = []
        for x, y, speed in zip(*map(own_grid, pair.halves), pair.direction.tolist(), strict=True):
            x = x[np.isfinite(x)]
            y = y[np.isfinite(y)]
            for moved, fixed, factor in (x, y, 1), (y, x, 1), (x, x, 2), (y, y, 2):
                if speed > 0 and len(moved) and len(fixed):
                    self._lists.append(_Meetings(moved, fixed, factor, speed))

    def last(self) -> float:
        """A time after which nothing changes."""
        return max(
            (each.times(np.array([0]), np.array([-1])).item() for each in self._lists), default=0.0
        )

    def at_most(self, t: float) -> float:
        """The least time at which all is as it is at t."""
        found = 0.0
        for each in self._lists:
            i = np.flatnonzero(passed := each.passed(t))
            found = each.times(i, passed[i] - 1).max(initial=found)
        return min(float(found), t)

    def after(self, t: float) -> float:
        """The first time after t at which something changes, or +inf."""
        found = np.inf
        for each in self._lists:
            i = np.flatnonzero((passed := each.passed(t)) < len(each.fixed))
            found = each.times(i, passed[i]).min(initial=found)
        return float(found)

    def first_success(
        self, fails: Callable[[float], bool], low: float, high: float, within: float = 1
    ) -> float:
        """The time that follows the last one at which a test fails, as it does at ``low``.

        The test must not fail at ``high``. The times go up by small factors at first, as the answer
        is often near ``low``, and are then bisected until their ratio is ``within``.
        """
        while 0 < _GALLOP * low < high:
            low, high = (_GALLOP * low, high) if fails(_GALLOP * low) else (low, _GALLOP * low)
        while high > within * low and len(times := self._sample(low, high)):
            first = 0
            last = len(times)
            while first < last and high > within * low:
                middle = (first + last) // 2
                if fails(t := float(times[middle])):
                    low = t
                    first = middle + 1
                else:
                    high = t
                    last = middle
        return min(self.after(low), high)

    def _sample(self, low: float, high: float) -> Floats:
        """Some of the times strictly between two, ascending; none only if there are none."""
        found = [np.empty(0)]
        for each in self._lists:
            starts = each.passed(low)
            ptr = offsets(each.passed(float(np.nextafter(high, low))) - starts)
            picks = np.linspace(0, ptr[-1] - 1, min(ptr[-1], _SAMPLE)).astype(np.int64)
            i = ptr.searchsorted(picks, "right") - 1
            found.append(each.times(i, starts[i] + picks - ptr[i]))
        times = np.unique(np.concatenate(found))
        return times[(low < times) & (times < high)]
