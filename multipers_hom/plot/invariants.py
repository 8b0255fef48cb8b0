"""Shift profiles and signed intervals."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D

from ..applications import prunings
from ..graded import GradedMatrix
from ..modules import Interval, Module, as_module, internals
from ..modules.arguments import as_names
from ..runtime import Floats
from .canvas import Window, axes, frame, window

_COLOURS = "tab:blue", "tab:red"


def shift_profile(X: Module, epsilons: Any = None, *, ax: Axes | None = None) -> Axes:
    """The dimension of Hom(X, X[2 eps]) against eps; by default up to 10% of each axis's range."""
    module = as_module(X)
    relative = epsilons is None
    if relative:
        epsilons = prunings.default_shifts(internals.presentation(module))
    dims = prunings.shift_profile(module, epsilons)
    ax = axes(ax)
    sizes = np.linspace(0, 10, len(dims)) if relative else [np.max(eps) for eps in epsilons]
    ax.plot(sizes, dims, marker="o")
    if len(dims) and dims.max() > 100 * max(dims.min(), 1):
        ax.set_yscale("symlog", linthresh=1)
    else:
        ax.set_ylim(bottom=0)
    name = r"$\varepsilon$"
    ax.set_xlabel(f"{name}, in % of each axis's range" if relative else name)
    ax.set_ylabel(r"dim Hom$(X, X[2\varepsilon])$")
    return ax


def relative_betti(
    betti: Mapping[tuple[int, Interval], int],
    *,
    parameter_names: Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The result of :func:`multipers_hom.relative_betti`: even degrees blue, odd ones red.

    Hooks are bars from birth to death, and unbounded ones triangles. Other intervals are outlined,
    each moved a little so that shared edges can be told apart. Width shows multiplicity.
    Intervals have no names for their axes, so pass those of the module as ``parameter_names``.
    """
    if not isinstance(betti, Mapping):
        raise ValueError(f"betti must be what relative_betti returns; got {type(betti).__name__}")
    intervals = [interval for _, interval in betti]
    corners = [side for interval in intervals for side in internals.corners(interval)] or [
        np.empty((0, 2))
    ]
    grades = np.concatenate(corners)
    shown = window(internals.module(GradedMatrix.free(grades, 2)))
    shown = shown._replace(names=as_names(parameter_names or shown.names, 2))
    ax = axes(ax)
    colours = np.array([to_rgba(_COLOURS[i % 2]) for i, _ in betti]).reshape(-1, 4)
    widths = (2.0 if len(betti) < 50 else 0.6) * np.sqrt(list(betti.values()))
    if all(len(interval.births) == 1 >= len(interval.deaths) for interval in intervals):
        _bars(ax, intervals, colours, widths, shown)
    else:
        steps = np.linspace(-0.015, 0.015, len(betti))[:, np.newaxis] * shown.width()
        outlines = [_outline(J, shown) + step for J, step in zip(intervals, steps, strict=True)]
        faces = colours * [1, 1, 1, min(0.12, 2 / len(betti))]
        ax.add_collection(PolyCollection(outlines, facecolors=faces, edgecolors=colours, lw=widths))
    keys = [Line2D([], [], color=colour) for colour in _COLOURS]
    ax.legend(keys, ["even degree (+)", "odd degree (\u2212)"], loc="upper right", fontsize="small")
    frame(ax, shown)
    return ax


def _bars(ax: Axes, hooks: list[Interval], colours: Floats, widths: Floats, shown: Window) -> None:
    ends = np.array([[hook.births[0], [*hook.deaths, hook.births[0]][0]] for hook in hooks])
    ends = np.maximum(ends.reshape(-1, 2, 2), shown.low)
    free = (ends[:, 0] == ends[:, 1]).all(axis=1)
    ax.add_collection(LineCollection(list(ends), colors=colours, linewidths=widths, alpha=0.6))
    ax.scatter(ends[free, 0, 0], ends[free, 0, 1], s=25 * widths[free], c=colours[free], marker="^")


def _outline(interval: Interval, shown: Window) -> Floats:
    """Along the births from the top left, then back along the deaths."""
    low = shown.low
    right, top = shown.high + shown.width()
    births, deaths = (np.maximum(side, low) for side in internals.corners(interval))
    lower = np.column_stack([[*births[:, 0].repeat(2), right], [top, *births[:, 1].repeat(2)]])
    upper = np.column_stack([[*deaths[:, 0].repeat(2), right], [top, *deaths[:, 1].repeat(2)]])
    # A death on the lower staircase's outer edge ends it there.
    if len(deaths) and deaths[0, 0] == births[0, 0]:
        lower = lower[1:]
        upper = upper[1:]
    if len(deaths) and deaths[-1, 1] == births[-1, 1]:
        lower = lower[:-1]
        upper = upper[:-1]
    return np.concatenate([lower, upper[::-1]])
