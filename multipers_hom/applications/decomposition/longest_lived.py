"""The summands that live longest, each with one cycle to show for it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...filtered import Cycle, Homology
from ...graded import GradedMatrix
from ...modules import Morphism, internals
from .summands import Decomposition


class LongestCycle(NamedTuple):
    summand: int
    lifetime: float
    cycle: Cycle  # of the generator that lives this long


def longest_cycles(
    summands: Decomposition, count: int, direction: ArrayLike, into: Morphism | None = None
) -> list[LongestCycle]:
    """For the summands of a homology module, or of the source of a map ``into`` one."""
    homology = summands.module if into is None else into.target
    if not isinstance(homology, Homology):
        raise ValueError(
            "this module knows no cycles; take it from a Filtration, as in "
            "Filtration.from_points(points).homology(1)"
        )
    lifetimes = summands.lifetimes(direction)
    chosen = (-lifetimes).argsort(kind="stable")[:count].tolist()
    own = [int(summands[i].generator_lifetimes(direction).argmax()) for i in chosen]
    generators = summands._rows[chosen] + np.array(own, np.int64)
    free = internals.module(GradedMatrix.free(summands._sum.row_grades[generators], homology.p))
    classes = internals.morphism(free, summands.module, summands._into.take(generators))
    cycles = homology.cycles(classes if into is None else into @ classes)
    return list(map(LongestCycle, chosen, lifetimes[chosen].tolist(), cycles))
