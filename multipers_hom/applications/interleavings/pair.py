"""Two decomposed modules as one, Z = X + Y.

An eps-interleaving is then one matrix h: Z -> Z[eps] that swaps the two halves, and whose square is
the structure map. Shifts are exact here: a grade b is at most a + eps exactly if it is at most that
sum rounded down. So only sources are moved, and one Groebner basis of Z serves every shift.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ... import graded
from ...graded import GradedMatrix
from ...graded.grids import difference_up
from ...graded.lines import lifetimes
from ...linalg import Columns, offsets
from ...modules import Module, internals
from ...modules.arguments import within_float64
from ...runtime import Flags, Floats, Integers


def raised(grades: Floats, eps: Floats) -> Floats:
    """``grades + eps``, rounded down."""
    with within_float64("the interleaving"):
        return 0.0 - difference_up(-grades, eps)


class Piece(NamedTuple):
    """The direct sum of some summands of one half."""

    module: Module
    generators: Integers  # their numbers in Z


class Scope(NamedTuple):
    """The generators that must come back to themselves, and the maps that can help them."""

    asked: Flags
    involved: Flags  # all generators of their summands
    blocks: list[tuple[Piece, Piece]]  # a source and a target each; those from X come first


class Pair:
    def __init__(self, halves: list[GradedMatrix], sizes: Integers, direction: Floats) -> None:
        """Two block diagonal presentations, and the number of generators of each block."""
        self.halves = halves
        self.direction = direction
        self.matrix = graded.graded_sum(halves)
        self.groebner = graded.groebner_basis(self.matrix)
        self.starts = offsets(sizes)  # of each summand
        self.summands = np.arange(len(sizes)).repeat(sizes)
        self.size, self.p = len(self.summands), self.matrix.p
        self.middle = len(halves[0].row_grades)  # the first generator of Y
        self._in_x = np.arange(self.size) < self.middle
        self._pieces = x, y = self._piece(self._in_x), self._piece(~self._in_x)
        everything = np.ones(self.size, bool)
        self.whole = Scope(everything, everything, [(x, y), (y, x)])

    def scope(self, generators: Integers) -> Scope:
        """Only maps from or to the summands of these generators matter to their equations."""
        involved = np.isin(self.summands, self.summands[generators])
        blocks = []
        own = self._piece(involved & self._in_x), self._piece(involved & ~self._in_x)
        for side, half in enumerate((self._in_x, ~self._in_x)):
            blocks.append((own[side], self._pieces[1 - side]))
            if len(own[1 - side].generators):
                blocks.append((self._piece(half & ~involved), own[1 - side]))
        return Scope(np.isin(np.arange(self.size), generators), involved, blocks)

    def _piece(self, kept: Flags) -> Piece:
        generators = np.flatnonzero(kept)
        relations = self.matrix.take(np.flatnonzero(kept[self.matrix.entries.pivots()]))
        return Piece(
            internals.module(
                GradedMatrix(
                    self.matrix.row_grades[generators],
                    relations.column_grades,
                    relations.entries.take_rows(generators),
                )
            ),
            generators,
        )

    def reduced(self, vectors: Columns, eps: Floats) -> Columns:
        """A vector per generator, in normal form at eps past that generator."""
        return graded.normal_form(self.groebner, vectors, raised(self.matrix.row_grades, eps))

    def structure_map(self, eps: Floats) -> Columns:
        return self.reduced(Columns.identity(self.size, self.p), 2 * eps)

    def is_interleaving(self, h: Columns, eps: Floats) -> bool:
        matrix = self.matrix
        if matrix.with_columns(raised(matrix.row_grades, eps), h).first_ungraded():
            return False
        broken = graded.normal_form(
            self.groebner, h @ matrix.entries, raised(matrix.column_grades, eps)
        )
        return broken.nnz == 0 and self.reduced(h @ h, 2 * eps).equals(self.structure_map(eps))

    @cached_property
    def lifetimes(self) -> Floats:
        return lifetimes(self.groebner, self.direction)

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
                ends.append(births[:, axis] + lifetimes(self.groebner, ray))
            return np.nan_to_num(np.column_stack([births, *ends])).clip(-1e30, 1e30)
