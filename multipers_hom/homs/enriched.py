"""The module Hom(X, Y), which at grade u is Hom(X, Y[u]).

With X = coker M and Y = coker N, a pair (x, y) has the grade deg y - deg x. The module is the
preimage of the image of N under precomposition with M, modulo the image of N.
"""

from __future__ import annotations

import operator

import numpy as np

from .. import graded
from ..graded import GradedMatrix
from ..graded.grids import difference_up
from ..linalg import Columns, kronecker
from ..modules import Module, Morphism, as_modules, internals
from ..modules.arguments import within_float64
from ..runtime import Floats, require_memory, work

_BYTES_PER_ENTRY = 400  # through two completions with records


class HomModule(Module):
    """A minimal presentation of the module Hom(X, Y), from :func:`hom_module`."""

    _ends: tuple[Module, Module]
    _lifts: Columns  # a column per generator, a row per pair of minimal generators

    def generator_map(self, i: int) -> Morphism:
        """The map X -> Y[u] that generator i, of grade u, stands for.

        Parameters
        ----------
        i : int
            The number of a generator of this module.

        Returns
        -------
        Morphism

        Examples
        --------
        >>> bar = mh.Module([[0]], [[3]], [[1]])
        >>> mh.hom_module(bar, bar).generator_map(0) == mh.Morphism.identity(bar)
        True
        """
        i = range(self.num_generators)[operator.index(i)]
        source, target = self._ends
        minimal = internals.minimized(source)
        images = internals.minimized(target).kept
        pairs = self._lifts.take([i])
        x, y = np.divmod(pairs.rows, len(images))
        entries = Columns.from_entries(
            images[y], x, pairs.values, (target.num_generators, len(minimal.kept)), self.p
        )
        return internals.morphism(
            source, target.shift(self.generators[i]), entries @ minimal.projection
        )


def hom_module(
    X: Module, Y: Module, *, progress: bool = False, max_memory: float | None = None
) -> HomModule:
    """The persistence module whose space at grade u is Hom(X, Y[u]).

    Its grades are differences of grades, rounded up where float64 cannot hold them, so that every
    generator's map exists.

    Parameters
    ----------
    X, Y : Module
        Over one field, with one number of parameters.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    HomModule
        A minimal presentation, which knows the map that each generator stands for.

    Raises
    ------
    ValueError
        For infinite grades, differences beyond float64, or representations of a poset.

    Notes
    -----
    The cost grows with the product of the two sizes.

    References
    ----------
    Jendrysiak, *Computing Homomorphisms of Poset Representations*; the manual corrects its cover.

    Examples
    --------
    >>> bar = mh.Module([[0]], [[3]], [[1]])
    >>> M = mh.hom_module(bar, bar)
    >>> M.generators.tolist(), M.relations.tolist()
    ([[0.0]], [[3.0]])
    """
    source, target = as_modules(X=X, Y=Y)
    internals.require_euclidean(source, "Hom module")
    if np.isinf(source.generators).any() or np.isinf(target.generators).any():
        raise ValueError("the Hom module subtracts grades, so they must be finite; found -inf")
    # Forget earlier shifts of the target, so that later ones start from these very floats.
    target = internals.module(internals.presentation(target), target)
    with work(progress, max_memory):
        m = internals.minimized(source).matrix
        n = internals.minimized(target).matrix
        size = sum(m.entries.shape) * (sum(n.entries.shape) + n.entries.nnz)
        size += m.entries.nnz * n.entries.num_rows
        require_memory(_BYTES_PER_ENTRY * size, f"the Hom module, with {size:,} entries,")
        on_generators = _sum_of_shifts(m.row_grades, n)
        on_relations = _sum_of_shifts(m.column_grades, n)
        precompose = kronecker(
            m.entries.transposed(), Columns.identity(len(n.row_grades), source.p)
        )
        lifts = graded.preimage(
            on_relations.with_columns(on_generators.row_grades, precompose), on_relations
        )
        presentation, generators = graded.subquotient(lifts, on_generators)
    result = internals.module_of_kind(HomModule, presentation, source, target)
    result._ends = (source, target)
    result._lifts = generators.entries
    return result


def _sum_of_shifts(shifts: Floats, matrix: GradedMatrix) -> GradedMatrix:
    """The direct sum of ``matrix`` shifted by each of these grades."""
    entries = kronecker(Columns.identity(len(shifts), matrix.entries.p), matrix.entries)
    return matrix.regraded(lambda grades: _differences(grades, shifts))._replace(entries=entries)


def _differences(grades: Floats, shifts: Floats) -> Floats:
    """``grades[j] - shifts[i]``, i first."""
    with within_float64("the Hom module"):
        return difference_up(grades[np.newaxis], shifts[:, np.newaxis]).reshape(-1, grades.shape[1])
