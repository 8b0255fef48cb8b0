"""Free resolutions as lists of differentials, maps between them, and Matlis duality."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ..linalg import Batch, Columns
from ..runtime import Floats
from .kernels import Lifter, graded_kernel, minimal_columns
from .matrix import GradedMatrix
from .staircase import reducers, staircase


def resolve(presentation: GradedMatrix, length: int = 1) -> list[GradedMatrix]:
    """The presentation and its minimal syzygies, padded with zero maps to ``length`` maps."""
    maps = [presentation]
    while (syzygies := graded_kernel(maps[-1])).entries.num_columns or len(maps) < length:
        maps.append(syzygies)
    return maps


def lift_step(maps: Batch, source: GradedMatrix, target: GradedMatrix) -> Batch:
    """For each map f some g with ``target @ g == f @ source``: the next term of a chain map."""
    lifter = Lifter(target)
    return maps.times(source.entries).map_columns(
        lambda vectors, columns: lifter(vectors, source.column_grades[columns])
    )


def truncated(presentation: GradedMatrix, beyond: Floats) -> GradedMatrix:
    """Kill every generator wherever some coordinate reaches that of ``beyond``."""
    births, (size, p) = presentation.row_grades, presentation.entries[3:]
    stairs = staircase(presentation)
    for axis, bound in enumerate(beyond):
        walls = births.copy()
        walls[:, axis] = np.maximum(walls[:, axis], bound)
        alive = reducers(stairs, stairs.places, walls) < 0  # the others follow from these
        killed = Columns.units(alive.nonzero()[0], size, p)
        presentation = presentation.beside(presentation.with_columns(walls[alive], killed))
    return presentation.take(minimal_columns(presentation))


def dual_resolution(
    maps: Sequence[GradedMatrix], reflect: Callable[[Floats], Floats]
) -> list[GradedMatrix]:
    """From the d maps that resolve a bounded module, those that resolve its Matlis dual.

    ``reflect`` reverses the order of grades; on the integers it is ``1 - a``.
    """
    return [
        GradedMatrix(reflect(columns), reflect(rows), entries.transposed())
        for rows, columns, entries, _ in reversed(maps)
    ]
