"""The barcode of the complex itself along a curve, and which of its bars a bar of the module is."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...filtered.samples import Sample, chains
from ...graded.matrix import grade_labels
from ...linalg import Columns, inverse_order
from ...runtime import Flags, Floats, Integers
from .barcodes import Barcode, coordinates
from .curves import Curve, equal_birth_entries
from .loops import Network

Classes = Callable[[Columns], Columns]  # from a barcode's rows to the generators of the homology


class CellBarcode:
    """The cells of one degree that a curve meets, numbered in that order, and their bars.

    A bar is known by the cell that gives birth to it.
    """

    def __init__(
        self, sample: Sample, curve: Curve, degree: int, p: int, order: Integers | None = None
    ) -> None:
        """``order`` is that of the cells, if the caller has broken their ties already."""
        self.sample = sample
        self.curve = curve
        self.degree = degree
        self.p = p
        complex = sample.complex
        self.cells, self.births = self._in_order(degree)
        if order is not None:
            self.cells = order
        self.vertices = complex.level(degree).vertices[self.cells]
        self.cofaces, self.coface_times = self._in_order(degree + 1)
        self.boundaries = self._boundary(degree + 1, self.cofaces, self.cells)
        self.barcode = Barcode.of(self.boundaries, self.births, self.coface_times)

    def _in_order(self, k: int) -> tuple[Integers, Floats]:
        """The k-cells that enter, and when. Among ties, one that spans a hole is last."""
        level = self.sample.complex.level(k)
        times = self.curve.entries(level)
        present = np.flatnonzero(times < np.inf)
        if k > 0 and self.sample.scale.kind == "length":
            present = present[self.sample.volumes(level.vertices[present]).argsort(kind="stable")]
        if k == 0 and len(level.grades) == len(level.vertices):
            # The vertex on the lower row is the elder, so that it keeps its bar from row to row.
            present = present[np.lexsort(level.grades[present].T)]
        order = present[times[present].argsort(kind="stable")]
        return order, times[order]

    def _boundary(self, k: int, cells: Integers, faces: Integers) -> Columns:
        return self.sample.complex.cells(k, self.p).boundary.take(cells).take_rows(faces)

    @cached_property
    def faces(self) -> Columns:
        """The boundary of the cells themselves."""
        return self._boundary(self.degree, self.cells, self._in_order(self.degree - 1)[0])

    @cached_property
    def volumes(self) -> Floats:
        return self.sample.volumes(self.vertices)

    @cached_property
    def network(self) -> Network:
        """In degree 1."""
        return Network.of(self.vertices, self.volumes)

    @cached_property
    def is_bar(self) -> Flags:
        """Whether a cell begins a bar that is not empty."""
        is_bar = self.births < self.barcode.deaths
        if self.degree == 0:
            return is_bar
        if self.sample.scale.kind == "radius" and self.sample.scale.end == np.inf:
            return is_bar & (self.barcode.killers >= 0)  # growing balls fill every hole
        # A cell that nothing kills may itself have killed a class of the degree below.
        lower = Barcode.of(self.faces, np.zeros(self.faces.num_rows), self.births)
        is_bar[lower.killers[lower.killers >= 0]] = False
        return is_bar

    def chains(self, classes: Columns) -> Columns:
        """A cycle for each combination of the generators of the homology that the curve meets."""
        homology = self.sample.filtration.homology(self.degree, self.p)
        return chains(homology, classes).take_rows(self.cells)

    def matched(self, module: Barcode, wanted: Integers, classes: Classes) -> Integers:
        """For some bars of the module along the same curve, the bar here with the same ends.

        Where several have the same ends, it is one that the bar's cycle holds.
        """
        here = np.flatnonzero(self.is_bar)
        there = module.bars()
        births = np.concatenate([self.births[here], module.births[there]])
        deaths = np.concatenate([self.barcode.deaths[here], module.deaths[there]])
        kinds = grade_labels(np.column_stack([births, deaths]))
        kinds_here = np.full(len(self.births), -1)
        kinds_here[here] = kinds[: len(here)]
        kinds_there = kinds[len(here) :]
        some_bar = np.full(len(kinds), -1)
        some_bar[kinds_here[here]] = here
        found = some_bar[kinds_there]
        places = there.searchsorted(wanted)
        is_shared = np.bincount(kinds_there)[kinds_there] > 1
        tied = np.flatnonzero(is_shared & np.isin(kinds_there, kinds_there[places]))
        if len(tied):
            terms = self._terms_at_birth(module, there[tied], classes)
            is_alike = kinds_here[terms.rows] == kinds_there[tied][terms.entry_columns()]
            found[tied] = _perfect_matching(terms._replace(values=terms.values * is_alike).tidied())
        return found[places]

    def _terms_at_birth(self, module: Barcode, bars: Integers, classes: Classes) -> Columns:
        """The coefficients of their cycles on the bars here that are born together with them."""
        births = module.births[bars]
        # Nothing that is born earlier has a part in these, so it is left out at every step.
        newest = equal_birth_entries(module.cycles.take(bars), module.births, births)
        cycles = equal_birth_entries(self.chains(classes(newest)), self.births, births)
        basis = equal_birth_entries(self.barcode.cycles, self.births, self.births)
        return coordinates(basis, cycles)


def _perfect_matching(matrix: Columns) -> Integers:
    """A row of its own for each of some independent columns, in which it has an entry."""
    from scipy.sparse.csgraph import maximum_bipartite_matching

    used = np.unique(matrix.rows).astype(np.int64)
    square = matrix.renumbered(inverse_order(used, matrix.num_rows), len(used))
    graph = square.to_scipy().T
    graph.indices = graph.indices.astype(np.int32)  # older versions of SciPy take no others
    graph.indptr = graph.indptr.astype(np.int32)
    rows = maximum_bipartite_matching(graph, "column")
    assert (rows >= 0).all()
    return used[rows]
