"""Dimensions over the plane of grades.

``limits`` is ``((left, right), (bottom, top))``; by default a few births far beyond the rest are
left out of the picture. ``resolution`` is the number of pixels along a side.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from numpy.typing import ArrayLike

from ..applications.decomposition import Decomposition, decompose
from ..applications.prunings import prune
from ..modules import Module, Morphism, as_module, inside
from ..modules.arguments import as_count
from ..modules.module import counted
from ..runtime import Floats, Integers
from .canvas import Window, axes, frame, panels, window


def hilbert(
    X: Module,
    *,
    ax: Axes | None = None,
    limits: ArrayLike | None = None,
    resolution: int = 300,
    corners: bool = True,
) -> Axes:
    """The dimension at each grade, with generators and relations marked if ``corners``."""
    module = as_module(X)
    shown, ax = window(inside.presentation(module), limits=limits), axes(ax)
    _shade(ax, module.dim_at, shown, resolution, "dimension")
    if corners:
        size = float(np.clip(600 / (module.num_generators + 1), 0.6, 30))
        for grades, marker, colour, label in (
            (module.generators, "o", "black", "generators"),
            (module.relations, "s", "tab:red", "relations"),
        ):
            x, y = np.maximum(grades, shown[0]).T
            ax.scatter(
                x,
                y,
                size,
                colour,
                marker=marker,
                linewidths=0,
                alpha=min(0.3 + size / 6, 1),
                label=label,
            )
        ax.legend(loc="upper right", markerscale=(30 / size) ** 0.5, fontsize="small")
    return ax


def morphism_rank(
    f: Morphism, *, ax: Axes | None = None, limits: ArrayLike | None = None, resolution: int = 300
) -> Axes:
    """The rank of a morphism at each grade."""
    if not isinstance(f, Morphism):
        raise ValueError(f"f must be a Morphism, such as hom(X, Y)[0]; got {type(f).__name__}")
    shown, ax = (
        window(inside.presentation(f.source), inside.presentation(f.target), limits=limits),
        axes(ax),
    )
    cokernel = f.cokernel().target
    _shade(ax, lambda at: f.target.dim_at(at) - cokernel.dim_at(at), shown, resolution, "rank")
    return ax


def summands(
    X: Module | Decomposition,
    count: int = 4,
    *,
    ax: Axes | None = None,
    limits: ArrayLike | None = None,
    resolution: int = 200,
) -> Axes:
    """The Hilbert functions of the ``count`` summands with most generators, side by side.

    Each has its own window, unless ``limits`` gives one for all.
    """
    module = X.module if isinstance(X, Decomposition) else as_module(X)
    shown = window(inside.presentation(module), limits=limits)
    largest = (X if isinstance(X, Decomposition) else decompose(module))[
        : as_count(count, "count", 1)
    ]
    titles = [
        f"summand {i}: {counted(summand.num_generators, 'generator')}"
        for i, summand in enumerate(largest)
    ]
    windows = [window(inside.presentation(summand), limits=limits) for summand in largest]
    for low, high in windows if limits is None else ():
        high[:] = np.where(low < shown[1], np.minimum(high, shown[1]), high)
    return _side_by_side(
        ax, largest or [module], titles or ["zero"], windows or [shown], resolution
    )


def pruning(
    X: Module,
    eps: ArrayLike,
    *,
    ax: Axes | None = None,
    limits: ArrayLike | None = None,
    resolution: int = 300,
) -> Axes:
    """The Hilbert function of a module beside that of its pruning."""
    module = as_module(X)
    shown, pruned = window(inside.presentation(module), limits=limits), prune(module, eps)
    amount = ", ".join(f"{e:.3g}" for e in np.ravel(eps))
    titles = [
        f"X: {counted(module.num_generators, 'generator')}",
        f"pruned by {amount}: {counted(pruned.num_generators, 'generator')}",
    ]
    return _side_by_side(ax, [module, pruned], titles, [shown] * 2, resolution)


def _side_by_side(
    ax: Axes | None,
    modules: list[Module],
    titles: list[str],
    windows: list[Window],
    resolution: int,
) -> Axes:
    ax = axes(ax, (min(4.6 * len(modules), 13), 3.6))
    for i, (panel, module) in enumerate(zip(panels(ax, len(modules)), modules, strict=True)):
        _shade(panel, module.dim_at, windows[i], resolution, "dimension" * (i + 1 == len(modules)))
        panel.set_title(titles[i], fontsize="medium")
        panel.locator_params(axis="x", nbins=3)
        if i:
            panel.set_ylabel("")
    return ax


def _shade(
    ax: Axes, values_at: Callable[[Floats], Integers], shown: Window, resolution: int, label: str
) -> None:
    """Zero is white. Classes double in width, so that one long-lived layer shows beside noise."""
    side = as_count(resolution, "resolution", 1)
    xs, ys = (
        low + (np.arange(side) + 0.5) * (high - low) / side
        for low, high in zip(*shown, strict=True)
    )
    values = values_at(np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)).reshape(side, side)
    top = max(int(values.max()), 1)
    starts = [n for n in (1, 2, 3, 4, *(2**k for k in range(3, 40))) if n <= top]
    colours = colormaps["YlGnBu"](np.linspace(0.25, 0.95, max(len(starts), 3)))[: len(starts)]
    bounds: Any = np.array([*starts, top + 1]) - 0.5
    image = ax.imshow(
        np.ma.masked_equal(values, 0),
        ListedColormap(colours),
        BoundaryNorm(bounds, len(starts)),
        origin="lower",
        aspect="auto",
        interpolation="nearest",
        extent=(shown[0][0], shown[1][0], shown[0][1], shown[1][1]),
    )
    bar = ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.04, 1)), label=label)
    ends = [n - 1 for n in starts[1:]] + [top]
    names = [str(a) if a == b else f"{a}-{b}" for a, b in zip(starts, ends, strict=True)]
    bar.set_ticks((bounds[1:] + bounds[:-1]) / 2, labels=names, fontsize="small")
    bar.minorticks_off()
    frame(ax, shown)
