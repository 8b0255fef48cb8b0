"""The ways to list the entries of a symmetric matrix, and which of them some rows of numbers fit.

A row is an array in which NaN stands for a blank. Labels and headers are already gone.
"""

from __future__ import annotations

from math import isqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from multipers_hom.runtime import Floats, require_memory

from .text import TOO_LARGE

# What each layout lists, row by row.
_PARTS = {
    "square": "a square matrix",
    "upper": "the upper triangle without its diagonal",
    "lower": "the lower triangle without its diagonal",
    "upper_with_diagonal": "the upper triangle with its diagonal",
    "lower_with_diagonal": "the lower triangle with its diagonal",
    "off_diagonal": "a square matrix without its diagonal",
}
LAYOUTS = (*_PARTS, "sparse")
_ROUNDING = 1e-6  # of the greatest distance; enough for float32
_BYTES_PER_PAIR = 36  # the listed numbers, the matrix, and the copies that check it


class Listing(NamedTuple):
    """The numbers of a matrix of ``size`` points, in the order of a layout."""

    layout: str
    size: int
    numbers: Floats
    is_flat: bool = False  # then the lines of the file are not the rows of the matrix

    def describe(self) -> str:
        if self.is_flat:
            return f"one list of {_PARTS[self.layout]}, row by row"
        return _PARTS[self.layout]

    def diagonal(self) -> Floats:
        """Those numbers that the layout puts on the diagonal."""
        i = np.arange(self.size)
        places = {
            "square": i * (self.size + 1),
            "lower_with_diagonal": i * (i + 3) // 2,
            "upper_with_diagonal": i * self.size - i * (i - 1) // 2,
        }
        return self.numbers[places.get(self.layout, i[:0])]

    def has_zero_diagonal(self) -> bool:
        """Up to rounding. Were these the distances of successive points, all points would be one.

        So a triangle with such an edge has its diagonal, unless all its numbers are zero.
        """
        greatest = np.max(self.numbers, where=np.isfinite(self.numbers), initial=0)
        return bool((abs(self.diagonal()) <= _ROUNDING * greatest).all())

    def matrix(self) -> Floats:
        """The square matrix. It is not checked."""
        require_room_for_matrix(self.size)
        is_listed = _listed_places(self.layout, self.size)
        matrix = np.zeros((self.size, self.size))
        if self.layout not in ("square", "off_diagonal"):
            matrix.T[is_listed] = self.numbers
        matrix[is_listed] = self.numbers
        return matrix


def require_room_for_matrix(size: int) -> None:
    require_memory(_BYTES_PER_PAIR * size**2, f"the distances of {size:,} points", TOO_LARGE)


def _listed_places(layout: str, size: int) -> NDArray[np.bool_]:
    if layout == "square":
        return np.ones((size, size), bool)
    if layout == "off_diagonal":
        return ~np.eye(size, dtype=bool)
    lower = np.tri(size, k=0 if layout.endswith("with_diagonal") else -1, dtype=bool)
    return lower if layout.startswith("lower") else lower.T


def _size_for(layout: str, count: int) -> int | None:
    """The number of points for which the layout lists ``count`` numbers, if there is one."""
    if layout == "square":
        size = isqrt(count)
        listed = size**2
    elif layout == "off_diagonal":
        size = isqrt(count) + 1
        listed = size * (size - 1)
    elif layout.endswith("with_diagonal"):
        size = isqrt(2 * count)
        listed = size * (size + 1) // 2
    else:
        size = isqrt(2 * count) + 1
        listed = size * (size - 1) // 2
    return size if listed == count else None


def listings(rows: list[Floats], layout: str | None, *, any_line_breaks: bool) -> list[Listing]:
    """The readings of the rows, the likeliest first; only ``layout``, if one is given.

    With ``any_line_breaks``, rows that have no shape of their own count as one list.
    """
    places = [np.flatnonzero(~np.isnan(row)) for row in rows]
    counts = list(map(len, places))
    if sum(counts) == 0:
        return []
    shaped = _layouts_of_shape(places)
    is_list = len(rows) == 1 or set(counts) == {1} or any_line_breaks
    is_flat = not shaped and is_list and all(map(_is_unbroken, places))
    if not shaped and not is_flat:
        return []
    numbers = np.concatenate([row[own] for row, own in zip(rows, places, strict=True)])
    found = [
        Listing(name, size, numbers, is_flat)
        for name in shaped or _PARTS
        if (size := _size_for(name, len(numbers))) is not None
    ]
    if layout is not None:
        return [listing for listing in found if listing.layout == layout]
    if is_flat:
        return _likely_flat_listings(found)
    if len(found) == 2 and not _prefers_diagonal(found[0]):
        found.reverse()
    return found


