"""The scores of a filtration's features, with the bars that they come from."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from ...filtered import Filtration
from ...filtered.samples import Sample
from ...graded import GradedMatrix
from ...linalg import Columns, inverse_order
from ...runtime import Floats, Integers, steps
from ..decomposition import Decomposition, decompose, form_of
from .cell_barcodes import CellBarcode
from .clusters import Linkage, cluster_scores, density_linkage
from .curves import Curve, SortedPresentation
from .rulers import Ruler, rows
from .tracks import BestBars, best_bars, follow, track_scores

_LEAST_CLUSTER_SCORE = 3.0  # uniform points in the plane mostly stay below it


def scorable(filtration: Filtration) -> Sample:
    sample = Sample(filtration)
    if sample.complex.kind == "alpha":
        raise ValueError(
            "the alpha complex of a whole cloud has no score, since its holes need not close as "
            "the radius grows; use complex='delaunay'"
        )
    return sample


class Ranking(ABC):
    """The features in no order. Only their ``scores`` are computed at once."""

    scores: Floats
    curves: list[Curve]

    def __init__(self, sample: Sample, degree: int, p: int) -> None:
        self.sample = sample
        self.degree = degree
        self.p = p
        self.ruler = Ruler.of(sample)

    @staticmethod
    def of(sample: Sample, degree: int, p: int) -> Ranking:
        kind = ByDensity if degree == 0 and sample.scale.is_metric else ByRows
        return kind(sample, degree, p)

    @cached_property
    def order(self) -> Integers:
        """The features, the best first. A cluster that was followed twice is listed once."""
        order = (-self.scores).argsort(kind="stable")
        if self.degree > 0:
            return order
        firsts = np.unique(self.peaks[order], return_index=True)[1]
        return order[np.sort(firsts)]

    def chosen_count(self) -> int:
        """The number of features before the greatest drop, among scores that are not small."""
        scores = self.scores[self.order]
        if len(scores) == 0 or scores[0] == 0:
            return min(len(scores), 1)
        least, floor = self._small_scores()
        candidates = int(np.count_nonzero(scores >= least))
        if candidates == len(scores) or candidates == 0:
            return max(candidates, 1)
        drops = scores[:candidates] / np.maximum(scores[1 : candidates + 1], floor)
        return int(drops.argmax()) + 1

    def _small_scores(self) -> tuple[float, float]:
        """The least score that is counted, and the one below which a drop goes no further."""
        quarter = float(self.scores.max()) / 4
        return quarter, quarter

    @cached_property
    def decomposition(self) -> Decomposition:
        return decompose(self.sample.filtration.homology(self.degree, self.p))

    @cached_property
    def presentation(self) -> SortedPresentation:
        """Of the direct sum of the summands."""
        return SortedPresentation.of(form_of(self.decomposition).matrix, self.curves[-1])

    @cached_property
    def summands(self) -> Integers:
        """That of each row of the presentation."""
        starts = form_of(self.decomposition).rows
        return starts.searchsorted(self.presentation.generators, "right") - 1

    def classes(self, vectors: Columns) -> Columns:
        """From the rows of the presentation to the generators of the homology."""
        return form_of(self.decomposition).into.take(self.presentation.generators) @ vectors

    @property
    @abstractmethod
    def best(self) -> BestBars:
        """The bar of the presentation at which each feature shows best."""

    @property
    @abstractmethod
    def linkage(self) -> Linkage:
        """The graph along the last curve, for degree 0."""

    @property
    @abstractmethod
    def peaks(self) -> Integers:
        """The vertex of the linkage at which each feature is born, for degree 0."""

    @abstractmethod
    def _open_scores(self, quotient: SortedPresentation) -> Floats:
        """The scores, with each bar cut short where it ends in a quotient on the same rows."""

    def open_scores(self, kernel: GradedMatrix) -> Floats:
        """What is left of each score modulo some elements of the homology."""
        form = form_of(self.decomposition)
        relations = form.matrix.with_columns(kernel.column_grades, form.onto @ kernel.entries)
        quotient = SortedPresentation.of(form.matrix.beside(relations), self.curves[-1])
        return self._open_scores(quotient).clip(0, self.scores)


class ByRows(Ranking):
    """A feature is a track of bars through the rows."""

    def __init__(self, sample: Sample, degree: int, p: int) -> None:
        super().__init__(sample, degree, p)
        grades = form_of(self.decomposition).matrix.all_grades()
        self.curves, self._shares = rows(sample, grades)
        self._bars = follow(self.presentation, self.summands, self.curves, self.ruler)
        self.scores = track_scores(self._bars, self._shares, self.ruler)

    @cached_property
    def best(self) -> BestBars:
        return best_bars(self._bars, self.ruler)

    @cached_property
    def linkage(self) -> Linkage:
        no_cores = np.zeros(len(self.sample.complex.level(0).vertices))
        return Linkage.along(self.sample, self.curves[-1], no_cores, 0.0)

    @cached_property
    def peaks(self) -> Integers:
        best = self.best
        cells = np.empty(len(best.curves), np.int64)
        for row in steps(np.unique(best.curves), "rows"):
            features = np.flatnonzero(best.curves == row)
            along = CellBarcode(self.sample, self.curves[row], 0, self.p)
            barcode = self.presentation.barcode(self.curves[row])
            bars = along.matched(barcode, best.pivots[features], self.classes)
            cells[features] = along.cells[bars]
        count = len(self.sample.complex.level(0).vertices)
        return inverse_order(self.linkage.cells, count)[cells]

    def _open_scores(self, quotient: SortedPresentation) -> Floats:
        shortened = [
            bars._replace(deaths=quotient.barcode(row).deaths[bars.pivots])
            for row, bars in zip(self.curves, self._bars, strict=True)
        ]
        return track_scores(shortened, self._shares, self.ruler)


class ByDensity(Ranking):
    """A feature is a bar of degree 0 along one curve. The scores need no decomposition."""

    def __init__(self, sample: Sample, degree: int, p: int) -> None:
        super().__init__(sample, degree, p)
        self._linkage = density_linkage(sample, self.ruler)
        self.curves = [self._linkage.curve]
        scores = cluster_scores(self._linkage, self.ruler)
        self._peaks = np.flatnonzero((scores > 0) | (np.arange(len(scores)) == 0))
        self.scores = scores[self._peaks]

    @property
    def linkage(self) -> Linkage:
        return self._linkage

    @property
    def peaks(self) -> Integers:
        return self._peaks

    def _small_scores(self) -> tuple[float, float]:
        return _LEAST_CLUSTER_SCORE, _LEAST_CLUSTER_SCORE / 4

    @cached_property
    def best(self) -> BestBars:
        barcode = self.presentation.barcode(self.curves[0])
        bars = barcode.bars()
        on_cells = CellBarcode(self.sample, self.curves[0], 0, self.p, self._linkage.cells)
        at_vertex = np.full(len(self._linkage.cells), -1)
        at_vertex[on_cells.matched(barcode, bars, self.classes)] = bars
        pivots = at_vertex[self.peaks]
        births = barcode.births[pivots]
        return BestBars(np.zeros(len(pivots), np.int64), pivots, births, barcode.deaths[pivots])

    def _open_scores(self, quotient: SortedPresentation) -> Floats:
        _, pivots, births, deaths = self.best
        sooner = quotient.barcode(self.curves[0]).deaths[pivots]
        shares = np.ones(len(pivots))
        cut = np.flatnonzero(sooner < deaths)
        whole = self.ruler.lengths(births[cut], deaths[cut])
        shares[cut] = self.ruler.lengths(births[cut], sooner[cut]) / np.where(whole > 0, whole, 1)
        return self.scores * shares
