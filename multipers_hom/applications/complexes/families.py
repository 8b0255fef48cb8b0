"""The families of intervals on a grid: counting them, and listing them as boolean grids."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from math import comb, prod

import numpy as np
from numpy.typing import NDArray

from ...linalg import ranges
from ...runtime import Integers, TooLargeError, steps

FAMILIES = ("intervals", "hooks", "rectangles", "single_source", "upsets")
MOST_INTERVALS = 12_000  # the coresolutions of a family cost the square of its size
MOST_POINTS = 40_000

Shape = tuple[int, ...]
Masks = NDArray[np.bool_]


def grid_points(shape: Shape) -> Integers:
    """All index tuples, in C order."""
    return np.indices(shape).reshape(len(shape), -1).T


def comparable_pairs(shape: Shape, lows: list[Integers] | None = None) -> tuple[Integers, Integers]:
    """The pairs a <= b of grid points, as two arrays. ``lows`` has the indices that a may take."""
    axes = [
        (low.repeat(side - low), ranges(low, side - low))
        for side, low in zip(shape, lows or map(np.arange, shape), strict=True)
    ]
    choices = grid_points(tuple(len(low) for low, _ in axes)).T
    low, high = (
        np.column_stack([axis[end][i] for axis, i in zip(axes, choices, strict=True)])
        for end in (0, 1)
    )
    return low, high


def known_count(shape: Shape, family: str) -> int | None:
    """The size of a family, where a formula gives it at once."""
    if family in ("hooks", "rectangles"):
        return prod(comb(side + 1, 2) for side in shape)
    if len(shape) != 2 or max(shape) > 100:
        return None
    m, n = shape
    boxes = [(w, h) for w in range(1, m + 1) for h in range(1, n + 1)]
    if family == "upsets":
        return comb(m + n, m) - 1
    if family == "single_source":
        return sum(comb(w + h, w) - 1 for w, h in boxes)
    return sum(
        (m - w + 1) * (n - h + 1) * comb(w + h - 1, w) * comb(w + h - 1, h) // (w + h - 1)
        for w, h in boxes
    )


def too_many(shape: Shape, family: str, count: int | None) -> TooLargeError:
    if count is None:
        number = "too many"
    elif count < 1e15:
        number = f"{count:,}"
    else:
        number = "over 10^15"
    return TooLargeError(
        f"the family {family!r} has {number} members on a {' x '.join(map(str, shape))} grid, and "
        f"the limit is {MOST_INTERVALS:,}. Pass a coarser grid, or use relative_betti with "
        "family='hooks'."
    )


def members(shape: Shape, family: str, support: Masks | None = None) -> Masks:
    """A row per member and a column per grid point; for "intervals", those inside ``support``."""
    count = known_count(shape, family) if support is None else None
    if prod(shape) > MOST_POINTS or (count or 0) > MOST_INTERVALS:
        raise too_many(shape, family, count)
    points = grid_points(shape)
    if family in ("hooks", "rectangles"):
        low, high = (end[:, np.newaxis] for end in comparable_pairs(shape))
        above: Masks = np.asarray((points >= low).all(axis=2))
        if family == "rectangles":
            return above & (points <= high).all(axis=2)
        return above & (~(points >= high).all(axis=2) | (low == high).all(axis=2))
    found = _by_adding_points(
        points, shape, family, np.ones(len(points), bool) if support is None else support
    )
    if len(found) > MOST_INTERVALS:
        raise too_many(shape, family, None)
    packed = b"".join(mask.to_bytes(len(points) // 8 + 1, "little") for mask in found)
    bits = np.unpackbits(np.frombuffer(packed, np.uint8), bitorder="little")
    return bits.reshape(len(found), len(points) // 8 * 8 + 8)[:, : len(points)].astype(bool)


def _bits(mask: Masks) -> int:
    return int.from_bytes(np.packbits(mask, bitorder="little").tobytes(), "little")


def _by_adding_points(points: Integers, shape: Shape, family: str, support: Masks) -> list[int]:
    """The members as bit sets, stopping just past the limit.

    Every member of these three families is a single point, or a member and one neighbour.
    """
    if support.sum() > MOST_INTERVALS:
        return [0] * (MOST_INTERVALS + 1)

    @cache
    def around(i: int) -> tuple[int, int, int]:
        """The points above, the points below, and the neighbours of a point."""
        offset = points - points[i]
        near = support & (abs(offset).sum(axis=1) == 1)
        return _bits((offset >= 0).all(axis=1)), _bits((offset <= 0).all(axis=1)), _bits(near)

    tests: dict[str, Callable[[int, int, int], bool]] = {
        "intervals": lambda mask, up, down: up & down == mask,
        "upsets": lambda mask, up, _: up == mask,
        "single_source": lambda mask, up, down: (
            up & down == mask and up == around((mask & -mask).bit_length() - 1)[0]
        ),
    }
    seeds = [prod(shape) - 1] if family == "upsets" else support.nonzero()[0].tolist()
    found = {1 << i: around(i) for i in seeds}
    queue = list(found)
    for mask in steps(queue, "listing intervals"):
        if len(queue) > MOST_INTERVALS:
            break
        up, down, near = found[mask]
        rest = near & ~mask
        while rest:
            i = rest.bit_length() - 1
            rest ^= 1 << i
            larger = mask | 1 << i
            above, below, beside = around(i)
            if larger not in found and tests[family](larger, up | above, down | below):
                found[larger] = up | above, down | below, near | beside
                queue.append(larger)
    return queue
