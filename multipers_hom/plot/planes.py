"""Dimensions over the plane of grades.

``limits`` is ``((left, right), (bottom, top))``; by default a few births far beyond the rest are
left out of the picture. ``resolution`` is the number of pixels along a side.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..applications.decomposition import Decomposition, decompose
from ..applications.prunings import prune
from ..graded import GradedMatrix
from ..modules import Module, Morphism, as_module, internals
from ..modules.arguments import as_choice, as_count
from ..modules.display import counted
from .canvas import Window, along, axes, panels, window
from .shading import shade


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
    shown = window(module, limits=limits)
    ax = axes(ax)
    shade([ax], [module.dim_at], shown, resolution, "dimension")
    if corners:
        size = float(np.clip(600 / (module.num_generators + 1), 0.6, 30))
        for grades, marker, colour, label in (
            (module.generators, "o", "black", "generators"),
            (module.relations, "s", "tab:red", "relations"),
        ):
            x, y = np.maximum(grades, shown.low).T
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
    shown = window(f.source, f.target, limits=limits)
    ax = axes(ax)
    cokernel = f.cokernel().target
    shade([ax], [lambda at: f.target.dim_at(at) - cokernel.dim_at(at)], shown, resolution, "rank")
    return ax


def summands(
    X: Module | Decomposition,
    count: int = 4,
    *,
    by: str | Sequence[int] = "lifetime",
    direction: ArrayLike | None = None,
    ax: Axes | None = None,
    limits: ArrayLike | None = None,
    resolution: int = 200,
) -> Axes:
    """The Hilbert functions of some summands, side by side in one window and on one colour scale.

    Parameters
    ----------
    X : Module or Decomposition
    count : int
    by : "lifetime", "size", or a list of numbers of summands
        The ``count`` that live longest, or that have most generators, of those born in the window.
    direction : number or one per parameter, optional
        For lifetimes; by default :meth:`Module.axis_ranges`.
    """
    module = X.module if isinstance(X, Decomposition) else as_module(X)
    shown = window(module, limits=limits)
    parts = X if isinstance(X, Decomposition) else decompose(module)
    vector = module.axis_ranges() if direction is None else direction
    lifetimes = parts.lifetimes(vector)
    if isinstance(by, str):
        order = (
            np.arange(len(parts))
            if as_choice(by, "by", ("lifetime", "size")) == "size"
            else (-lifetimes).argsort(kind="stable")
        )
        visible = (
            i for i in order.tolist() if (parts[i].generators < shown.high).all(axis=1).any()
        )
        chosen = list(islice(visible, as_count(count, "count", 1)))
    else:
        chosen = [range(len(parts))[i] for i in by]
    titles = [
        f"summand {i}: {counted(parts[i].num_generators, 'generator')}\nlifetime {lifetimes[i]:.3g}"
        for i in chosen
    ]
    nothing = internals.module(GradedMatrix.free(np.empty((0, 2)), module.p))
    ax = _side_by_side(
        ax, [parts[i] for i in chosen] or [nothing], titles or ["zero"], shown, resolution
    )
    ax.set_title(f"lifetimes {along(vector, direction is None)}", fontsize="small")
    return ax


def pruning(
    X: Module,
    eps: ArrayLike,
    *,
    ax: Axes | None = None,
    limits: ArrayLike | None = None,
    resolution: int = 300,
) -> Axes:
    """The Hilbert function of a module beside that of its pruning, on one colour scale."""
    module = as_module(X)
    shown = window(module, limits=limits)
    pruned = prune(module, eps)
    amount = ", ".join(f"{e:.3g}" for e in np.ravel(eps))
    titles = [
        f"X: {counted(module.num_generators, 'generator')}",
        f"pruned by {amount}: {counted(pruned.num_generators, 'generator')}",
    ]
    return _side_by_side(ax, [module, pruned], titles, shown, resolution)


def _side_by_side(
    ax: Axes | None, modules: list[Module], titles: list[str], shown: Window, resolution: int
) -> Axes:
    ax = axes(ax, (min(1.5 + 3.6 * len(modules), 13), 4.0))
    row = panels(ax, len(modules))
    shade(row, [module.dim_at for module in modules], shown, resolution, "dimension")
    for panel, title in zip(row, titles, strict=True):
        panel.set_title(title, fontsize="medium")
        panel.locator_params(axis="x", nbins=4)
    for panel in row[1:]:
        panel.set(ylabel="", yticklabels=[])
    return ax
