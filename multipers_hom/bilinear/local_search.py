"""Local search: mend one broken equation at a time, by the change that breaks least.

Where no change helps, the equation's weight grows until one does (the *breakout* method). The
weights then tell the caller where the difficulty lies. Nothing here proves anything.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..linalg.field import inverse, plus, times
from ..runtime import Index, Integers, Residue, helper, int64, kernel, run, stopped, subroutine
from .system import Bilinear

_NEVER = 2**60
_SAMPLE = 24  # terms of a long equation that one step looks at


class LocalOptimum(NamedTuple):
    values: Integers
    residuals: Integers
    weights: Integers  # of the equations, from 1 up


class _State(NamedTuple):
    values: Integers
    residuals: Integers
    weights: Integers
    broken: Integers  # their count, then the broken equations in any order
    places: Integers  # of each broken equation in that list


def breakout_search(
    system: Bilinear, values: Integers, patience: int, rng: np.random.Generator
) -> LocalOptimum:
    """From these values, until all equations hold or ``patience`` steps bring no new best.

    It gives the best values that it met.
    """
    count = len(system.constants)
    residuals = system.residuals(values)
    first = np.flatnonzero(residuals)
    broken = np.zeros(count + 1, np.int64)
    places = np.zeros(count, np.int64)
    broken[0] = len(first)
    broken[1 : len(first) + 1] = first
    places[first] = 1 + np.arange(len(first))
    state = _State(values.copy(), residuals, np.ones(count, np.int64), broken, places)
    best = values.copy()
    run(
        _search,
        system,
        state,
        best,
        patience,
        int(rng.integers(1, 2**31 - 1)),
        size=patience + 100 * len(first),
        label="searching",
    )
    found = best if broken[0] else state.values
    return LocalOptimum(found, system.residuals(found), state.weights)


@subroutine
def _change(system: Bilinear, state: _State, unknown: Index, step: Residue, is_real: bool) -> int:
    """The weight that adding ``step`` to an unknown breaks, less what it mends; perhaps do it."""
    p = system.terms.p
    cost = 0
    slope = 0
    end = system.use_ptr[unknown + 1]
    for k in range(system.use_ptr[unknown], end):
        partner = state.values[system.use_partners[k]]
        e = system.use_equations[k]
        slope = plus(slope, times(system.use_coefficients[k], partner, p), p)
        if slope == 0 or (k + 1 < end and system.use_equations[k + 1] == e):
            continue
        old = state.residuals[e]
        new = plus(old, times(slope, step, p), p)
        slope = 0
        cost += state.weights[e] * (int64(new != 0) - int64(old != 0))
        if is_real:
            state.residuals[e] = new
            if old == 0:
                state.broken[0] += 1
                state.broken[state.broken[0]], state.places[e] = e, state.broken[0]
            elif new == 0:
                last = state.broken[state.broken[0]]
                state.broken[state.places[e]], state.places[last] = last, state.places[e]
                state.broken[0] -= 1
    if is_real:
        state.values[unknown] = plus(state.values[unknown], step, p)
    return cost


@helper
def _mending_step(system: Bilinear, state: _State, unknown: Index, e: Index) -> Residue:
    """What to add to an unknown so that equation e holds; 0 if it has no effect there."""
    p = system.terms.p
    slope = int64(0)
    for k in range(system.use_ptr[unknown], system.use_ptr[unknown + 1]):
        if system.use_equations[k] == e:
            partner = state.values[system.use_partners[k]]
            slope = plus(slope, times(system.use_coefficients[k], partner, p), p)
    return (
        times(p - state.residuals[e], inverse(slope, p), p) if slope and state.residuals[e] else 0
    )


@helper
def _best_move(system: Bilinear, state: _State, e: Index, draw: int) -> tuple[int, Index, Index]:
    """Its cost, the unknown that mends e, and one that must first become 1, or -1."""
    first = system.terms.ptr[e]
    length = system.terms.ptr[e + 1] - system.terms.ptr[e]
    best = _NEVER
    mender = -1
    opener = -1
    p = system.terms.p
    for n in range(min(length, _SAMPLE)):
        product = system.terms.rows[first + (draw + n) % length]
        for side in range(2):
            unknown = system.factors[product, side]
            other = system.factors[product, 1 - side]
            opens = state.values[other] == 0
            if opens and (side == 1 or state.values[unknown] != 0):
                continue
            cost = _change(system, state, other, int64(1), opens) if opens else 0
            step = _mending_step(system, state, unknown, e)
            cost += _change(system, state, unknown, step, False) if step else _NEVER
            if opens:
                _change(system, state, other, p - 1, opens)
            if cost < best and step:
                best = cost
                mender = unknown
                opener = other if opens else -1
    return best, mender, opener


@kernel
def _search(
    system: Bilinear, state: _State, best: Integers, patience: int, draw: int, control: Integers
) -> None:
    fewest = state.broken[0]
    kept = state.broken[0]
    waited = 0
    while state.broken[0] > 0 and waited < patience and not stopped(control, waited):
        fewest, waited = min(fewest, state.broken[0]), 0 if state.broken[0] < fewest else waited + 1
        draw = draw * 48271 % (2**31 - 1)
        e = state.broken[1 + (draw >> 4) % state.broken[0]]
        cost, mender, opener = _best_move(system, state, e, draw >> 12)
        if cost < 0 or (cost == 0 and draw & 1):
            if opener >= 0:
                _change(system, state, opener, int64(1), True)
            _change(system, state, mender, _mending_step(system, state, mender, e), True)
        else:
            state.weights[e] += 1
            if state.broken[0] < kept:
                kept = state.broken[0]
                for unknown in range(len(best)):
                    best[unknown] = state.values[unknown]
    # Leave no unknown that is not needed.
    for unknown in range(len(state.values) if state.broken[0] == 0 else 0):
        back = system.terms.p - state.values[unknown]
        if state.values[unknown] != 0 and _change(system, state, unknown, back, False) == 0:
            _change(system, state, unknown, back, True)
