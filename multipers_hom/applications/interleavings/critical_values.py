"""The times t at which something can change: where a grade, moved by t or 2 t, meets another.

The distance is one of them, or infinite. Each is a difference of two coordinates, or half of one,
over an entry of the direction. There are quadratically many, so they are only ever sampled.

The shift at time t is ``t * direction`` as floating point gives it, which is what a caller passes
to ``Module.shift``. Only :meth:`CriticalValues.rounded_up` looks at the exact product.
"""

from __future__ import annotations

from fractions import Fraction
from math import inf, nextafter
from typing import NamedTuple

import numpy as np

from ...graded.grids import difference_up, own_grid
from ...linalg import offsets
from ...modules.arguments import within_float64
from ...runtime import Floats, Integers, checkpoint
from .direct_sum import DirectSum, sum_down

# Searches go up from a lower bound by at most this factor, since the answer is often near and
# Hom grows quickly with the shift.
GROWTH = 1.4
_SAMPLE = 200  # of each list of differences, so that one pass over the grades serves many steps


def float_at_least(value: Fraction) -> float:
    """A number, rounded up."""
    nearest = float(value)
    return nearest if nearest >= value else nextafter(nearest, inf)


class _Differences(NamedTuple):
    """Those between two ascending lists of coordinates on one axis."""

    moved: Floats
    fixed: Floats
    factor: int  # 1 from one module to the other, 2 within a module
    speed: float  # the entry of the direction

    def reached(self, t: float) -> Integers:
        """How many of the fixed coordinates each moved one has reached."""
        checkpoint()
        shift = np.array(self.factor * (t * self.speed))
        return self.fixed.searchsorted(sum_down(self.moved, shift), "right")

    def meeting_times(self, i: Integers, j: Integers) -> Floats:
        """When ``moved[i]`` reaches ``fixed[j]``: the nearest float whose shift is not short."""
        with within_float64("the interleaving"):
            gaps = difference_up(self.fixed[j], self.moved[i]).clip(min=0)
            times = gaps / self.speed / self.factor
            while (is_short := self.factor * (times * self.speed) < gaps).any():
                times[is_short] = np.nextafter(times[is_short], np.inf)
        return times

    def last_exact_time(self, t: float) -> Fraction:
        """The greatest difference that is reached at t, as a time without any rounding."""
        reached = self.reached(t)
        starts = self.moved[reached > 0]
        ends = self.fixed[reached[reached > 0] - 1]
        if len(starts) == 0:
            return Fraction(0)
        gaps = ends - starts
        from_starts = gaps - ends
        errors = (ends - (gaps - from_starts)) - (starts + from_starts)  # Knuth's two-sum
        k = np.where(gaps == gaps.max(), errors, -np.inf).argmax()
        return (Fraction(ends[k]) - Fraction(starts[k])) / Fraction(self.speed) / self.factor


class CriticalValues:
    def __init__(self, Z: DirectSum) -> None:
        self._lists: list[_Differences] = []
        x_grid, y_grid = map(own_grid, Z.halves)
        for x_axis, y_axis, speed in zip(x_grid, y_grid, Z.direction.tolist(), strict=True):
            x = x_axis[np.isfinite(x_axis)]
            y = y_axis[np.isfinite(y_axis)]
            for moved, fixed, factor in (x, y, 1), (y, x, 1), (x, x, 2), (y, y, 2):
                if speed > 0 and len(moved) and len(fixed):
                    self._lists.append(_Differences(moved, fixed, factor, speed))
        widest = [each.meeting_times(np.array([0]), np.array([-1])).item() for each in self._lists]
        self.last: float = max(widest, default=0.0)  # nothing changes after it

    def at_most(self, t: float) -> float:
        """The least time at which all is as it is at t."""
        found = 0.0
        for each in self._lists:
            reached = each.reached(t)
            i = np.flatnonzero(reached)
            found = each.meeting_times(i, reached[i] - 1).max(initial=found)
        return min(float(found), t)

    def after(self, t: float) -> float:
        """The first time after t at which something changes, or +inf."""
        found = np.inf
        for each in self._lists:
            reached = each.reached(t)
            i = np.flatnonzero(reached < len(each.fixed))
            found = each.meeting_times(i, reached[i]).min(initial=found)
        return float(found)

    def between(self, low: float, high: float) -> Floats:
        """Some of the times strictly between two, ascending; none only if there are none."""
        found = [np.empty(0)]
        for each in self._lists:
            starts = each.reached(low)
            ptr = offsets(each.reached(nextafter(high, low)) - starts)
            picks = np.linspace(0, ptr[-1] - 1, min(ptr[-1], _SAMPLE)).astype(np.int64)
            i = ptr.searchsorted(picks, "right") - 1
            found.append(each.meeting_times(i, starts[i] + picks - ptr[i]))
        times = np.unique(np.concatenate(found))
        return times[(low < times) & (times < high)]

    def rounded_up(self, t: float) -> float:
        """The exact critical value that is reached at t, rounded up to a float.

        It may be just above or below t. It is t itself if the rounded shift would else fall short.
        It differs from a critical value in the last place at most: 3 times the float nearest to
        1/3 is rounded to 1, though that float is less than 1/3.
        """
        exact = max([Fraction(0), *(each.last_exact_time(t) for each in self._lists)])
        least = float_at_least(exact)
        if least >= t or all(
            (each.reached(least) == each.reached(t)).all() for each in self._lists
        ):
            return least
        return t  # at `least` the rounded shift falls short


class Bisection:
    """The search for the critical value at which the answer to a question changes.

    The caller asks the question at each ``next_time()``, and moves ``low`` or ``high`` there. At
    the end no critical value lies strictly between them.
    """

    def __init__(self, critical: CriticalValues, low: float, high: float) -> None:
        self.low = low
        self.high = high
        self._critical = critical
        self._sample: Floats = np.empty(0)

    def next_time(self) -> float | None:
        """A time strictly between the two, or None at the end."""
        if self.low < GROWTH * self.low < self.high:
            return GROWTH * self.low
        self._sample = self._sample[(self.low < self._sample) & (self._sample < self.high)]
        if len(self._sample) == 0:
            self._sample = self._critical.between(self.low, self.high)
        if len(self._sample) == 0:
            return None
        return float(self._sample[len(self._sample) // 2])
