"""Two decomposed modules as one, Z = X + Y.

An eps-interleaving is then one matrix h: Z -> Z[eps] that swaps the two halves, and whose square is
the structure map. Shifts are exact here: a grade b is at most a + eps exactly if it is at most that
sum rounded down. So only sources are moved, and one staircase of Z serves every shift.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ... import graded
from ...graded import GradedMatrix
from ...graded.grids import difference_up
from ...graded.lines import lifetimes
from ...linalg import Columns, offsets
from ...modules import inside
from ...modules.arguments import within_float64
from ...runtime import Floats, Integers


def raised(grades: Floats, eps: Floats) -> Floats:
    """``grades + eps``, rounded down."""
    with within_float64("the interleaving"):
        return 0.0 - difference_up(-grades, eps)


class Pair:
    def __init__(
        self, halves: list[GradedMatrix], sizes: list[Integers], direction: Floats
    ) -> None:
        """Two block diagonal presentations, each with the generators of its blocks."""
        self.halves, self._sizes, self.direction = halves, sizes, direction
        self.modules = [inside.module(half) for half in halves]
        self.matrix = graded.graded_sum(halves)
        self.stairs = graded.staircase(self.matrix)
        self.firsts = offsets([len(half.row_grades) for half in halves])  # of each half
        self.starts = offsets(np.concatenate(sizes))  # of each summand
        self.summands = np.arange(len(self.starts) - 1).repeat(np.diff(self.starts))
        self.size, self.p = len(self.summands), self.matrix.p

    def part(self, generators: Integers) -> Pair:
        """The half that these generators are in, cut down to their summands, and the other half."""
        side = int(generators[0] >= self.firsts[1])
        kept = np.unique(self.summands[generators])
        rows, matrix = np.isin(self.summands, kept), self.matrix
        relations = matrix.take(np.flatnonzero(rows[matrix.entries.pivots()]))
        entries = relations.entries.take_rows(np.flatnonzero(rows))
        cut = GradedMatrix(matrix.row_grades[rows], relations.column_grades, entries)
        sizes = [np.diff(self.starts)[kept], self._sizes[1 - side]]
        return Pair([cut, self.halves[1 - side]], sizes, self.direction)

    def reduced(self, vectors: Columns, eps: Floats) -> Columns:
        """A vector per generator, in normal form at eps past that generator."""
        return graded.normal_form(self.stairs, vectors, raised(self.matrix.row_grades, eps))

    def structure_map(self, eps: Floats) -> Columns:
        return self.reduced(Columns.identity(self.size, self.p), 2 * eps)

    def is_interleaving(self, h: Columns, eps: Floats) -> bool:
        matrix = self.matrix
        if matrix.with_columns(raised(matrix.row_grades, eps), h).first_ungraded():
            return False
        broken = graded.normal_form(
            self.stairs, h @ matrix.entries, raised(matrix.column_grades, eps)
        )
        return broken.nnz == 0 and self.reduced(h @ h, 2 * eps).equals(self.structure_map(eps))

    @cached_property
    def lifetimes(self) -> Floats:
        return lifetimes(self.stairs, self.direction)

    @cached_property
    def portraits(self) -> Floats:
        """Where each generator is born and where it dies in some directions, in units of time.

        Generators with similar portraits are likely partners. This only guides the search.
        """
        scale = np.where(self.direction > 0, self.direction, self.direction.max() / 1000)
        with np.errstate(all="ignore"):
            births = self.matrix.row_grades / scale
            ends = [births + self.lifetimes[:, np.newaxis]]
            for axis, ray in enumerate(np.diag(scale)):
                ends.append(births[:, axis] + lifetimes(self.stairs, ray))
            return np.nan_to_num(np.column_stack([births, *ends])).clip(-1e30, 1e30)
