"""Whether there is an interleaving at one shift, as far as a given effort can tell.

All the equations in all the unknowns are far too many, so two parts of the system are kept:

- the *restriction* has every equation, in a few active unknowns. Its solutions are interleavings.
- the *relaxation* has a few equations, in every unknown. If it has no solution, there is none.

A local search works on the first and a complete search on the second, in turns. The equations that
resist the local search get more active unknowns, and join the relaxation. So do the equations that
the relaxation's solution violates. Integer programming calls this column and row generation. The
relaxation is emptied when its search runs out of steps. With enough effort that never happens; both
parts then only grow, and so one of the two searches ends the matter.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...bilinear import REFUTED, UNDECIDED, backjump, breakout_search
from ...linalg import Columns
from ...runtime import Floats, Indices, Integers, kernel, run, stopped
from .equations import Equations
from .terms import ACTIVE

# The budget of a decision, per unit of effort.
_ROUNDS = 12  # with fewer, easy shifts are begun again and again
_STEPS = 10_000  # of the complete search, and of the local search without a gain
_NEW_EQUATIONS = 8  # of the relaxation at a time; with all of them it is too large to solve


class Verdict(NamedTuple):
    """With no map and no refutation, the effort was too small."""

    h: Columns | None = None
    is_refuted: bool = False
    # Generators at which it fails. For empty equations their x, the longest-lived first; after a
    # complete search each x and z of its equations; if undecided each x that resisted, worst first.
    suspects: Integers = np.empty(0, np.int64)
    each_refutes: bool = False  # whether each of them has an empty equation, and so refutes alone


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
    restriction = _Restriction(equations, start, effort)
    relaxation = _Relaxation(equations, effort)
    resisting = equations.violated_by(restriction.values)
    for _ in range(_ROUNDS * effort):
        restriction.activate_terms_of(resisting)
        resisting = restriction.search()
        if len(resisting) == 0:
            return Verdict(equations.matrix(restriction.values))

        relaxation.add(resisting)
        status, solution = relaxation.search()
        if status == REFUTED:
            return Verdict(is_refuted=True, suspects=relaxation.generators())
        if status == UNDECIDED:  # it has too many equations, and most of them no longer resist
            relaxation.clear()
            continue

        violated = equations.violated_by(solution)
        if len(violated) == 0:
            return Verdict(equations.matrix(solution))
        restriction.activate(np.flatnonzero(solution))
        # Those with the constant 0 come first: the solution's own products violate them.
        has_constant = np.isin(violated, equations.inhomogeneous)
        relaxation.add(violated[has_constant.argsort(kind="stable")])
    return Verdict(suspects=equations.generators_of(resisting)[0])


class _Restriction:
    """The active unknowns, and the best values found so far. All other unknowns are 0."""

    def __init__(self, equations: Equations, start: Columns | None, effort: int) -> None:
        self._equations = equations
        self._effort = effort
        self._rng = np.random.default_rng(effort)
        if start is None:
            self.values = np.zeros(equations.num_unknowns, np.int64)
        else:
            self.values = equations.values_near(start)
        self._costs = _dissimilarities(equations)  # or ACTIVE
        self.activate(np.flatnonzero(self.values))

    def activate(self, unknowns: Integers) -> None:
        self._costs[unknowns] = ACTIVE

    def activate_terms_of(self, keys: Integers) -> None:
        """Give each of these equations its two cheapest new terms, so that there is a choice."""
        self.activate(self._equations.terms(np.sort(keys), self._costs, 2).factors)

    def search(self) -> Integers:
        """Improve the values, and give the keys of the equations that resisted; none if all hold.

        Those that gained most weight come first, a few for each that is still violated. The other
        violated ones follow.
        """
        system, keys, unknowns = self._equations.restriction(np.flatnonzero(self._costs == ACTIVE))
        values, residuals, weights = breakout_search(
            system, self.values[unknowns], _STEPS * self._effort, self._rng
        )
        self.values[:] = 0
        self.values[unknowns] = values
        violated = np.flatnonzero(residuals)
        if len(violated) == 0:
            return keys[:0]
        gained = np.flatnonzero(weights > 1)
        by_weight = gained[(-weights[gained]).argsort(kind="stable")]
        heaviest = by_weight[: 4 * len(violated) + _NEW_EQUATIONS]
        return keys[np.append(heaviest, np.setdiff1d(violated, heaviest))]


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
        status, values = backjump(system.with_consequences(), nodes, _STEPS * self._effort)
        solution = np.zeros(equations.num_unknowns, np.int64)
        solution[unknowns] = values
        return status, solution


def _dissimilarities(equations: Equations) -> Floats:
    """For each unknown, how much the two generators of its leading entry differ.

    A coordinate counts for at most three times the shift, so that one late death does not hide the
    rest.
    """
    Z = equations.Z
    cap = 3 * (equations.eps.max() / Z.direction.max() or 1.0)
    size = equations.num_unknowns // 8
    label = "comparing generators"
    return run(
        _capped_distances,
        Z.births_and_deaths,
        equations.source_and_target,
        cap,
        size=size,
        label=label,
    )


@kernel
def _capped_distances(points: Floats, pairs: Indices, cap: float, control: Integers) -> Floats:
    distances = np.zeros(len(pairs))
    for i in range(len(pairs)):
        if stopped(control, i):
            break
        for j in range(points.shape[1]):
            distances[i] += min(abs(points[pairs[i, 0], j] - points[pairs[i, 1], j]), cap)
    return distances
