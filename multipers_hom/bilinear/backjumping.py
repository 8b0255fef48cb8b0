"""The complete search: it finds a solution, or proves that there is none, given enough steps.

An unknown without a value counts as 0, so only *broken* equations need a decision, and a term is
*open* while it can still change. An equation with one open term may force a value, and a broken one
with none is a conflict. Each value carries the set of decisions that it follows from, so a conflict
leads straight back to the last decision that has a part in it.

Each unknown also joins two *nodes*. The caller promises that the solutions stay solutions when a
node is scaled: its outgoing unknowns multiplied, and its incoming ones divided, by one constant.
So an unknown whose nodes no non-zero unknowns connect yet need only be tried as 1 and as 0.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..linalg.field import inverse, plus, times
from ..runtime import (
    Index,
    Integers,
    Residue,
    helper,
    int64,
    kernel,
    require_memory,
    run,
    stopped,
    subroutine,
    top_bit,
)
from .system import Bilinear

SOLVED, REFUTED, OPEN = range(3)
_UNSET = -1
_RESIDUAL, _OPEN_TERMS, _CONFLICTS = range(3)  # fields of an equation
_UNKNOWN, _FIRST, _TRIED, _CHOICES, _TRAIL = range(5)  # fields of a decision
_BITS = 62


class Outcome(NamedTuple):
    status: int
    values: Integers  # a solution, if there is one


class _State(NamedTuple):
    values: Integers
    equations: Integers
    trail: Integers  # its length, then the unknowns in the order in which they were set
    reasons: Integers  # per unknown, a bit for each decision that its value follows from
    decisions: Integers
    failures: Integers  # per decision, the earlier ones on which its tried values failed
    conflict: Integers  # one such set, to work in
    nodes: Integers  # the two of each unknown
    parents: Integers  # a forest on the nodes
    links: Integers  # the root that each non-zero unknown hung below another, or -1


def backjump(system: Bilinear, nodes: Integers, steps: int) -> Outcome:
    """The status is OPEN if the steps did not suffice."""
    n = system.num_unknowns
    count = len(system.constants)
    words = min(n, steps // 50) // _BITS + 1  # so that the depth grows with the steps
    require_memory(8 * words * (n + _BITS * words), f"a search in {n:,} unknowns")
    residuals = -system.constants % system.terms.p
    nodes = np.unique_inverse(nodes.ravel()).inverse_indices.reshape(-1, 2)
    state = _State(
        np.full(n, _UNSET),
        np.column_stack([residuals, system.terms.lengths(), np.zeros(count, np.int64)]),
        np.zeros(n + 1, np.int64),
        np.zeros((n, words), np.int64),
        np.zeros((_BITS * words, 5), np.int64),
        np.zeros((_BITS * words, words), np.int64),
        np.zeros(words, np.int64),
        nodes,
        np.arange(nodes.size),
        np.full(n, -1),
    )
    status = run(_search, system, state, steps, size=steps, label="searching")
    return Outcome(status, state.values.clip(min=0))


@helper
def _root(state: _State, unknown: Index, end: Index) -> Index:
    node = state.nodes[unknown, end]
    while state.parents[node] != node:
        node = state.parents[node]
    return node


@subroutine
def _account(system: Bilinear, state: _State, unknown: Index, direction: int) -> None:
    """Enter an unknown's value in its equations, or with direction -1 take it out again."""
    value = state.values[unknown]
    p = system.terms.p
    for k in range(system.use_ptr[unknown], system.use_ptr[unknown + 1]):
        other = state.values[system.use_partners[k]]
        e = system.use_equations[k]
        if other > 0 or (other == _UNSET and value == 0):  # this value is what closes the term
            term = times(times(system.use_coefficients[k], value, p), max(other, 0), p)
            change = term if direction > 0 or term == 0 else p - term
            state.equations[e, _RESIDUAL] = plus(state.equations[e, _RESIDUAL], change, p)
            state.equations[e, _OPEN_TERMS] -= direction


@subroutine
def _set(system: Bilinear, state: _State, unknown: Index, value: Residue) -> None:
    """Its reasons are those in ``conflict``."""
    state.values[unknown] = value
    state.trail[0] += 1
    state.trail[state.trail[0]] = unknown
    for word in range(len(state.conflict)):
        state.reasons[unknown, word] = state.conflict[word]
    _account(system, state, unknown, int64(1))
    one = _root(state, unknown, int64(0))
    other = _root(state, unknown, int64(1))
    state.links[unknown] = max(one, other) if value != 0 and one != other else -1
    if state.links[unknown] >= 0:
        state.parents[max(one, other)] = min(one, other)


@helper
def _undo(system: Bilinear, state: _State, length: int) -> None:
    while state.trail[0] > length:
        unknown = state.trail[state.trail[0]]
        _account(system, state, unknown, int64(-1))
        if state.links[unknown] >= 0:
            state.parents[state.links[unknown]] = state.links[unknown]
        state.values[unknown] = _UNSET
        state.trail[0] -= 1


@subroutine
def _explain(system: Bilinear, state: _State, e: Index) -> Index:
    """Put into ``conflict`` the reasons for the state of an equation. Gives an open term, or -1."""
    found = -1
    for word in range(len(state.conflict)):
        state.conflict[word] = 0
    for k in range(system.terms.ptr[e], system.terms.ptr[e + 1]):
        left = system.factors[system.terms.rows[k], 0]
        right = system.factors[system.terms.rows[k], 1]
        a = state.values[left]
        b = state.values[right]
        if a != 0 and b != 0 and min(a, b) == _UNSET:
            found = k
        for word in range(len(state.conflict)):  # one factor that is 0 explains a term by itself
            if a == 0 or (a > 0 and b != 0):
                state.conflict[word] |= state.reasons[left, word]
            if a != 0 and b != _UNSET:
                state.conflict[word] |= state.reasons[right, word]
    return found