def _prefers_diagonal(listing: Listing) -> bool:
    """Where all numbers are zero nothing decides; RIVET's upper triangle has no diagonal."""
    if listing.numbers.any():
        return listing.has_zero_diagonal()
    return listing.layout.startswith("lower") or listing.size == 1


def _likely_flat_listings(found: list[Listing]) -> list[Listing]:
    """Those whose diagonal shows as zeros, and then the order of SciPy, R and MATLAB."""
    with_zeros = [
        listing
        for listing in found
        if len(listing.diagonal()) and listing.has_zero_diagonal() and listing.numbers.any()
    ]
    return with_zeros + [listing for listing in found if listing.layout == "upper"]


def _is_unbroken(places: NDArray[np.intp]) -> bool:
    return len(places) == 0 or places[-1] - places[0] + 1 == len(places)


def _layouts_of_shape(places: list[NDArray[np.intp]]) -> list[str]:
    """The layouts whose rows have numbers in these places. Of two, the first has a diagonal."""
    counts = list(map(len, places))
    height = len(places)
    if counts == [1]:
        return ["upper_with_diagonal", "upper"]
    if height > 1 and set(counts) == {height - 1} and _lacks_only_the_diagonal(places):
        return ["off_diagonal"]
    if not all(map(_is_unbroken, places)):
        return []
    steps = set(np.diff([own[0] for own in places if len(own)]).tolist())
    is_flush_left = steps <= {0}
    is_flush_right = steps <= {1}
    if is_flush_left and set(counts) == {height}:
        return ["square"]
    if is_flush_left and set(counts) == {height - 1} and height > 2:
        return ["off_diagonal"]  # between spaces, a blank diagonal leaves no trace
    if is_flush_left and counts == list(range(1, height + 1)):
        return ["lower_with_diagonal", "lower"]
    if is_flush_left and counts == list(range(height)):
        return ["lower"]
    if (is_flush_left or is_flush_right) and counts == list(range(height, 0, -1)):
        return ["upper_with_diagonal", "upper"]
    if (is_flush_left or is_flush_right) and counts == list(range(height - 1, -1, -1)):
        return ["upper"]
    return []


def _lacks_only_the_diagonal(places: list[NDArray[np.intp]]) -> bool:
    columns = np.arange(len(places))
    return all(np.array_equal(own, np.delete(columns, i)) for i, own in enumerate(places))


def first_odd_row(counts: list[int]) -> tuple[int, int] | None:
    """The first row that departs from the nearest shape, and the count of numbers due there."""
    given = np.array(counts)
    height = len(counts)
    rising = np.arange(height)
    shapes = [
        np.full(height, height),
        np.full(height, height - 1),
        rising + 1,
        rising,
        rising[::-1] + 1,
        rising[::-1],
    ]
    # A number is lost more often than one is added.
    nearest = min(shapes, key=lambda due: int((given < due).sum() + 3 * (given > due).sum()))
    odd = np.flatnonzero(given != nearest)
    return (int(odd[0]), int(nearest[odd[0]])) if len(odd) else None


def breaks_triangle_inequality(matrix: Floats, point: int) -> bool:
    """Whether some triangle with this corner and finite sides has one side far too long."""
    to_point = matrix[point]
    with np.errstate(invalid="ignore", over="ignore"):
        for other in np.flatnonzero(np.isfinite(to_point))[:200]:
            to_other = matrix[other]
            half_perimeter = (to_point + to_other + to_point[other]) / 2
            longest = np.maximum(np.maximum(to_point, to_other), to_point[other])
            if (longest > 1.01 * half_perimeter).any():
                return True
    return False
