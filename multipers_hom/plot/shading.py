"""Counts over a window of grades, on a colour scale that several panels can share."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap

from ..modules.arguments import as_count
from ..runtime import Floats, Integers
from .canvas import Window, show_window

CountAt = Callable[[Floats], Integers]  # a count for each of some grades


def shade(
    panels: Sequence[Axes],
    functions: Sequence[CountAt],
    window: Window,
    resolution: int,
    label: str,
) -> None:
    """Draw each function on its panel as a heat map, with one colour bar beside the last.

    Zero is white. Bins double in width, so that one long-lived layer shows beside noise.
    """
    side = as_count(resolution, "resolution", 1)
    centres = window.low + (np.arange(side)[:, np.newaxis] + 0.5) * window.width() / side
    pixels = np.stack(np.meshgrid(centres[:, 0], centres[:, 1]), axis=-1).reshape(-1, 2)
    counts = [function(pixels).reshape(side, side) for function in functions]
    greatest = max(int(np.max(counts)), 1)
    powers = [2**k for k in range(2, 40)]
    bin_starts = [start for start in [1, 2, 3, *powers] if start <= greatest]
    bin_edges = np.array([*bin_starts, greatest + 1]) - 0.5
    shades = np.linspace(0.25, 0.95, max(len(bin_starts), 3))[: len(bin_starts)]
    colours = ListedColormap(colormaps["YlGnBu"](shades))
    bins = BoundaryNorm(bin_edges, len(bin_starts))
    left, bottom = window.low
    right, top = window.high
    for ax, values in zip(panels, counts, strict=True):
        image = ax.imshow(
            np.ma.masked_equal(values, 0),
            cmap=colours,
            norm=bins,
            origin="lower",
            aspect="auto",
            interpolation="nearest",
            extent=(left, right, bottom, top),
        )
        show_window(ax, window)
    bar = ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.04, 1)), label=label)
    bin_ends = [start - 1 for start in bin_starts[1:]] + [greatest]
    names = [str(a) if a == b else f"{a}-{b}" for a, b in zip(bin_starts, bin_ends, strict=True)]
    bar.set_ticks(list((bin_edges[1:] + bin_edges[:-1]) / 2), labels=names, fontsize="small")
    bar.minorticks_off()
