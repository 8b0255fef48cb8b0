"""Whether there is an interleaving at one shift.

All the equations in all the unknowns are far too many, so two parts of the system are kept:

- every equation, in a few *active* unknowns. A solution of this is an interleaving.
- a few *hard* equations, in every unknown. If these have no solution, there is no interleaving.

A local search works on the first. Equations that resist it get more active unknowns, and become
hard. A complete search works on the second, and the equations that its solution breaks become hard
too. Both parts only grow, so with enough effort one of the two searches ends the matter.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...bilinear import REFUTED, SOLVED, backtrack, repair
from ...linalg import Columns
from ...runtime import Floats, Integers
from .equations import Equations, Written

_ROUNDS = 6  # per unit of effort
_STEPS = 2000  # of either search, per unit of effort
_HARD = 8  # equations that may become hard in a round, per unit of effort


class Verdict(NamedTuple):
    """With no map and no refutation, the effort was too small."""

    h: Columns | None = None
    is_refuted: bool = False
    suspects: Integers = np.empty(0, np.int64)  # generators at which it fails, the worst first


def decide(equations: Equations, start: Columns | None, effort: int) -> Verdict:
    """``start`` is a map to begin from, such as an interleaving at a greater shift."""
    size, search = max(equations.pair.size, 1), _Search(equations, start, effort)
    troubled = search.broken(search.values)
    for _ in range(_ROUNDS * effort):
        search.widen(troubled)
        troubled = search.mend()
        if len(troubled) == 0:
            return Verdict(equations.matrix(search.values))
        if search.is_refuted(troubled):
            return Verdict(is_refuted=True, suspects=troubled // size)
    return Verdict(suspects=troubled // size)


class _Search:
    def __init__(self, equations: Equations, start: Columns | None, effort: int) -> None:
        self._equations, self._effort, self._rng = equations, effort, np.random.default_rng(effort)
        self.values = (
            np.zeros(equations.count, np.int64) if start is None else equations.nearest(start)
        )
        self._is_active, self._hard = self.values != 0, np.empty(0, np.int64)
        self._costs = _unlikeness(equations)

    def broken(self, values: Integers) -> Integers:
        """The keys of all equations that these values break."""
        system, keys, unknowns = self._equations.among(np.flatnonzero(values))
        return keys[system.residuals(values[unknowns]) != 0]

    def widen(self, keys: Integers) -> None:
        """Activate the best new terms of some equations: those that finish a way already begun."""
        costs = np.where(self._is_active, -1.0, self._costs)
        self._is_active[self._equations.terms(np.sort(keys), costs, 2).factors] = True

    def mend(self) -> Integers:
        """Search among the active unknowns. Gives the equations that resisted, the worst first."""
        written = self._equations.among(np.flatnonzero(self._is_active))
        system, keys, unknowns = written
        values = self.values[unknowns]
        steps = _STEPS * self._effort + 20 * np.count_nonzero(system.residuals(values))
        values, residuals, weights = repair(system, values, steps, self._rng)
        completed = self._completed(written, values) if residuals.any() else values
        self.values[:] = 0
        self.values[unknowns] = values if completed is None else completed
        if completed is not None:
            return keys[:0]
        worst = (-weights).argsort(kind="stable")[: 4 * np.count_nonzero(residuals) + _HARD]
        worst = worst[weights[worst] > 1]
        return keys[np.append(worst, np.setdiff1d(np.flatnonzero(residuals), worst))]

    def _completed(self, written: Written, values: Integers) -> Integers | None:
        """With one of the two maps fixed the system is linear, which changes of single values miss."""
        is_left = written.unknowns < self._equations.firsts[1]
        found = (written.system.completed(values, is_fixed) for is_fixed in (is_left, ~is_left))
        return next((solution for solution in found if solution is not None), None)

    def is_refuted(self, troubled: Integers) -> bool:
        equations, most = self._equations, _HARD * self._effort
        self._hard = np.union1d(self._hard, troubled[~np.isin(troubled, self._hard)][:most])
        system, _keys, unknowns = equations.whole(self._hard)
        nodes = equations.pair.summands[equations.ends[unknowns]]  # scaling a summand is a symmetry
        status, found = backtrack(system.with_consequences(), nodes, 10 * _STEPS * self._effort)
        if status == SOLVED:
            values = np.zeros_like(self.values)
            values[unknowns] = found
            self._is_active |= values != 0
            broken = self.broken(values)
            if len(broken) == 0:
                self.values = values
            # Equations with no constant are the ones that this solution itself is at odds with.
            self._hard = np.union1d(
                self._hard, broken[np.isin(broken, equations.needed).argsort(kind="stable")][:most]
            )
        return status == REFUTED


def _unlikeness(equations: Equations) -> Floats:
    """For each unknown, how much the two generators of its leading entry differ, in shifts."""
    portraits, costs = equations.pair.portraits, np.zeros(equations.count)
    reach = 3 * (equations.eps.max() / equations.pair.direction.max() or 1.0)
    for feature in portraits.T:
        differences = abs(feature[equations.ends[:, 0]] - feature[equations.ends[:, 1]])
        costs += np.minimum(differences, reach) / reach
    return costs
