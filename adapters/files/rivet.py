"""RIVET's inputs, as complexes. Axes keep their order: function or degree, then scale."""

from __future__ import annotations

import re
from itertools import chain

import numpy as np

from multipers_hom.filtered import DegreeRips, Level, ListedSimplices, Rips
from multipers_hom.filtered.complexes import NamedComplex, cell_name
from multipers_hom.filtered.distance_matrices import as_distances
from multipers_hom.filtered.points import as_cloud
from multipers_hom.geometry.metrics import Distances, Euclidean
from multipers_hom.geometry.simplices import distinct_rows, find_rows
from multipers_hom.linalg import ranges
from multipers_hom.runtime import Floats, Integers

from .cells import CellLines
from .rivet_headers import RivetHeader, max_distance
from .text import Cursor, NumberRow

_SIMPLEX_LINE = re.compile(r"^([^;\n]*);(.*)$", re.MULTILINE)
_NO_SEMICOLON = re.compile(r"^[ \t]*[^;\s][^;\n]*$", re.MULTILINE)


def rivet_complex(cursor: Cursor, header: RivetHeader) -> tuple[NamedComplex, Floats | None]:
    """From a cursor after the header of any type but firep. Also gives any points."""
    if header.datatype == "bifiltration":
        return NamedComplex(_bifiltration(cursor, header), header.names()), None
    distances, values = _old_body(cursor, header) if header.is_old else _body(cursor, header)
    points = distances.table if isinstance(distances, Euclidean) else None
    return _rips(distances, values, cursor, header), points


def _rips(
    distances: Distances, values: Floats | None, cursor: Cursor, header: RivetHeader
) -> NamedComplex:
    if header.function not in (None, "user"):
        cursor.fail(
            f"RIVET's built-in function {header.function[:40]!r} is not computed here; list its "
            "values under --datatype points_fn or metric_fn",
            1,
        )
    graph = distances.graph(header.max_distance)
    n = len(distances)
    header.is_reversed[1] = False  # as in RIVET, the scale cannot descend
    if header.bifiltration == "degree" or (values is None and not header.wants_function()):
        label = header.labels[0] if values is None else None
        header.is_reversed[0] = True
        header.labels[0] = label or "degree"
        complex = DegreeRips(graph, None, np.arange(n), n, scale_last=True)
        return NamedComplex(complex, header.names("degree", "distance"))
    if values is None:
        cursor.fail(
            "a function is asked for, but there is none; use --datatype points_fn or metric_fn", 1
        )
    values = (0.0 - values if header.is_reversed[0] else values + 0.0)[:, np.newaxis]
    return NamedComplex(
        Rips(graph, values, np.arange(n), scale_last=True), header.names("function", "distance")
    )


def _body(cursor: Cursor, header: RivetHeader) -> tuple[Distances, Floats | None]:
    """After flags: perhaps a line of values, then a point or a row of distances on each line."""
    rows = list(cursor.rows_of_numbers())
    first = rows.pop(0) if header.datatype.endswith("_fn") and rows else None
    if header.datatype.startswith("metric"):
        distances = Distances(distance_matrix(rows, cursor, first and len(first.values)))
    else:
        distances = _euclidean(_rectangle(rows, cursor), cursor)
    if first is not None and len(first.values) != len(distances):
        cursor.fail(
            f"there are {len(first.values):,} function values for {len(distances):,} points",
            first.line,
        )
    return distances, None if first is None else np.array(first.values)


def _old_body(cursor: Cursor, header: RivetHeader) -> tuple[Distances, Floats | None]:
    if header.datatype == "points":
        (dimension,) = cursor.integers("the dimension of the points", 1)
        header.max_distance = max_distance(cursor.next() or "", cursor)
        has_function = _read_function_label(cursor, header)
        table = _rectangle(list(cursor.rows_of_numbers()), cursor, dimension + has_function)
        return _euclidean(table[:, :dimension], cursor), table[:, -1] if has_function else None
    values = None
    if _read_function_label(cursor, header):
        n = len(values := np.array(cursor.numbers(cursor.next() or "")))
    else:
        (n,) = cursor.integers("the number of points", 1)
    header.read_label(cursor, 1)
    header.max_distance = max_distance(cursor.next() or "", cursor)
    listed = list(chain.from_iterable(row.values for row in cursor.rows_of_numbers()))
    if len(listed) != n * (n - 1) // 2:
        cursor.fail(
            f"{n:,} points have {n * (n - 1) // 2:,} distances, but {len(listed):,} are given"
        )
    with cursor.blamed():
        return Distances(as_distances(listed)[:n, :n]), values


