"""Whether there is an interleaving at one shift, as far as a given effort can tell.

All the equations in all the unknowns are far too many, so two parts of the system are kept:

- the *restriction* has every equation, in a few active unknowns. Its solutions are interleavings.
- the *relaxation* has a few equations, in every unknown. If it has no solution, there is none.

A local search works on the first, and in a round without a gain a complete search works on the
second. The equations that resist the local search get more active unknowns, and join the
relaxation. So do the equations that the relaxation's solution violates. Integer programming calls
this column and row generation. The relaxation is emptied when its search runs out of steps. With
enough effort that never happens; both parts then only grow, and so one search ends the matter.

With large summands this is done for each of the ``stages.py`` in turn.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...bilinear import REFUTED, UNDECIDED, backjump, breakout_search, learn_clauses
from ...linalg import Columns
from ...runtime import Integers
from .costs import costs_of
from .equations import Equations
from .stages import Stage
from .terms import ACTIVE

# The budget of a decision, per unit of effort.
_ROUNDS = 12  # in a row without a gain; with fewer, easy shifts are begun again and again
_STEPS = 10_000  # of backjumping
_CONFLICTS = 10_000  # of clause learning, which takes over from it over F_2
_PATIENCE = 200  # steps of the local search without a gain; it grows with those rounds
_FEW_TERMS = 4000  # for clause learning; with more it seldom ends, and each conflict is dear
_NEW_EQUATIONS = 8  # of the relaxation at a time; with all of them it is too large to solve

_NEW_TERMS = 1000  # of the restriction at a time, but from 2 to _MOST_TERMS for each equation
_MOST_TERMS = 8


class Verdict(NamedTuple):
    """With no map and no refutation, the effort was too small."""

    h: Columns | None = None
    is_refuted: bool = False
    # Generators at which it fails. For empty equations their x, the longest-lived first; after a
    # complete search each x and z of its equations; if undecided each x that resisted, worst first.
    suspects: Integers = np.empty(0, np.int64)
    each_refutes: bool = False  # whether each of them has an empty equation, and so refutes alone
    nearest: Columns | None = None  # if undecided, the map at which the search ended


def refute_by_empty_equations(equations: Equations) -> Verdict:
    """The quick test, with no search: is there a generator that no two maps bring back?"""
    generators = equations.generators_with_empty_equation()
    if len(generators) == 0:
        return Verdict()
    suspects = equations.Z.longest_lived_first(generators)
    return Verdict(is_refuted=True, suspects=suspects, each_refutes=True)


def decide(equations: Equations, start: Columns | None, effort: int) -> Verdict:
    """``start`` is a map to begin from, such as an interleaving at a greater shift."""
    verdict = refute_by_empty_equations(equations)
    if verdict.is_refuted:
        return verdict
    stages = equations.stages()  # first, for the peak of memory
    restriction = _Restriction(equations, start, effort)
    for stage in stages:
        failure = _solve_stage(equations, stage, restriction, effort)
        if failure is not None:
            return failure
    return Verdict(equations.matrix(restriction.values))


def _solve_stage(
    equations: Equations, stage: Stage, restriction: _Restriction, effort: int
) -> Verdict | None:
    """None if the restriction's values solve the stage in the end."""
    relaxation = _Relaxation(equations, effort)
    resisting = restriction.begin(stage)
    if len(resisting) == 0:
        return None
    fewest = len(resisting)
    idle_rounds = 0
    while idle_rounds < _ROUNDS * effort:
        restriction.activate_terms_of(resisting)
        resisting, num_violated = restriction.search(stage, _PATIENCE * (effort + idle_rounds))
        if num_violated == 0:
            return None
        if num_violated < fewest:
            fewest = num_violated
            idle_rounds = 0
            continue
        idle_rounds += 1

        relaxation.add(resisting)
        status, solution = relaxation.search()
        if status == REFUTED:
            return Verdict(is_refuted=True, suspects=relaxation.generators())
        if status == UNDECIDED:  # it has too many equations, and most of them no longer resist
            relaxation.clear()
            continue

        violated = equations.violated_by(solution, stage)
        if len(violated) == 0:
            restriction.values = solution
            return None
        restriction.activate(np.flatnonzero(solution))
        # Those with the constant 0 come first: the solution's own products violate them.
        has_constant = np.isin(violated, equations.inhomogeneous)
        relaxation.add(violated[has_constant.argsort(kind="stable")])
    suspects, _ = equations.generators_of(resisting)
    return Verdict(suspects=suspects, nearest=equations.matrix(restriction.values))


