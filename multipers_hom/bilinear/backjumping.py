"""The complete search: it finds a solution, or proves that there is none, given enough steps.

An unknown without a value counts as 0, so only violated equations need a decision. A term is *open*
while it can still change. An equation with one open term may force a value (unit propagation), and
a violated one with none is a *conflict*. Each value carries the set of decisions that it follows
from, so a conflict leads straight back to the last decision that has a part in it. This is
conflict-directed backjumping (Prosser, *Hybrid Algorithms for the Constraint Satisfaction Problem*,
Computational Intelligence 9, 1993).

Symmetry is broken as follows. Each unknown is an edge between two *nodes*. The caller promises that
solutions stay solutions when a node is scaled: its outgoing unknowns multiplied, and its incoming
ones divided, by one constant. So an unknown whose nodes no non-zero unknowns connect yet need only
be tried as 1 and as 0. Scaling a whole connected component keeps every value set so far, so if one
non-zero value fails on some decisions, all of them fail on the same ones.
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
from .system import BilinearSystem

SOLVED, REFUTED, UNDECIDED = range(3)
_UNSET = -1
_RESIDUAL, _OPEN_TERMS, _CONFLICTS = range(3)  # fields of an equation
# Fields of a decision: its unknown, the value to try first, how many values have been tried and how
# many there are to try, and the length of the trail before it.
_UNKNOWN, _FIRST_VALUE, _TRIED, _CHOICES, _TRAIL = range(5)
_BITS = 62  # in each word of a set of decisions
_STEPS_PER_LEVEL = 50  # the depth is bounded, to bound those sets, but grows with the steps


class Outcome(NamedTuple):
    status: int
    values: Integers  # a solution, if the status is SOLVED


class _State(NamedTuple):
    values: Integers
    equations: Integers  # a row of fields each
    trail: Integers  # its length, then the unknowns in the order in which they were set
    reasons: Integers  # per unknown, the set of decisions that its value follows from
    decisions: Integers  # a row of fields each
    conflict_sets: Integers  # per decision, the earlier ones on which its tried values failed
    reason: Integers  # the set of decisions behind the value about to be set, or behind a conflict
    nodes: Integers  # the two of each unknown
    parents: Integers  # a union-find forest of the nodes that non-zero unknowns connect
    links: Integers  # the root that each unknown hung below another, or -1; to undo the union


def backjump(system: BilinearSystem, nodes: Integers, steps: int) -> Outcome:
    """Search, given the two nodes of each unknown. It is UNDECIDED if the steps do not suffice."""
    n = system.num_unknowns
    words = min(n, steps // _STEPS_PER_LEVEL) // _BITS + 1
    depth = _BITS * words
    require_memory(8 * words * (n + depth), f"a search in {n:,} unknowns")
    equations = np.zeros((len(system.constants), 3), np.int64)
    equations[:, _RESIDUAL] = -system.constants % system.terms.p
    equations[:, _OPEN_TERMS] = system.terms.lengths()
    state = _State(
        values=np.full(n, _UNSET),
        equations=equations,
        trail=np.zeros(n + 1, np.int64),
        reasons=np.zeros((n, words), np.int64),
        decisions=np.zeros((depth, 5), np.int64),
        conflict_sets=np.zeros((depth, words), np.int64),
        reason=np.zeros(words, np.int64),
        nodes=np.ascontiguousarray(nodes, np.int64),
        parents=np.arange(nodes.max(initial=0) + 1, dtype=np.int64),
        links=np.full(n, -1),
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
def _update_equations(system: BilinearSystem, state: _State, unknown: Index, sign: int) -> None:
    """Enter an unknown's value in its equations, or with the sign -1 take it out again."""
    value = state.values[unknown]
    p = system.terms.p
    for use in range(system.use_ptr[unknown], system.use_ptr[unknown + 1]):
        partner = state.values[system.use_partners[use]]
        e = system.use_equations[use]
        if partner > 0 or (partner == _UNSET and value == 0):  # this value is what closes the term
            term = times(times(system.use_coefficients[use], value, p), max(partner, 0), p)
            if sign < 0 and term != 0:
                term = p - term
            state.equations[e, _RESIDUAL] = plus(state.equations[e, _RESIDUAL], term, p)
            state.equations[e, _OPEN_TERMS] -= sign


