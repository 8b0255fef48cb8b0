"""Features one by one: as cycles on the data, and as bars along a line."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from numpy.typing import ArrayLike

from ..applications.decomposition import Decomposition, decompose
from ..applications.decomposition.longest_lived import longest_cycles
from ..filtered import Cycle, Homology
from ..modules import Module, Morphism, as_module
from ..modules.arguments import as_count, as_direction, as_grade, as_numbers, brief
from ..runtime import Floats
from .canvas import along, axes, rounded, window

_MOST_KEYS = 10


def cycles(
    chosen: Homology | Decomposition | Morphism | Cycle | Sequence[Cycle],
    data: ArrayLike,
    count: int = 3,
    *,
    image: bool | None = None,
    direction: ArrayLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Cycles, drawn on the points or the image that they came from.

    Parameters
    ----------
    chosen : Homology, its Decomposition, a Morphism into it, or cycles
        Of a module, the longest-lived cycle of each of the ``count`` longest-lived summands. Of a
        morphism, such as a kernel, an image or one of ``inclusions``, those of its source.
    data : (n, dimension) array, or an image
        All the points, also for cycles of a subset; the first two coordinates are drawn.
    count : int
    image : bool, optional
        Whether ``data`` is an image. By default if it has three axes, or more than three columns.
    direction : number or one per parameter, optional
        For lifetimes; by default :meth:`Module.axis_ranges`.
    """
    ax = axes(ax, (6.0, 5.6))
    labels: list[str | None]
    if isinstance(chosen, (Module, Decomposition, Morphism)):
        into = chosen if isinstance(chosen, Morphism) else None
        own = chosen.source if isinstance(chosen, Morphism) else chosen
        summands = own if isinstance(own, Decomposition) else decompose(own)
        whole = summands.module if into is None else into.target
        vector = whole.axis_ranges() if direction is None else direction
        features = longest_cycles(summands, as_count(count, "count", 1), vector, into)
        drawn = [feature.cycle for feature in features]
        names = ["" if into is not None else f"summand {f.summand}: " for f in features]
        unit = " of the ranges" * (direction is None)
        labels = [
            f"{a}lifetime {f.lifetime:.3g}{unit}" for a, f in zip(names, features, strict=True)
        ]
        ax.set_title(f"lifetimes {along(vector, direction is None)}", fontsize="small")
    else:
        drawn = [chosen] if isinstance(chosen, Cycle) else list(chosen)
        if not all(isinstance(cycle, Cycle) for cycle in drawn):
            raise ValueError(
                f"chosen must be a Homology or a list of its cycles; got {brief(chosen)}"
            )
        labels = [
            f"born at {rounded(c.grade)}" if len(drawn) <= _MOST_KEYS else None for c in drawn
        ]
    places = _background(ax, data, image)
    for i, (cycle, label) in enumerate(zip(drawn, labels, strict=True)):
        if cycle.cells.max(initial=0) >= len(places) or cycle.cells.min(initial=0) < 0:
            raise ValueError(
                f"a cycle has the point {cycle.cells.max()}, but data has {len(places):,}; "
                "pass all the points, or image=True"
            )
        _draw(ax, places[cycle.cells], f"C{(i + 1) % 10}", label)
    if any(labels):
        ax.legend(
            loc="upper left", bbox_to_anchor=(0, -0.06), ncols=2, fontsize="small", frameon=False
        )
    return ax


def _background(ax: Axes, data: ArrayLike, image: bool | None) -> Floats:
    """Draw the data, and give the place of each vertex in the picture."""
    array = as_numbers(data, "data", masked=np.inf)
    if array.ndim not in (2, 3):
        raise ValueError(f"data must be points or an image of one plane; got shape {array.shape}")
    if (array.ndim == 3 or array.shape[1] > 3) if image is None else image:
        grey = array if array.ndim == 2 else array.mean(axis=2)
        ax.imshow(np.ma.masked_invalid(grey), "gray", interpolation="nearest")
        return np.indices(grey.shape)[::-1].reshape(2, -1).T.astype(np.float64)
    places = np.column_stack([array, np.zeros(len(array))])[:, :2]
    size = float(np.clip(6000 / (len(places) + 1), 1, 20))
    ax.scatter(places[:, 0], places[:, 1], size, "0.6", linewidths=0)
    ax.set_aspect("equal", "datalim")
    return places


def _draw(ax: Axes, corners: Floats, colour: str, label: str | None) -> None:
    if corners.shape[1] == 1:
        ax.scatter(corners[:, 0, 0], corners[:, 0, 1], 60, colour, label=label, zorder=3)
    elif corners.shape[1] == 2:
        ax.add_collection(LineCollection(list(corners), colors=colour, linewidths=1.8, label=label))
    else:
        ax.add_collection(PolyCollection(list(corners), color=colour, alpha=0.25, label=label))


def barcode(
    X: Module,
    point: ArrayLike | None = None,
    direction: ArrayLike | None = None,
    *,
    count: int = 40,
    ax: Axes | None = None,
) -> Axes:
    """The ``count`` longest bars of :meth:`Module.barcode`; an arrow marks one that never ends.

    By default the line goes from the least grades, along :meth:`Module.axis_ranges`.
    """
    module = as_module(X)
    ax = axes(ax)
    d = module.num_parameters
    start = window(module, planar=False).least if point is None else as_grade(point, "point", d)
    vector = module.axis_ranges() if direction is None else as_direction(direction, d)
    every = module.barcode(start, vector)
    bars = every[
        np.sort((every[:, 0] - every[:, 1]).argsort(kind="stable")[: as_count(count, "count", 1)])
    ]
    finite = np.append(bars[np.isfinite(bars)], 0)
    margin = 0.08 * (np.ptp(finite) or 1)
    left = finite.min() - margin
    right = finite.max() + margin
    heights = np.arange(len(bars))
    endless = bars[:, 1] == np.inf
    ax.hlines(heights, *bars.clip(left, right).T, linewidth=2.5)
    ax.scatter(np.full(endless.sum(), right), heights[endless], marker=">", clip_on=False)
    names = f", in ({', '.join(module.parameter_names)})" if module.parameter_names else ""
    ax.set(
        xlim=(left, right), yticks=[], xlabel=f"t, at {rounded(start)} + t {rounded(vector)}{names}"
    )
    ax.set_title(
        f"the {len(bars)} longest of {len(every):,} bars" if len(bars) < len(every) else ""
    )
    return ax
