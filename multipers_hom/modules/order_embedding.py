"""An order embedding of a finite poset in Z^d, with few axes: a realizer by linear extensions."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..runtime import Floats


def embed(below: NDArray[np.bool_]) -> Floats:
    """Grades for elements in a linear extension, where ``below[b, a]`` means a <= b.

    Each axis is another linear extension, chosen greedily to put b before a for many of the pairs
    with a not below b that no axis has separated yet.
    """
    unseparated = ~below
    axes = [np.arange(len(below))]
    while (unseparated := unseparated & (axes[-1][:, np.newaxis] > axes[-1])).any():
        axes.append(_linear_extension(below, unseparated))
    return np.column_stack(axes).astype(np.float64)


def _linear_extension(
    below: NDArray[np.bool_], unseparated: NDArray[np.bool_]
) -> NDArray[np.int64]:
    size = len(below)
    positions = np.full(size, -1)
    placed = 0
    gains = unseparated.sum(axis=1)
    costs = below.sum(axis=1)
    while placed < size:
        # Placing b next, after what is still missing below it, separates all its remaining pairs.
        b = np.where(positions < 0, gains / np.maximum(costs, 1), -1).argmax()
        new = (below[b] & (positions < 0)).nonzero()[0]
        positions[new] = placed + np.arange(len(new))
        placed += len(new)
        gains -= unseparated[:, new].sum(axis=1)
        costs -= below[:, new].sum(axis=1)
    return positions
