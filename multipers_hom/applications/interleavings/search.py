"""The two searches over shifts: for an interleaving at one shift, and for the least time with one.

The steps are those of the section on interleavings in docs/mathematics.md.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...linalg import Columns
from ...runtime import Floats, Integers
from .bounds import Bounds
from .critical_values import Bisection, CriticalValues
from .decision import decide
from .direct_sum import DirectSum
from .equations import Equations
from .obstructions import Lines, Obstruction, UnsatisfiableCore
from .schedule import Schedule


def find_interleaving(Z: DirectSum, eps: Floats, guess: Columns | None) -> Columns | None:
    """An interleaving at this shift, or None if there is none, however long that takes."""
    if guess is not None and Z.is_interleaving(guess, eps):
        return guess
    lines = Lines(Z)
    suspects = Z.longest_lived_first(np.arange(Z.size))
    effort = 1
    while True:
        for line in lines.take_unused(suspects, effort):
            if line.still_holding_at(eps) is not None:
                return None
        verdict = decide(Equations(Z, Z.whole_problem, eps), guess, effort)
        if verdict.h is not None or verdict.is_refuted:
            return verdict.h
        suspects = verdict.suspects
        effort *= 2


class DistanceSearch:
    """Closing in on the distance. ``bounds`` has what is proved, wherever the search is stopped."""

    def __init__(self, Z: DirectSum, show: Callable[[str], None]) -> None:
        self.critical = CriticalValues(Z)
        self.bounds = Bounds(self.critical, show)
        self._Z = Z
        self._lines = Lines(Z)
        self._schedule = Schedule(self.bounds, Z.size)
        self._nearest: Columns | None = None  # where the last probe ended, if it was undecided

    def run(self, guess: Columns | None, known_upper: float) -> None:
        """Go on until the lower bound meets the upper one, or one that the caller knows."""
        Z = self._Z
        # Step 1: an upper bound from maps that cost nothing.
        self._try_map(Columns.zeros(Z.size, Z.size, Z.p))
        if guess is not None:
            self._try_map(guess)
        # Step 2: a lower bound from the lines through the longest-lived generators.
        self._try_lines(Z.longest_lived_first(np.arange(Z.size)))
        # Step 3: probes between the two.
        while self.bounds.lower < min(self.bounds.upper, known_upper):
            self._schedule.raise_effort_if_stuck()
            self._probe(self._schedule.next_time())

    def _probe(self, t: float) -> None:
        """Decide one time, and make the most of the answer."""
        Z = self._Z
        effort = self._schedule.effort
        start = self.bounds.h if self._nearest is None else self._nearest
        verdict = decide(Equations(Z, Z.whole_problem, self._shift(t)), start, effort)
        self._nearest = verdict.nearest
        if verdict.h is not None:
            self.bounds.record_interleaving(verdict.h, t)
            self._lower_by_halves(verdict.h)
        elif verdict.is_refuted:
            self.bounds.record_refutation(t)
            self._raise_lower_bound(UnsatisfiableCore.of(Z, verdict, effort))
        else:
            self._schedule.note_undecided(t)
            self._try_lines(verdict.suspects)

    def _shift(self, t: float) -> Floats:
        return t * self._Z.direction

    def _is_interleaving(self, h: Columns, t: float) -> bool:
        return self._Z.is_interleaving(h, self._shift(t))

    def _try_map(self, h: Columns) -> None:
        """Lower the upper bound to the first time at which h is an interleaving, if it can."""
        bounds = self.bounds
        if not self._is_interleaving(h, bounds.ceiling):
            return
        if self._is_interleaving(h, bounds.lower):
            bounds.record_interleaving(h, bounds.lower)
            return
        bounds.record_interleaving(h, bounds.ceiling)
        bisection = Bisection(self.critical, bounds.lower, bounds.upper)
        while (t := bisection.next_time()) is not None:
            if self._is_interleaving(h, t):
                bisection.high = t
            else:
                bisection.low = t
        bounds.record_interleaving(h, bisection.high)

    def _lower_by_halves(self, h: Columns) -> None:
        """Halve the gap between the bounds for as long as h stays an interleaving.

        A map from a probe seldom serves much earlier, so a whole bisection would not pay.
        """
        bounds = self.bounds
        if self._is_interleaving(h, bounds.lower):
            bounds.record_interleaving(h, bounds.lower)
            return
        middle = bounds.lower + (bounds.upper - bounds.lower) / 2
        while middle < bounds.upper and self._is_interleaving(h, middle):
            bounds.record_interleaving(h, middle)
            middle = bounds.lower + (bounds.upper - bounds.lower) / 2

    def _try_lines(self, generators: Integers) -> None:
        if self.bounds.lower < self.bounds.upper:
            for line in self._lines.take_unused(generators, self._schedule.effort):
                self._raise_lower_bound(line)

    def _raise_lower_bound(self, candidate: Obstruction) -> None:
        """Raise the lower bound as far as an obstruction is seen to hold.

        Only the low end of the bisection is proved: at the high end it may just be undecided.
        """
        bounds = self.bounds
        if bounds.lower == bounds.upper:
            return
        obstruction = candidate.still_holding_at(self._shift(bounds.lower))
        if obstruction is None:
            return
        if (
            bounds.h is None
            and obstruction.still_holding_at(self._shift(bounds.ceiling)) is not None
        ):
            bounds.record_refutation(bounds.ceiling)  # to infinity
            return
        bisection = Bisection(self.critical, bounds.lower, bounds.ceiling)
        while (t := bisection.next_time()) is not None:
            remaining = obstruction.still_holding_at(self._shift(t))
            if remaining is None:
                bisection.high = t
            else:
                bisection.low = t
                obstruction = remaining
                bounds.raise_lower_to(t)
        bounds.record_refutation(bisection.low)
        self._schedule.note_end_of_obstruction()
