"""Local search: repair one violated equation at a time, by the move that violates least.

Where no move helps, the equation's weight grows until one does. This is the breakout method
(Morris, *The Breakout Method for Escaping from Local Minima*, AAAI 1993). The weights then tell the
caller where the difficulty lies. A search that ends without a solution proves nothing.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..linalg.field import inverse, plus, times
from ..runtime import Index, Integers, Residue, helper, int64, kernel, run, stopped, subroutine
from .system import BilinearSystem

_NO_MOVE = 2**60  # as a cost
# Park and Miller's "minimal standard" generator of random numbers.
_MULTIPLIER = 48271
_MODULUS = 2**31 - 1


class LocalOptimum(NamedTuple):
    values: Integers
    residuals: Integers
    weights: Integers  # of the equations, from 1 up


class _State(NamedTuple):
    values: Integers
    residuals: Integers
    weights: Integers
    violated: Integers  # their count, then the violated equations in any order
    places: Integers  # of each violated equation in that list


def breakout_search(
    system: BilinearSystem, values: Integers, patience: int, rng: np.random.Generator
) -> LocalOptimum:
    """Search from these values, until all equations hold or ``patience`` steps bring no new best.

    It gives a solution, or else the values with fewest violations among its start and the steps at
    which a weight grew.
    """
    num_equations = len(system.constants)
    residuals = system.residuals(values)
    at_first = np.flatnonzero(residuals)
    violated = np.zeros(num_equations + 1, np.int64)
    violated[0] = len(at_first)
    violated[1 : len(at_first) + 1] = at_first
    places = np.zeros(num_equations, np.int64)
    places[at_first] = 1 + np.arange(len(at_first))
    state = _State(values.copy(), residuals, np.ones(num_equations, np.int64), violated, places)
    best = values.copy()
    seed = int(rng.integers(1, _MODULUS))
    size = patience + 100 * len(at_first)
    run(_search, system, state, best, patience, seed, size=size, label="searching")
    if violated[0] == 0:
        best = state.values
    return LocalOptimum(best, system.residuals(best), state.weights)


@helper
def _slope(system: BilinearSystem, state: _State, use: Index, end: Index) -> tuple[Residue, Index]:
    """An unknown's coefficient in the equation of this use, and its first use in a later one."""
    p = system.terms.p
    e = system.use_equations[use]
    slope = int64(0)
    while use < end and system.use_equations[use] == e:
        partner = state.values[system.use_partners[use]]
        slope = plus(slope, times(system.use_coefficients[use], partner, p), p)
        use += 1
    return slope, use


@subroutine
def _cost(system: BilinearSystem, state: _State, unknown: Index, step: Residue) -> int:
    """The weight that adding ``step`` to an unknown would violate, less what it would repair."""
    p = system.terms.p
    cost = 0
    use = system.use_ptr[unknown]
    end = system.use_ptr[unknown + 1]
    while use < end:
        e = system.use_equations[use]
        slope, use = _slope(system, state, use, end)
        if slope != 0:
            old = state.residuals[e]
            new = plus(old, times(slope, step, p), p)
            cost += state.weights[e] * (int64(new != 0) - int64(old != 0))
    return cost


@subroutine
def _add(system: BilinearSystem, state: _State, unknown: Index, step: Residue) -> int:
    """Add ``step``, which is not 0, to an unknown. It gives the :func:`_cost` that this had."""
    p = system.terms.p
    cost = 0
    use = system.use_ptr[unknown]
    end = system.use_ptr[unknown + 1]
    while use < end:
        e = system.use_equations[use]
        slope, use = _slope(system, state, use, end)
        if slope == 0:
            continue
        old = state.residuals[e]
        state.residuals[e] = plus(old, times(slope, step, p), p)
        if old == 0:
            cost += state.weights[e]
            state.violated[0] += 1
            state.violated[state.violated[0]] = e
            state.places[e] = state.violated[0]
        elif state.residuals[e] == 0:
            cost -= state.weights[e]
            last = state.violated[state.violated[0]]
            state.violated[state.places[e]] = last
            state.places[last] = state.places[e]
            state.violated[0] -= 1
    state.values[unknown] = plus(state.values[unknown], step, p)
    return cost


@helper
def _repairing_step(system: BilinearSystem, state: _State, unknown: Index, e: Index) -> Residue:
    """What to add to an unknown of equation e so that it holds; 0 if the unknown has no effect."""
    p = system.terms.p
    use = system.use_ptr[unknown]
    while system.use_equations[use] != e:
        use += 1
    slope, _ = _slope(system, state, use, system.use_ptr[unknown + 1])
    if slope == 0 or state.residuals[e] == 0:
        return 0
    return times(p - state.residuals[e], inverse(slope, p), p)


@helper
def _best_move(
    system: BilinearSystem, state: _State, e: Index, offset: int
) -> tuple[int, Index, Index]:
    """The cheapest repair of e through one of its terms. Of equal ones, ``offset`` picks one.

    It tries moves and undoes them, which may reorder the list of violated equations.
    It gives the cost, the unknown to change, and a partner that must first become 1, or -1. That is
    needed where both unknowns of the term are 0.
    """
    first = system.terms.ptr[e]
    length = system.terms.ptr[e + 1] - first
    best_cost = _NO_MOVE
    best_unknown = -1
    best_partner = -1
    for n in range(length):
        product = system.terms.rows[first + (offset + n) % length]
        for side in range(2):
            unknown = system.factors[product, side]
            partner = system.factors[product, 1 - side]
            needs_partner = state.values[partner] == 0
            if needs_partner and (side == 1 or state.values[unknown] != 0):
                continue  # the move from the other side covers it
            cost = 0
            if needs_partner:
                cost += _add(system, state, partner, int64(1))
            step = _repairing_step(system, state, unknown, e)
            if step != 0:
                cost += _cost(system, state, unknown, step)
            if needs_partner:
                _add(system, state, partner, system.terms.p - 1)  # back to 0
            if step != 0 and cost < best_cost:
                best_cost = cost
                best_unknown = unknown
                best_partner = partner if needs_partner else -1
    return best_cost, best_unknown, best_partner


@helper
def _clear_needless_values(system: BilinearSystem, state: _State) -> None:
    """Set to 0 each unknown that a solution can do without."""
    for unknown in range(len(state.values)):
        back = system.terms.p - state.values[unknown]
        if state.values[unknown] != 0 and _cost(system, state, unknown, back) == 0:
            _add(system, state, unknown, back)


@kernel
def _search(
    system: BilinearSystem,
    state: _State,
    best: Integers,
    patience: int,
    seed: int,
    control: Integers,
) -> None:
    fewest = state.violated[0]  # at any step
    fewest_at_minimum = state.violated[0]  # with the values in `best`
    waited = 0
    random = seed
    while state.violated[0] > 0 and waited < patience and not stopped(control, waited):
        waited += 1
        if state.violated[0] < fewest:
            fewest = state.violated[0]
            waited = 0
        random = random * _MULTIPLIER % _MODULUS  # different bits of it make three choices
        e = state.violated[1 + (random >> 4) % state.violated[0]]
        cost, unknown, partner = _best_move(system, state, e, random >> 12)
        if cost < 0 or (cost == 0 and random & 1):
            if partner >= 0:
                _add(system, state, partner, int64(1))
            _add(system, state, unknown, _repairing_step(system, state, unknown, e))
        else:
            state.weights[e] += 1
            if state.violated[0] < fewest_at_minimum:
                fewest_at_minimum = state.violated[0]
                for i in range(len(best)):
                    best[i] = state.values[i]
    if state.violated[0] == 0:
        _clear_needless_values(system, state)
