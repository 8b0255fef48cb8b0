"""Axes, and the window of grades that they show."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from ..graded import GradedMatrix
from ..graded.grids import extent
from ..runtime import Floats

Window = tuple[Floats, Floats]  # lower left and upper right


def axes(ax: Axes | None, size: tuple[float, float] = (6.0, 4.5)) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=size, layout="constrained")[1]


def panels(ax: Axes, count: int) -> list[Axes]:
    """Axes side by side that fill ``ax``, each with room for its labels and colour bar."""
    ax.set_axis_off()
    return [ax.inset_axes(((i + 0.1) / count, 0.05, 0.7 / count, 0.85)) for i in range(count)]


def window(*matrices: GradedMatrix) -> Window:
    """All finite grades, with more room above and to the right to show what lives on."""
    if (d := matrices[0].num_parameters) != 2 or matrices[0].sites is not None:
        kind = f"one with {d}" if matrices[0].sites is None else "a poset representation"
        raise ValueError(f"this picture is of modules with 2 parameters; got {kind}")
    low, high = extent(*matrices)
    width = np.where(high > low, high - low, np.maximum(abs(high), 1.0))
    return low - 0.04 * width, high + 0.12 * width


def frame(ax: Axes, shown: Window) -> None:
    (left, bottom), (right, top) = shown
    ax.set(xlim=(left, right), ylim=(bottom, top), xlabel="parameter 1", ylabel="parameter 2")