@helper
def _mending(system: Bilinear, state: _State, e: Index, k: Index) -> tuple[Index, Residue, bool]:
    """An unknown of the open term k, a value for it, and whether that alone mends the equation."""
    p = system.terms.p
    product = system.terms.rows[k]
    left = system.factors[product, 0]
    right = system.factors[product, 1]
    unknown, known = (
        (right, state.values[left]) if state.values[left] > 0 else (left, state.values[right])
    )
    if known == _UNSET:
        return unknown, 1, False
    slope = times(system.terms.values[k], known, p)
    residual = state.equations[e, _RESIDUAL]
    return unknown, times(p - residual, inverse(slope, p), p) if residual else 0, True


@helper
def _propagate(system: Bilinear, state: _State, done: int) -> bool:
    """Draw what follows from the trail after its first ``done`` unknowns. False on a conflict."""
    while done < state.trail[0]:
        done += 1
        for use in range(system.use_ptr[state.trail[done]], system.use_ptr[state.trail[done] + 1]):
            e = system.use_equations[use]
            is_broken = state.equations[e, _RESIDUAL] != 0
            left = state.equations[e, _OPEN_TERMS]
            if left == 1 or (left == 0 and is_broken):
                k = _explain(system, state, e)
                if k < 0:
                    state.equations[e, _CONFLICTS] += 1
                    return False
                unknown, value, is_forced = _mending(system, state, e, k)
                if is_forced or (is_broken and system.terms.p == 2):
                    _set(system, state, unknown, value)
    return True


@helper
def _hardest(state: _State) -> Index:
    """The broken equation with the fewest open terms for its conflicts so far, or -1."""
    best = -1
    least = np.inf
    for e in range(len(state.equations)):
        if state.equations[e, _RESIDUAL] != 0:
            ease = state.equations[e, _OPEN_TERMS] / (1 + state.equations[e, _CONFLICTS])
            if ease < least:
                best = e
                least = ease
    return best


@helper
def _decide(system: Bilinear, state: _State, e: Index, depth: int) -> None:
    """Open a decision on a term of e, preferring one of which a factor is known."""
    unknown = -1
    first = 0
    for k in range(system.terms.ptr[e], system.terms.ptr[e + 1]):
        a = state.values[system.factors[system.terms.rows[k], 0]]
        b = state.values[system.factors[system.terms.rows[k], 1]]
        if a != 0 and b != 0 and min(a, b) == _UNSET and (unknown < 0 or max(a, b) > 0):
            unknown, first, mends = _mending(system, state, e, k)
            if mends:
                break
    can_scale = _root(state, unknown, int64(0)) != _root(state, unknown, int64(1))
    row = state.decisions[depth]
    row[_UNKNOWN] = unknown
    row[_FIRST] = first
    row[_TRIED] = 0
    row[_TRAIL] = state.trail[0]
    row[_CHOICES] = 2 if can_scale else system.terms.p
    for word in range(len(state.conflict)):
        state.failures[depth, word] = 0


@helper
def _try_next(system: Bilinear, state: _State, depth: int) -> int:
    """Give a decision its next value: its first, then 0, then the others. Returns the new depth.

    The last value is no decision any more: it follows from whatever the others failed on.
    """
    row = state.decisions[depth]
    tried = row[_TRIED]
    first = row[_FIRST]
    value = first if tried == 0 else tried - 1 if tried <= first else tried
    row[_TRIED] += 1
    is_last = row[_TRIED] == row[_CHOICES]
    for word in range(len(state.conflict)):
        state.conflict[word] = state.failures[depth, word] if is_last else 0
    if not is_last:
        state.conflict[depth // _BITS] = 1 << depth % _BITS
    _set(system, state, row[_UNKNOWN], value)
    return depth if is_last else depth + 1


@helper
def _jump_back(system: Bilinear, state: _State) -> int:
    """Undo all from the last decision in ``conflict`` on, and give it; -1 if there is none."""
    word = len(state.conflict) - 1
    while word >= 0 and state.conflict[word] == 0:
        word -= 1
    if word < 0:
        return -1
    depth = _BITS * word + top_bit(state.conflict[word])
    state.conflict[word] ^= 1 << depth % _BITS
    for word in range(len(state.conflict)):
        state.failures[depth, word] |= state.conflict[word]
    _undo(system, state, state.decisions[depth, _TRAIL])
    return depth


@kernel
def _search(system: Bilinear, state: _State, steps: int, control: Integers) -> int:
    depth = int64(0)
    is_consistent = True
    for step in range(steps):
        if stopped(control, step):
            break
        if is_consistent:
            e = _hardest(state)
            if e < 0:
                return SOLVED
            if state.equations[e, _OPEN_TERMS] == 0:  # it has no terms: any other would be seen
                return REFUTED
            if depth == len(state.decisions):
                break
            _decide(system, state, e, depth)
        else:
            depth = _jump_back(system, state)
            if depth < 0:
                return REFUTED
        done = state.trail[0]
        depth = _try_next(system, state, depth)
        is_consistent = _propagate(system, state, done)
    return OPEN
