"""The minimal presentation that ``rivet_console --minpres`` prints."""

from __future__ import annotations

import re
from fractions import Fraction

import numpy as np

from multipers_hom.graded import GradedMatrix
from multipers_hom.linalg import Columns
from multipers_hom.modules import Module, internals
from multipers_hom.runtime import Floats

from .text import Cursor

_GRADE = re.compile(r"[-+]?[0-9]{1,300}(/0*[1-9][0-9]{0,299}|\.[0-9]+)?")
_PAIR = r"\(\s*([0-9]{1,18})\s*,\s*([0-9]{1,18})\s*\)"


def read_printed_presentation(cursor: Cursor) -> Module:
    """From a cursor before the line ``x-grades``."""
    axes = (_axis(cursor, "x"), _axis(cursor, "y"))
    _expect(cursor, r"minimal presentation:?", "'MINIMAL PRESENTATION:', as --minpres prints it")
    generators = _bigrades(cursor, "row", axes)
    relations = _bigrades(cursor, "column", axes)
    lines = []
    columns = []
    for _ in relations:
        columns.append(cursor.integers("the rows of a column"))
        lines.append(cursor.line)
        if max(columns[-1]) >= len(generators):
            cursor.fail(f"bad index {max(columns[-1])}: there are {len(generators):,} rows")
    if cursor.next() is not None:
        cursor.fail(f"the {len(relations):,} columns have ended, but the file goes on")
    rows = [row for column in columns for row in column]
    owners = np.arange(len(columns)).repeat(list(map(len, columns)))
    shape = (len(generators), len(columns))
    entries = Columns.from_entries(rows, owners, np.ones(len(rows)), shape, 2)
    presentation = GradedMatrix(generators, relations, entries)
    if wrong := presentation.first_ungraded():
        row, column = wrong
        cursor.fail(f"this relation is not at or above the grade of its row {row}", lines[column])
    return internals.module(presentation)


def _expect(cursor: Cursor, pattern: str, what: str) -> re.Match[str]:
    content = cursor.next() or ""
    if not (match := re.fullmatch(pattern, content, re.IGNORECASE)):
        cursor.fail(f"expected {what}; got {content[:60]!r}")
    return match


def _axis(cursor: Cursor, letter: str) -> Floats:
    """A table of fractions. One that descends is a reversed axis, and is negated."""
    _expect(cursor, f"{letter}-grades", f"'{letter}-grades'")
    exact = []
    while _GRADE.fullmatch(cursor.peek()):
        exact.append(Fraction(cursor.next() or ""))
    values = np.array(list(map(float, exact)))
    if exact and exact[0] > exact[-1]:
        values = 0.0 - values  # and not -values, which would give a zero a sign
    if (np.diff(values) <= 0).any():
        cursor.fail(f"the {letter}-grades are not in order, or float64 cannot tell two apart")
    return values


def _bigrades(cursor: Cursor, side: str, axes: tuple[Floats, Floats]) -> Floats:
    """The grades of the rows or of the columns, which are printed as indices into the axes."""
    line = _expect(cursor, rf"number of {side}s:\s*([0-9]{{1,18}})", f"the number of {side}s")
    count = int(line[1])
    _expect(cursor, f"{side} bigrades:?", f"'{side.capitalize()} bigrades:'")
    listed = _expect(cursor, rf"\|(\s*{_PAIR})*\s*\|", "pairs of indices between bars")[0]
    pairs = np.array(re.findall(_PAIR, listed), np.int64).reshape(-1, 2)
    if len(pairs) != count or (pairs >= list(map(len, axes))).any():
        cursor.fail(f"expected {count:,} pairs of indices into the x-grades and y-grades")
    return np.column_stack([axis[i] for axis, i in zip(axes, pairs.T, strict=True)])
