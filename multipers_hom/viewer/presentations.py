"""The presentation that the page reduces: a block per summand, on a coarser grid if need be."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..applications.decomposition import decompose, form_of
from ..graded import GradedMatrix, minimize
from ..graded.grids import coordinates, extent, indices, own_grid, trimmed_extent
from ..graded.kernels import graded_kernel
from ..linalg import Columns, offsets
from ..modules import Module
from ..runtime import Floats, Integers
from .packing import Part, matrix_part

_FINEST_STEPS = 4096


class Presentation(NamedTuple):
    matrix: GradedMatrix
    summands: Integers  # that of each generator, ascending
    classes: Columns  # each generator, written in those of the caller's module
    grid: list[Floats] | None  # to which the grades have moved up

    def coarsened(self, grid: list[Floats]) -> Presentation:
        """The restriction to a grid that reaches past all grades. No summands are mixed."""
        moved = self.matrix.regraded(lambda grades: coordinates(indices(grades, grid), grid))
        matrix, kept, _projection = minimize(moved)
        return Presentation(matrix, self.summands[kept], self.classes.take(kept), grid)

    def as_part(self) -> Part:
        """The three Betti numbers, each with the places at which the summands start."""
        count = int(self.summands.max(initial=-1)) + 1

        def by_summand(grades: Floats, summands: Integers) -> Part:
            return {
                "grades": grades[summands.argsort(kind="stable")],
                "starts": offsets(np.bincount(summands, minlength=count)),
            }

        matrix = self.matrix
        of_relations = self.summands[matrix.entries.pivots()]
        syzygies = graded_kernel(matrix)
        of_syzygies = of_relations[syzygies.entries.pivots()]
        return {
            "p": matrix.p,
            "generators": by_summand(matrix.row_grades, self.summands),
            "relations": by_summand(matrix.column_grades, of_relations),
            "syzygies": by_summand(syzygies.column_grades, of_syzygies),
            "matrix": matrix_part(matrix.entries.take(of_relations.argsort(kind="stable"))),
        }


def coarser_and_coarser(module: Module) -> Iterator[Presentation]:
    """The module itself, and then its restrictions to grids with ever fewer points."""
    form = form_of(decompose(module))
    summands = np.arange(len(form.rows) - 1).repeat(np.diff(form.rows))
    exact = Presentation(form.matrix, summands, form.into, None)
    yield exact
    steps = _FINEST_STEPS
    while steps > 0:
        yield exact.coarsened(_even_grid(form.matrix, steps))
        steps //= 2


def _even_grid(matrix: GradedMatrix, steps: int) -> list[Floats]:
    """Even steps across the usual grades, and as many across the rare ones beyond.

    The least grade is no point of it. All components of a cloud are born at the scale 0, and
    none of them would vanish.
    """
    usual = trimmed_extent(matrix)[1]
    low, high = extent(matrix)
    shares = np.arange(1, steps) / steps
    grid = []
    for axis, own in enumerate(own_grid(matrix)):
        near = (1 - shares) * low[axis] + shares * usual[axis]
        far = (1 - shares) * usual[axis] + shares * high[axis]
        even = np.concatenate([own[own == -np.inf], near, far, [usual[axis], high[axis]]])
        grid.append(own if len(own) <= steps else np.unique(even))
    return grid