@subroutine
def _assign(system: BilinearSystem, state: _State, unknown: Index, value: Residue) -> None:
    """Give an unknown a value, which follows from the decisions in ``state.reason``."""
    state.values[unknown] = value
    state.trail[0] += 1
    state.trail[state.trail[0]] = unknown
    for word in range(len(state.reason)):
        state.reasons[unknown, word] = state.reason[word]
    _update_equations(system, state, unknown, int64(1))
    one = _root(state, unknown, int64(0))
    other = _root(state, unknown, int64(1))
    state.links[unknown] = -1
    if value != 0 and one != other:
        state.links[unknown] = max(one, other)
        state.parents[max(one, other)] = min(one, other)


@helper
def _undo(system: BilinearSystem, state: _State, length: int) -> None:
    """Take values back until the trail has this length."""
    while state.trail[0] > length:
        unknown = state.trail[state.trail[0]]
        _update_equations(system, state, unknown, int64(-1))
        if state.links[unknown] >= 0:
            state.parents[state.links[unknown]] = state.links[unknown]
        state.values[unknown] = _UNSET
        state.trail[0] -= 1


@helper
def _is_open(system: BilinearSystem, state: _State, k: Index) -> bool:
    """Whether term k has an unknown without a value, and none that is 0."""
    left = state.values[system.factors[system.terms.rows[k], 0]]
    right = state.values[system.factors[system.terms.rows[k], 1]]
    return bool(left != 0 and right != 0 and min(left, right) == _UNSET)


@subroutine
def _explain(system: BilinearSystem, state: _State, e: Index) -> None:
    """Put into ``state.reason`` the decisions that have brought an equation to where it is."""
    for word in range(len(state.reason)):
        state.reason[word] = 0
    for k in range(system.terms.ptr[e], system.terms.ptr[e + 1]):
        left = system.factors[system.terms.rows[k], 0]
        right = system.factors[system.terms.rows[k], 1]
        # One factor that is 0 explains a term by itself.
        left_counts = state.values[left] == 0 or (
            state.values[left] > 0 and state.values[right] != 0
        )
        right_counts = state.values[left] != 0 and state.values[right] != _UNSET
        for word in range(len(state.reason)):
            if left_counts:
                state.reason[word] |= state.reasons[left, word]
            if right_counts:
                state.reason[word] |= state.reasons[right, word]


@helper
def _repairing_value(
    system: BilinearSystem, state: _State, e: Index, k: Index
) -> tuple[Index, Residue, bool]:
    """An unknown of the open term k, a value for it, and whether that alone makes e hold."""
    p = system.terms.p
    unknown = system.factors[system.terms.rows[k], 0]
    partner = system.factors[system.terms.rows[k], 1]
    if state.values[unknown] != _UNSET:
        unknown, partner = partner, unknown
    if state.values[partner] == _UNSET:
        return unknown, 1, False
    residual = state.equations[e, _RESIDUAL]
    if residual == 0:
        return unknown, 0, True
    slope = times(system.terms.values[k], state.values[partner], p)
    return unknown, times(p - residual, inverse(slope, p), p), True


@helper
def _propagate(system: BilinearSystem, state: _State, done: int) -> Index:
    """Assign what follows from the trail after its first ``done`` unknowns.

    It gives the equation of the first conflict, or -1.
    """
    while done < state.trail[0]:
        done += 1
        assigned = state.trail[done]
        for use in range(system.use_ptr[assigned], system.use_ptr[assigned + 1]):
            e = system.use_equations[use]
            is_violated = state.equations[e, _RESIDUAL] != 0
            if state.equations[e, _OPEN_TERMS] == 0 and is_violated:
                return e
            if state.equations[e, _OPEN_TERMS] == 1:
                k = system.terms.ptr[e]
                while not _is_open(system, state, k):
                    k += 1
                unknown, value, is_repair = _repairing_value(system, state, e, k)
                # Over F_2, a product that must not be 0 forces its factors too.
                if is_repair or (is_violated and system.terms.p == 2):
                    _explain(system, state, e)
                    _assign(system, state, unknown, value)
    return -1


