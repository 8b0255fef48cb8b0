"""How End(X) acts on the *top* of X: on minimal generators, modulo all that is born earlier.

That action is block diagonal, a block per grade, and its kernel is nilpotent. So the matrix algebra
A that it spans has the semisimple quotient of End(X), its idempotents lift, and it is far smaller.

The same step can be taken again. A is block triangular for the strong components of the graph of
its entries, so the entries between two components may be dropped: that kernel is nilpotent too.

The *corner* of an idempotent e is the algebra eAe, and e is primitive when its corner is local.
Most primitive idempotents can be read off: the diagonal matrices in A are spanned by the indicators
of a partition of the generators into *classes*. If the corner of a class is diagonal it is F_p,
which is local. The other corners are treated like A for as long as entries can be dropped. Only
then do they need the search of :func:`primitive_idempotents`.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..graded.matrix import grade_labels
from ..linalg import Batch, Columns, block_diagonal, hstack, offsets, reduced_echelon, vstack
from ..linalg.idempotents import primitive_idempotents
from ..modules import internals
from ..runtime import Flags, Integers, require_memory, steps
from .space import HomSpace


class Splitting(NamedTuple):
    """The top as a direct sum of *parts*, one for each of a full set of primitive idempotents."""

    vectors: Columns  # a basis of the top; each vector has one grade, as A is block diagonal
    parts: Integers  # the part of each vector
    idempotents: Columns  # per part, coordinates of an endomorphism that acts as its projection
    trace_weights: Columns  # L such that the form (f, g) -> tr(L f g) has the radical as its kernel


class _Projectors(NamedTuple):
    """Some of the parts. The projection onto one is its vectors times their covectors."""

    vectors: Columns
    covectors: Columns  # column i is 1 on vector i, and 0 on every other vector of any part
    parts: Integers  # the part of each vector, counted from 0
    socles: Columns  # per part, one combination of its vectors that its corner's radical kills


def top_action(space: HomSpace) -> Batch:
    """The action of each basis map of End(X) on the top, in the minimal generators of X."""
    coordinates = space._coordinates.plain
    basis = space._basis
    module = coordinates.source
    size = module.num_generators
    require_memory(32 * len(coordinates) + basis.nnz, "the action of End on the generators")
    # An entry acts on the top if it joins two generators of one grade.
    everything = np.arange(len(coordinates))
    labels = grade_labels(module.generators)
    on_top = labels[coordinates.rows(everything)] == labels[coordinates.columns(everything)]
    entries = np.flatnonzero(on_top[basis.rows])
    require_memory(100 * len(entries), "the action of End on the generators")
    numbers = basis.rows[entries]
    ids = basis.ptr.searchsorted(entries, "right") - 1
    rows = coordinates.rows(numbers)
    columns = coordinates.columns(numbers)
    action = Batch(ids, rows, columns, basis.values[entries], (size, size), module.p)
    minimal = internals.minimized(module)
    if len(minimal.kept) == size:
        return action
    action = action.times(Columns.units(minimal.kept, size, module.p))
    action = action.left_multiplied(minimal.projection)
    labels = labels[minimal.kept]
    return action.select(labels[action.rows] == labels[action.columns])


def split_top(action: Batch, dim: int, rng: np.random.Generator) -> Splitting:
    """Split the top by primitive orthogonal idempotents that sum to 1.

    ``action`` is that of ``dim`` endomorphisms which span A. The idempotents are such modulo the
    radical only: the endomorphisms returned for them need not be idempotent or orthogonal on X.
    """
    return _split(action.select(_on_cycles(action)), dim, rng)


def _on_cycles(matrices: Batch) -> Flags:
    """Which entries lie within a strong component of the graph that all of them form."""
    rows = matrices.rows
    columns = matrices.columns
    if (rows == columns).all():
        return np.ones(len(rows), bool)
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    graph = csr_array((np.ones(len(rows)), (rows, columns)), shape=matrices.shape)
    labels = connected_components(graph, connection="strong")[1]
    return labels[rows] == labels[columns]


def _split(action: Batch, dim: int, rng: np.random.Generator) -> Splitting:
    algebra = _TopAlgebra(action, dim)
    classes = algebra.classes()
    matrices = algebra.matrices()
    corners = matrices.select(classes[matrices.rows] == classes[matrices.columns])
    if not (kept := _on_cycles(corners)).all():
        # These matrices span the sum of the corners. They lie in A, and so can be lifted.
        count = algebra.basis.num_columns
        inner = _split(corners.select(kept), count, rng)
        flat, places = corners.flattened(count)
        found = flat @ inner.idempotents
        rows, columns = divmod(places[found.rows], algebra.size)
        ids = found.entry_columns()
        elements = Batch(ids, rows, columns, found.values, corners.shape, corners.p)
        return inner._replace(idempotents=algebra.lifted(elements, found.num_columns))
    is_nondiagonal = np.isin(classes, classes[corners.rows[corners.rows != corners.columns]])
    nondiagonal = corners.select(is_nondiagonal[corners.rows])
    whole = _whole_classes(classes, is_nondiagonal, action.p)
    parts = _joined([whole, *_split_classes(nondiagonal, classes, rng)])
    idempotents = algebra.lifted(_projections(parts), parts.socles.num_columns)
    return Splitting(parts.vectors, parts.parts, idempotents, _trace_weights(parts))


class _TopAlgebra:
    """The reduced echelon basis of A, with an endomorphism that acts as each basis element.

    A matrix is flattened by ``_key``, which puts the diagonal first. A pivot is a last entry, so
    the basis elements with a pivot on the diagonal are a basis of the diagonal matrices in A.
    """

    def __init__(self, action: Batch, dim: int) -> None:
        self.size = action.shape[0]
        p = action.p
        acting, ids = np.unique(action.ids, return_inverse=True)
        self.keys, rows = np.unique(self._key(action.rows, action.columns), return_inverse=True)
        count = len(acting)
        flat = Columns.from_entries(rows, ids, action.values, (len(self.keys), count), p)
        # The rows on top record which combination of endomorphisms each column is.
        reduced = reduced_echelon(vstack([Columns.identity(count, p), flat]))
        reduced = reduced.take(np.flatnonzero(reduced.pivots() >= count))
        self.basis = reduced.take_rows(count + np.arange(len(self.keys)))
        self.preimages = reduced.take_rows(np.arange(count)).renumbered(acting, dim)

    def _key(self, rows: Integers, columns: Integers) -> Integers:
        """Entries ordered by (column - row) modulo the size, then by row."""
        rows = rows.astype(np.int64)
        return (columns - rows) % max(self.size, 1) * self.size + rows

    def matrices(self) -> Batch:
        offset, rows = divmod(self.keys[self.basis.rows], max(self.size, 1))
        columns = (rows + offset) % max(self.size, 1)
        shape = (self.size, self.size)
        ids = self.basis.entry_columns()
        return Batch(ids, rows, columns, self.basis.values, shape, self.basis.p)

    def classes(self) -> Integers:
        """The class of each generator.

        The diagonal matrices of A form an algebra of F_p-valued functions with 1, so their reduced
        basis is the indicators of a partition, and each generator is in exactly one of them.
        """
        # 1 is in A, so the first rows of the basis are all the diagonal entries, in order.
        diagonal = self.basis.take(np.flatnonzero(self.basis.pivots() < self.size))
        classes = np.empty(self.size, np.int64)
        classes[diagonal.rows] = diagonal.entry_columns()
        return classes

    def lifted(self, elements: Batch, count: int) -> Columns:
        """Endomorphisms that act as ``count`` matrices of A, as coordinates in End(X).

        The basis is reduced, so a matrix's entries at the pivots are its coefficients.
        """
        pivots = self.keys[self.basis.pivots()]
        keys = self._key(elements.rows, elements.columns)
        at = pivots.searchsorted(keys).clip(max=len(pivots) - 1)
        hit = pivots[at] == keys
        return self.preimages @ Columns.from_entries(
            at[hit], elements.ids[hit], elements.values[hit], (len(pivots), count), elements.p
        )


def _whole_classes(classes: Integers, is_nondiagonal: Flags, p: int) -> _Projectors:
    """A class with a diagonal corner is one part. With no radical, any vector serves as socle."""
    generators = np.flatnonzero(~is_nondiagonal)
    found = np.unique_all(classes[generators])
    units = Columns.units(generators, len(classes), p)
    socles = Columns.units(found.indices, len(generators), p)
    return _Projectors(units, units, found.inverse_indices, socles)


def _split_classes(
    corners: Batch, classes: Integers, rng: np.random.Generator
) -> Iterator[_Projectors]:
    """The parts within the other classes, one at a time, from the entries of their corners."""
    size = len(classes)
    for members, corner in steps(list(_by_class(corners, classes)), "splitting"):
        for idempotent, socle in primitive_idempotents(corner, rng):
            vectors = idempotent.basis.renumbered(members, size)
            covectors = idempotent.dual.transposed().renumbered(members, size)
            yield _Projectors(vectors, covectors, np.zeros(vectors.num_columns, np.int64), socle)


def _by_class(corners: Batch, classes: Integers) -> Iterator[tuple[Integers, Batch]]:
    """For each class with entries, its generators, and a spanning set of its corner on them."""
    generators = classes.argsort(kind="stable")
    starts = offsets(np.bincount(classes))
    place_in_class = np.empty(len(classes), np.int64)
    place_in_class[generators] = np.arange(len(classes)) - starts[classes[generators]]
    corners = corners.select(classes[corners.rows].argsort(kind="stable"))
    present, counts = np.unique(classes[corners.rows], return_counts=True)
    for c, start, count in zip(present, offsets(counts), counts, strict=False):
        own = corners.select(start + np.arange(count))
        members = generators[starts[c] : starts[c + 1]]
        ids = np.unique_inverse(own.ids).inverse_indices
        rows = place_in_class[own.rows]
        columns = place_in_class[own.columns]
        yield members, Batch(ids, rows, columns, own.values, (len(members),) * 2, own.p)


def _joined(groups: list[_Projectors]) -> _Projectors:
    firsts = offsets([group.socles.num_columns for group in groups])
    return _Projectors(
        hstack([group.vectors for group in groups]),
        hstack([group.covectors for group in groups]),
        np.concatenate([first + group.parts for first, group in zip(firsts, groups, strict=False)]),
        block_diagonal([group.socles for group in groups]),
    )


def _projections(found: _Projectors) -> Batch:
    """Matrix i projects onto part i along the others."""
    vectors = found.vectors
    owners = vectors.entry_columns()
    own_vectors = Batch(
        found.parts[owners], vectors.rows, owners, vectors.values, vectors.shape, vectors.p
    )
    return own_vectors.times(found.covectors.transposed())


def _trace_weights(found: _Projectors) -> Columns:
    """The L for which tr(L f) is the sum, over the parts, of c(f(s)).

    Here s is the part's socle vector, and c one of the part's covectors that is not 0 on s. This
    functional vanishes on maps from one part to another and on each corner's radical, but on no
    projection. So (f, g) -> tr(L f g) is non-degenerate modulo the radical. The plain trace is not:
    it vanishes on a part whose dimension p divides.
    """
    readers = found.covectors.take(found.socles.pivots())
    return found.vectors @ found.socles @ readers.transposed()
