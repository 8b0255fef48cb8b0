"""The coordinates in which every basis of maps is held."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..graded import LocalBases, dimensions, local_bases, normal_form
from ..linalg import Batch, Columns
from ..modules import Module, internals
from ..runtime import Indices, Integers, kernel, memory_limit, require_memory
from .sizes import estimated_bytes, require_system
from .writing_out import Factors, FlatMatrices, written_out

Numbers = Integers | Indices

_BYTES_PER_FLAT_ENTRY = 24  # its value and its place, and an array that the place is made from


class Coordinates:
    """The pairs (generator x of X, generator of Y that is alive at x's grade), grouped by x.

    Each homomorphism has exactly one matrix that is zero outside them: the paper's sharp
    restriction system. Making them fails if a system with that many unknowns would not fit.
    """

    def __init__(self, source: Module, target: Module, streamed: int | None = None) -> None:
        """A system that is never held whole needs ``streamed`` bytes per unknown."""
        self.source = source
        self.target = target
        grades, _, entries, _ = internals.presentation(source)
        most = estimated_bytes(source.num_generators, entries.nnz) * target.num_generators
        if most > memory_limit():
            counts = dimensions(internals.groebner_basis(target), grades)
            unknowns = int(counts.sum())
            terms = int(counts[entries.rows].sum())
            size = estimated_bytes(unknowns, terms) if streamed is None else streamed * unknowns
            remedy = "Pass a larger max_memory, or coarsen the grades with X.restrict(grid)."
            require_system("exact", unknowns, size, remedy)
        self.bases = local_bases(internals.groebner_basis(target), grades)

    @property
    def plain(self) -> Coordinates:
        """The coordinates in which the system is solved: see :class:`Rebased`."""
        return self

    def __len__(self) -> int:
        return len(self.bases.places)

    def rows(self, numbers: Numbers) -> Integers:
        """The generator of Y in each of these coordinates."""
        return internals.groebner_basis(self.target).order[self.bases.places[numbers]]

    def columns(self, numbers: Numbers) -> Numbers:
        """The generator of X in each of these coordinates."""
        if 16 * len(numbers) < len(self):
            return self.bases.ptr.searchsorted(numbers, "right") - 1
        generators = np.arange(self.source.num_generators, dtype=np.int32)
        return generators.repeat(np.diff(self.bases.ptr))[numbers]

    def numbers(self, rows: Numbers, columns: Numbers) -> Integers:
        """The inverse of :meth:`rows` and :meth:`columns`."""
        places = internals.groebner_basis(self.target).places[rows]
        return _binary_search(self.bases, places, columns.astype(np.int64))

    def matrices(self, vectors: Columns) -> Batch:
        """The matrix of each vector of coordinates."""
        rows = self.rows(vectors.rows)
        columns = self.columns(vectors.rows)
        shape = self.target.num_generators, self.source.num_generators
        return Batch(vectors.entry_columns(), rows, columns, vectors.values, shape, vectors.p)

    def flattened(self, vectors: Columns) -> FlatMatrices:
        require_memory(_BYTES_PER_FLAT_ENTRY * vectors.nnz, "the basis, written out,")
        flat = self.rows(vectors.rows)
        flat *= self.source.num_generators
        flat += self.columns(vectors.rows)
        return FlatMatrices(vectors.values.astype(np.int64), flat, vectors.ptr.copy())

    def vectors(self, matrices: Batch, count: int) -> Columns:
        """The coordinates of ``count`` graded matrices, which need not be in normal form."""
        groebner = internals.groebner_basis(self.target)
        grades = internals.presentation(self.source).row_grades
        normal = matrices.map_columns(
            lambda vectors, columns: normal_form(groebner, vectors, grades[columns])
        )
        numbers = self.numbers(normal.rows, normal.columns)
        shape = (len(self), count)
        return Columns.from_entries(numbers, normal.ids, normal.values, shape, normal.p)


@kernel
def _binary_search(bases: LocalBases, places: Integers, columns: Integers) -> Integers:
    found = np.empty(len(places), np.int64)
    for k in range(len(places)):
        low = bases.ptr[columns[k]]
        high = bases.ptr[columns[k] + 1]
        while high - low > 1:
            middle = (low + high) >> 1
            low, high = (middle, high) if bases.places[middle] <= places[k] else (low, middle)
        found[k] = low
    return found


class Rebased:
    """The ``plain`` coordinates of two presentations, after sparser generators were chosen.

    Matrices go in and come out on the caller's generators. There a dense system has about n^4 terms
    and takes n^6 steps, for n generators in one grade; here it is often trivial. A thick module
    mostly falls into single generators, between which a map is one entry.
    """

    def __init__(self, source: Module, target: Module) -> None:
        self.source = source
        self.target = target
        first, self._source = internals.sparser(source)
        second, self._target = internals.sparser(target)
        self.plain = Coordinates(first, second)

    @cached_property
    def _factors(self) -> Factors:
        left = self._target.basis.take(internals.groebner_basis(self.plain.target).order)
        return Factors(self.plain.bases, left, self._source.inverse.transposed())

    def matrices(self, vectors: Columns) -> Batch:
        """In the order of matrix, row and column."""
        values, places, ptr = self.flattened(vectors)
        require_memory(_BYTES_PER_FLAT_ENTRY * len(places), "the basis, written out,")
        ids = np.arange(vectors.num_columns).repeat(np.diff(ptr))
        rows, columns = np.divmod(places, self.source.num_generators)
        shape = self.target.num_generators, self.source.num_generators
        return Batch(ids, rows, columns, values, shape, vectors.p)

    def flattened(self, vectors: Columns) -> FlatMatrices:
        """The places of each matrix ascend."""
        return written_out(vectors, self._factors)

    def vectors(self, matrices: Batch, count: int) -> Columns:
        changed = matrices.left_multiplied(self._target.inverse).times_dense(self._source.basis)
        return self.plain.vectors(changed, count)
