"""Signed barcodes, drawn so that thousands of bars can be read."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from ..applications.ranks import SignedBarcode
from ..graded import GradedMatrix
from ..linalg import Columns
from ..modules import internals
from ..modules.arguments import as_count
from ..runtime import Floats, Integers
from .canvas import Window, given_or_new_axes, show_window, window_of

COLOURS = "tab:blue", "tab:red"
MOST_BARS = 40
_GREYS = LinearSegmentedColormap.from_list("dimension", ["0.93", "0.6"])
_PIXELS = 400
_FINEST = 1 / 2000  # of the window: the first size of the cells in which bars are pooled
_GROWTH = 1.05
_OFFSETS = np.sqrt([2, 3, 5, 7])  # their multiples move the cells' walls from round to round
_BEYOND = 2.0  # where a bar that never ends has its end, in units of the window


class _Shown(NamedTuple):
    """Bars in units of the window."""

    ends: Floats  # (n, 4): each birth, then its death
    weights: Integers


def signed_barcode(
    barcode: SignedBarcode,
    count: int | None = MOST_BARS,
    *,
    limits: ArrayLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Each bar as a line from a dot at its birth to its death: positive blue, negative red.

    Width shows multiplicity, and grey is the dimension of the module. A triangle is a bar that
    never ends. A line along one axis is a strip that goes on without end along the other.

    Most bars of a large barcode are short, or nearly cancel one another. So short ones are left out
    and close ones are added up, at a scale that grows until ``count`` lines are left. The title
    gives that scale.

    Parameters
    ----------
    barcode : SignedBarcode
        With two parameters.
    count : int or None
        The most lines to draw. None draws every bar.
    limits : ((left, right), (bottom, top)), optional
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> box = mh.Module([[0, 0]], [[4, 0], [0, 2]], [[1, 1]])
    >>> mh.plot.signed_barcode(mh.signed_barcode(box)).get_title()
    '3 hooks'
    """
    if not isinstance(barcode, SignedBarcode):
        raise ValueError(
            f"barcode must be what signed_barcode returns; got {type(barcode).__name__}"
        )
    count = None if count is None else as_count(count, "count", 1)
    no_entries = Columns.zeros(len(barcode), len(barcode), 2)
    grades = GradedMatrix(barcode.births, barcode.deaths, no_entries)
    window = window_of(internals.module(grades), limits=limits)
    window = window._replace(names=barcode.parameter_names or window.names)
    ax = given_or_new_axes(ax)
    draw_bars(ax, barcode, window, count)
    keys = [Line2D([], [], color=colour) for colour in COLOURS]
    ax.legend(keys, ["positive", "negative"], loc="upper right", fontsize="small")
    show_window(ax, window)
    return ax


def draw_bars(ax: Axes, barcode: SignedBarcode, window: Window, count: int | None) -> None:
    """The dimension, the bars and the title. A bar may stand in ``barcode`` several times."""
    _shade_dimension(ax, barcode, window)
    births = (barcode.births - window.low) / window.width()
    deaths = (barcode.deaths - window.low) / window.width()
    ends = np.hstack([births, deaths]).clip(0, 1)
    ends[:, 2:][barcode.deaths == np.inf] = _BEYOND
    is_inside = (births < 1).all(axis=1)
    shown = _Shown(ends[is_inside], barcode.multiplicities[is_inside])
    title = f"{len(barcode):,} {barcode.kind if len(barcode) != 1 else barcode.kind[:-1]}"
    if count is not None and len(shown.weights) > count:
        shown, scale = _thinned(shown, barcode.kind, count)
        title += f", pooled into {len(shown.weights)} at {100 * scale:.2g}% of the window"
    ax.set_title(title, fontsize="medium")

    is_free = (shown.ends[:, 2:] == _BEYOND).all(axis=1)
    # A rectangle without end along an axis is the hook whose death is level with its birth.
    ends = np.where(shown.ends == _BEYOND, shown.ends[:, [0, 1, 0, 1]], shown.ends)
    lines = window.low + ends.reshape(-1, 2, 2) * window.width()
    colours = np.where(shown.weights > 0, *COLOURS)
    widths = (1.2 if len(lines) <= 200 else 0.4) * np.minimum(abs(shown.weights) ** 0.25, 2.5)
    bounded = LineCollection(list(lines[~is_free]), linewidths=widths[~is_free], alpha=0.75)
    bounded.set_color(colours[~is_free].tolist())
    ax.add_collection(bounded)
    for chosen, marker, size in (~is_free, "o", 7), (is_free, "^", 35):
        x, y = lines[chosen, 0].T
        ax.scatter(x, y, s=size * widths[chosen], c=colours[chosen].tolist(), marker=marker)


def _thinned(shown: _Shown, kind: str, count: int) -> tuple[_Shown, float]:
    """At most ``count`` of the bars, with the weights of their neighbours; and the last scale."""
    longest_side = np.max if kind == "hooks" else np.min
    scale = _FINEST
    rounds = 0
    while len(shown.weights) > count:
        scale *= _GROWTH
        rounds += 1
        lengths = longest_side(shown.ends[:, 2:] - shown.ends[:, :2], axis=1)
        order = (-lengths).argsort(kind="stable")[: (lengths > scale).sum()]
        cells = (shown.ends[order] / scale + rounds * _OFFSETS % 1).astype(np.int64)
        pools = np.unique(cells @ (1 << 13 * np.arange(4)), return_inverse=True)[1]
        sums = np.bincount(pools, shown.weights[order]).astype(np.int64)[pools]
        # A pool is drawn as its longest bar with the sign of its sum.
        agreeing = np.flatnonzero(sums * shown.weights[order] > 0)
        first = agreeing[np.unique(pools[agreeing], return_index=True)[1]]
        shown = _Shown(shown.ends[order[first]], sums[first])
    return shown, scale


def _shade_dimension(ax: Axes, barcode: SignedBarcode, window: Window) -> None:
    """A bar is a signed sum of the quadrants at its corners."""
    births = barcode.births
    deaths = barcode.deaths
    corners = [(births, 1), (deaths, -1)]
    if barcode.kind == "rectangles":
        sides = [(np.where(is_late, deaths, births), -1) for is_late in np.eye(2, dtype=bool)]
        corners = [(births, 1), (deaths, 1), *sides]
    centres = np.linspace(window.low, window.high, 2 * _PIXELS + 1)[1::2].T
    steps = np.zeros((_PIXELS + 1, _PIXELS + 1), np.int64)
    for grades, sign in corners:
        columns, rows = map(np.searchsorted, centres, grades.T)
        np.add.at(steps, (rows, columns), sign * barcode.multiplicities)
    dimensions = steps.cumsum(axis=0).cumsum(axis=1)[:-1, :-1]
    ax.imshow(
        np.ma.masked_equal(dimensions, 0),
        cmap=_GREYS,
        norm=PowerNorm(0.4, 1, max(dimensions.max(), 8)),
        extent=(window.low[0], window.high[0], window.low[1], window.high[1]),
        origin="lower",
        aspect="auto",
        interpolation="nearest",
    )
