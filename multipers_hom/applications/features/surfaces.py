"""Making a cycle of dimension two or more lighter. The lightest of its class is NP-hard to find."""

from __future__ import annotations

import numpy as np

from ...linalg import Columns
from ...linalg.field import inverse, plus, times
from ...runtime import Floats, Integers, int64, kernel, run, stopped

_LEAST_GAIN = 1e-9  # of the weight that is given up, so that rounding cannot make a step undo one


def component(cycle: Columns, boundary: Columns, cell: int) -> Columns:
    """The part of a cycle that is joined to one of its cells through common faces."""
    labels = boundary.take(cycle.rows).transposed().components()
    kept = labels == labels[cycle.rows.searchsorted(cell)]
    return cycle._replace(values=cycle.values * kept).tidied()


def lightened(cycle: Columns, boundaries: Columns, weights: Floats) -> Columns:
    """Add multiples of single boundaries for as long as one lowers the weight of the cells."""
    chain = np.zeros(cycle.num_rows, np.int64)
    chain[cycle.rows] = cycle.values
    run(_descend, chain, boundaries, weights, size=boundaries.nnz, label="shortening a cycle")
    return Columns.from_dense(chain[:, np.newaxis], cycle.p)


@kernel
def _descend(chain: Integers, boundaries: Columns, weights: Floats, control: Integers) -> None:
    ptr, rows, values, _, p = boundaries
    has_changed = True
    while has_changed and not stopped(control, int64(0)):
        has_changed = False
        for j in range(len(ptr) - 1):
            faces = range(ptr[j], ptr[j + 1])
            for k in faces:
                if chain[rows[k]] == 0:
                    continue
                factor = p - times(chain[rows[k]], inverse(int64(values[k]), p), p)
                lost = 0.0
                gained = 0.0
                for i in faces:
                    if chain[rows[i]] == 0:
                        gained += weights[rows[i]]
                    elif plus(chain[rows[i]], times(values[i], factor, p), p) == 0:
                        lost += weights[rows[i]]
                if gained < lost * (1 - _LEAST_GAIN):
                    for i in faces:
                        chain[rows[i]] = plus(chain[rows[i]], times(values[i], factor, p), p)
                    has_changed = True
