"""Homology as a module that knows where its generators lie in the complex."""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..graded.homology import GraphClasses, Representatives, homology
from ..linalg import Columns
from ..modules import Module, Morphism, internals
from ..modules.arguments import brief, read_only, warn
from ..runtime import Floats, Integers, require_memory, work
from .complexes import Complex
from .cubes import Cubical
from .recipes import Recipe

_BYTES_PER_CYCLE = 500  # a tuple and three views


class Cycle(NamedTuple):
    """A chain without boundary that is there from ``grade`` on."""

    #: A row of the caller's vertex numbers for each cell, ascending: ``degree + 1`` for a simplex
    #: and ``2**degree`` for a cube. In an image they are flat indices of pixels. In a graph they
    #: are the vertices' names, which ascend in the order of :attr:`Filtration.vertices`.
    cells: Integers
    coefficients: Integers  #: of each cell, from 1 to p - 1, oriented by its ascending vertices
    grade: Floats  #: that of the generator which it represents

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Cycle) and all(map(np.array_equal, self, other))

    def __ne__(self, other: object) -> bool:
        return not self == other


class Homology(Module):
    """A minimal :class:`Module` that knows its cycles, from :meth:`Filtration.homology`."""

    _complex: Complex
    _degree: int
    _representatives: Representatives
    _classes: GraphClasses | None = None  # it only saves time, in maps into this module
    _recipe: Recipe | None = None  # of its filtration

    def cycles(
        self, f: Morphism | None = None, *, progress: bool = False, max_memory: float | None = None
    ) -> list[Cycle]:
        """A cycle that represents each generator, of this module or of one that maps into it.

        Parameters
        ----------
        f : Morphism, optional
            Into this module, such as the inclusion of a summand, a kernel or an image. The cycles
            are then those of the images of the generators of ``f.source``.
        progress, max_memory
            As in :func:`hom`.

        Returns
        -------
        list of Cycle
            They are some representatives, not the shortest.

        Examples
        --------
        >>> square = [[0, 0], [1, 0], [1, 1], [0, 1]]
        >>> H = mh.Filtration.from_points(square).homology(1)
        >>> sorted(H.cycles()[0].cells.tolist())
        [[0, 1], [0, 3], [1, 2], [2, 3]]
        """
        if f is not None and not (isinstance(f, Morphism) and f.target == self):
            raise ValueError(
                f"f must be a Morphism into this module, such as decompose(H).inclusions[0]; "
                "for a map into H.shift(v), pass f.shift(-v); "
                f"got {brief(f)}"
            )
        with work(progress, max_memory, remedy=self._complex.remedy):
            chains = self._chains if f is None else self._chains @ internals.entries(f)
            size = 8 * chains.nnz * (self._vertices.shape[1] + 1)
            size += _BYTES_PER_CYCLE * chains.num_columns
            require_memory(size, f"writing out cycles with {chains.nnz:,} cells in all")
            cells = read_only(self._complex.names_of(self._vertices[chains.rows]))
            values = read_only(chains.values.astype(np.int64))
        grades = self.generators if f is None else f.source.generators
        spans = pairwise(chains.ptr.tolist())
        return [
            Cycle(cells[start:end], values[start:end], grade)
            for (start, end), grade in zip(spans, grades, strict=True)
        ]

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        state.pop("_classes", None)
        return state

    @cached_property
    def _chains(self) -> Columns:
        """A column per generator, and a row per cell of the complex."""
        return self._representatives.chains()

    @cached_property
    def _vertices(self) -> Integers:
        return self._complex.level(self._degree).vertices


def homology_of(complex: Complex, degree: int, p: int, names: tuple[str, ...] | None) -> Homology:
    presentation, representatives, classes = homology(complex.chains_around(degree, p), degree)
    module = internals.module_of_kind(Homology, presentation, names=names, is_minimal=True)
    module._complex = complex
    module._degree = degree
    module._representatives = representatives
    module._classes = classes
    return module


def warn_of_no_cells_above(degree: int) -> None:
    """For another library's simplicial complex, which may be a graph yet to be expanded."""
    warn(
        f"the complex has no cells of dimension {degree + 1}, so no class of degree {degree} "
        f"ever dies; if it is the graph of a Rips complex, call expansion({degree + 1}) first"
    )


def image_shape(module: Homology) -> tuple[int, ...] | None:
    """The shape of the pixels that its cycles lie on; None if they lie on points."""
    return module._complex.vertex_shape if isinstance(module._complex, Cubical) else None
