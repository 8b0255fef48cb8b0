"""Centres, sizes and cycles of holes and voids."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...filtered import Cubical, Cycle
from ...linalg import Columns
from ...modules.arguments import read_only
from ...runtime import Floats, Integers, steps
from .balls import cycle_balls, is_surrounded, simplex_balls
from .cell_barcodes import CellBarcode
from .places import Places
from .tight_cycles import first_loops, tight_loop, tight_surface


class HolePlaces(Places):
    """A hole lies at the cell that closes it; or, if none does, within its cycle."""

    def locate(self, features: Integers) -> None:
        self._locate_by_deaths(features[self.points[features] < 0])
        curves = self._ranking.best.curves
        for curve in steps(np.unique(curves[features[self.points[features] < 0]]), "rows"):
            on_curve = np.flatnonzero((curves == curve) & (self.points < 0))
            self._locate_by_deaths(on_curve)
            self._locate_on(curve, on_curve[self.points[on_curve] < 0])

    def cycle(self, feature: int) -> Cycle:
        ranking = self._ranking
        alone = np.array([feature])
        cells = self._cells_along(ranking.best.curves[feature])
        bars = self._matched(cells, alone)
        if ranking.best.deaths[feature] == np.inf:
            chain = self._endless(cells, alone)
        elif ranking.degree == 1:
            chain = tight_loop(cells, int(bars[0]), self.time(feature))
        else:
            chain = cells.barcode.cycles.take(bars)
        if ranking.degree > 1:
            chain = tight_surface(cells, chain, self.time(feature))
        vertices = cells.vertices[chain.rows]
        order = np.lexsort(vertices.T[::-1])
        coefficients = chain.values[order].astype(np.int64)
        return Cycle(read_only(vertices[order]), read_only(coefficients), self.grade(feature))

    @cached_property
    def _cofaces_by_scale(self) -> tuple[Floats, Integers]:
        level = self._ranking.sample.complex.level(self._ranking.degree + 1)
        order = level.grades[:, self._ranking.sample.scale.axis].argsort()
        return level.grades[order, self._ranking.sample.scale.axis], order

    def _locate_by_deaths(self, features: Integers) -> None:
        """In a Delaunay complex the radius at which a hole closes is mostly that of one cell."""
        ranking = self._ranking
        if ranking.sample.scale.kind != "radius":
            return
        scales, cells = self._cofaces_by_scale
        deaths = ranking.best.deaths[features]
        firsts = scales.searchsorted(deaths)
        is_unique = scales.searchsorted(deaths, "right") == firsts + 1
        self._locate_at(features[is_unique], cells[firsts[is_unique]])

    def _locate_at(self, features: Integers, killers: Integers) -> None:
        """By the cells that close these holes."""
        ranking = self._ranking
        sample = ranking.sample
        vertices = sample.complex.level(ranking.degree + 1).vertices[killers]
        if sample.coordinates is None:
            self._size_by_scale(features)
        elif isinstance(sample.complex, Cubical):
            self.centers[features] = sample.coordinates[vertices].mean(axis=1)
        else:
            centers, self.sizes[features] = simplex_balls(sample.corners(vertices, vertices[:, 0]))
            self.centers[features] = sample.in_box(centers)
        self.points[features] = vertices[:, 0]

    def _locate_on(self, curve: int, features: Integers) -> None:
        cells = self._cells_along(curve)
        sample = cells.sample
        bars = self._matched(cells, features)
        killers = cells.barcode.killers[bars]
        ending = features[killers >= 0]
        endless = features[killers < 0]
        if sample.coordinates is None:
            self._size_by_scale(endless)
        elif len(endless):
            balls = self._cycle_balls(cells, self._endless(cells, endless))
            self.centers[endless], self.sizes[endless] = balls
        self.points[endless] = cells.vertices[bars[killers < 0], 0]
        self._locate_at(ending, cells.cofaces[killers[killers >= 0]])
        if isinstance(sample.complex, Cubical) and len(ending):
            self._move_to_the_middle(cells, ending)

    def _move_to_the_middle(self, cells: CellBarcode, features: Integers) -> None:
        """The last pixel of a hole is anywhere in it, and tells nothing of its size."""
        coordinates = cells.sample.coordinates
        assert coordinates is not None
        cycles = cells.barcode.cycles.take(self._bars[features])
        centers, self.sizes[features] = self._cycle_balls(cells, cycles)
        is_inside = np.ones(len(features), bool)
        if cells.degree == coordinates.shape[1] - 1:
            is_inside = is_surrounded(centers, cycles, coordinates[cells.vertices[cycles.rows]])
        self.centers[features[is_inside]] = centers[is_inside]

    @staticmethod
    def _cycle_balls(cells: CellBarcode, cycles: Columns) -> tuple[Floats, Floats]:
        sample = cells.sample
        vertices = cells.vertices[cycles.rows]
        firsts = cycles.ptr[cycles.entry_columns()]
        corners = sample.corners(vertices, vertices[firsts, 0])
        centers, sizes = cycle_balls(cycles, corners, sample.volumes(vertices))
        return sample.in_box(centers), sizes

    def _endless(self, cells: CellBarcode, features: Integers) -> Columns:
        """A cycle for each of some features whose bars never end, and so have no last cell."""
        ranking = self._ranking
        if ranking.degree == 1:
            return first_loops(cells, self._bars[features])
        units = Columns.units(ranking.best.pivots[features], len(ranking.summands), ranking.p)
        return cells.chains(ranking.classes(units))
