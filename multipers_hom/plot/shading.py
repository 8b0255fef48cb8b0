"""Counts over a window of grades, on a colour scale that several panels can share."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap

from ..modules.arguments import as_count
from ..runtime import Floats, Integers
from .canvas import Window, frame

Counter = Callable[[Floats], Integers]


def shade(
    panels: Sequence[Axes], counters: Sequence[Counter], shown: Window, resolution: int, label: str
) -> None:
    """Zero is white. Classes double in width, so that one long-lived layer shows beside noise."""
    side = as_count(resolution, "resolution", 1)
    xs, ys = (shown.low + (np.arange(side)[:, np.newaxis] + 0.5) * shown.width() / side).T
    pixels = np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)
    counts = [counter(pixels).reshape(side, side) for counter in counters]
    top = max(int(np.max(counts)), 1)
    starts = [n for n in (1, 2, 3, 4, *(2**k for k in range(3, 40))) if n <= top]
    colours = colormaps["YlGnBu"](np.linspace(0.25, 0.95, max(len(starts), 3)))[: len(starts)]
    bounds = np.array([*starts, top + 1]) - 0.5
    scale = ListedColormap(colours), BoundaryNorm(bounds, len(starts))
    left, bottom = shown.low
    right, upper = shown.high
    for ax, values in zip(panels, counts, strict=True):
        image = ax.imshow(
            np.ma.masked_equal(values, 0),
            *scale,
            origin="lower",
            aspect="auto",
            interpolation="nearest",
            extent=(left, right, bottom, upper),
        )
        frame(ax, shown)
    bar = ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.04, 1)), label=label)
    ends = [n - 1 for n in starts[1:]] + [top]
    names = [str(a) if a == b else f"{a}-{b}" for a, b in zip(starts, ends, strict=True)]
    bar.set_ticks(list((bounds[1:] + bounds[:-1]) / 2), labels=names, fontsize="small")
    bar.minorticks_off()