@helper
def _most_constrained(state: _State) -> Index:
    """The violated equation with the fewest open terms for its conflicts so far, or -1.

    This follows the rule dom/wdeg (Boussemart, Hemery, Lecoutre and Sais, *Boosting Systematic
    Search by Weighting Constraints*, ECAI 2004).
    """
    best = -1
    least = np.inf
    for e in range(len(state.equations)):
        if state.equations[e, _RESIDUAL] != 0:
            ratio = state.equations[e, _OPEN_TERMS] / (1 + state.equations[e, _CONFLICTS])
            if ratio < least:
                best = e
                least = ratio
    return best


@helper
def _new_decision(system: BilinearSystem, state: _State, e: Index, depth: int) -> None:
    """Choose an unknown of e: the first that can repair it alone, or else the first open one."""
    unknown = -1
    first_value = 0
    for k in range(system.terms.ptr[e], system.terms.ptr[e + 1]):
        if _is_open(system, state, k):
            candidate, value, is_repair = _repairing_value(system, state, e, k)
            if is_repair or unknown < 0:
                unknown = candidate
                first_value = value
            if is_repair:
                break
    can_scale = _root(state, unknown, int64(0)) != _root(state, unknown, int64(1))
    decision = state.decisions[depth]
    decision[_UNKNOWN] = unknown
    decision[_FIRST_VALUE] = first_value
    decision[_TRIED] = 0
    decision[_CHOICES] = 2 if can_scale else system.terms.p
    decision[_TRAIL] = state.trail[0]
    for word in range(len(state.reason)):
        state.conflict_sets[depth, word] = 0


@helper
def _try_next_value(system: BilinearSystem, state: _State, depth: int) -> int:
    """Give a decision its next value: its first, then 0, then the others. It gives the new depth.

    The last value is no decision any more: it follows from whatever the others failed on.
    """
    decision = state.decisions[depth]
    tried = decision[_TRIED]
    if tried == 0:
        value = decision[_FIRST_VALUE]
    elif tried <= decision[_FIRST_VALUE]:
        value = tried - 1
    else:
        value = tried
    decision[_TRIED] += 1
    is_last = decision[_TRIED] == decision[_CHOICES]
    for word in range(len(state.reason)):
        state.reason[word] = state.conflict_sets[depth, word] if is_last else 0
    if not is_last:
        state.reason[depth // _BITS] = 1 << depth % _BITS
    _assign(system, state, decision[_UNKNOWN], value)
    return depth if is_last else depth + 1


@helper
def _jump_back(system: BilinearSystem, state: _State) -> int:
    """Undo all from the last decision in ``state.reason`` on, and give it; -1 if there is none."""
    word = len(state.reason) - 1
    while word >= 0 and state.reason[word] == 0:
        word -= 1
    if word < 0:
        return -1
    depth = _BITS * word + top_bit(state.reason[word])
    state.reason[word] ^= 1 << depth % _BITS
    for word in range(len(state.reason)):
        state.conflict_sets[depth, word] |= state.reason[word]
    _undo(system, state, state.decisions[depth, _TRAIL])
    return depth


@kernel
def _search(system: BilinearSystem, state: _State, steps: int, control: Integers) -> int:
    depth = int64(0)
    conflict = int64(-1)
    for step in range(steps):
        if stopped(control, step):
            break
        if conflict >= 0:
            state.equations[conflict, _CONFLICTS] += 1
            _explain(system, state, conflict)
            depth = _jump_back(system, state)
            if depth < 0:
                return REFUTED
        else:
            e = _most_constrained(state)
            if e < 0:
                return SOLVED
            if state.equations[e, _OPEN_TERMS] == 0:  # it has no terms, or it would be a conflict
                return REFUTED
            if depth == len(state.decisions):
                break
            _new_decision(system, state, e, depth)
        done = state.trail[0]
        depth = _try_next_value(system, state, depth)
        conflict = _propagate(system, state, done)
    return UNDECIDED
