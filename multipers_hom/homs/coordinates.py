"""The coordinates in which every basis of maps is held."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from ..graded import dimensions, local_bases, normal_form
from ..linalg import Batch, Columns
from ..modules import Module
from ..runtime import Indices, Integers, memory_limit
from .sizes import estimated_bytes, require_system


class Coordinates:
    """The pairs (generator x of X, generator of Y that is alive at x's grade), grouped by x.

    Each homomorphism has exactly one matrix that is zero outside them: the paper's sharp
    restriction system. Making them fails if a system with that many unknowns would not fit.
    """

    def __init__(self, source: Module, target: Module) -> None:
        self.source, self.target = source, target
        grades, _, entries, _ = source._graded
        if estimated_bytes(source._size, entries.nnz) * target._size > memory_limit():
            counts = dimensions(target._stairs, grades)
            remedy = "Pass a larger max_memory, or take the summands of X one at a time."
            require_system("exact", int(counts.sum()), int(counts[entries.rows].sum()), remedy)
        self.bases = local_bases(target._stairs, grades)

    def __len__(self) -> int:
        return len(self.bases.places)

    def rows(self, numbers: Any) -> Integers:
        """The generator of Y in each of these coordinates."""
        return self.target._stairs.order[self.bases.places[numbers]]

    def columns(self, numbers: Any) -> Any:
        """The generator of X in each of these coordinates."""
        if 16 * len(numbers) < len(self):
            return self.bases.ptr.searchsorted(numbers, "right") - 1
        return self._all_columns()[numbers]

    def _all_columns(self) -> Indices:
        return np.arange(self.source._size, dtype=np.int32).repeat(np.diff(self.bases.ptr))

    @cached_property
    def _keys(self) -> Integers:
        return self._all_columns().astype(np.int64) * self.target._size + self.bases.places

    def numbers(self, rows: Any, columns: Any) -> Integers:
        """The inverse of :meth:`rows` and :meth:`columns`."""
        places = self.target._stairs.places[rows]
        return self._keys.searchsorted(columns.astype(np.int64) * self.target._size + places)

    def matrices(self, vectors: Columns) -> Batch:
        """The matrix of each vector of coordinates."""
        rows, columns = self.rows(vectors.rows), self.columns(vectors.rows)
        shape = self.target._size, self.source._size
        return Batch(vectors.entry_columns(), rows, columns, vectors.values, shape, vectors.p)

    def vectors(self, matrices: Batch, count: int) -> Columns:
        """The coordinates of ``count`` graded matrices, which need not be in normal form."""
        stairs, grades = self.target._stairs, self.source._graded.row_grades
        ids, rows, columns, values, _, p = matrices.map_columns(
            lambda vectors, columns: normal_form(stairs, vectors, grades[columns])
        )
        return Columns.from_entries(self.numbers(rows, columns), ids, values, (len(self), count), p)
