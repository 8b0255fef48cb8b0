"""Algorithm B: Hom(X, Y) is the kernel of Hom(F_0, Y) -> Hom(F_1, Y).

For a relation of X, each unknown (x, y) of its generators is carried to the relation's grade, where
y has a normal form; every generator of Y that occurs there gives one equation. The paper reduces Y
afresh at each grade. Here one Groebner basis serves them all, and normal forms are built from those
of the generators in a column's tail, each once per grade.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...graded import GradedMatrix, GroebnerBasis, LocalBases, sweep_order
from ...graded.groebner import reducer
from ...graded.matrix import below, same_grade
from ...linalg import Columns
from ...linalg.field import plus, times
from ...modules import internals
from ...runtime import (
    Floats,
    Index,
    Indices,
    Integers,
    helper,
    int64,
    kernel,
    reserve,
    run,
    stopped,
)
from ..coordinates import Coordinates
from .system import (
    CountingSort,
    Entries,
    System,
    close_equations,
    count_term,
    counting_sort,
    open_equations,
    write_term,
)

# Fields of the memo, which has a row per place of Y. FORM_START and FORM_END delimit its normal
# form at the grade numbered STAMP. ZERO_AT is a relation of X at whose grade it vanished, or -1.
# LATEST is the last column with this pivot that the sweep has passed.
STAMP, FORM_START, FORM_END, ZERO_AT, LATEST = range(5)
# For the rest of the sweep, a place is alive before the first coordinate DEAD_FROM. A dead place is
# a combination of live ones, which from ZERO_FROM on is known to be zero.
DEAD_FROM, ZERO_FROM = range(2)
PLACE, UNKNOWN, VALUE = range(3)  # fields of a term, in a flat list


class _NormalForms(NamedTuple):
    """The normal forms known at the current grade, and the room to find more."""

    memo: Integers
    bounds: Floats  # DEAD_FROM and ZERO_FROM, which decide most unknowns at a glance
    places: Indices  # the entries that the memo points to
    values: Indices
    stack: Integers  # of the depth-first search: a column, and the entry to go on from
    slots: Indices  # where each place stands in the form being combined


class _Grade(NamedTuple):
    """The grade of one relation of X."""

    grades: Floats
    relation: Index
    stamp: int  # equal for relations of equal grade


def exact_system(coordinates: Coordinates) -> System:
    presentation = internals.presentation(coordinates.source)
    return System(
        equations(presentation, internals.groebner_basis(coordinates.target), coordinates.bases)
    )


def equations(relations: GradedMatrix, groebner: GroebnerBasis, bases: LocalBases) -> Columns:
    """The equations of some relations of X. Unknowns that are not in ``bases`` count as zero."""
    return labelled_equations(relations, groebner, bases, labelled=False)[0]


def labelled_equations(
    relations: GradedMatrix, groebner: GroebnerBasis, bases: LocalBases, *, labelled: bool = True
) -> tuple[Columns, Integers]:
    """Also, for each equation, its relation times the number of places, plus its place."""
    grades = relations.column_grades
    entries = relations.entries
    ptr, rows, values, labels = run(
        _equations,
        entries,
        grades,
        sweep_order(grades),
        groebner,
        bases,
        labelled,
        size=entries.nnz + len(bases.places) + groebner.columns.nnz,
        label="setting up the system",
        total=len(grades),
    )
    return Columns(ptr, rows, values, len(bases.places), entries.p), labels


@helper
def _pass_columns(
    groebner: GroebnerBasis, passed: int, height: float, forms: _NormalForms
) -> Index:
    """Take note of the columns up to this last coordinate. Returns how many there are."""
    ptr = groebner.columns.ptr
    grades = groebner.grades
    bounds = forms.bounds
    while passed < len(grades) and grades[passed, grades.shape[1] - 1] <= height:
        place = groebner.columns.rows[ptr[passed + 1] - 1]
        forms.memo[place, LATEST] = passed
        bounds[place, DEAD_FROM] = min(bounds[place, DEAD_FROM], grades[passed, 0])
        if ptr[passed + 1] - ptr[passed] == 1 and grades.shape[1] <= 2:
            bounds[place, ZERO_FROM] = min(bounds[place, ZERO_FROM], grades[passed, 0])
        passed += 1
    return passed


@helper
def _reducer(groebner: GroebnerBasis, place: Index, at: _Grade, forms: _NormalForms) -> Index:
    if forms.bounds[place, DEAD_FROM] > at.grades[at.relation, 0]:
        return -1
    if at.grades.shape[1] <= 2:
        return forms.memo[place, LATEST]
    return reducer(groebner, place, at.grades, at.relation)


@helper
def _is_known(forms: _NormalForms, place: Index, at: _Grade) -> bool:
    """Whether the normal form is known: found at this grade, or zero at one below it."""
    grades, relation, stamp = at
    memo = forms.memo
    if memo[place, STAMP] == stamp:
        return True
    if forms.bounds[place, ZERO_FROM] > grades[relation, 0]:
        witness = memo[place, ZERO_AT]
        if witness < 0 or not below(grades, witness, grades, relation):
            return False
    memo[place, STAMP] = stamp
    memo[place, FORM_START] = 0
    memo[place, FORM_END] = 0
    return True


@helper
def _combine(columns: Columns, j: Index, forms: _NormalForms, used: int) -> Index:
    """Write minus the tail of column j, in normal form, from entry ``used`` on; return its end."""
    ptr = columns.ptr
    rows = columns.rows
    coefficients = columns.values
    p = columns.p
    memo = forms.memo
    places = forms.places
    values = forms.values
    slots = forms.slots
    end = used
    merged = False
    for k in range(ptr[j], ptr[j + 1] - 1):
        for m in range(memo[rows[k], FORM_START], memo[rows[k], FORM_END]):
            place = places[m]
            value = times(p - coefficients[k], values[m], p)
            slot = used + slots[place]
            if slot < end and places[slot] == place:
                values[slot] = plus(values[slot], value, p)
                merged = True
            else:
                places[end] = place
                values[end] = value
                slots[place] = end - used
                end += 1
    if not merged:
        return end
    kept = used
    for m in range(used, end):
        places[kept], values[kept] = places[m], values[m]
        kept += values[m] != 0  # without a branch, for speed
    return kept


@helper
def _find_form(
    place: Index,
    at: _Grade,
    groebner: GroebnerBasis,
    forms: _NormalForms,
    used: int,
) -> Index:
    """Find the normal form of ``place`` depth first. Returns the entries used, or -1 if full."""
    grades, relation, stamp = at
    memo, bounds, places, values, stack, slots = forms
    ptr = groebner.columns.ptr
    rows = groebner.columns.rows
    depth = 0
    j = _reducer(groebner, place, at, forms)
    k = ptr[max(j, 0)]
    while True:
        if used + len(slots) > len(places):
            return -1
        if j < 0:
            places[used], values[used] = place, 1
            end = used + 1
        else:
            while k < ptr[j + 1] - 1 and _is_known(forms, int64(rows[k]), at):
                k += 1
            if k < ptr[j + 1] - 1:
                stack[depth, 0] = j
                stack[depth, 1] = k + 1
                depth += 1
                place = int64(rows[k])
                j = _reducer(groebner, place, at, forms)
                k = ptr[max(j, 0)]
                continue
            end = _combine(groebner.columns, j, forms, used)
        memo[place, STAMP] = stamp
        memo[place, FORM_START] = used
        memo[place, FORM_END] = end
        if end == used and grades.shape[1] <= 2:
            bounds[place, ZERO_FROM] = min(bounds[place, ZERO_FROM], grades[relation, 0])
        elif end == used:
            memo[place, ZERO_AT] = relation
        used = end
        if depth == 0:
            return used
        depth -= 1
        j = stack[depth, 0]
        k = stack[depth, 1]
        place = int64(rows[ptr[j + 1] - 1])


@helper
def _list_terms(
    matrix: Columns,
    bases: LocalBases,
    at: _Grade,
    groebner: GroebnerBasis,
    forms: _NormalForms,
    used: int,
    terms: Indices,
    dead_unknowns: Indices,
) -> tuple[int, int]:
    """List a relation's terms. Returns their number and the entries used, or -1 if room ran out."""
    memo = forms.memo
    bounds = forms.bounds
    x = at.grades[at.relation, 0]
    count = 0
    for k in range(matrix.ptr[at.relation], matrix.ptr[at.relation + 1]):
        first = bases.ptr[matrix.rows[k]]
        last = bases.ptr[matrix.rows[k] + 1]
        if 3 * (count + last - first + 1) > len(terms):
            return 0, -1
        factor = matrix.values[k]
        pending = 0
        # A live place is its own normal form. Without branches, for speed: each unknown is written
        # to both lists, and a list grows only if the unknown belongs there.
        for unknown in range(first, last):
            place = bases.places[unknown]
            terms[3 * count + PLACE] = place
            terms[3 * count + UNKNOWN] = unknown
            terms[3 * count + VALUE] = factor
            dead_unknowns[pending] = unknown
            count += bounds[place, DEAD_FROM] > x
            pending += (bounds[place, DEAD_FROM] <= x) & (bounds[place, ZERO_FROM] > x)
        for i in range(pending):
            dead = int64(bases.places[dead_unknowns[i]])
            if not _is_known(forms, dead, at):
                used = _find_form(dead, at, groebner, forms, used)
            if used < 0 or 3 * (count + len(memo)) > len(terms):
                return 0, -1
            for m in range(memo[dead, FORM_START], memo[dead, FORM_END]):
                terms[3 * count + PLACE] = forms.places[m]
                terms[3 * count + UNKNOWN] = dead_unknowns[i]
                terms[3 * count + VALUE] = times(factor, forms.values[m], matrix.p)
                count += 1
    return count, used


