"""Lower bounds from lines. An interleaving restricts to every line of its direction, and there it
matches the bars that are longer than twice the shift.

Times on a line are Python integers, in a unit that makes them all exact.
"""

from __future__ import annotations

from fractions import Fraction
from math import floor, prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...graded import GradedMatrix
from ...graded.grids import extent
from ...graded.lines import barcode
from ...linalg import offsets, ranges
from ...runtime import Floats, Integers, require_memory
from .pair import Pair

_BYTES_PER_EDGE = 60
_BEYOND_FLOATS = 2200  # a float over a float is below 2 to this power


class Line:
    """The two barcodes on the line through a generator's grade."""

    def __init__(self, pair: Pair, generator: int) -> None:
        self._direction = pair.direction
        point = np.maximum(pair.matrix.row_grades[generator], extent(pair.matrix)[0])
        times, self._per_time = _times(pair.matrix.all_grades(), point, pair.direction)
        self._times, ranks = np.unique(times, return_inverse=True)
        never = len(self._times) - 1  # the last of `times` stands for it
        grades: Floats = np.where(ranks == never, np.inf, ranks)[:-1, np.newaxis]
        rows = np.split(grades[: pair.size], [pair.middle])
        columns = np.split(grades[pair.size :], [len(pair.halves[0].column_grades)])
        self._bars = [
            barcode(GradedMatrix(births, deaths, half.entries), np.zeros(1), np.ones(1))
            .clip(max=never)
            .astype(np.int64)
            for half, births, deaths in zip(pair.halves, rows, columns, strict=True)
        ]
        self._lengths = [np.diff(self._times[bars]).ravel() for bars in self._bars]
        self._longest = [(-lengths).argsort(kind="stable") for lengths in self._lengths]

    def refutes(self, eps: Floats, most: int) -> bool:
        """Whether, of the ``most`` longest bars on one side, those that need partners lack them."""
        speeds = zip(eps.tolist(), self._direction.tolist(), strict=True)
        shift = self._per_time * max(Fraction(e) / Fraction(v) for e, v in speeds if v)
        for side in range(2):
            longest = self._longest[side][:most]
            longest = longest[self._lengths[side][longest] > floor(2 * shift)]
            if len(longest) == 0:
                continue
            # A partner is shorter by at most twice the shift.
            least = self._lengths[side][longest[-1]] - 2 * floor(shift)
            others = self._bars[1 - side][self._lengths[1 - side] >= least]
            if not self._all_match(self._bars[side][longest], others, floor(shift)):
                return True
        return False

    def _all_match(self, needy: Integers, others: Integers, reach: int) -> bool:
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import maximum_bipartite_matching

        low = self._times.searchsorted(self._times[needy] - reach)
        high = self._times.searchsorted(self._times[needy] + reach, "right")
        first, last = (others[:, 0].searchsorted(end[:, 0]) for end in (low, high))
        count = int((last - first).sum())
        require_memory(_BYTES_PER_EDGE * count, f"matching bars along {count:,} edges")
        partners = ranges(first, last - first)
        owners = np.arange(len(needy)).repeat(last - first)
        fits = (low[owners, 1] <= others[partners, 1]) & (others[partners, 1] < high[owners, 1])
        ptr = offsets(np.bincount(owners[fits], minlength=len(needy)))
        parts = np.ones(ptr[-1], np.int8), partners[fits].astype(np.int32), ptr.astype(np.int32)
        graph = csr_array(parts, shape=(len(needy), len(others)))
        return bool((maximum_bipartite_matching(graph, "column") >= 0).all())


def _times(grades: Floats, point: Floats, direction: Floats) -> tuple[NDArray[Any], int]:
    """When the line reaches each grade, then a time that stands for never; and the units in 1.

    Infinite times are so far out that no shift reaches a finite one from there.
    """
    moving = np.flatnonzero(direction)
    is_finite = np.isfinite(grades)
    fractions, exponents = np.frexp(np.vstack([np.where(is_finite, grades, 0), point]))
    least = min(int(exponents.min()), 0) - 53
    whole = np.ldexp(fractions, 53).astype(np.int64).astype(object) << (
        exponents - 53 - least
    ).astype(object)
    speeds = [Fraction(speed) for speed in direction[moving].tolist()]
    common = prod(speed.numerator for speed in speeds)
    slowness = np.array([int(common / speed) for speed in speeds], object)
    each = (whole[:-1] - whole[-1])[:, moving] * slowness
    far = common << (_BEYOND_FLOATS - least)
    each[~is_finite[:, moving]] = -far
    times = each.max(axis=1)
    times[(grades > point)[:, direction == 0].any(axis=1)] = far
    return np.append(times, np.array([far], object)), common << -least
