"""The coordinates in which every basis of maps is held."""

from __future__ import annotations

import numpy as np

from ..graded import LocalBases, dimensions, local_bases, normal_form
from ..graded.rebasing import is_dense, untangled
from ..linalg import Batch, Columns, kronecker
from ..modules import Module, inside
from ..runtime import Indices, Integers, kernel, memory_limit
from .sizes import estimated_bytes, require_system

Numbers = Integers | Indices


class Coordinates:
    """The pairs (generator x of X, generator of Y that is alive at x's grade), grouped by x.

    Each homomorphism has exactly one matrix that is zero outside them: the paper's sharp
    restriction system. Making them fails if a system with that many unknowns would not fit.
    """

    def __init__(self, source: Module, target: Module) -> None:
        self.source, self.target = source, target
        grades, entries = (
            inside.presentation(source).row_grades,
            inside.presentation(source).entries,
        )
        if (
            estimated_bytes(source.num_generators, entries.nnz) * target.num_generators
            > memory_limit()
        ):
            counts = dimensions(inside.staircase(target), grades)
            remedy = "Pass a larger max_memory, or coarsen the grades with X.restrict(grid)."
            require_system("exact", int(counts.sum()), int(counts[entries.rows].sum()), remedy)
        self.bases = local_bases(inside.staircase(target), grades)

    @property
    def plain(self) -> Coordinates:
        return self

    def __len__(self) -> int:
        return len(self.bases.places)

    def rows(self, numbers: Numbers) -> Integers:
        """The generator of Y in each of these coordinates."""
        return inside.staircase(self.target).order[self.bases.places[numbers]]

    def columns(self, numbers: Numbers) -> Numbers:
        """The generator of X in each of these coordinates."""
        if 16 * len(numbers) < len(self):
            return self.bases.ptr.searchsorted(numbers, "right") - 1
        return np.arange(self.source.num_generators, dtype=np.int32).repeat(
            np.diff(self.bases.ptr)
        )[numbers]

    def numbers(self, rows: Numbers, columns: Numbers) -> Integers:
        """The inverse of :meth:`rows` and :meth:`columns`."""
        return _find(
            self.bases, inside.staircase(self.target).places[rows], columns.astype(np.int64)
        )

    def matrices(self, vectors: Columns) -> Batch:
        """The matrix of each vector of coordinates."""
        rows, columns = self.rows(vectors.rows), self.columns(vectors.rows)
        shape = self.target.num_generators, self.source.num_generators
        return Batch(vectors.entry_columns(), rows, columns, vectors.values, shape, vectors.p)

    def flattened(self, vectors: Columns) -> tuple[Integers, Integers, Integers]:
        """The matrices as compressed rows: values, ``row * width + column``, offsets."""
        return vectors.values.astype(np.int64), self.flat_places(vectors.rows), vectors.ptr.copy()

    def flat_places(self, numbers: Numbers) -> Integers:
        flat = self.rows(numbers)
        flat *= self.source.num_generators
        flat += self.columns(numbers)
        return flat

    def vectors(self, matrices: Batch, count: int) -> Columns:
        """The coordinates of ``count`` graded matrices, which need not be in normal form."""
        stairs, grades = inside.staircase(self.target), inside.presentation(self.source).row_grades
        normal = matrices.map_columns(
            lambda vectors, columns: normal_form(stairs, vectors, grades[columns])
        )
        numbers, shape = self.numbers(normal.rows, normal.columns), (len(self), count)
        return Columns.from_entries(numbers, normal.ids, normal.values, shape, normal.p)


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
        self._source = untangled(inside.presentation(source))
        self._target = self._source if target is source else untangled(inside.presentation(target))
        self.plain = Coordinates(
            inside.module(self._source.matrix), inside.module(self._target.matrix)
        )

    @staticmethod
    def pays(source: Module, target: Module) -> bool:
        cells = source.num_generators * target.num_generators
        return 1000 < cells < 2**28 and (
            is_dense(inside.presentation(source)) or is_dense(inside.presentation(target))
        )

    def matrices(self, vectors: Columns) -> Batch:
        return (
            self.plain.matrices(vectors)
            .times_dense(self._source.inverse)
            .left_multiplied(self._target.basis)
        )

    def flattened(self, vectors: Columns) -> tuple[Integers, Integers, Integers]:
        numbers, p = self.plain.flat_places(vectors.rows), vectors.p
        height, width = self.target.num_generators, self.source.num_generators
        flat = vectors._replace(rows=numbers.astype(np.int32), num_rows=height * width)
        flat = kronecker(Columns.identity(height, p), self._source.inverse.transposed()) @ flat
        flat = kronecker(self._target.basis, Columns.identity(width, p)) @ flat
        return flat.values.astype(np.int64), flat.rows.astype(np.int64), flat.ptr

    def vectors(self, matrices: Batch, count: int) -> Columns:
        changed = matrices.left_multiplied(self._target.inverse).times_dense(self._source.basis)
        return self.plain.vectors(changed, count)
