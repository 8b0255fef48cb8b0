"""Which unknowns the search should try first. A poor choice costs time, and nothing else."""

from __future__ import annotations

import numpy as np

from ...runtime import Floats, Indices, Integers, kernel, run, stopped
from .equations import Equations

_PER_SIZE = 5  # times the shift, for each unit of the logarithm of a map's number of entries


def costs_of(equations: Equations) -> Floats:
    """For each unknown, how much the two generators of its leading entry differ, and its size.

    A coordinate counts for at most three times the shift, so that one late death does not hide the
    rest. A map with many entries has a part in many equations, and so is dear.
    """
    Z = equations.Z
    time = equations.eps.max() / Z.direction.max() or 1.0
    size = equations.num_unknowns // 8
    label = "comparing generators"
    costs = run(
        _capped_distances,
        Z.births_and_deaths,
        equations.source_and_target,
        3 * time,
        size=size,
        label=label,
    )
    counts = equations.entry_counts()
    longer = np.flatnonzero(counts > 1)
    costs[longer] += _PER_SIZE * time * np.log(counts[longer])
    return costs


@kernel
def _capped_distances(points: Floats, pairs: Indices, cap: float, control: Integers) -> Floats:
    distances = np.zeros(len(pairs))
    for i in range(len(pairs)):
        if stopped(control, i):
            break
        for j in range(points.shape[1]):
            distances[i] += min(abs(points[pairs[i, 0], j] - points[pairs[i, 1], j]), cap)
    return distances
