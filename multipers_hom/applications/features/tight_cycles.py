"""A tight cycle for a bar of the complex."""

from __future__ import annotations

import numpy as np

from ...linalg import Columns
from ...runtime import Integers
from .barcodes import coordinates
from .cell_barcodes import CellBarcode
from .loops import shortest_loops
from .surfaces import component, lightened


def first_loops(cells: CellBarcode, bars: Integers) -> Columns:
    """For each bar of degree 1, the shortest loop that its edge closes."""
    edges = Columns.units(bars, len(cells.births), cells.p)
    return shortest_loops(cells.network, edges, bars + 1)


def tight_loop(cells: CellBarcode, bar: int, time: float) -> Columns:
    """The shortest loop, at a time within a bar of degree 1, on which its cocycle is not zero."""
    loop, _cocycle = _LoopSearch(cells, time).loop(bar)
    return loop


def tight_surface(cells: CellBarcode, cycle: Columns, time: float) -> Columns:
    """The part of a cycle that holds its last cell, shortened by the cofaces there at a time."""
    present = np.arange(cells.coface_times.searchsorted(time, "right"))
    own = component(cycle, cells.faces, int(cycle.pivots()[0]))
    return lightened(own, cells.boundaries.take(present), cells.volumes)


class _LoopSearch:
    """Loops at one time, no two round the same hole, as in de Pina's minimum cycle basis.

    A bar's cocycle parts its hole from the one that it merges with, so the shortest loop on which
    it is not zero may go round that other hole. Then the cocycle is changed to be zero there.
    """

    def __init__(self, cells: CellBarcode, time: float) -> None:
        self._network = cells.network
        self._barcode = cells.barcode
        self._count = count = int(cells.births.searchsorted(time, "right"))
        self._basis = cells.barcode.cycles.take(np.arange(count))._replace(num_rows=count)
        # Cocycles are the dual basis. Transposed and then reversed, the basis is triangular again.
        self._backwards = np.arange(count)[::-1]
        self._flipped = self._basis.transposed().take(self._backwards).take_rows(self._backwards)
        killers = cells.barcode.killers
        self._lasts = np.where(killers < 0, len(cells.cofaces), killers)
        self._is_bar = cells.is_bar
        self._found: dict[int, tuple[Columns, Columns]] = {}

    def loop(self, bar: int) -> tuple[Columns, Columns]:
        """The loop, and the cocycle that is not zero on it."""
        if bar not in self._found:
            unit = Columns.units([self._count - 1 - bar], self._count, self._basis.p)
            cocycle = coordinates(self._flipped, unit).take_rows(self._backwards)
            seen: set[int] = set()
            while True:
                loop = shortest_loops(self._network, cocycle, np.array([self._count]))
                before = cocycle
                for other in self._outliving(loop, bar):
                    if other not in seen:
                        seen.add(other)
                        cocycle = self._zero_on_loop_of(other, cocycle)
                if cocycle is before:
                    break
            self._found[bar] = loop, cocycle
        return self._found[bar]

    def _outliving(self, loop: Columns, bar: int) -> list[int]:
        """The bars that the loop holds and that end after this one, the last to end first."""
        terms = coordinates(self._basis, loop).rows
        later = terms[self._is_bar[terms] & (self._lasts[terms] > self._lasts[bar])]
        return later[(-self._lasts[later]).argsort(kind="stable")].tolist()

    def _zero_on_loop_of(self, other: int, cocycle: Columns) -> Columns:
        loop, dual = self.loop(other)
        value = _pairing(cocycle, loop)
        if value == 0:
            return cocycle
        return cocycle.plus(dual, -value * pow(_pairing(dual, loop), -1, loop.p))


def _pairing(cocycle: Columns, cycle: Columns) -> int:
    _, here, there = np.intersect1d(cocycle.rows, cycle.rows, return_indices=True)
    products = cocycle.values[here].astype(np.int64) * cycle.values[there] % cycle.p
    return int(products.sum() % cycle.p)