class _Restriction:
    """The active unknowns, and the best values found so far. All other unknowns are 0."""

    def __init__(self, equations: Equations, start: Columns | None, effort: int) -> None:
        self._equations = equations
        self._rng = np.random.default_rng(effort)
        if start is None:
            self.values = np.zeros(equations.num_unknowns, np.int64)
        else:
            self.values = equations.values_near(start)
        self._inactive_costs = costs_of(equations)
        self._costs = self._inactive_costs.copy()  # or ACTIVE

    def begin(self, stage: Stage) -> Integers:
        """Keep only the non-zero unknowns active, and give the keys of the violated equations."""
        self._costs[:] = self._inactive_costs
        self.activate(np.flatnonzero(self.values))
        return self._equations.violated_by(self.values, stage)

    def activate(self, unknowns: Integers) -> None:
        self._costs[unknowns] = ACTIVE

    def activate_terms_of(self, keys: Integers) -> None:
        """Give each of these equations its cheapest few new terms, so that there is a choice."""
        most = min(max(_NEW_TERMS // max(len(keys), 1), 2), _MOST_TERMS)
        self.activate(self._equations.terms(np.sort(keys), self._costs, most).factors)

    def search(self, stage: Stage, patience: int) -> tuple[Integers, int]:
        """Improve the values. Give the keys of the equations that resisted, and how many fail.

        Those that gained most weight come first, a few for each that is still violated. The other
        violated ones follow.
        """
        active = np.flatnonzero(self._costs == ACTIVE)
        system, keys, unknowns = self._equations.restriction(active, stage)
        patience += 2 * int(np.count_nonzero(self.values))  # a large solution needs longer repairs
        values, residuals, weights = breakout_search(
            system, self.values[unknowns], patience, self._rng
        )
        self.values[:] = 0
        self.values[unknowns] = values
        violated = np.flatnonzero(residuals)
        gained = np.flatnonzero(weights > 1)
        by_weight = gained[(-weights[gained]).argsort(kind="stable")]
        heaviest = by_weight[: 4 * len(violated) + _NEW_EQUATIONS]
        return keys[np.append(heaviest, np.setdiff1d(violated, heaviest))], len(violated)


class _Relaxation:
    """The few equations that the complete search works on."""

    def __init__(self, equations: Equations, effort: int) -> None:
        self._equations = equations
        self._effort = effort
        self._keys: Integers = np.empty(0, np.int64)

    def add(self, keys: Integers) -> None:
        """Take in the first few of these equations that are new."""
        new = keys[~np.isin(keys, self._keys)]
        self._keys = np.union1d(self._keys, new[: _NEW_EQUATIONS * self._effort])

    def clear(self) -> None:
        self._keys = self._keys[:0]

    def generators(self) -> Integers:
        """Every x and z of these equations."""
        return np.union1d(*self._equations.generators_of(self._keys))

    def search(self) -> tuple[int, Integers]:
        """The status of the complete search, and the values of all unknowns if it is SOLVED."""
        equations = self._equations
        system, _, unknowns = equations.relaxation(self._keys)
        # Each basis map goes from one summand to one summand, since no equation of Hom joins two
        # blocks. So conjugating h by a scalar on one summand only rescales unknowns: a symmetry.
        nodes = equations.Z.summand_of[equations.source_and_target[unknowns]]
        system = system.with_consequences()
        status, values = backjump(system, nodes, _STEPS * self._effort)
        if status == UNDECIDED and equations.Z.p == 2 and system.terms.nnz <= _FEW_TERMS:
            status, values = learn_clauses(system, _CONFLICTS * self._effort)
        solution = np.zeros(equations.num_unknowns, np.int64)
        solution[unknowns] = values
        return status, solution
