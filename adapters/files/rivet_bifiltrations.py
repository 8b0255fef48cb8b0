"""RIVET's type ``bifiltration``: a list of simplices, each with one or more grades."""

from __future__ import annotations

import re

import numpy as np

from multipers_hom.filtered import Level, ListedSimplices
from multipers_hom.filtered.complexes import cell_name
from multipers_hom.geometry.simplices import distinct_rows, find_rows
from multipers_hom.linalg import ranges
from multipers_hom.runtime import Floats, Integers

from .cell_lines import CellLines
from .rivet_headers import RivetHeader
from .text import Cursor

_SIMPLEX_LINE = re.compile(r"^([^;\n]*);(.*)$", re.MULTILINE)
_NO_SEMICOLON = re.compile(r"^[ \t]*[^;\s][^;\n]*$", re.MULTILINE)


def read_bifiltration(cursor: Cursor, header: RivetHeader) -> ListedSimplices:
    """Each line is a simplex's vertices, a semicolon, and one or more grades."""
    body = cursor.rest().replace(",", " ")
    if stray := _NO_SEMICOLON.search(body):
        line = cursor.line + 1 + body.count("\n", 0, stray.start())
        cursor.fail("expected a simplex's vertices, a ';' and its grades", line)
    # With its halves swapped, a line reads as one of scc2020.
    lines = CellLines(_SIMPLEX_LINE.sub(r"\2;\1", body), cursor.line + 1, 2, cursor.path)
    vertices = lines.index_lists()
    grades = lines.grade_lists(2)
    sizes = np.diff(vertices.ptr)
    signs = np.where(header.is_reversed, -1.0, 1.0)
    if (sizes == 0).any():
        cursor.fail("this simplex has no vertices", lines.line_numbers[sizes == 0][0])
    levels = []
    first_lines = []
    for size in range(1, sizes.max(initial=1) + 1):
        own = np.flatnonzero(sizes == size)
        rows = np.sort(vertices.items[vertices.ptr[own, np.newaxis] + np.arange(size)])
        is_wrong = (np.diff(rows, prepend=-1) <= 0).any(axis=1)
        if is_wrong.any():
            line = lines.line_numbers[own[is_wrong][0]]
            cursor.fail("the vertices of a simplex must be distinct and not negative", line)
        counts = np.diff(grades.ptr)[own]
        own_grades = grades.items[ranges(grades.ptr[own], counts)] * signs + 0.0
        level, cells = _merge_repeated_simplices(rows, own_grades, counts)
        levels.append(level)
        first_lines.append(lines.line_numbers[own[np.unique_all(cells).indices]])

    def name(k: int, cell: int) -> str:
        return f"{cell_name(k, levels[k].vertices[cell])} (line {first_lines[k][cell]})"

    with cursor.naming_the_file():
        return ListedSimplices(levels).check(name)


def _merge_repeated_simplices(
    rows: Integers, grades: Floats, counts: Integers
) -> tuple[Level, Integers]:
    """A simplex on several lines has the grades of all. Also gives each line's simplex."""
    simplices = distinct_rows(rows)
    cells = find_rows(simplices, rows)
    owners = cells.repeat(counts)
    order = owners.argsort(kind="stable")
    return Level(simplices, grades[order], owners[order]), cells