def _read_function_label(cursor: Cursor, header: RivetHeader) -> bool:
    if cursor.peek().lower().split() == ["no", "function"]:
        cursor.next()
        return False
    header.read_label(cursor, 0)
    return True


def _rectangle(rows: list[NumberRow], cursor: Cursor, width: int | None = None) -> Floats:
    width = width or (len(rows[0].values) if rows else 1)
    for row in rows:
        if len(row.values) != width:
            cursor.fail(f"expected {width:,} numbers; got {len(row.values):,}", row.line)
    return np.array([row.values for row in rows]).reshape(len(rows), width)


def _euclidean(points: Floats, cursor: Cursor) -> Distances:
    with cursor.blamed():
        return Euclidean(as_cloud(points))


def distance_matrix(rows: list[NumberRow], cursor: Cursor, n: int | None = None) -> Floats:
    """From the lines of a square matrix, of its upper or lower triangle, or of a condensed list."""
    lengths = [len(row.values) for row in rows]
    listed = list(chain.from_iterable(row.values for row in rows))
    count = len(rows)
    if lengths == [count] * count and (count > 1 or listed == [0] * count) and n in (None, count):
        given = np.array(listed).reshape(count, count)
    elif lengths == list(range(count, 0, -1)) or count == 1:
        given = np.array(listed)
    elif lengths == list(range(1, count + 1)):
        has_diagonal = not any(row.values[-1] for row in rows)
        given = np.zeros((count + (not has_diagonal),) * 2)
        given[np.tril_indices(len(given), has_diagonal - 1)] = listed
        given += given.T
    else:
        step = 0 if lengths[1] == lengths[0] else 1 if lengths[0] == 1 else -1
        odd = next((r for i, r in enumerate(rows) if lengths[i] != lengths[0] + i * step), rows[-1])
        cursor.fail("the distances are neither a square matrix nor a triangle of one", odd.line)
    with cursor.blamed():
        return as_distances(given)


def _bifiltration(cursor: Cursor, header: RivetHeader) -> ListedSimplices:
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
    for line in lines.numbers[sizes == 0][:1]:
        cursor.fail("this simplex has no vertices", line)
    levels = []
    first_lines = []
    for size in range(1, sizes.max(initial=1) + 1):
        own = np.flatnonzero(sizes == size)
        rows = np.sort(vertices.items[vertices.ptr[own, np.newaxis] + np.arange(size)])
        for line in lines.numbers[own[(np.diff(rows, prepend=-1) <= 0).any(axis=1)]][:1]:
            cursor.fail("the vertices of a simplex must be distinct and not negative", line)
        counts = np.diff(grades.ptr)[own]
        level, cells = _merged(
            rows, grades.items[ranges(grades.ptr[own], counts)] * signs + 0.0, counts
        )
        levels.append(level)
        first_lines.append(lines.numbers[own[np.unique_all(cells).indices]])

    def name(k: int, cell: int) -> str:
        return f"{cell_name(k, levels[k].vertices[cell])} (line {first_lines[k][cell]})"

    with cursor.blamed():
        return ListedSimplices(levels).check(name)


def _merged(rows: Integers, grades: Floats, counts: Integers) -> tuple[Level, Integers]:
    """A simplex on several lines has the grades of all. Also gives each line's simplex."""
    simplices = distinct_rows(rows)
    cells = find_rows(simplices, rows)
    order = cells.repeat(counts).argsort(kind="stable")
    return Level(simplices, grades[order], cells.repeat(counts)[order]), cells
