"""Free resolutions as lists of differentials, maps between them, and Matlis duality."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np

from ..linalg import Batch, Columns
from ..runtime import Floats, Integers
from .groebner import groebner_basis, reducers
from .kernels import Lifter, graded_kernel, minimal_columns
from .matrix import GradedMatrix


def resolve(presentation: GradedMatrix, length: int = 1) -> list[GradedMatrix]:
    """The presentation and its minimal syzygies, padded with zero maps to ``length`` maps."""
    maps = [presentation]
    while (syzygies := graded_kernel(maps[-1])).entries.num_columns or len(maps) < length:
        maps.append(syzygies)
    return maps


def cyclic_resolutions(presentation: GradedMatrix) -> list[tuple[Integers, Floats]]:
    """For a direct sum of cyclic modules, the terms of :func:`resolve` from the relations on.

    Each is the generator that every element belongs to, and the elements' grades.
    """
    owners = np.arange(len(presentation.row_grades))
    terms = []
    for differential in resolve(presentation):
        owners = owners[differential.entries.pivots()]
        terms.append((owners, differential.column_grades))
    return terms


def lift_step(maps: Batch, source: GradedMatrix, target: GradedMatrix) -> Batch:
    """For each map f some g with ``target @ g == f @ source``: the next term of a chain map."""
    lifter = Lifter(target)
    return maps.times(source.entries).map_columns(
        lambda vectors, columns: lifter(vectors, source.column_grades[columns])
    )


def truncated(presentation: GradedMatrix, beyond: Floats) -> GradedMatrix:
    """Kill every generator wherever some coordinate reaches that of ``beyond``."""
    births = presentation.row_grades
    groebner = groebner_basis(presentation)
    for axis, bound in enumerate(beyond):
        walls = births.copy()
        walls[:, axis] = np.maximum(walls[:, axis], bound)
        alive = reducers(groebner, groebner.places, walls) < 0  # the others follow from these
        killed = Columns.units(alive.nonzero()[0], len(births), presentation.p)
        presentation = presentation.beside(presentation.with_columns(walls[alive], killed))
    return presentation.take(minimal_columns(presentation))


def dual_resolution(
    maps: Sequence[GradedMatrix], reflect: Callable[[Floats], Floats]
) -> list[GradedMatrix]:
    """From the d maps that resolve a bounded module, those that resolve its Matlis dual.

    ``reflect`` reverses the order of grades; on the integers it is ``1 - a``.
    """
    return [
        GradedMatrix(reflect(m.column_grades), reflect(m.row_grades), m.entries.transposed())
        for m in reversed(maps)
    ]


def socle_functionals(maps: Sequence[GradedMatrix]) -> Columns:
    """The embedding of a bounded module in its injective hull, from the d maps that resolve it.

    The result has a row per generator of F_d and a column per generator of F_0. It is the
    connecting map of the Cech complex: once the axes in a set S are sent to infinity the module
    vanishes, so there the signed sum of the chains of the sets one smaller has a preimage.
    """
    births = maps[0].row_grades
    d = len(maps)
    chains: dict[tuple[int, ...], Columns] = {(): Columns.identity(len(births), maps[0].entries.p)}
    for size, differential in enumerate(maps, 1):
        lifter = Lifter(differential)
        for axes in combinations(range(d), size):
            cycle = chains[axes[1:]]
            for i in range(1, size):
                cycle = cycle.plus(chains[axes[:i] + axes[i + 1 :]], (-1) ** i)
            chains[axes] = lifter(cycle, np.where(np.isin(range(d), axes), np.inf, births))
    top = chains[tuple(range(d))]
    # Only the part strictly above the generator on every axis is the same for all preimages.
    above = (births[top.entry_columns()] < maps[-1].column_grades[top.rows]).all(axis=1)
    return top._replace(values=np.where(above, top.values, 0)).tidied()
