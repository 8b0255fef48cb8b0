"""The coordinates in which every basis of maps is held."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..graded import LocalBases, dimensions, local_bases, normal_form
from ..graded.rebasing import is_dense, untangled
from ..linalg import Batch, Columns, kronecker
from ..modules import Module
from ..runtime import Integers, kernel, memory_limit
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
            remedy = "Pass a larger max_memory, or coarsen the grades with X.restrict(grid)."
            require_system("exact", int(counts.sum()), int(counts[entries.rows].sum()), remedy)
        self.bases = local_bases(target._stairs, grades)

    @property
    def plain(self) -> Coordinates:
        return self

    def __len__(self) -> int:
        return len(self.bases.places)

    def rows(self, numbers: Any) -> Integers:
        """The generator of Y in each of these coordinates."""
        return self.target._stairs.order[self.bases.places[numbers]]

    def columns(self, numbers: Any) -> Any:
        """The generator of X in each of these coordinates."""
        if 16 * len(numbers) < len(self):
            return self.bases.ptr.searchsorted(numbers, "right") - 1
        return np.arange(self.source._size, dtype=np.int32).repeat(np.diff(self.bases.ptr))[numbers]

    def numbers(self, rows: Any, columns: Any) -> Integers:
        """The inverse of :meth:`rows` and :meth:`columns`."""
        return _find(self.bases, self.target._stairs.places[rows], columns.astype(np.int64))

    def matrices(self, vectors: Columns) -> Batch:
        """The matrix of each vector of coordinates."""
        rows, columns = self.rows(vectors.rows), self.columns(vectors.rows)
        shape = self.target._size, self.source._size
        return Batch(vectors.entry_columns(), rows, columns, vectors.values, shape, vectors.p)

    def flattened(self, vectors: Columns) -> tuple[Integers, Integers, Integers]:
        """The matrices as compressed rows: values, ``row * width + column``, offsets."""
        flat = self.rows(vectors.rows)
        flat *= self.source._size
        flat += self.columns(vectors.rows)
        return vectors.values.astype(np.int64), flat, vectors.ptr.copy()

    def vectors(self, matrices: Batch, count: int) -> Columns:
        """The coordinates of ``count`` graded matrices, which need not be in normal form."""
        stairs, grades = self.target._stairs, self.source._graded.row_grades
        ids, rows, columns, values, _, p = matrices.map_columns(
            lambda vectors, columns: normal_form(stairs, vectors, grades[columns])
        )
        return Columns.from_entries(self.numbers(rows, columns), ids, values, (len(self), count), p)


@kernel
def _find(bases: LocalBases, places: Integers, columns: Integers) -> Integers:
    found = np.empty(len(places), np.int64)
    for k in range(len(places)):
        low, high = bases.ptr[columns[k]], bases.ptr[columns[k] + 1]
        while high - low > 1:
            middle = (low + high) >> 1
            low, high = (middle, high) if bases.places[middle] <= places[k] else (low, middle)
        found[k] = low
    return found


class Rebased:
    """The ``plain`` coordinates of two dense presentations, after sparser generators were chosen.

    Matrices go in and come out on the caller's generators. There the system has about n^4 terms
    and takes n^6 steps, for n generators in one grade; here it is often trivial.
    """

    def __init__(self, source: Module, target: Module) -> None:
        self.source, self.target = source, target
        self._source = untangled(source._graded)
        self._target = self._source if target is source else untangled(target._graded)
        self.plain = Coordinates(Module._of(self._source.matrix), Module._of(self._target.matrix))

    @staticmethod
    def pays(source: Module, target: Module) -> bool:
        cells = source._size * target._size
        return 1000 < cells < 2**28 and (is_dense(source._graded) or is_dense(target._graded))

    def matrices(self, vectors: Columns) -> Batch:
        return self.plain.matrices(vectors).before(self._source.inverse).after(self._target.basis)

    def flattened(self, vectors: Columns) -> tuple[Integers, Integers, Integers]:
        (_, numbers, _), p = self.plain.flattened(vectors), vectors.p
        height, width = self.target._size, self.source._size
        flat = vectors._replace(rows=numbers.astype(np.int32), num_rows=height * width)
        flat = kronecker(Columns.identity(height, p), self._source.inverse.transposed()) @ flat
        flat = kronecker(self._target.basis, Columns.identity(width, p)) @ flat
        return flat.values.astype(np.int64), flat.rows.astype(np.int64), flat.ptr

    def vectors(self, matrices: Batch, count: int) -> Columns:
        changed = matrices.after(self._target.inverse).before(self._source.basis)
        return self.plain.vectors(changed, count)
