"""Whether there is an interleaving at one shift.

All the equations in all the unknowns are far too many, so two parts of the system are kept:

- every equation, in a few *active* unknowns. A solution of this is an interleaving.
- a few *hard* equations, in every unknown. If these have no solution, there is no interleaving.

A local search works on the first. Equations that resist it get more active unknowns, and become
hard. A complete search works on the second, and the equations that its solution breaks become hard
too; where the first search has stalled, it goes on from that solution. With enough effort both
parts only grow, so one of the two searches ends the matter.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...bilinear import OPEN, REFUTED, SOLVED, backjump, breakout_search
from ...linalg import Columns
from ...runtime import Floats, Indices, Integers, kernel
from .equations import Equations, Written

_ACTIVE = -1.0  # as the cost of an unknown
_ROUNDS = 12  # without a gain, per unit of effort
_STALLED = 2  # every so many of those take over the solution of the hard equations
_PATIENCE = 10_000  # steps of the local search without a gain, per unit of effort
_STEPS = 20_000  # of the complete search, per unit of effort
_LINEAR = 500  # unknowns for which elimination is tried, per unit of effort
_HARD = 8  # equations that may become hard in a round, per unit of effort


class Verdict(NamedTuple):
    """With no map and no refutation, the effort was too small."""

    h: Columns | None = None
    is_refuted: bool = False
    suspects: Integers = np.empty(0, np.int64)  # generators at which it fails, the worst first
    are_stranded: bool = False  # then each of them alone refutes


def decide(equations: Equations, start: Columns | None, effort: int) -> Verdict:
    """``start`` is a map to begin from, such as an interleaving at a greater shift.

    With no effort, it only looks for stranded generators.
    """
    if len(stranded := equations.stranded()):
        longest_first = (-equations.pair.lifetimes[stranded]).argsort(kind="stable")
        return Verdict(is_refuted=True, suspects=stranded[longest_first], are_stranded=True)
    if effort == 0:
        return Verdict()
    size = max(equations.pair.size, 1)
    search = _Search(equations, start, effort)
    troubled = search.broken(search.values)
    while search.idle_rounds < _ROUNDS * effort:
        search.widen(troubled)
        troubled = search.mend()
        if len(troubled) == 0:
            return Verdict(equations.matrix(search.values))
        if search.is_refuted(troubled):
            return Verdict(is_refuted=True, suspects=np.unique(np.divmod(search.hard, size)))
    return Verdict(suspects=troubled // size)


class _Search:
    def __init__(self, equations: Equations, start: Columns | None, effort: int) -> None:
        self._equations = equations
        self._effort = effort
        self._rng = np.random.default_rng(effort)
        self.values = (
            np.zeros(equations.count, np.int64) if start is None else equations.nearest(start)
        )
        self._costs = _unlikeness(equations)
        self.hard = np.empty(0, np.int64)
        self._costs[self.values != 0] = _ACTIVE
        self.idle_rounds = 0
        self._fewest = np.inf  # of broken equations

    def broken(self, values: Integers) -> Integers:
        """The keys of all equations that these values break."""
        system, keys, unknowns = self._equations.among(np.flatnonzero(values))
        return keys[system.residuals(values[unknowns]) != 0]

    def widen(self, keys: Integers) -> None:
        """Activate the best new terms of some equations: those that finish a way already begun."""
        self._costs[self._equations.terms(np.sort(keys), self._costs, 2).factors] = _ACTIVE

    def mend(self) -> Integers:
        """Search among the active unknowns. Gives the equations that resisted, the worst first."""
        written = self._equations.among(np.flatnonzero(self._costs == _ACTIVE))
        system, keys, unknowns = written
        values = self.values[unknowns]
        values, residuals, weights = breakout_search(
            system, values, _PATIENCE * self._effort, self._rng
        )
        completed = self._completed(written, values) if residuals.any() else values
        self.values[:] = 0
        self.values[unknowns] = values if completed is None else completed
        if completed is not None:
            return keys[:0]
        count = int(np.count_nonzero(residuals))
        self.idle_rounds = 0 if count < self._fewest else self.idle_rounds + 1
        self._fewest = min(self._fewest, count)
        worst = (-weights).argsort(kind="stable")[: 4 * count + _HARD]
        worst = worst[weights[worst] > 1]
        return keys[np.append(worst, np.setdiff1d(np.flatnonzero(residuals), worst))]

    def _completed(self, written: Written, values: Integers) -> Integers | None:
        """With one map fixed the system is linear, which changes of single values miss."""
        if len(values) > _LINEAR * self._effort:
            return None
        is_left = self._equations.ends[written.unknowns, 0] < self._equations.pair.middle
        found = (written.system.completed(values, is_fixed) for is_fixed in (is_left, ~is_left))
        return next((solution for solution in found if solution is not None), None)

    def is_refuted(self, troubled: Integers) -> bool:
        equations = self._equations
        most = _HARD * self._effort
        self.hard = np.union1d(self.hard, troubled[~np.isin(troubled, self.hard)][:most])
        system, _keys, unknowns = equations.whole(self.hard)
        nodes = equations.pair.summands[equations.ends[unknowns]]  # scaling a summand is a symmetry
        status, found = backjump(system.with_consequences(), nodes, _STEPS * self._effort)
        if status == SOLVED:
            values = np.zeros_like(self.values)
            values[unknowns] = found
            self._costs[unknowns[found != 0]] = _ACTIVE
            broken = self.broken(values)
            if len(broken) == 0:
                self.values = values
            elif self.idle_rounds % _STALLED == _STALLED - 1:  # a step that no local search takes
                self.values[unknowns] = found
            # Equations with no constant are the ones that this solution itself is at odds with.
            self.hard = np.union1d(
                self.hard, broken[np.isin(broken, equations.needed).argsort(kind="stable")][:most]
            )
        elif status == OPEN:  # too many for this effort, and most are no longer in trouble
            self.hard = self.hard[:0]
        return status == REFUTED


def _unlikeness(equations: Equations) -> Floats:
    """For each unknown, how much the two generators of its leading entry differ."""
    reach = 3 * (equations.eps.max() / equations.pair.direction.max() or 1.0)
    return _distances(equations.pair.portraits, equations.ends, reach)


@kernel
def _distances(portraits: Floats, ends: Indices, reach: float) -> Floats:
    found = np.zeros(len(ends))
    for i in range(len(ends)):
        for j in range(portraits.shape[1]):
            found[i] += min(abs(portraits[ends[i, 0], j] - portraits[ends[i, 1], j]), reach)
    return found
