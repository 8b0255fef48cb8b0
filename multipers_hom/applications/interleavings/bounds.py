"""Closing in on the distance, between two bounds that are proved at every moment."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from ...linalg import Columns
from ...runtime import Floats, Integers, TooLargeError
from .candidates import Candidates
from .decision import Verdict, decide
from .equations import Equations
from .lines import Line
from .pair import Pair

_FIRST_LINES = 4
_BARS = 200  # the longest that a line looks at, per unit of effort
_LEAST_WITNESSES = 4
_MOST_WITNESSES = 200
_REACH = 1.4  # a probe is the middle of at most this multiple of the time below it
_LARGE = 4000  # generators
_NEAR = 1.25
_ROUGH = 1.04  # ratios of two times
_CLOSE = 0.05  # where so little is left above a shift that resisted, the effort is raised instead


class Decider:
    """Decides one shift after another, and keeps the lines that it has drawn."""

    def __init__(self, pair: Pair) -> None:
        self.pair = pair
        self.effort = 1
        self._lines: dict[int, Line] = {}

    def lines(self, generators: Integers) -> list[Line]:
        """The lines through the first few of these generators."""
        chosen = list(dict.fromkeys(generators.tolist()))[: _FIRST_LINES * self.effort]
        if self.pair.matrix.num_parameters == 1:  # there is only one line
            chosen = [0] * bool(chosen)
        for generator in set(chosen) - set(self._lines):
            self._lines[generator] = Line(self.pair, generator)
        return [self._lines[generator] for generator in chosen]

    def refutes(self, line: Line, eps: Floats) -> bool:
        return line.refutes(eps, _BARS * self.effort)

    def verdict(self, eps: Floats, start: Columns | None) -> Verdict:
        return decide(Equations(self.pair, self.pair.whole, eps), start, self.effort)

    def longest_lived(self) -> Integers:
        return (-self.pair.lifetimes).argsort(kind="stable")[: 10 * _FIRST_LINES]

    def settle(self, eps: Floats, start: Columns | None) -> Columns | None:
        """An interleaving at this shift, or None if there is none, however long that takes."""
        if start is not None and self.pair.is_interleaving(start, eps):
            return start
        suspects = self.longest_lived()
        while not any(self.refutes(line, eps) for line in self.lines(suspects)):
            verdict = self.verdict(eps, start)
            if verdict.h is not None or verdict.is_refuted:
                return verdict.h
            suspects = verdict.suspects
            self.effort = 2 * self.effort
        return None


class Bounds:
    """There is no interleaving at any time before ``lower``, and ``h`` is one at ``upper``."""

    def __init__(self, pair: Pair, show: Callable[[str], None]) -> None:
        self.lower = 0.0
        self.upper = np.inf
        self.h: Columns | None = None
        self._pair = pair
        self._show = show
        self._decider = Decider(pair)
        self._candidates = Candidates(pair)
        self._last = self._candidates.last()  # nothing changes after it
        self._resisted = -np.inf  # the greatest time that the present effort could not decide
        self._has_reason = True  # lower is where a test stopped refuting, not just past a probe
        self._put_off: _Witnesses | None = None

    def close(self, guess: Columns | None, enough: float) -> None:
        """Go on until the bounds meet, or ``lower`` is enough. ``guess`` may be an interleaving."""
        pair = self._pair
        for h in Columns.zeros(pair.size, pair.size, pair.p), guess:
            if h is not None and pair.is_interleaving(h, self._top() * pair.direction):
                self._lower_upper(h, self._top(), precisely=True)
        self._draw_lines(self._decider.longest_lived())
        while self.lower < min(self.upper, enough):
            try:
                self._probe(self._next_time())
            except TooLargeError as error:
                known = f"the distance is from {self.lower!r} to {self.upper!r}"
                raise TooLargeError(f"{known}, and to go on, {error}") from None

    def _top(self) -> float:
        return min(self.upper, self._last)

    def _next_time(self) -> float:
        """Any interleaving comes first. Then the lower bound if it has a reason, or bisection."""
        if self.lower <= self._resisted and self._top() - self._resisted <= _CLOSE * self._top():
            self._decider.effort *= 2
            self._resisted = -np.inf
        if self.h is None:
            return self._last
        if self._has_reason and self._resisted < self.lower and not self._lacks_upper_bound():
            return self.lower
        low = max(self.lower, self._resisted)
        middle = low + (min(self.upper, _REACH * low or self.upper) - low) / 2
        return middle if middle < self.upper else self.lower

    def _probe(self, t: float) -> None:
        verdict = self._decider.verdict(t * self._pair.direction, self.h)
        if verdict.h is not None:
            self._lower_upper(verdict.h, t, precisely=False)
            if self._put_off:
                self._follow(self._put_off)
        elif verdict.is_refuted:
            self._raise_lower(self._candidates.after(t), has_reason=False)
            self._follow(_Witnesses(self._pair, verdict, self._decider.effort))
        else:
            self._resisted = t
            self._draw_lines(verdict.suspects)

    def _lacks_upper_bound(self) -> bool:
        """A large pair gets a good upper bound before the last digits of the lower one."""
        return self._pair.size >= _LARGE and self.upper > _NEAR * self.lower

    def _follow(self, witnesses: _Witnesses) -> None:
        self._put_off = witnesses if self._lacks_upper_bound() else None
        self._raise_by(witnesses.refute, _ROUGH if self._put_off else 1)

    def _raise_lower(self, t: float, *, has_reason: bool) -> None:
        self.lower = min(max(self.lower, t), self.upper)
        self._has_reason = has_reason
        self._show(f"from {self.lower:.6g} to {self.upper:.6g}")

    def _lower_upper(self, h: Columns, t: float, *, precisely: bool) -> None:
        """h is an interleaving at t, and perhaps well before."""

        def fails(time: float) -> bool:
            return not self._pair.is_interleaving(h, time * self._pair.direction)

        self.h = h
        self.upper = t
        if not fails(self.lower):
            self.upper = self.lower
        elif precisely:
            self.upper = self._candidates.first_success(fails, self.lower, t)
        else:
            while not fails(middle := (self.lower + self.upper) / 2) and middle < self.upper:
                self.upper = middle
        self.upper = max(self._candidates.at_most(self.upper), self.lower)
        self._raise_lower(self.lower, has_reason=self._has_reason)

    def _raise_by(self, refutes: Callable[[Floats], bool], within: float = 1) -> None:
        """Raise the lower bound as far as a test refutes, or to within a ratio of that."""

        def fails(time: float) -> bool:
            is_refuted = refutes(time * self._pair.direction)
            if is_refuted:  # at once, in case the time runs out
                self._raise_lower(time, has_reason=False)
            return is_refuted

        if self.lower < self.upper and fails(self.lower):
            if self.h is None and fails(self._last):
                self._raise_lower(np.inf, has_reason=True)
            else:
                first = self._candidates.first_success(fails, self.lower, self._top(), within)
                self._raise_lower(first, has_reason=within == 1)

    def _draw_lines(self, generators: Integers) -> None:
        for line in self._decider.lines(generators) if self.lower < self.upper else ():
            self._raise_by(partial(self._decider.refutes, line))


class _Witnesses:
    """Some generators whose equations alone had no solution at one shift.

    Those need only the maps from and to their own summands. So it is quick to ask again at another
    shift, and gets quicker as generators that have found a solution are dropped.
    """

    def __init__(self, pair: Pair, verdict: Verdict, effort: int) -> None:
        self._pair = pair
        self._effort = effort
        self._count = 2 * _MOST_WITNESSES
        self._keep(verdict)

    def _keep(self, verdict: Verdict) -> None:
        self._count = max(min(self._count, len(verdict.suspects)) // 2, _LEAST_WITNESSES)
        # Many stranded generators often share one cause, so let some go each time.
        kept = verdict.suspects[: self._count] if verdict.are_stranded else verdict.suspects
        self._scope = self._pair.scope(kept)
        self._are_stranded = verdict.are_stranded

    def refute(self, eps: Floats) -> bool:
        equations = Equations(self._pair, self._scope, eps)
        verdict = decide(equations, None, 0 if self._are_stranded else self._effort)
        if verdict.are_stranded and (
            self._count > _LEAST_WITNESSES or len(verdict.suspects) < self._scope.asked.sum()
        ):
            self._keep(verdict)
        return verdict.is_refuted
