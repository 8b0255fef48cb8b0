"""Following the bars of each summand from row to row. One such track is one feature."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime import Floats, Integers, steps
from .barcodes import Barcode, coordinates
from .curves import Curve, SortedPresentation
from .rulers import Ruler


class RowBars(NamedTuple):
    """The bars of one row."""

    pivots: Integers  # the rows of the sorted presentation at which they are born
    births: Floats
    deaths: Floats
    tracks: Integers


class BestBars(NamedTuple):
    """The longest bar of each track."""

    curves: Integers
    pivots: Integers
    births: Floats
    deaths: Floats


def follow(
    presentation: SortedPresentation, summands: Integers, rows: list[Curve], ruler: Ruler
) -> list[RowBars]:
    """The bars of each row, with tracks numbered from 0. ``summands`` is that of each generator."""
    found: list[RowBars] = []
    below: Barcode | None = None
    count = 0
    for row in steps(rows, "rows"):
        barcode = presentation.barcode(row)
        pivots = barcode.bars()
        tracks = np.full(len(summands), -1)
        if below is not None:
            sources, targets = _links(below, barcode, summands, ruler)
            tracks[targets] = found[-1].tracks[found[-1].pivots.searchsorted(sources)]
        new = pivots[tracks[pivots] < 0]
        tracks[new] = count + np.arange(len(new))
        count += len(new)
        births = barcode.births[pivots]
        found.append(RowBars(pivots, births, barcode.deaths[pivots], tracks[pivots]))
        below = barcode
    return found


def _links(
    below: Barcode, above: Barcode, summands: Integers, ruler: Ruler
) -> tuple[Integers, Integers]:
    """Pair bars with bars that their cycles hold on the next row, the longest overlaps first."""
    bars = below.bars()
    images = coordinates(above.cycles, below.cycles.take(bars))
    sources = bars[images.entry_columns()]
    targets = images.rows.astype(np.int64)
    starts = below.births[sources]
    ends = above.deaths[targets]
    is_link = (starts < ends) & (summands[sources] == summands[targets])
    sources = sources[is_link]
    targets = targets[is_link]
    overlaps = ruler.lengths(starts[is_link], ends[is_link])
    order = np.lexsort((sources != targets, -overlaps))
    return _greedy_matching(sources[order], targets[order], len(summands))


def _greedy_matching(sources: Integers, targets: Integers, size: int) -> tuple[Integers, Integers]:
    """Take each pair in turn unless one of its ends is taken. A round takes all that are first."""
    is_taken = np.zeros(len(sources), bool)
    left = np.arange(len(sources))
    while len(left):
        is_first = np.ones(len(left), bool)
        for ends in sources, targets:
            firsts = np.full(size, len(sources))
            np.minimum.at(firsts, ends[left], left)
            is_first &= firsts[ends[left]] == left
        taken = left[is_first]
        is_taken[taken] = True
        for ends in sources, targets:
            left = left[~np.isin(ends[left], ends[taken], kind="table")]
    return sources[is_taken], targets[is_taken]


def count_tracks(bars: list[RowBars]) -> int:
    return max(int(row.tracks.max(initial=-1)) for row in bars) + 1


def track_scores(bars: list[RowBars], shares: Floats, ruler: Ruler) -> Floats:
    """The power mean over the rows of the length of each track's bar, which is 0 if it has none."""
    sums = np.zeros(count_tracks(bars))
    for row, share in zip(bars, shares, strict=True):
        sums[row.tracks] += share * ruler.lengths(row.births, row.deaths) ** ruler.power
    return sums ** (1 / ruler.power)


def best_bars(bars: list[RowBars], ruler: Ruler) -> BestBars:
    """Of equally long bars it is that of the highest row, which has most points."""
    count = count_tracks(bars)
    longest = np.zeros(count)
    best = BestBars(*np.zeros((2, count), np.int64), *np.zeros((2, count)))
    for i, row in enumerate(bars):
        lengths = ruler.lengths(row.births, row.deaths)
        is_best = lengths >= longest[row.tracks]
        tracks = row.tracks[is_best]
        longest[tracks] = lengths[is_best]
        best.curves[tracks] = i
        best.pivots[tracks] = row.pivots[is_best]
        best.births[tracks] = row.births[is_best]
        best.deaths[tracks] = row.deaths[is_best]
    return best
