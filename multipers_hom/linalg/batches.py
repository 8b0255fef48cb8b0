"""Many sparse matrices of one shape, worked on together: a whole basis of maps, for instance."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..runtime import Integers, interruptible, require_memory
from .columns import Columns

_BYTES_PER_ENTRY = 100  # four arrays, and the sorting that follows


def numbered(keys: Integers) -> tuple[Integers, Integers]:
    """The distinct keys, ascending, and the place of each key among them."""
    return interruptible(lambda: np.unique(keys, return_inverse=True), len(keys))


class Flattened(NamedTuple):
    """Each matrix of a batch as one column."""

    vectors: Columns
    places: Integers  # for each of their rows, ``row * width + column`` in the matrices


class Grouped(NamedTuple):
    """The columns of a batch that have entries, side by side."""

    vectors: Columns
    ids: Integers  # the matrix that each is a column of
    columns: Integers  # and which column


class Batch(NamedTuple):
    """Entry k is ``values[k]`` at (``rows[k]``, ``columns[k]``) of matrix ``ids[k]``.

    Entries are in no order, and those in one place add up.
    """

    ids: NDArray[Any]
    rows: NDArray[Any]
    columns: NDArray[Any]
    values: NDArray[Any]
    shape: tuple[int, int]
    p: int

    @staticmethod
    def of_columns(vectors: Columns, ids: Integers, columns: Integers, width: int) -> Batch:
        """The inverse of :meth:`grouped`."""
        owners = vectors.entry_columns()
        shape = (vectors.num_rows, width)
        return Batch(ids[owners], vectors.rows, columns[owners], vectors.values, shape, vectors.p)

    @staticmethod
    def of_one(matrix: Columns) -> Batch:
        columns = np.arange(matrix.num_columns)
        return Batch.of_columns(matrix, np.zeros_like(columns), columns, len(columns))

    def select(self, chosen: NDArray[Any]) -> Batch:
        """Some of the entries."""
        ids = self.ids[chosen]
        rows = self.rows[chosen]
        columns = self.columns[chosen]
        return Batch(ids, rows, columns, self.values[chosen], self.shape, self.p)

    def transposed(self) -> Batch:
        return Batch(self.ids, self.columns, self.rows, self.values, self.shape[::-1], self.p)

    def times(self, right: Columns) -> Batch:
        """``matrix @ right`` for each matrix."""
        by_row = right.transposed()
        lengths = by_row.lengths()[self.columns]
        count = int(lengths.sum())
        require_memory(_BYTES_PER_ENTRY * count, f"a product of maps with {count:,} terms")
        factors = by_row.take(self.columns)
        ids, rows, values = (array.repeat(lengths) for array in (self.ids, self.rows, self.values))
        values = values.astype(np.int64) * factors.values % self.p
        return Batch(ids, rows, factors.rows, values, (self.shape[0], right.num_columns), self.p)

    def left_multiplied(self, left: Columns) -> Batch:
        """``left @ matrix`` for each matrix."""
        return self.map_columns(lambda vectors, _: left @ vectors)

    def times_dense(self, right: Columns) -> Batch:
        """As :meth:`times`, but adding up as it goes: for a dense ``right``."""
        return self.transposed().left_multiplied(right.transposed()).transposed()

    def flattened(self, count: int) -> Flattened:
        """For a batch of ``count`` matrices."""
        keys = self.rows.astype(np.int64) * self.shape[1] + self.columns
        places, rows = numbered(keys)
        shape = len(places), count
        return Flattened(Columns.from_entries(rows, self.ids, self.values, shape, self.p), places)

    def grouped(self) -> Grouped:
        width = max(self.shape[1], 1)
        keys, places = numbered(self.ids.astype(np.int64) * width + self.columns)
        shape = self.shape[0], len(keys)
        vectors = Columns.from_entries(self.rows, places, self.values, shape, self.p)
        return Grouped(vectors, *divmod(keys, width))

    def summed(self) -> Columns:
        """The sum of all the matrices."""
        return Columns.from_entries(self.rows, self.columns, self.values, self.shape, self.p)

    def map_columns(self, change: Callable[[Columns, Integers], Columns]) -> Batch:
        """Apply a function that gets all columns with their numbers and keeps zero ones zero."""
        vectors, ids, columns = self.grouped()
        return Batch.of_columns(change(vectors, columns), ids, columns, self.shape[1])
