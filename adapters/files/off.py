"""The vertices of an OFF file. Faces, normals and colours are passed over."""

from __future__ import annotations

import re

import numpy as np

from multipers_hom.runtime import Floats

from .text import Cursor

# ST, C and N announce texture coordinates, colours and normals. Programs differ in their order.
OFF_KEYWORD = r"(?P<extras>(?:ST|C|N){0,3})(?P<homogeneous>4?)(?P<has_dimension>n?)OFF"


def off_points(cursor: Cursor) -> Floats:
    """From a cursor before the keyword, which the counts may follow on the same line."""
    line = re.sub("(?i)off", "OFF", cursor.next() or "")
    keyword = re.match(OFF_KEYWORD, line)
    if keyword is None:
        cursor.fail(f"expected OFF, nOFF, COFF or NOFF, whose case matters; got {line[:40]!r}")
    if keyword["homogeneous"]:
        cursor.fail("4OFF has homogeneous coordinates, which are not read; write plain OFF")
    extras = keyword["extras"]
    counts = list(map(int, line[keyword.end() :].split()))
    what = "the numbers of vertices, faces and edges"
    dimension = 3 if extras else None
    if keyword["has_dimension"]:
        what = f"the dimension, then {what}"
        dimension, *counts = counts or cursor.integers(what)
    counts = counts or cursor.integers(what)
    if len(counts) not in (2, 3) or dimension == 0:
        cursor.fail(f"expected {what}")
    header = cursor.copy()
    vertices, faces, *_ = counts
    rows = list(cursor.rows_of_numbers())
    if len(rows) != vertices + faces:
        header.fail(
            f"{vertices:,} vertices and {faces:,} faces are due, but {len(rows):,} lines follow"
        )
    # gudhi writes points with any number of coordinates under the plain keyword.
    if dimension is None:
        dimension = len(rows[0].values) if vertices else 3
    for row in rows[:vertices]:
        if len(row.values) < dimension or (len(row.values) > dimension and not extras):
            cursor.fail(f"expected {dimension} coordinates; got {len(row.values)}", row.line)
        if not np.isfinite(row.values).all():
            cursor.fail("a coordinate is infinite", row.line)
    return np.array([row.values[:dimension] for row in rows[:vertices]]).reshape(-1, dimension)
