"""A complete search over F_2 that learns from its conflicts, for systems that resist backjumping.

The equations become clauses, with a variable for each product and each partial sum (Tseitin's
encoding). The search is conflict-driven clause learning, with two watched literals and the first
unique implication point (Moskewicz, Madigan, Zhao, Zhang and Malik, *Chaff*, DAC 2001). It decides
on the variable that was last in a conflict, and gives it the value that it last had.

The literal 2 v + b says that variable v has the value b. Variable 0 is the constant 0.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..runtime import (
    Index,
    Integers,
    helper,
    int64,
    kernel,
    require_memory,
    run,
    stopped,
    subroutine,
)
from .backjumping import REFUTED, SOLVED, UNDECIDED, Outcome
from .system import BilinearSystem

_FALSE = 1  # the literal
_UNSET = -1
# Fields of a variable. The last three make a ring by age, which begins and ends at variable 0.
_VALUE, _LAST_VALUE, _LEVEL, _REASON, _IS_SEEN, _OLDER, _NEWER, _STAMP = range(8)
# Counters: the lengths of the trail and of its propagated part, the decisions and the clauses so
# far, and a variable such that all newer ones have values.
_ASSIGNED, _PROPAGATED, _DEPTH, _CLAUSES, _CANDIDATE = range(5)
_LITERALS_PER_CONFLICT = 64  # on average; the search ends when their room is used up
_CONFLICTS_PER_RESTART = 100


class _State(NamedTuple):
    variables: Integers  # a row of fields each
    counters: Integers
    trail: Integers  # the variables in the order in which they were set
    ptr: Integers  # clause c is literals[ptr[c]:ptr[c + 1]]
    literals: Integers
    # Watch 2 c + i is on literal i of clause c. The watches on one literal are a linked list.
    first_watch: Integers
    next_watch: Integers


def learn_clauses(system: BilinearSystem, conflicts: int) -> Outcome:
    """Search over F_2. It is UNDECIDED if so many conflicts do not suffice."""
    clauses = _clauses(system)
    n = 1 + system.num_unknowns + len(system.factors) + system.terms.nnz
    room = clauses.size + n + _LITERALS_PER_CONFLICT * conflicts
    require_memory(16 * room + 100 * n, f"a search in {n:,} variables")
    variables = np.zeros((n, 8), np.int64)
    variables[:, _VALUE] = _UNSET
    variables[:, _OLDER] = np.roll(np.arange(n), -1)
    variables[:, _NEWER] = np.roll(np.arange(n), 1)
    variables[:, _STAMP] = -np.arange(n)
    variables[0, _STAMP] = -n
    state = _State(
        variables=variables,
        counters=np.zeros(5, np.int64),
        trail=np.zeros(n, np.int64),
        ptr=3 * np.arange(len(clauses) + conflicts + 1),
        literals=np.append(clauses, np.zeros(room - clauses.size, np.int64)),
        first_watch=np.full(2 * n, -1),
        next_watch=np.zeros(2 * (len(clauses) + conflicts), np.int64),
    )
    status = run(_search, state, len(clauses), size=room, label="searching")
    return Outcome(status, variables[1 : 1 + system.num_unknowns, _VALUE].clip(min=0))


def _clauses(system: BilinearSystem) -> Integers:
    """Three literals each. After variable 0 come the unknowns, the products and the sums."""
    terms = system.terms
    # These are the literals that say "is 0". Adding 1 negates them.
    left, right = 2 * (1 + system.factors.T)
    product = 2 * (1 + system.num_unknowns + np.arange(len(left)))
    total = 2 * (1 + system.num_unknowns + len(left) + np.arange(terms.nnz))
    term = product[terms.rows]
    before = np.where(np.isin(np.arange(terms.nnz), terms.ptr), 0, total - 2)
    last = np.where(terms.lengths() > 0, np.append(0, total)[terms.ptr[1:]], 0)
    families = [
        (product, left + 1, _FALSE),
        (product, right + 1, _FALSE),
        (product + 1, left, right),
        (total, before, term),
        (total, before + 1, term + 1),
        (total + 1, before, term + 1),
        (total + 1, before + 1, term),
        (last + system.constants, _FALSE, _FALSE),
    ]
    return np.vstack([np.column_stack(np.broadcast_arrays(*family)) for family in families])


@helper
def _is_false(state: _State, literal: Index) -> bool:
    return bool(state.variables[literal >> 1, _VALUE] == 1 - (literal & 1))


@subroutine
def _assign(state: _State, literal: Index, reason: Index) -> None:
    variable = literal >> 1
    state.variables[variable, _VALUE] = literal & 1
    state.variables[variable, _LEVEL] = state.counters[_DEPTH]
    state.variables[variable, _REASON] = reason
    state.trail[state.counters[_ASSIGNED]] = variable
    state.counters[_ASSIGNED] += 1


@subroutine
def _link(state: _State, watch: Index) -> None:
    literal = state.literals[state.ptr[watch >> 1] + (watch & 1)]
    state.next_watch[watch] = state.first_watch[literal]
    state.first_watch[literal] = watch


@helper
def _visit(state: _State, watch: Index) -> bool:
    """Move a watch off its false literal, or else set the other one. False means a conflict."""
    literals = state.literals
    clause = watch >> 1
    start = state.ptr[clause]
    own = start + (watch & 1)
    other = literals[start + 1 - (watch & 1)]
    if _is_false(state, other ^ 1):
        return True
    for k in range(start + 2, state.ptr[clause + 1]):
        if not _is_false(state, literals[k]):
            literals[own], literals[k] = literals[k], literals[own]
            return True
    if _is_false(state, other):
        return False
    _assign(state, other, clause)
    return True


@helper
def _propagate(state: _State) -> Index:
    """Set all that the clauses force. It gives a clause that has become false, or -1."""
    conflict = -1
    while conflict < 0 and state.counters[_PROPAGATED] < state.counters[_ASSIGNED]:
        variable = state.trail[state.counters[_PROPAGATED]]
        state.counters[_PROPAGATED] += 1
        literal = 2 * variable + 1 - state.variables[variable, _VALUE]
        watch = state.first_watch[literal]
        state.first_watch[literal] = -1
        while watch >= 0:
            following = state.next_watch[watch]
            if conflict < 0 and not _visit(state, watch):
                conflict = watch >> 1
            _link(state, watch)
            watch = following
    return conflict


@subroutine
def _undo(state: _State, depth: int) -> None:
    """Take back all values that follow from more decisions than these."""
    variables = state.variables
    counters = state.counters
    while variables[state.trail[counters[_ASSIGNED] - 1], _LEVEL] > depth:
        counters[_ASSIGNED] -= 1
        variable = state.trail[counters[_ASSIGNED]]
        variables[variable, _LAST_VALUE] = variables[variable, _VALUE]
        variables[variable, _VALUE] = _UNSET
        if variables[variable, _STAMP] > variables[counters[_CANDIDATE], _STAMP]:
            counters[_CANDIDATE] = variable
    counters[_PROPAGATED] = min(counters[_PROPAGATED], counters[_ASSIGNED])
    counters[_DEPTH] = depth


@helper
def _make_newest(variables: Integers, variable: Index) -> None:
    variables[variable, _STAMP] = variables[variables[0, _OLDER], _STAMP] + 1
    variables[variables[variable, _OLDER], _NEWER] = variables[variable, _NEWER]
    variables[variables[variable, _NEWER], _OLDER] = variables[variable, _OLDER]
    variables[variable, _OLDER] = variables[0, _OLDER]
    variables[variable, _NEWER] = 0
    variables[variables[0, _OLDER], _NEWER] = variable
    variables[0, _OLDER] = variable


@helper
def _resolve(state: _State, clause: Index, start: Index) -> Index:
    """Resolve a false clause with reasons until one literal of the last level is left.

    The result is written from ``start`` on, that literal first. It gives the end.
    """
    variables = state.variables
    state.literals[start + 1] = _FALSE  # so that there are two literals to watch
    end = start + 2
    place = state.counters[_ASSIGNED]
    pending = 0
    resolved = 0
    while True:
        for k in range(state.ptr[clause], state.ptr[clause + 1]):
            variable = state.literals[k] >> 1
            level = variables[variable, _LEVEL]
            if variable == resolved or level == 0 or variables[variable, _IS_SEEN]:
                continue
            variables[variable, _IS_SEEN] = 1
            _make_newest(variables, variable)
            if level == state.counters[_DEPTH]:
                pending += 1
            else:
                state.literals[end] = state.literals[k]
                end += 1
        place -= 1
        while not variables[state.trail[place], _IS_SEEN]:
            place -= 1
        resolved = state.trail[place]
        variables[resolved, _IS_SEEN] = 0
        pending -= 1
        if pending == 0:
            state.literals[start] = 2 * resolved + 1 - variables[resolved, _VALUE]
            return end
        clause = variables[resolved, _REASON]


@helper
def _learn(state: _State, conflict: Index) -> None:
    """Add a clause, go back to the first level at which it forces a value, and set that."""
    literals = state.literals
    variables = state.variables
    clause = state.counters[_CLAUSES]
    start = state.ptr[clause]
    state.ptr[clause + 1] = _resolve(state, conflict, start)
    for k in range(start + 2, state.ptr[clause + 1]):
        variables[literals[k] >> 1, _IS_SEEN] = 0
        if variables[literals[k] >> 1, _LEVEL] > variables[literals[start + 1] >> 1, _LEVEL]:
            literals[start + 1], literals[k] = literals[k], literals[start + 1]
    state.counters[_CLAUSES] += 1
    _link(state, 2 * clause)
    _link(state, 2 * clause + 1)
    _undo(state, variables[literals[start + 1] >> 1, _LEVEL])
    _assign(state, literals[start], clause)


@kernel
def _search(state: _State, given: int, control: Integers) -> int:
    variables = state.variables
    counters = state.counters
    for watch in range(2 * given):
        _link(state, watch)
    counters[_CLAUSES] = given
    counters[_CANDIDATE] = variables[0, _OLDER]
    _assign(state, int64(_FALSE ^ 1), int64(-1))
    while not stopped(control, counters[_CLAUSES]):
        conflict = _propagate(state)
        if conflict >= 0:
            if counters[_DEPTH] == 0:
                return REFUTED
            room = len(state.literals) - state.ptr[counters[_CLAUSES]]
            if counters[_CLAUSES] + 1 == len(state.ptr) or room <= len(variables):
                break
            _learn(state, conflict)
            if counters[_CLAUSES] % _CONFLICTS_PER_RESTART == 0:
                _undo(state, int64(0))
        elif counters[_ASSIGNED] == len(variables):
            return SOLVED
        else:
            variable = counters[_CANDIDATE]
            while variables[variable, _VALUE] != _UNSET:
                variable = variables[variable, _OLDER]
            counters[_CANDIDATE] = variable
            counters[_DEPTH] += 1
            _assign(state, 2 * variable + variables[variable, _LAST_VALUE], int64(-1))
    return UNDECIDED
