"""The times t at which something can change: where a grade, moved by t or 2 t, meets another.

There are quadratically many, so they are never listed. Each is a difference of two coordinates,
rounded up, and divided by the direction's.
"""

from __future__ import annotations

import numpy as np

from ...graded.grids import difference_up, own_grid
from ...modules.arguments import within_float64
from ...runtime import Floats
from .pair import Pair, raised


class Candidates:
    def __init__(self, pair: Pair) -> None:
        self._lists: list[tuple[Floats, Floats, int, float]] = []
        for x, y, speed in zip(*map(own_grid, pair.halves), pair.direction.tolist(), strict=True):
            x, y = x[np.isfinite(x)], y[np.isfinite(y)]
            for moved, fixed, factor in (x, y, 1), (y, x, 1), (x, x, 2), (y, y, 2):
                if speed > 0 and len(moved) and len(fixed):
                    self._lists.append((moved, fixed, factor, speed))

    def last(self) -> float:
        """A time after which nothing changes."""
        ends = [
            (fixed[-1:], moved[:1], factor, speed) for moved, fixed, factor, speed in self._lists
        ]
        return max(
            (_time(_gaps(a, b).max(), factor, speed) for a, b, factor, speed in ends), default=0.0
        )

    def at_most(self, t: float) -> float:
        """The least time at which all is as it is at t."""
        return min(max(self._next_to(t, -1), default=0.0), t)

    def after(self, t: float) -> float:
        """The first time after t at which something changes, or +inf."""
        return min(self._next_to(t, 0), default=np.inf)

    def _next_to(self, t: float, step: int) -> list[float]:
        """From each list, the last meeting by t, or with step 0 the first one after it."""
        found = []
        for moved, fixed, factor, speed in self._lists:
            places = (
                fixed.searchsorted(raised(moved, np.array(factor * (t * speed))), "right") + step
            )
            exists = (places >= 0) & (places < len(fixed))
            if exists.any():
                gaps = _gaps(fixed[places[exists]], moved[exists])
                found.append(_time(gaps.max() if step else gaps.min(), factor, speed))
        return found


def _gaps(fixed: Floats, moved: Floats) -> Floats:
    with within_float64("the interleaving"):
        return difference_up(fixed, moved).clip(min=0)


def _time(gap: np.float64, factor: int, speed: float) -> float:
    """The float nearest to the quotient, or the next if the shift by that would fall short."""
    with within_float64("this direction"):
        time = gap / speed / factor
        while factor * (time * speed) < gap:
            time = np.nextafter(time, np.inf)
    return float(time)
