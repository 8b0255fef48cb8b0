"""For degree-Rips: the scale at which each point reaches each degree that is kept."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..geometry.metrics import Graph
from ..linalg import offsets, ranges
from ..runtime import Floats, Integers, require_memory

_BYTES_PER_SCALE = 80


class Reach(NamedTuple):
    """A point lists only the rows that it ever enters, so a hub costs no more than its edges."""

    ptr: Integers
    scales: Floats  # of each point, from the lowest row up; and one +inf at the end

    @staticmethod
    def of_graph(graph: Graph, n: int, degrees: Integers) -> Reach:
        counts = degrees.searchsorted(graph.degrees(n), "right")
        require_memory(_BYTES_PER_SCALE * counts.sum(), f"the degrees of {n:,} points")
        rows = ranges(np.zeros(n, np.int64), counts)
        scales = graph.nth_nearest(n, np.arange(n).repeat(counts), degrees[rows])
        return Reach(offsets(counts), np.append(scales, np.inf))

    @staticmethod
    def of_table(table: Floats, points: Integers, n: int) -> Reach:
        """From a line for each of some ascending points, in which +inf is never."""
        counts = np.zeros(n, np.int64)
        counts[points] = (table < np.inf).sum(axis=1)
        return Reach(offsets(counts), np.append(table[table < np.inf], np.inf))

    def heights(self, points: Integers) -> Integers:
        """The number of rows that each enters."""
        return self.ptr[points + 1] - self.ptr[points]

    def at(self, points: Integers, rows: Integers | int) -> Floats:
        """The two broadcast against each other."""
        return self.scales[np.where(rows < self.heights(points), self.ptr[points] + rows, -1)]
