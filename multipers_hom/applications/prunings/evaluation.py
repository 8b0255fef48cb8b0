"""A large basis of maps X -> Y, applied to a submodule of X, modulo a submodule of Y.

That f(v) vanishes in a quotient of Y is the kind of equation that Algorithm B writes. So these
equations are evaluated at all maps at once, and the many images that vanish cost next to nothing.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...graded import GradedMatrix, GroebnerBasis, LocalBases
from ...homs import hom
from ...homs.algorithms.exact import labelled_equations
from ...homs.internals import basis_in_coordinates
from ...linalg import Batch, Columns, block_diagonal, offsets
from ...modules import Module, internals
from ...runtime import Integers


class MapEvaluator(NamedTuple):
    """Some maps, on the coordinates that they use."""

    bases: LocalBases
    order: Integers  # of Y's generators: the Groebner basis of a quotient must have it too
    by_map: Columns
    by_coordinate: Columns

    @staticmethod
    def of(source: GradedMatrix, target: Module) -> MapEvaluator:
        """A basis of the maps that vanish on the generators that are in no relation."""
        is_bound = np.bincount(source.entries.rows, minlength=source.entries.num_rows) > 0
        relations = np.arange(source.entries.num_columns)
        summands = internals.module(source.submatrix(np.flatnonzero(is_bound), relations))
        bases, basis = basis_in_coordinates(hom(summands, target, "exact"))
        bases = bases._replace(ptr=bases.ptr[offsets(is_bound)])
        return _on_support(bases, internals.groebner_basis(target).order, basis)

    def followed_by(self, other: MapEvaluator) -> MapEvaluator:
        """These maps and the others, which must start from later generators."""
        places = np.concatenate([self.bases.places, other.bases.places])
        return MapEvaluator(
            LocalBases(self.bases.ptr + other.bases.ptr, places),
            self.order,
            block_diagonal([self.by_map, other.by_map]),
            block_diagonal([self.by_coordinate, other.by_coordinate]),
        )

    def only(self, numbers: Integers) -> MapEvaluator:
        return _on_support(self.bases, self.order, self.by_map.take(numbers))

    def images(self, generators: GradedMatrix, quotient: GroebnerBasis) -> Batch:
        """Each map on each generator, in normal form: what vanishes has no entry."""
        forms, labels = labelled_equations(generators, quotient, self.bases)
        found = self.by_coordinate @ forms
        columns, places = np.divmod(labels.repeat(found.lengths()), len(self.order))
        shape = len(self.order), generators.entries.num_columns
        return Batch(found.rows, self.order[places], columns, found.values, shape, found.p)

    def image_vectors(self, generators: GradedMatrix, quotient: GroebnerBasis) -> GradedMatrix:
        """Those images as graded columns, whichever map they come from."""
        vectors, _, columns = self.images(generators, quotient).grouped()
        return generators.with_columns(generators.column_grades[columns], vectors)


def _on_support(bases: LocalBases, order: Integers, maps: Columns) -> MapEvaluator:
    is_used = np.zeros(maps.num_rows, bool)
    is_used[maps.rows] = True
    used = np.flatnonzero(is_used)
    maps = maps._replace(rows=is_used.cumsum(dtype=np.int32)[maps.rows] - 1, num_rows=len(used))
    bases = LocalBases(used.searchsorted(bases.ptr), bases.places[used])
    return MapEvaluator(bases, order, maps, maps.transposed())
