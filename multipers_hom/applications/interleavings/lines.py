"""The barcodes of X and Y on one line.

An interleaving restricts to every line of its direction. There it matches the bars that are longer
than twice the shift, and moves no end by more than the shift: this is the isometry theorem
(Lesnick, arXiv:1106.5305; Bauer and Lesnick, arXiv:1311.3681). Times on a line are long integers,
in a unit that makes them all exact.
"""

from __future__ import annotations

from fractions import Fraction
from math import floor, gcd, lcm
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...graded import GradedMatrix
from ...graded.grids import extent
from ...graded.lines import barcode
from ...runtime import Floats, Integers, checkpoint, interruptible, require_memory
from .bar_matching import can_match
from .direct_sum import DirectSum
from .multiprecision import MANTISSA_BITS, digits_for, from_floats, from_int, multiplied, sort_keys

_BYTES_PER_DIGIT = 40


class _Timeline(NamedTuple):
    """The distinct times at which a line reaches a grade, ascending. A *rank* is a place in it.

    The first and the last time stand for -inf and +inf. They lie more than twice ``span`` from the
    others, so no shift up to ``span`` reaches them, and no greater shift changes anything.
    """

    times: Integers  # a column of digits each
    keys: NDArray[np.bytes_]  # their sort keys
    units: Fraction  # in the time 1
    span: int  # at least the difference of any two finite times

    def number(self, value: int) -> Integers:
        return from_int(value, len(self.times))


class _Barcode(NamedTuple):
    bars: Integers  # the ranks of birth and death, by ascending birth
    lengths: NDArray[np.bytes_]  # as sort keys


class LineBarcodes:
    """The two barcodes on the line through a generator's grade."""

    def __init__(self, Z: DirectSum, generator: int) -> None:
        self._direction = Z.direction
        point = np.maximum(Z.matrix.row_grades[generator], extent(Z.matrix)[0])
        self._timeline, ranks = _timeline(Z.matrix.all_grades(), point, Z.direction)
        X, Y = Z.halves
        first_relation_of_y = Z.size + len(X.column_grades)
        self._x = self._barcode(X, ranks[: Z.first_of_y], ranks[Z.size : first_relation_of_y])
        self._y = self._barcode(Y, ranks[Z.first_of_y : Z.size], ranks[first_relation_of_y:])

    def _barcode(self, half: GradedMatrix, generators: Integers, relations: Integers) -> _Barcode:
        """From the ranks of the generators and the relations."""
        times = self._timeline.times
        never = times.shape[1] - 1
        restricted = GradedMatrix(
            np.where(generators == never, np.inf, generators)[:, np.newaxis],
            np.where(relations == never, np.inf, relations)[:, np.newaxis],
            half.entries,
        )
        bars = barcode(restricted, np.zeros(1), np.ones(1)).clip(max=never).astype(np.int64)
        return _Barcode(bars, sort_keys(times[:, bars[:, 1]] - times[:, bars[:, 0]]))

    def rule_out(self, eps: Floats) -> bool:
        """Whether the bars of one side that need partners at this shift cannot all have one."""
        # Rounding may take eps off the direction. A longer time keeps a refutation valid.
        speeds = zip(eps.tolist(), self._direction.tolist(), strict=True)
        time = max(Fraction(step) / Fraction(speed) for step, speed in speeds if speed)
        time_in_units = min(time * self._timeline.units, Fraction(self._timeline.span))
        if not self._have_partners(self._x, self._y, time_in_units):
            return True
        return not self._have_partners(self._y, self._x, time_in_units)

    def _have_partners(self, own: _Barcode, other: _Barcode, shift: Fraction) -> bool:
        timeline = self._timeline
        long_bars = own.bars[own.lengths > sort_keys(timeline.number(floor(2 * shift)))]
        if len(long_bars) == 0:
            return True
        reach = timeline.number(floor(shift))
        ends = timeline.times[:, long_bars.ravel()]
        low = timeline.keys.searchsorted(sort_keys(ends - reach)).reshape(-1, 2)
        checkpoint()
        high = timeline.keys.searchsorted(sort_keys(ends + reach), "right").reshape(-1, 2)
        return can_match(low, high, other.bars)


def _timeline(grades: Floats, point: Floats, direction: Floats) -> tuple[_Timeline, Integers]:
    """The times of the line ``point + t * direction``, and the rank of each grade's."""
    moving = np.flatnonzero(direction)
    is_finite = np.isfinite(grades[:, moving])
    coordinates = np.where(is_finite, grades[:, moving], 0)

    # Every coordinate is a whole multiple of 2 ** lowest, and below 2 ** highest in size.
    exponents = np.frexp(np.append(coordinates, point[moving]))[1]
    lowest = int(exponents.min()) - MANTISSA_BITS
    highest = int(exponents.max())
    paces = _whole_multiples([1 / Fraction(speed) for speed in direction[moving].tolist()])
    units = paces[0] * Fraction(direction[moving[0]]) / Fraction(2) ** lowest
    span = max(paces) << (highest - lowest + 2)
    num_digits = digits_for(8 * span)  # the longest bar, from -inf to +inf
    require_memory(_BYTES_PER_DIGIT * num_digits * coordinates.size, "the barcodes on a line")

    # When the line passes each coordinate, axis by axis, between the two infinities.
    parts = [from_int(-4 * span, num_digits)]
    for values, origin, pace in zip(coordinates.T, point[moving], paces, strict=True):
        checkpoint()
        numbers = from_floats(np.append(values, origin), lowest, num_digits)
        parts.append(multiplied(numbers[:, :-1] - numbers[:, -1:], pace))
    parts.append(from_int(4 * span, num_digits))
    times = np.hstack(parts)
    checkpoint()
    all_keys = sort_keys(times)
    keys, firsts, all_ranks = interruptible(
        lambda: np.unique(all_keys, return_index=True, return_inverse=True), all_keys.nbytes
    )

    # A grade is reached when its last coordinate is passed, and never if it lies beside the line.
    by_axis = all_ranks[1:-1].reshape(len(moving), len(grades))
    ranks = np.where(is_finite.T, by_axis, 0).max(axis=0)
    ranks[(grades > point)[:, direction == 0].any(axis=1)] = len(keys) - 1
    return _Timeline(times[:, firsts], keys, units, span), ranks


def _whole_multiples(numbers: list[Fraction]) -> list[int]:
    """The least positive integers with the same ratios."""
    denominator = lcm(*(number.denominator for number in numbers))
    integers = [int(number * denominator) for number in numbers]
    return [integer // gcd(*integers) for integer in integers]