@helper
def _clear(memo: Integers, bounds: Floats) -> None:
    """Before the sweep no form is known, and no place is dead."""
    for place in range(len(memo)):
        memo[place, STAMP] = -1
        memo[place, ZERO_AT] = -1
        bounds[place, DEAD_FROM] = np.inf
        bounds[place, ZERO_FROM] = np.inf


@helper
def _count_terms(sort: CountingSort, listed: Indices, terms: int) -> int:
    """Count the listed terms by place. Gives the number of places, which is that of equations."""
    seen = int64(0)
    for t in range(terms):
        seen = count_term(sort, seen, listed[3 * t + PLACE])
    return seen


@helper
def _write_terms(sort: CountingSort, listed: Indices, terms: int, entries: Entries) -> None:
    for t in range(terms):
        unknown = listed[3 * t + UNKNOWN]
        value = listed[3 * t + VALUE]
        write_term(sort, entries, listed[3 * t + PLACE], unknown, value)


@kernel
def _equations(
    matrix: Columns,
    grades: Floats,
    order: Integers,
    groebner: GroebnerBasis,
    bases: LocalBases,
    labelled: bool,
    control: Integers,
) -> tuple[Integers, Indices, Indices, Integers]:
    """Write the equations of each relation of X, taking the relations in sweep ``order``.

    When a relation's terms are listed, the ``bounds`` reflect every column of the Groebner basis
    up to its last coordinate, and a form in the memo holds at its grade if it bears the ``stamp``.
    """
    size = len(groebner.order)
    room = 2 * len(bases.places)
    ptr = np.empty(room + 1, np.int64)
    labels = np.empty(room + 1 if labelled else 0, np.int64)
    rows = np.empty(room, np.int32)
    values = np.empty(room, np.int32)
    memo = np.empty((size, 5), np.int64)
    bounds = np.empty((size, 2), np.float64)
    _clear(memo, bounds)
    form_places = np.empty(4 * size, np.int32)
    form_values = np.empty(4 * size, np.int32)
    stack = np.empty((size, 2), np.int64)
    slots = np.zeros(size, np.int32)
    sort = counting_sort(size)
    listed = np.empty(12 * size + 3, np.int32)
    dead_unknowns = np.empty(size + 1, np.int32)
    ptr[0] = 0
    count = 0  # equations so far
    step = 0  # relations that are done
    stamp = 0
    used = int64(0)  # entries of the forms with this stamp, or -1 if the room for them ran out
    passed = int64(0)  # columns of the Groebner basis
    while step < len(order) and not stopped(control, step):
        # 1. Move the sweep to the relation's grade. A new stamp forgets the forms of the last one.
        relation = order[step]
        if used < 0 or (step > 0 and not same_grade(grades, order[step - 1], grades, relation)):
            stamp += 1
            used = 0
        forms = _NormalForms(memo, bounds, form_places, form_values, stack, slots)
        passed = _pass_columns(groebner, passed, grades[relation, grades.shape[1] - 1], forms)

        # 2. List its terms: each unknown of its generators, with each entry of that one's form.
        at = _Grade(grades, relation, stamp)
        terms, used = _list_terms(matrix, bases, at, groebner, forms, used, listed, dead_unknowns)
        if used < 0:  # start this relation again with more room
            form_places = reserve(form_places, 0, 2 * len(form_places), control)
            form_values = reserve(form_values, 0, 2 * len(form_values), control)
            listed = reserve(listed, 0, 2 * len(listed), control)
            continue

        # 3. Each place that occurs gives one equation. Make room for these.
        seen = _count_terms(sort, listed, terms)
        if ptr[count] + terms > len(rows) or count + seen >= len(ptr):
            rows = reserve(rows, ptr[count], terms, control)
            values = reserve(values, ptr[count], terms, control)
            ptr = reserve(ptr, count + 1, seen, control)
            if labelled:
                labels = reserve(labels, count, len(ptr) - count, control)
            if stopped(control, step):
                break

        # 4. Sort the terms into their equations.
        open_equations(sort, seen, ptr, count)
        _write_terms(sort, listed, terms, Entries(rows, values))
        if labelled:
            for k in range(seen):
                labels[count + k] = relation * size + sort.seen[k]
        close_equations(sort, seen)
        count += seen
        step += 1
    return ptr[: count + 1], rows[: ptr[count]], values[: ptr[count]], labels[:count]
