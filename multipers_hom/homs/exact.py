"""Algorithm B: Hom(X, Y) is the kernel of Hom(F_0, Y) -> Hom(F_1, Y).

For a relation of X, each unknown (x, y) of its generators is carried to the relation's grade, where
y has a normal form; every generator of Y that occurs there gives one equation. The paper reduces Y
afresh at each grade. Here one staircase serves them all, and normal forms are built from those of
the generators in a column's tail, each once per grade.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..graded import (
    LocalBases,
    Staircase,
    sweep_order,
)
from ..graded.matrix import below, same_grade
from ..graded.staircase import reducer
from ..linalg import Columns
from ..linalg.columns import Parts
from ..linalg.field import plus, times
from ..modules import inside
from ..runtime import Floats, Index, Indices, Integers, helper, int64, kernel, reserve, run, stopped
from .coordinates import Coordinates
from .system import (
    System,
    Tally,
    Terms,
    close_equations,
    count_term,
    new_tally,
    open_equations,
    write_term,
)

# Fields of the memo, which has a row per place of Y. FORM_START and FORM_END delimit its normal
# form at the grade numbered STAMP. ZERO_AT is a relation of X at whose grade it vanished, or -1.
STAMP, FORM_START, FORM_END, ZERO_AT = range(4)


class _Forms(NamedTuple):
    """The normal forms known at the current grade, and the room to find more."""

    memo: Integers
    places: Indices  # the entries that the memo points to
    values: Indices
    stack: Integers  # of the depth-first search: a column, and the entry to go on from
    slots: Indices  # where each place stands in the form being combined


class _At(NamedTuple):
    """The grade of one relation of X."""

    grades: Floats
    relation: Index
    stamp: int  # equal for relations of equal grade


def exact_system(coordinates: Coordinates) -> System:
    presentation = inside.presentation(coordinates.source)
    grades, entries = presentation.column_grades, presentation.entries
    stairs, bases = inside.staircase(coordinates.target), coordinates.bases
    parts = run(
        _equations,
        *(entries, grades, sweep_order(grades), stairs, bases),
        size=entries.nnz + len(bases.places) + stairs.columns.nnz,
        label="setting up the system",
        total=len(grades),
    )
    return System(Columns(*parts, len(coordinates), entries.p))


@helper
def _settled(memo: Integers, place: Index, at: _At) -> bool:
    """Whether the normal form is known: found at this grade, or zero at one below it."""
    grades, relation, stamp = at
    if memo[place, STAMP] == stamp:
        return True
    witness = memo[place, ZERO_AT]
    if witness < 0 or not below(grades, witness, grades, relation):
        return False
    memo[place, STAMP], memo[place, FORM_START], memo[place, FORM_END] = stamp, 0, 0
    return True


@helper
def _combine(columns: Columns, j: Index, forms: _Forms, used: int) -> Index:
    """Write minus the tail of column j, in normal form, from entry ``used`` on; return its end."""
    ptr, rows, coefficients, p = columns.ptr, columns.rows, columns.values, columns.p
    memo, places, values, slots = forms.memo, forms.places, forms.values, forms.slots
    end, merged = used, False
    for k in range(ptr[j], ptr[j + 1] - 1):
        for m in range(memo[rows[k], FORM_START], memo[rows[k], FORM_END]):
            place, value = places[m], times(p - coefficients[k], values[m], p)
            slot = used + slots[place]
            if slot < end and places[slot] == place:
                values[slot] = plus(values[slot], value, p)
                merged = True
            else:
                places[end], values[end], slots[place] = place, value, end - used
                end += 1
    if not merged:
        return end
    kept = used
    for m in range(used, end):
        places[kept], values[kept] = places[m], values[m]
        kept += values[m] != 0
    return kept


@helper
def _find_form(
    place: Index,
    at: _At,
    stairs: Staircase,
    forms: _Forms,
    used: int,
) -> Index:
    """Find the normal form of ``place`` depth first. Returns the entries used, or -1 if full."""
    grades, relation, stamp = at
    memo, places, values, stack, slots = forms
    ptr, rows = stairs.columns.ptr, stairs.columns.rows
    depth = 0
    j = reducer(stairs, place, grades, relation)
    k = ptr[max(j, 0)]
    while True:
        if used + len(slots) > len(places):
            return -1
        if j < 0:
            places[used], values[used] = place, 1
            end = used + 1
        else:
            while k < ptr[j + 1] - 1 and _settled(memo, int64(rows[k]), at):
                k += 1
            if k < ptr[j + 1] - 1:
                stack[depth, 0], stack[depth, 1] = j, k + 1
                depth += 1
                place = int64(rows[k])
                j = reducer(stairs, place, grades, relation)
                k = ptr[max(j, 0)]
                continue
            end = _combine(stairs.columns, j, forms, used)
        memo[place, STAMP], memo[place, FORM_START], memo[place, FORM_END] = stamp, used, end
        if end == used:
            memo[place, ZERO_AT] = relation
        used = end
        if depth == 0:
            return used
        depth -= 1
        j, k = stack[depth, 0], stack[depth, 1]
        place = int64(rows[ptr[j + 1] - 1])


@helper
def _find_forms(
    matrix: Columns,
    bases: LocalBases,
    at: _At,
    stairs: Staircase,
    forms: _Forms,
    used: int,
) -> Index:
    """:func:`_find_form` for all unknowns of a relation."""
    for k in range(matrix.ptr[at.relation], matrix.ptr[at.relation + 1]):
        for unknown in range(bases.ptr[matrix.rows[k]], bases.ptr[matrix.rows[k] + 1]):
            place = int64(bases.places[unknown])
            if not _settled(forms.memo, place, at):
                used = _find_form(place, at, stairs, forms, used)
                if used < 0:
                    return used
    return used


@helper
def _count_terms(
    matrix: Columns, relation: Index, bases: LocalBases, forms: _Forms, tally: Tally
) -> tuple[int, int]:
    memo, places = forms.memo, forms.places
    seen, terms = 0, 0
    for k in range(matrix.ptr[relation], matrix.ptr[relation + 1]):
        for unknown in range(bases.ptr[matrix.rows[k]], bases.ptr[matrix.rows[k] + 1]):
            place = bases.places[unknown]
            for m in range(memo[place, FORM_START], memo[place, FORM_END]):
                seen = count_term(tally, seen, places[m])
                terms += 1
    return seen, terms


@helper
def _write_terms(
    matrix: Columns,
    relation: Index,
    bases: LocalBases,
    forms: _Forms,
    tally: Tally,
    equations: Terms,
) -> None:
    memo, places, values = forms.memo, forms.places, forms.values
    for k in range(matrix.ptr[relation], matrix.ptr[relation + 1]):
        for unknown in range(bases.ptr[matrix.rows[k]], bases.ptr[matrix.rows[k] + 1]):
            place = bases.places[unknown]
            for m in range(memo[place, FORM_START], memo[place, FORM_END]):
                value = times(matrix.values[k], values[m], matrix.p)
                write_term(tally, equations, places[m], unknown, value)


@kernel
def _equations(
    matrix: Columns,
    grades: Floats,
    order: Integers,
    stairs: Staircase,
    bases: LocalBases,
    control: Integers,
) -> Parts:
    size, room = len(stairs.order), 2 * len(bases.places)
    ptr = np.empty(room + 1, np.int64)
    rows, values = np.empty(room, np.int32), np.empty(room, np.int32)
    memo = np.empty((size, 4), np.int64)
    for place in range(size):
        memo[place, STAMP], memo[place, ZERO_AT] = -1, -1
    form_places, form_values = np.empty(4 * size, np.int32), np.empty(4 * size, np.int32)
    stack, slots, tally = np.empty((size, 2), np.int64), np.zeros(size, np.int32), new_tally(size)
    ptr[0], count, step, stamp, used = 0, 0, 0, 0, 0
    while step < len(order) and not stopped(control, step):
        relation = order[step]
        if used < 0 or (step > 0 and not same_grade(grades, order[step - 1], grades, relation)):
            stamp, used = stamp + 1, 0
        forms = _Forms(memo, form_places, form_values, stack, slots)
        used = _find_forms(matrix, bases, _At(grades, relation, stamp), stairs, forms, used)
        if used < 0:  # start this relation again with more room
            form_places = reserve(form_places, 0, 2 * len(form_places), control)
            form_values = reserve(form_values, 0, 2 * len(form_values), control)
            continue
        seen, terms = _count_terms(matrix, relation, bases, forms, tally)
        if ptr[count] + terms > len(rows) or count + seen >= len(ptr):
            rows = reserve(rows, ptr[count], terms, control)
            values = reserve(values, ptr[count], terms, control)
            ptr = reserve(ptr, count + 1, seen, control)
            if stopped(control, step):
                break
        open_equations(tally, seen, ptr, count)
        _write_terms(matrix, relation, bases, forms, tally, Terms(rows, values))
        close_equations(tally, seen)
        count, step = count + seen, step + 1
    return ptr[: count + 1], rows[: ptr[count]], values[: ptr[count]]
