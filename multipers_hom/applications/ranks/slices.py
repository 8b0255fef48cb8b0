"""More than two parameters: each block is copied once per point of its grid on the later axes.

The walk serves the first two coordinates of s. A *slice* is a copy of a connected block of the
presentation, for those s whose later coordinates lie in one cell of the grid of the block's
generators. With one or two parameters each block is its only slice.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...graded import GradedMatrix
from ...linalg import Columns, offsets, ranges
from ...runtime import Indices, Integers
from .bars import NEVER


class Slices(NamedTuple):
    blocks: Integers  # that each is a copy of
    lows: Indices  # where its cell begins on each later axis
    highs: Indices  # and where it ends

    def take(self, chosen: Integers) -> Slices:
        return Slices._make(array.take(chosen, axis=0) for array in self)


class SlicedMatrix:
    """A presentation that is graded by grid indices and has no zero column, block by block."""

    def __init__(self, matrix: GradedMatrix) -> None:
        blocks = matrix.entries.components()
        column_blocks = blocks[matrix.entries.pivots()]
        rows = blocks.argsort(kind="stable")
        self._matrix = matrix.submatrix(rows, column_blocks.argsort(kind="stable"))
        self._heights = np.bincount(blocks)
        self._widths = np.bincount(column_blocks, minlength=len(self._heights))
        # For each later axis, the distinct pairs of a block and a coordinate of its generators.
        self._grids = [
            np.divmod(np.unique(blocks * NEVER + axis.astype(np.int64)), NEVER)
            for axis in matrix.row_grades.T[2:]
        ]
        self.sizes = self._heights + self._widths  # of each block
        self.num_parameters = matrix.num_parameters

    def counts(self) -> np.ndarray:
        """The number of slices of each block, as floats, which do not overflow."""
        counts = np.ones(len(self.sizes))
        for blocks, _ in self._grids:
            counts *= np.bincount(blocks)
        return counts

    def slices(self) -> Slices:
        nothing = np.empty((len(self.sizes), 0), np.int32)
        found = Slices(np.arange(len(self.sizes)), nothing, nothing)
        for blocks, lows in self._grids:
            sides = np.bincount(blocks)
            starts = offsets(sides)
            highs = np.roll(lows, -1)
            highs[starts[1:] - 1] = NEVER
            cells = ranges(starts[found.blocks], sides[found.blocks])
            found = found.take(np.arange(len(found.blocks)).repeat(sides[found.blocks]))
            found = found._replace(
                lows=np.column_stack([found.lows, lows[cells].astype(np.int32)]),
                highs=np.column_stack([found.highs, highs[cells].astype(np.int32)]),
            )
        return found

    def copies(self, slices: Slices) -> tuple[GradedMatrix, Integers]:
        """The direct sum of the slices, and the slice of each generator.

        Grades are raised to where the slice begins, since no rank from there looks lower.
        """
        heights = self._heights[slices.blocks]
        widths = self._widths[slices.blocks]
        first_rows = offsets(self._heights)[slices.blocks]
        row_slices = np.arange(len(heights)).repeat(heights)
        column_slices = np.arange(len(widths)).repeat(widths)
        births = self._matrix.row_grades[ranges(first_rows, heights)]
        relations = self._matrix.take(ranges(offsets(self._widths)[slices.blocks], widths))
        deaths = relations.column_grades
        births[:, 2:] = np.maximum(births[:, 2:], slices.lows[row_slices])
        deaths[:, 2:] = np.maximum(deaths[:, 2:], slices.lows[column_slices])
        ptr, rows, values, _, p = relations.entries
        moves = (offsets(heights)[:-1] - first_rows)[column_slices].repeat(np.diff(ptr))
        entries = Columns(ptr, (rows + moves).astype(np.int32), values, len(births), p)
        return GradedMatrix(births, deaths, entries), row_slices
