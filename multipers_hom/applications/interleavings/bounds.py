"""Closing in on the distance, between two bounds that are proved at every moment."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from ...linalg import Columns
from ...runtime import Floats, Integers
from .candidates import Candidates
from .decision import Verdict, decide
from .equations import Equations
from .lines import Line
from .pair import Pair

_FIRST_LINES = 4
_BARS = 200  # the longest that a line looks at, per unit of effort
_WITNESSES = 20
_CLOSE = 0.05  # where so little is left above a shift that resisted, the effort is raised instead


class Decider:
    """Decides one shift after another, and keeps the lines that it has drawn."""

    def __init__(self, pair: Pair) -> None:
        self.pair, self.effort = pair, 1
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
        equations = Equations(self.pair, eps)
        stranded = equations.without_terms(equations.needed) // max(self.pair.size, 1)
        if len(stranded):
            return Verdict(is_refuted=True, suspects=self.longest_lived(stranded))
        return decide(equations, start, self.effort)

    def longest_lived(self, generators: Integers) -> Integers:
        return generators[(-self.pair.lifetimes[generators]).argsort(kind="stable")]

    def settle(self, eps: Floats, start: Columns | None) -> Columns | None:
        """An interleaving at this shift, or None if there is none, however long that takes."""
        if start is not None and self.pair.is_interleaving(start, eps):
            return start
        suspects = self.longest_lived(np.arange(self.pair.size))
        while not any(self.refutes(line, eps) for line in self.lines(suspects)):
            h, is_refuted, suspects = self.verdict(eps, start)
            if h is not None or is_refuted:
                return h
            self.effort *= 2
        return None


class Bounds:
    """There is no interleaving at any time before ``lower``, and ``h`` is one at ``upper``."""

    def __init__(self, pair: Pair, show: Callable[[str], None]) -> None:
        self.lower, self.upper = 0.0, np.inf
        self.h: Columns | None = None
        self._pair, self._show, self._decider = pair, show, Decider(pair)
        self._candidates = Candidates(pair)
        self._last = self._candidates.last()  # nothing changes after it

    def close(self, guess: Columns | None, enough: float) -> None:
        """Go on until the bounds meet, or ``lower`` is enough. ``guess`` may be an interleaving."""
        pair = self._pair
        for h in Columns.zeros(pair.size, pair.size, pair.p), guess:
            if h is not None and pair.is_interleaving(
                h, min(self._last, self.upper) * pair.direction
            ):
                self._lower_upper(h, min(self._last, self.upper))
        self._draw_lines(self._decider.longest_lived(np.arange(pair.size)))
        resisted = -np.inf  # the greatest time that the present effort could not decide
        t = self._last if self.h is None else self.lower
        while self.lower < min(self.upper, enough):
            verdict = self._decider.verdict(t * pair.direction, self.h)
            if verdict.h is not None:
                self._lower_upper(verdict.h, t)
            else:
                if verdict.is_refuted:
                    self._raise_lower(self._candidates.after(t))
                    self._follow(verdict.suspects)
                else:
                    resisted = t
                self._draw_lines(verdict.suspects)
            top = min(self.upper, self._last)
            if self.lower <= resisted and top - resisted <= _CLOSE * top:
                self._decider.effort *= 2
                resisted = -np.inf
            # A bound that some reason gave is often the answer; one that a probe gave is not.
            has_jumped = self.lower > self._candidates.after(t) and verdict.h is None
            is_first = t == self._last and resisted < self.lower
            low = max(self.lower, resisted)
            t = self.lower if has_jumped or is_first else _between(low, min(top, 3 * low or top))
            t = max(self._candidates.at_most(t), self.lower) if resisted < self.lower else t
            t = self._last if self.h is None else t

    def _raise_lower(self, t: float) -> None:
        self.lower = min(max(self.lower, t), self.upper)
        self._show(f"from {self.lower:.6g} to {self.upper:.6g}")

    def _lower_upper(self, h: Columns, t: float) -> None:
        """h is an interleaving at t, and perhaps well before."""

        def fails(time: float) -> bool:
            return not self._pair.is_interleaving(h, time * self._pair.direction)

        self.h, self.upper = h, _first_success(fails, self.lower, t, self._candidates)
        self._raise_lower(self.lower)

    def _raise_by(self, refutes: Callable[[Floats], bool], candidates: Candidates) -> None:
        """Raise the lower bound as far as a cheap test refutes."""

        def fails(time: float) -> bool:
            return refutes(time * self._pair.direction)

        if self.lower < self.upper and fails(self.lower):
            top = min(self.upper, self._last)
            is_hopeless = self.h is None and fails(top)
            self._raise_lower(
                np.inf if is_hopeless else _first_success(fails, self.lower, top, candidates)
            )

    def _draw_lines(self, generators: Integers) -> None:
        for line in self._decider.lines(generators):
            self._raise_by(partial(self._decider.refutes, line), self._candidates)

    def _follow(self, suspects: Integers) -> None:
        """Find how long some generators stay without any way back, from their summands alone."""
        in_first = suspects < self._pair.firsts[1]
        for own in suspects[in_first], suspects[~in_first]:
            if len(own) and self.lower < self.upper:
                part = self._pair.part(own[:_WITNESSES])
                self._raise_by(partial(_is_stranded, part), Candidates(part))


def _is_stranded(pair: Pair, eps: Floats) -> bool:
    """Whether a generator of the first half must come back to itself, and cannot."""
    equations = Equations(pair, eps)
    return (
        len(
            equations.without_terms(equations.needed[equations.needed < pair.firsts[1] * pair.size])
        )
        > 0
    )


def _between(low: float, high: float) -> float:
    middle = low + (high - low) / 2
    return middle if middle < high else low


def _first_success(
    fails: Callable[[float], bool], low: float, high: float, candidates: Candidates
) -> float:
    """By bisection. It fails at all times before ``low``, and does not at ``high``.

    The result is ``low`` or follows a time at which it was seen to fail, and it does not fail there.
    """
    high = max(candidates.at_most(high), low)
    while low < high:
        t = _between(low, min(high, 3 * low or high))
        if fails(t):
            low = candidates.after(t)
        else:
            high = max(candidates.at_most(t), low)
    return high
