"""Axes, and the window of grades that they show."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..graded.grids import trimmed_extent
from ..modules import Module, internals
from ..modules.arguments import as_numbers, brief
from ..runtime import Floats


class Window(NamedTuple):
    """A box of grades, and the names of its axes."""

    low: Floats
    high: Floats
    least: Floats  # the least grades, without a margin
    names: tuple[str, ...]

    def width(self) -> Floats:
        return self.high - self.low


def given_or_new_axes(
    ax: Axes | None, size: tuple[float, float] = (6.0, 4.5), *, in_space: bool = False
) -> Axes:
    """``ax``, or for None the axes of a new figure of this size in inches."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    figure = pyplot.figure(figsize=size, layout="constrained")
    return figure.add_subplot(projection="3d" if in_space else None)


def panels(ax: Axes, count: int) -> list[Axes]:
    """Axes side by side that fill ``ax``, with room for labels on the left and one colour bar."""
    ax.set_axis_off()
    step = 0.9 / count
    return [ax.inset_axes((0.04 + i * step, 0.05, 0.92 * step, 0.82)) for i in range(count)]


def window_of(*modules: Module, limits: ArrayLike | None = None, planar: bool = True) -> Window:
    """``limits``, or the bulk of the grades with room above and to the right for what lives on."""
    d = modules[0].num_parameters
    is_euclidean = internals.is_euclidean(modules[0])
    if (planar and d != 2) or not is_euclidean:
        kind = f"one with {d}" if is_euclidean else "a poset representation"
        raise ValueError(f"this picture is of modules with 2 parameters; got {kind}")
    named = (module.parameter_names for module in modules if module.parameter_names)
    names = next(named, ("parameter 1", "parameter 2"))
    if limits is not None:
        box = as_numbers(limits, "limits")
        if box.shape != (2, 2) or not np.isfinite(box).all() or (box[:, 0] >= box[:, 1]).any():
            raise ValueError(f"limits must be ((left, right), (bottom, top)); got {brief(limits)}")
        return Window(box[:, 0], box[:, 1], box[:, 0], names)
    low, high = trimmed_extent(*map(internals.presentation, modules))
    width = np.where(high > low, high - low, np.maximum(abs(high), 1.0))
    grade_count = sum(module.num_generators + len(module.relations) for module in modules)
    margin_above = 0.4 if grade_count < 30 else 0.12
    return Window(low - 0.04 * width, high + margin_above * width, low, names)


def show_window(ax: Axes, window: Window) -> None:
    left, bottom = window.low
    right, top = window.high
    ax.set(xlim=(left, right), ylim=(bottom, top), xlabel=window.names[0], ylabel=window.names[1])


def grade_text(grade: ArrayLike) -> str:
    """A grade for a label, to three digits."""
    return "(" + ", ".join(f"{x:.3g}" for x in np.ravel(grade)) + ")"


def direction_text(direction: ArrayLike, is_default: bool) -> str:
    """For a title that says by what its picture ranks."""
    if is_default:
        return f"along axis_ranges() = {grade_text(direction)}"
    return f"along {grade_text(direction)}"
