"""Dimensions over the plane of grades."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..applications.decomposition import Decomposition, decompose
from ..applications.prunings import prune
from ..graded import GradedMatrix
from ..modules import Module, Morphism, as_module, direction_or_ranges, internals
from ..modules.arguments import as_choice, as_count, brief
from ..modules.display import counted
from ..runtime import Floats, Integers
from .canvas import Window, direction_text, given_or_new_axes, panels, window_of
from .shading import shade


def hilbert(
    X: Module,
    *,
    ax: Axes | None = None,
    limits: ArrayLike | None = None,
    resolution: int = 300,
    corners: bool = True,
) -> Axes:
    """The Hilbert function of a module with two parameters: its dimension at each grade.

    Parameters
    ----------
    X : Module
    ax : Axes, optional
        Where to draw; by default on a new figure.
    limits : ((left, right), (bottom, top)), optional
        The grades to show. By default a few births far beyond the rest are left out.
    resolution : int
        The number of pixels along a side.
    corners : bool
        Whether to mark the generators and relations.

    Returns
    -------
    Axes

    Examples
    --------
    >>> box = mh.Module([[0, 0]], [[4, 0], [0, 2]], [[1, 1]])
    >>> mh.plot.hilbert(box.with_parameter_names(["radius", "height"])).get_ylabel()
    'height'
    """
    module = as_module(X)
    window = window_of(module, limits=limits)
    ax = given_or_new_axes(ax)
    shade([ax], [module.dim_at], window, resolution, "dimension")
    if corners:
        _mark_corners(ax, module, window)
    return ax


def _mark_corners(ax: Axes, module: Module, window: Window) -> None:
    size = float(np.clip(600 / (module.num_generators + 1), 0.6, 30))
    alpha = min(0.3 + size / 6, 1)

    def mark(grades: Floats, marker: str, colour: str, label: str) -> None:
        x, y = np.maximum(grades, window.low).T
        ax.scatter(x, y, size, colour, marker=marker, linewidths=0, alpha=alpha, label=label)

    mark(module.generators, "o", "black", "generators")
    mark(module.relations, "s", "tab:red", "relations")
    ax.legend(loc="upper right", markerscale=(30 / size) ** 0.5, fontsize="small")


def morphism_rank(
    f: Morphism, *, ax: Axes | None = None, limits: ArrayLike | None = None, resolution: int = 300
) -> Axes:
    """The rank of a morphism at each grade.

    Parameters
    ----------
    f : Morphism
    ax, limits, resolution
        As in :func:`hilbert`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> box = mh.Module([[0, 0]], [[4, 0], [0, 2]], [[1, 1]])
    >>> ax = mh.plot.morphism_rank(mh.hom(box, box.shift(1))[0])
    """
    if not isinstance(f, Morphism):
        raise ValueError(f"f must be a Morphism, such as hom(X, Y)[0]; got {type(f).__name__}")
    window = window_of(f.source, f.target, limits=limits)
    ax = given_or_new_axes(ax)
    cokernel = f.cokernel().target

    def rank_at(grades: Floats) -> Integers:
        return np.asarray(f.target.dim_at(grades) - cokernel.dim_at(grades))

    shade([ax], [rank_at], window, resolution, "rank")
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
        How many summands to show.
    by : "lifetime", "size", or a list of numbers of summands
        The ``count`` that live longest, or that have most generators, of those born in the window.
    direction : number or one per parameter, optional
        For lifetimes; by default :meth:`Module.axis_ranges`.
    ax, limits, resolution
        As in :func:`hilbert`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> box = mh.Module([[0, 0]], [[4, 0], [0, 2]], [[1, 1]])
    >>> mh.plot.summands(mh.direct_sum(box, box.shift(1))).get_title()
    'ranked by lifetime along axis_ranges() = (5, 3)'
    """
    module = X.module if isinstance(X, Decomposition) else as_module(X)
    window = window_of(module, limits=limits)
    parts = X if isinstance(X, Decomposition) else decompose(module)
    vector = direction_or_ranges(module, direction)
    lifetimes = parts.lifetimes(vector)
    lifetime_text = f"lifetime {direction_text(vector, direction is None)}"
    if not isinstance(by, str):
        chosen = _as_summand_numbers(by, len(parts))
        title = f"in the order given; {lifetime_text}"
    elif as_choice(by, "by", ("lifetime", "size")) == "size":
        chosen = _first_in_window(parts, range(len(parts)), count, window)
        title = f"ranked by number of generators; {lifetime_text}"
    else:
        longest_first = (-lifetimes).argsort(kind="stable").tolist()
        chosen = _first_in_window(parts, longest_first, count, window)
        title = f"ranked by {lifetime_text}"
    modules = [parts[i] for i in chosen]
    titles = [
        f"summand {i}: {counted(parts[i].num_generators, 'generator')}\nlifetime {lifetimes[i]:.3g}"
        for i in chosen
    ]
    if not chosen:
        modules = [internals.module(GradedMatrix.free(np.empty((0, 2)), module.p))]
        titles = ["zero"]
    ax = _side_by_side(ax, modules, titles, window, resolution)
    ax.set_title(title, fontsize="small", wrap=True)
    return ax


def _as_summand_numbers(by: Sequence[int], total: int) -> list[int]:
    if not np.iterable(by) or not all(i in range(-total, total) for i in by):
        raise ValueError(
            f"by must be 'lifetime', 'size' or a list of numbers below {total}; got {brief(by)}"
        )
    return [int(i) % total for i in by]


def _first_in_window(
    parts: Decomposition, order: Sequence[int], count: int, window: Window
) -> list[int]:
    visible = (i for i in order if (parts[i].generators < window.high).all(axis=1).any())
    return list(islice(visible, as_count(count, "count", 1)))


def pruning(
    X: Module,
    eps: ArrayLike,
    *,
    ax: Axes | None = None,
    limits: ArrayLike | None = None,
    resolution: int = 300,
) -> Axes:
    """The Hilbert function of a module beside that of its pruning, on one colour scale.

    Parameters
    ----------
    X : Module
    eps : number, or one per parameter
        As in :func:`multipers_hom.prune`.
    ax, limits, resolution
        As in :func:`hilbert`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> ax = mh.plot.pruning(mh.Module([[0, 0]], [[4, 0], [0, 2]], [[1, 1]]), 0.5)
    >>> ax.child_axes[1].get_title()
    'pruned by 0.5: 1 generator'
    """
    module = as_module(X)
    window = window_of(module, limits=limits)
    pruned = prune(module, eps)
    amount = ", ".join(f"{e:.3g}" for e in np.ravel(eps))
    titles = [
        f"X: {counted(module.num_generators, 'generator')}",
        f"pruned by {amount}: {counted(pruned.num_generators, 'generator')}",
    ]
    return _side_by_side(ax, [module, pruned], titles, window, resolution)


def _side_by_side(
    ax: Axes | None, modules: list[Module], titles: list[str], window: Window, resolution: int
) -> Axes:
    ax = given_or_new_axes(ax, (min(1.5 + 3.6 * len(modules), 13), 4.0))
    row = panels(ax, len(modules))
    shade(row, [module.dim_at for module in modules], window, resolution, "dimension")
    for panel, title in zip(row, titles, strict=True):
        panel.set_title(title, fontsize="medium")
        panel.locator_params(axis="x", nbins=4)
    for panel in row[1:]:
        panel.set(ylabel="", yticklabels=[])
    return ax
