"""Axes, and the window of grades that they show."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..graded import GradedMatrix
from ..graded.grids import bulk
from ..modules.arguments import as_numbers, brief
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
    return [ax.inset_axes(((i + 0.14) / count, 0.05, 0.66 / count, 0.85)) for i in range(count)]


def window(*matrices: GradedMatrix, limits: ArrayLike | None = None) -> Window:
    """``limits``, or the bulk of the grades with room above and to the right for what lives on."""
    if (d := matrices[0].num_parameters) != 2 or matrices[0].sites is not None:
        kind = f"one with {d}" if matrices[0].sites is None else "a poset representation"
        raise ValueError(f"this picture is of modules with 2 parameters; got {kind}")
    if limits is not None:
        box = as_numbers(limits, "limits")
        if box.shape != (2, 2) or not np.isfinite(box).all() or (box[:, 0] >= box[:, 1]).any():
            raise ValueError(f"limits must be ((left, right), (bottom, top)); got {brief(limits)}")
        return box[:, 0], box[:, 1]
    low, high = bulk(*matrices)
    width = np.where(high > low, high - low, np.maximum(abs(high), 1.0))
    few = sum(sum(matrix.entries.shape) for matrix in matrices) < 30
    return low - 0.04 * width, high + (0.4 if few else 0.12) * width


def frame(ax: Axes, shown: Window) -> None:
    (left, bottom), (right, top) = shown
    ax.set(xlim=(left, right), ylim=(bottom, top), xlabel="parameter 1", ylabel="parameter 2")
