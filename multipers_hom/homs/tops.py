"""How End(X) acts on the *top* of X: on minimal generators, modulo all that is born earlier.

That action is block diagonal, a block per grade, and its kernel is nilpotent, so idempotents and
the radical can be found there. The diagonal matrices in it are spanned by the indicators of a
partition of the generators. A class whose corner is diagonal has the corner F_p, which is local;
only the others go to :func:`local_pieces`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..graded.matrix import grade_labels
from ..linalg import Batch, Columns, block_diagonal, hstack, offsets, reduced_echelon, vstack
from ..linalg.algebras import local_pieces
from ..runtime import Integers, steps
from .space import HomSpace


class Splitting(NamedTuple):
    """A basis of the top, each vector of a single grade, that a full set of idempotents splits."""

    vectors: Columns
    parts: Integers  # the idempotent that fixes each vector
    idempotents: Columns  # for each part, the coordinates of an endomorphism that acts as it
    trace: Columns  # L such that f -> tr(L f) vanishes on the radical and on no part's corner


def top_action(space: HomSpace) -> Batch:
    """The action of each basis map, on the generators of the minimal presentation."""
    coordinates, basis = space._coordinates.plain, space._basis
    module = coordinates.source
    (grades, *_), kept, projection = module._minimized
    everything, labels = np.arange(len(coordinates)), grade_labels(module._graded.row_grades)
    on_top = labels[coordinates.rows(everything)] == labels[coordinates.columns(everything)]
    entries = on_top[basis.rows].nonzero()[0]
    numbers, ids = basis.rows[entries], basis.ptr.searchsorted(entries, "right") - 1
    rows, columns = coordinates.rows(numbers), coordinates.columns(numbers)
    action = Batch(ids, rows, columns, basis.values[entries], (module._size,) * 2, module.p)
    if len(grades) == module._size:
        return action
    action = action.times(Columns.units(kept, module._size, module.p)).after(projection)
    return action.select(labels[kept][action.rows] == labels[kept][action.columns])


class _TopAlgebra:
    """The reduced basis of the action, diagonal entries first, with a preimage of each element."""

    def __init__(self, action: Batch, dim: int) -> None:
        self.size, p = action.shape[0], action.p
        acting, ids = np.unique(action.ids, return_inverse=True)
        self.keys, rows = np.unique(self._key(action.rows, action.columns), return_inverse=True)
        flat = Columns.from_entries(rows, ids, action.values, (len(self.keys), len(acting)), p)
        count = len(acting)
        reduced = reduced_echelon(vstack([Columns.identity(count, p), flat]))
        reduced = reduced.take((reduced.pivots() >= count).nonzero()[0])
        self.basis = reduced.take_rows(count + np.arange(len(self.keys)))
        self.preimages = reduced.take_rows(np.arange(count)).renumbered(acting, dim)

    def _key(self, rows: Integers, columns: Integers) -> Integers:
        rows = rows.astype(np.int64)
        return (columns - rows) % max(self.size, 1) * self.size + rows

    def matrices(self) -> Batch:
        offset, rows = divmod(self.keys[self.basis.rows], max(self.size, 1))
        columns, shape = (rows + offset) % max(self.size, 1), (self.size, self.size)
        ids = self.basis.entry_columns()
        return Batch(ids, rows, columns, self.basis.values, shape, self.basis.p)

    def classes(self) -> Integers:
        """For each generator, the diagonal basis element that is 1 on it."""
        diagonal = self.basis.take((self.basis.pivots() < self.size).nonzero()[0])
        return diagonal.transposed().rows.astype(np.int64)

    def lifted(self, elements: Batch, count: int) -> Columns:
        """Endomorphisms that act as these matrices, whose entries at the pivots are coordinates."""
        pivots, keys = self.keys[self.basis.pivots()], self._key(elements.rows, elements.columns)
        at = pivots.searchsorted(keys).clip(max=len(pivots) - 1)
        hit = pivots[at] == keys
        entries = at[hit], elements.ids[hit], elements.values[hit]
        return self.preimages @ Columns.from_entries(*entries, (len(pivots), count), elements.p)


def split_top(action: Batch, dim: int, rng: np.random.Generator) -> Splitting:
    """Primitive orthogonal idempotents for the action of a ``dim``-dimensional End(X)."""
    size, p = action.shape[0], action.p
    algebra = _TopAlgebra(action, dim)
    classes, matrices = algebra.classes(), algebra.matrices()
    inside = classes[matrices.rows] == classes[matrices.columns]
    hard = np.unique(classes[matrices.rows[inside & (matrices.rows != matrices.columns)]])
    is_hard = np.isin(classes, hard)
    easy = (~is_hard).nonzero()[0]
    _, firsts, easy_parts = np.unique(classes[easy], return_index=True, return_inverse=True)
    units = Columns.units(easy, size, p)
    bases, duals = [units], [units]  # the duals are kept transposed
    socles = [Columns.units(firsts, len(easy), p)]
    corners = matrices.select(inside & is_hard[matrices.rows])
    for members, corner in steps(_by_class(corners, classes, hard), "splitting", len(hard)):
        for (basis, dual), socle in local_pieces(corner, rng):
            bases.append(basis.renumbered(members, size))
            duals.append(dual.transposed().renumbered(members, size))
            socles.append(socle)
    widths = [basis.num_columns for basis in bases[1:]]
    parts = np.concatenate([easy_parts, len(firsts) + np.arange(len(widths)).repeat(widths)])
    vectors, covectors, socle = hstack(bases), hstack(duals), block_diagonal(socles)
    owners = vectors.entry_columns()
    projectors = Batch(parts[owners], vectors.rows, owners, vectors.values, (size, size), p)
    idempotents = algebra.lifted(projectors.times(covectors.transposed()), socle.num_columns)
    trace = vectors @ socle @ covectors.take(socle.pivots()).transposed()
    return Splitting(vectors, parts, idempotents, trace)


def _by_class(corners: Batch, classes: Integers, hard: Integers) -> list[tuple[Integers, Batch]]:
    """The generators of each hard class, and its corner written on them alone."""
    generators = classes.argsort(kind="stable")
    starts = offsets(np.bincount(classes))
    local = np.empty(len(classes), np.int64)
    local[generators] = np.arange(len(classes)) - starts[classes[generators]]
    corners = corners.select(classes[corners.rows].argsort(kind="stable"))
    ends = classes[corners.rows].searchsorted(hard, "right")
    result = []
    for c, start, end in zip(hard, [0, *ends], ends, strict=False):
        ids, rows, columns, values, _, p = corners.select(np.arange(start, end))
        members = generators[starts[c] : starts[c + 1]]
        ids, shape = np.unique(ids, return_inverse=True)[1], (len(members), len(members))
        result.append((members, Batch(ids, local[rows], local[columns], values, shape, p)))
    return result
