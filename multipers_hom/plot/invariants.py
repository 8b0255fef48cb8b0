"""Shift profiles and signed intervals."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D

from ..applications import prunings
from ..applications.ranks import SignedBarcode
from ..graded import GradedMatrix
from ..modules import Interval, Module, as_module, internals
from ..modules.arguments import as_names
from ..runtime import Floats
from .canvas import Window, given_or_new_axes, show_window, window_of
from .signed_bars import COLOURS, MOST_BARS, draw_bars


def shift_profile(X: Module, epsilons: Any = None, *, ax: Axes | None = None) -> Axes:
    """The dimension of Hom(X, X[2 eps]) against eps.

    Parameters
    ----------
    X : Module
    epsilons : list, optional
        As in :func:`multipers_hom.shift_profile`. By default up to 10% of each axis's range.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> ax = mh.plot.shift_profile(mh.Module([[0]], [[3]], [[1]]), [0, 1, 2])
    >>> ax.lines[0].get_ydata()
    array([1, 1, 0])
    """
    module = as_module(X)
    is_default = epsilons is None
    if is_default:
        epsilons = prunings.default_shifts(internals.presentation(module))
    dims = prunings.shift_profile(module, epsilons)
    ax = given_or_new_axes(ax)
    sizes = np.linspace(0, 10, len(dims)) if is_default else [np.max(eps) for eps in epsilons]
    ax.plot(sizes, dims, marker="o")
    if len(dims) and dims.max() > 100 * max(dims.min(), 1):
        ax.set_yscale("symlog", linthresh=1)
    else:
        ax.set_ylim(bottom=0)
    name = r"$\varepsilon$"
    ax.set_xlabel(f"{name}, in % of each axis's range" if is_default else name)
    ax.set_ylabel(r"dim Hom$(X, X[2\varepsilon])$")
    return ax


def relative_betti(
    betti: Mapping[tuple[int, Interval], int],
    *,
    parameter_names: Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The result of :func:`multipers_hom.relative_betti`: even degrees blue, odd ones red.

    Hooks are drawn as :func:`signed_barcode` draws them. Other intervals are outlined, each moved a
    little so that shared edges can be told apart. Width shows multiplicity.

    Parameters
    ----------
    betti : dict
        From a degree and an interval to a multiplicity.
    parameter_names : two strings, optional
        Intervals have no names for their axes, so pass those of the module.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> box = mh.Module([[0, 0]], [[4, 0], [0, 2]], [[1, 1]])
    >>> ax = mh.plot.relative_betti(mh.relative_betti(box))
    """
    if not isinstance(betti, Mapping):
        raise ValueError(f"betti must be what relative_betti returns; got {type(betti).__name__}")
    intervals = [interval for _, interval in betti]
    corners = [side for interval in intervals for side in internals.corners(interval)]
    grades = np.concatenate(corners) if corners else np.empty((0, 2))
    window = window_of(internals.module(GradedMatrix.free(grades, 2)))
    window = window._replace(names=as_names(parameter_names or window.names, 2))
    ax = given_or_new_axes(ax)
    if all(map(_is_hook, intervals)):
        draw_bars(ax, _as_bars(betti), window, MOST_BARS)
    else:
        colours = np.array([to_rgba(COLOURS[i % 2]) for i, _ in betti])
        widths = (2.0 if len(betti) < 50 else 0.6) * np.sqrt(list(betti.values()))
        nudges = np.linspace(-0.015, 0.015, len(betti))[:, np.newaxis] * window.width()
        outlines = [_outline(J, window) + nudge for J, nudge in zip(intervals, nudges, strict=True)]
        faces = colours * [1, 1, 1, min(0.12, 2 / len(betti))]
        ax.add_collection(PolyCollection(outlines, facecolors=faces, edgecolors=colours, lw=widths))
    keys = [Line2D([], [], color=colour) for colour in COLOURS]
    ax.legend(keys, ["even degree (+)", "odd degree (\u2212)"], loc="upper right", fontsize="small")
    show_window(ax, window)
    return ax


def _is_hook(interval: Interval) -> bool:
    return len(interval.births) == 1 and len(interval.deaths) <= 1


def _as_bars(betti: Mapping[tuple[int, Interval], int]) -> SignedBarcode:
    """Each hook with the sign of its degree. One that has several degrees stands several times."""
    births = [J.births[0] for _, J in betti]
    deaths = [J.deaths[0] if len(J.deaths) else [np.inf, np.inf] for _, J in betti]
    signed = np.array([(-1) ** degree * count for (degree, _), count in betti.items()], np.int64)
    return SignedBarcode("hooks", np.reshape(births, (-1, 2)), np.reshape(deaths, (-1, 2)), signed)


def _outline(interval: Interval, window: Window) -> Floats:
    """Along the births from the top left, then back along the deaths."""
    low = window.low
    right, top = window.high + window.width()
    births, deaths = (np.maximum(side, low) for side in internals.corners(interval))
    lower = np.column_stack([[*births[:, 0].repeat(2), right], [top, *births[:, 1].repeat(2)]])
    upper = np.column_stack([[*deaths[:, 0].repeat(2), right], [top, *deaths[:, 1].repeat(2)]])
    # A death level with the first or the last birth closes the outline there.
    if len(deaths) and deaths[0, 0] == births[0, 0]:
        lower = lower[1:]
        upper = upper[1:]
    if len(deaths) and deaths[-1, 1] == births[-1, 1]:
        lower = lower[:-1]
        upper = upper[:-1]
    return np.concatenate([lower, upper[::-1]])
