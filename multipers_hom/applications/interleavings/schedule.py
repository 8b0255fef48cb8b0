"""Which time to probe next, and with what effort. A poor choice costs time, and nothing else."""

from __future__ import annotations

from math import inf

from .bounds import Bounds
from .critical_values import GROWTH

# With so many generators, a probe at the lower bound waits until the upper bound is near. It is
# then the quicker for starting from a good map, and a time limit finds two close bounds.
_LARGE = 4000
# Above an undecided time the upper bound is lowered to within this share, before the effort
# doubles. Otherwise one hard time would hold up both bounds.
_CLOSE = 0.04


class Schedule:
    def __init__(self, bounds: Bounds, num_generators: int) -> None:
        self.effort = 1
        self._bounds = bounds
        self._is_large = num_generators >= _LARGE
        self._likely = 0.0  # where an obstruction ended, which is often the distance
        self._undecided = -inf  # the last time that the present effort could not decide

    def next_time(self) -> float:
        """A time from the lower bound on, and before the upper one."""
        bounds = self._bounds
        if bounds.h is None:  # is the distance finite at all?
            return bounds.ceiling
        if self._is_lower_bound_next():
            return bounds.lower
        low = max(bounds.lower, self._undecided)
        high = bounds.upper
        if low > 0:
            high = min(high, GROWTH * low)
        middle = low + (high - low) / 2
        return middle if middle < bounds.upper else bounds.lower

    def _is_lower_bound_next(self) -> bool:
        bounds = self._bounds
        if self._is_large and bounds.upper > GROWTH * bounds.lower:
            return False
        return bounds.lower == self._likely and bounds.lower > self._undecided

    def note_end_of_obstruction(self) -> None:
        """An obstruction held up to the present lower bound, and no further."""
        self._likely = self._bounds.lower

    def note_undecided(self, t: float) -> None:
        self._undecided = t

    def raise_effort_if_stuck(self) -> None:
        """Double the effort if the bounds leave little room above an undecided time."""
        bounds = self._bounds
        room = bounds.ceiling - self._undecided
        if bounds.lower <= self._undecided and room <= _CLOSE * bounds.ceiling:
            self.effort *= 2
            self._undecided = -inf
