"""The cycles that represent the classes of a homology module, on the data that it came from."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..applications.decomposition import Decomposition, decompose
from ..applications.decomposition.longest_lived import longest_cycles
from ..filtered import Cycle, Homology
from ..filtered.layouts import Layout, on_rows
from ..modules import Module, Morphism, direction_or_ranges
from ..modules.arguments import as_count, brief
from .canvas import direction_text, grade_text
from .on_data import MOST_LABELS, draw_cycles, draw_data


def cycles(
    chosen: Homology | Decomposition | Morphism | Cycle | Sequence[Cycle],
    data: Layout,
    count: int = 3,
    *,
    image: bool | None = None,
    coordinates: str | Sequence[int] | None = None,
    direction: ArrayLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Cycles, drawn on the points or the image that they came from.

    Parameters
    ----------
    chosen : Homology, its Decomposition, a Morphism into it, or cycles
        Of a module, the longest-lived cycle of each of the ``count`` longest-lived summands. Of a
        morphism, such as a kernel, an image or one of ``inclusions``, those of its source.
    data : (n, dimension) array, an image, a volume, or a dict
        All the points, also for cycles of a subset. A dict has a place for each vertex of a graph,
        by its name.
    count : int
        How many summands to show.
    image : bool, optional
        Whether ``data`` is an image. By default that is known from a module, and guessed for a
        list of cycles.
    coordinates : two or three numbers of columns, or "principal", optional
        The axes on which points are drawn; three are drawn in space. By default the first
        coordinates of points that have up to three, and otherwise the principal axes.
    direction : number or one per parameter, optional
        Along which lifetimes rank the summands; by default :meth:`Module.axis_ranges`.
    ax : Axes, optional
        On axes with ``projection="3d"`` the picture is in space.

    Returns
    -------
    Axes

    Examples
    --------
    >>> square = [[0, 0], [1, 0], [1, 1], [0, 1]]
    >>> ax = mh.plot.cycles(mh.Filtration.from_points(square).homology(1), square, direction=1)
    >>> print(ax.get_title())
    ranked by lifetime
    along (1, 1)
    """
    title = None
    homology = None
    if isinstance(chosen, (Module, Decomposition, Morphism)):
        found, labels, title = _longest_lived(chosen, as_count(count, "count", 1), direction)
        homology = cast(Homology, _module_of(chosen))
    else:
        found = _as_cycles(chosen)
        labelled = found if len(found) <= MOST_LABELS else []
        labels = [f"born at {grade_text(cycle.grade)}" for cycle in labelled]
    found, rows = on_rows(found, data, homology)
    drawn = draw_data(rows, found, homology=homology, image=image, coordinates=coordinates, ax=ax)
    draw_cycles(drawn, found, labels)
    axes: Axes = drawn.ax
    if title is not None:
        axes.set_title(title, fontsize="small")
    return axes


def _as_cycles(chosen: Any) -> list[Cycle]:
    found = list(chosen) if np.iterable(chosen) and not isinstance(chosen, Cycle) else [chosen]
    if not all(isinstance(cycle, Cycle) for cycle in found):
        raise ValueError(f"chosen must be a Homology or a list of its cycles; got {brief(chosen)}")
    return found


def _module_of(chosen: Module | Decomposition | Morphism) -> Module:
    """The module that the cycles are classes of."""
    if isinstance(chosen, Morphism):
        return chosen.target
    return chosen.module if isinstance(chosen, Decomposition) else chosen


def _longest_lived(
    chosen: Module | Decomposition | Morphism, count: int, direction: ArrayLike | None
) -> tuple[list[Cycle], list[str], str]:
    """The cycles of the longest-lived summands, their labels, and a title that names the rank."""
    vector = direction_or_ranges(_module_of(chosen), direction)
    if isinstance(chosen, Morphism):
        longest = longest_cycles(decompose(chosen.source), count, vector, chosen)
    else:
        summands = chosen if isinstance(chosen, Decomposition) else decompose(chosen)
        longest = longest_cycles(summands, count, vector)
    labels = []
    for summand, lifetime, _cycle in longest[:MOST_LABELS]:
        name = "" if isinstance(chosen, Morphism) else f"summand {summand}: "
        labels.append(f"{name}lifetime {lifetime:.3g}")
    title = f"ranked by lifetime\n{direction_text(vector, direction is None)}"
    return [found.cycle for found in longest], labels, title
