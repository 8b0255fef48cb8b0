"""The pruning pair K <= I <= X, computed on whole submodules.

X and X[2 eps] have the same generators, so the canonical map is the identity matrix, and the image
of a submodule has the same generating vectors at the same grades. Only joins of the grades of the
two modules ever occur, and no rounding after the one that makes X[2 eps].
"""

from __future__ import annotations

from itertools import count

import numpy as np
from numpy.typing import ArrayLike

from ... import graded
from ...graded import GradedMatrix, Staircase
from ...graded.grids import coordinates, indices, own_grid
from ...homs import hom
from ...linalg import Batch, Columns, echelon
from ...modules import Module, Morphism, as_module
from ...modules.arguments import show, within_float64
from ...modules.morphism import inclusion
from ...runtime import Floats, Integers, steps, work
from ..decomposition import decompose
from .shifts import as_epsilon


def pruning_pair(
    X: Module, eps: ArrayLike, *, progress: bool = False, max_memory: float | None = None
) -> tuple[Morphism, Morphism]:
    """The inclusions into X of Bjerkevik's submodules I and K, in that order.

    With ``can`` the canonical map X -> X[2 eps], I is the largest submodule that every such map f
    sends into ``can(I)``, and K the smallest submodule of I that holds every x in I with
    ``can(x)`` in some ``f(K)``. ``eps`` is a number or one per axis, not negative.
    """
    module = as_module(X)
    with work(progress, max_memory):
        _, into, *pair = _pair(module, as_epsilon(eps, module))
        larger, smaller = (
            inclusion(module, module._graded.with_columns(part.column_grades, into @ part.entries))
            for part in pair
        )
    return larger, smaller


def prune(
    X: Module, eps: ArrayLike, *, progress: bool = False, max_memory: float | None = None
) -> Module:
    """A minimal presentation of the eps-pruning of X: I / K, with eps added to every grade.

    See :func:`pruning_pair`. At eps = 0 it is X; for thickness 1 it is the erosion of X.

    Examples
    --------
    >>> square = mh.Module([[0, 0]], [[4, 0], [0, 4]], [[1, 1]])
    >>> pruned = mh.prune(square, 1)
    >>> pruned.generators.tolist(), sorted(pruned.relations.tolist())
    ([[1.0, 1.0]], [[1.0, 3.0], [3.0, 1.0]])
    """
    module = as_module(X)
    shift = as_epsilon(eps, module)
    with work(progress, max_memory):
        relations, _, larger, smaller = _pair(module, shift)
        quotient, _ = graded.subquotient(larger, relations.beside(smaller))
        with within_float64(f"pruning by {show(shift)}"):
            moved = quotient.regraded(lambda a: _moved_back(a, own_grid(relations), shift))
        return module._like(moved).minimize()  # rounding may have merged grades


def _moved_back(grades: Floats, own: list[Floats], eps: Floats) -> Floats:
    """Add eps, so that c becomes c + eps and c - 2 eps becomes c - eps, each rounded once."""
    before, after = [], []
    for axis, e in zip(own, eps, strict=True):
        values, first = np.unique(np.concatenate([axis, axis - 2 * e]), return_index=True)
        before.append(values)
        after.append(np.concatenate([axis + e, axis - e])[first])
    return coordinates(indices(grades, before), after)


def _pair(module: Module, eps: Floats) -> tuple[GradedMatrix, Columns, GradedMatrix, GradedMatrix]:
    """Another presentation, its map to the module, and generators of I and K in it."""
    # In a block diagonal presentation each basis map joins just two summands, so all stays sparse.
    # The summands are not pruned separately: the maps between them are all here.
    summands = decompose(module)
    source = Module._of(summands._sum)
    target = source.shift(2 * eps)
    maps = hom(source, target, "exact")._matrices()
    larger = _largest_invariant(maps, source._graded, target._graded)
    smaller = _smallest_closed(maps, source._graded, target, larger)
    return source._graded, summands._into, larger, smaller


def _images(maps: Batch, generators: GradedMatrix, stairs: Staircase) -> Batch:
    """Every map on every generator of a submodule, in normal form."""
    grades = generators.column_grades
    return maps.times(generators.entries).map_columns(
        lambda vectors, columns: graded.normal_form(stairs, vectors, grades[columns])
    )


def _largest_invariant(maps: Batch, source: GradedMatrix, target: GradedMatrix) -> GradedMatrix:
    """Shrink I to the common kernel of all maps I -> X[2 eps] / can(I), until they vanish."""
    larger = source.with_columns(source.row_grades, Columns.identity(*source.entries[3:]))
    for _ in steps(count(), "shrinking I"):
        stairs = graded.staircase(target.beside(larger))
        escapes = _images(maps, larger, stairs)
        if len(escapes.ids) == 0:
            break
        _, grades, kernel, _ = _common_kernel(escapes, larger.column_grades, stairs)
        larger = larger.with_columns(grades, larger.entries @ kernel)
        larger = larger.take(graded.needed_columns(larger, source))
    return larger


def _common_kernel(maps: Batch, grades: Floats, stairs: Staircase) -> GradedMatrix:
    """The kernel of a free module's map to one copy of the staircase's module per matrix.

    A copy holds only the generators that reduction can reach from the entries of its matrix.
    """
    _, independent = echelon(maps.flattened(int(maps.ids.max()) + 1)[0])
    ids, rows, columns, values, (size, _), p = maps.select(np.isin(maps.ids, independent))
    keys = ids.astype(np.int64) * size + stairs.places[rows]
    by_pivot = Columns.units(stairs.columns.pivots(), size, p).transposed()

    def relations(cells: Integers) -> tuple[Integers, Columns, Integers]:
        """The columns whose pivots are these cells, and the cell of each of their entries."""
        chosen = by_pivot.take(cells % size)
        taken = stairs.columns.take(chosen.rows)
        copies = (cells // size)[chosen.entry_columns()][taken.entry_columns()]
        return chosen.rows.astype(np.int64), taken, copies * size + taken.rows

    cells = frontier = np.unique(keys)
    while len(frontier := np.setdiff1d(relations(frontier)[2], cells)):
        cells = np.union1d(cells, frontier)
    numbers, taken, entries = relations(cells)
    taken = taken._replace(rows=cells.searchsorted(entries).astype(np.int32), num_rows=len(cells))
    copies = GradedMatrix(stairs.births[cells % size], stairs.grades[numbers], taken)
    shape = len(cells), len(grades)
    together = Columns.from_entries(cells.searchsorted(keys), columns, values, shape, p)
    return graded.preimage(copies.with_columns(grades, together), copies)


def _smallest_closed(
    maps: Batch, source: GradedMatrix, target: Module, larger: GradedMatrix
) -> GradedMatrix:
    """Grow K to all of I that ``can`` sends into the images of K, until those grow no more."""
    reached, stairs, smaller = target._graded, target._stairs, larger.take([])
    for _ in steps(count(), "growing K"):
        candidates = graded.meet(larger, reached)
        new = candidates.take(graded.needed_columns(candidates, source.beside(smaller)))
        smaller = smaller.beside(new)
        vectors, _, columns = _images(maps, new, stairs).grouped()
        if vectors.nnz == 0:
            break
        reached = reached.beside(reached.with_columns(new.column_grades[columns], vectors))
        reached = reached.take(graded.minimal_columns(reached))
        stairs = graded.staircase(reached)
    return smaller
