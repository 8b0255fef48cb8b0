"""The reader of Perseus bitmaps, as gudhi takes them.

A file has the dimension, a size for each axis, and a value for each top cube, the first axis
running fastest. A negative size makes its axis periodic.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from multipers_hom.filtered import Cubical
from multipers_hom.filtered.cubes import from_top_cells
from multipers_hom.filtered.images import require_cells
from multipers_hom.modules.arguments import warn

from .formats import MOST_PERSEUS_AXES
from .text import Cursor, PathLike


class Bitmap(NamedTuple):
    complex: Cubical
    description: str


def bitmap_from_text(text: str, path: PathLike) -> Bitmap:
    cursor = Cursor(text, path)
    (dimension,) = cursor.integers("the dimension of a Perseus bitmap", 1)
    if not 1 <= dimension <= MOST_PERSEUS_AXES:
        cursor.fail(f"the dimension must be from 1 to {MOST_PERSEUS_AXES}; got {dimension}")
    rows = list(cursor.rows_of_numbers())
    numbers = [value for row in rows for value in row.values]
    sizes = _sizes(numbers[:dimension], dimension, cursor)
    for row in rows:
        if len(row.values) > 1 and len(numbers) != dimension + abs(math.prod(sizes)):
            cursor.fail("a Perseus bitmap has one number on each line", row.line)
    values = np.array(numbers[dimension:]) + 0.0
    sides = list(map(abs, sizes))
    size_text = " x ".join(map(str, sides))
    if len(values) != math.prod(sides):
        cursor.fail(
            f"a bitmap of {size_text} has {math.prod(sides):,} values, and not {len(values):,}"
        )
    if values.min() == -1 and (values == values.round()).all():
        warn(
            f"{path}: -1 is a value, as in gudhi, though Perseus takes it for a missing cube; "
            "write inf for those"
        )
    shape = tuple(2 * size + 1 if size > 0 else -2 * size for size in sizes)
    require_cells(shape, f"a bitmap of {size_text}")
    cubes = values.reshape(sides, order="F")[..., np.newaxis]
    return Bitmap(Cubical(from_top_cells(cubes, shape)), f"a Perseus bitmap of {size_text} values")


def _sizes(numbers: list[float], dimension: int, cursor: Cursor) -> list[int]:
    if len(numbers) < dimension or not all(size.is_integer() and size for size in numbers):
        cursor.fail(f"expected {dimension} whole sizes, other than 0, after the dimension", 2)
    return list(map(int, numbers))
