"""The vertices of an OFF file. Faces, normals and colours are passed over."""

from __future__ import annotations

import re

import numpy as np

from multipers_hom.runtime import Floats

from .text import Cursor

_KEYWORD = re.compile(r"((?:ST)?C?N??)(4?)(n?)OFF(.*)")


def off_points(cursor: Cursor) -> Floats:
    """From a cursor before the keyword, which the counts may follow on the same line."""
    word = re.sub("(?i)off", "OFF", cursor.next() or "")
    if not (keyword := _KEYWORD.fullmatch(word)):
        cursor.fail(f"expected OFF, nOFF, COFF or NOFF, whose case matters; got {word[:40]!r}")
    extras, homogeneous, has_dimension, rest = keyword.groups()
    if homogeneous:
        cursor.fail("4OFF has homogeneous coordinates, which are not read; write plain OFF")
    what = "the dimension, then " * bool(has_dimension) + "the numbers of vertices, faces and edges"
    counts = list(map(int, rest.split()))
    while len(counts) <= len(has_dimension):
        counts += cursor.integers(what)
    dimension = counts.pop(0) if has_dimension else 3 if extras else None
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
    dimension = dimension or (len(rows[0].values) if vertices else 3)
    for row in rows[:vertices]:
        if len(row.values) < dimension or (len(row.values) > dimension and not extras):
            cursor.fail(f"expected {dimension} coordinates; got {len(row.values)}", row.line)
        if not np.isfinite(row.values).all():
            cursor.fail("a coordinate is infinite", row.line)
    return np.array([row.values[:dimension] for row in rows[:vertices]]).reshape(-1, dimension)
