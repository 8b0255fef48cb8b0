"""The barcode of a module along a line."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..modules import Module, as_module, direction_or_ranges
from ..modules.arguments import as_count, as_grade
from .canvas import given_or_new_axes, grade_text, window_of


def barcode(
    X: Module,
    point: ArrayLike | None = None,
    direction: ArrayLike | None = None,
    *,
    count: int = 40,
    ax: Axes | None = None,
) -> Axes:
    """The longest bars of :meth:`Module.barcode`. An arrow marks one that never ends.

    Parameters
    ----------
    X : Module
    point : grade, optional
        Where the line starts; by default at the least grades.
    direction : number or one per parameter, optional
        That of the line; by default :meth:`Module.axis_ranges`.
    count : int
        The most bars to draw.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> mh.plot.barcode(mh.Module([[0, 0]], [[4, 2]], [[1]])).get_xlabel()
    't, at (0, 0) + t (4, 2)'
    """
    module = as_module(X)
    if point is None:
        start = window_of(module, planar=False).least
    else:
        start = as_grade(point, "point", module.num_parameters)
    vector = direction_or_ranges(module, direction)
    all_bars = module.barcode(start, vector)
    longest_first = (all_bars[:, 0] - all_bars[:, 1]).argsort(kind="stable")
    bars = all_bars[np.sort(longest_first[: as_count(count, "count", 1)])]

    finite_ends = np.append(bars[np.isfinite(bars)], 0)
    margin = 0.08 * (np.ptp(finite_ends) or 1)
    left = finite_ends.min() - margin
    right = finite_ends.max() + margin
    heights = np.arange(len(bars))
    births, deaths = bars.clip(left, right).T
    is_endless = bars[:, 1] == np.inf

    ax = given_or_new_axes(ax)
    ax.hlines(heights, births, deaths, linewidth=2.5)
    ax.scatter(deaths[is_endless], heights[is_endless], marker=">", clip_on=False)
    label = f"t, at {grade_text(start)} + t {grade_text(vector)}"
    if module.parameter_names:
        label += f", in ({', '.join(module.parameter_names)})"
    ax.set(xlim=(left, right), yticks=[], xlabel=label)
    if len(bars) < len(all_bars):
        ax.set_title(f"the {len(bars)} longest of {len(all_bars):,} bars on this line")
    return ax
