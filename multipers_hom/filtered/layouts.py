"""Places for the vertices of a graph, and its cycles on the rows of those places."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..modules.arguments import brief
from .complexes import Complex
from .homology import Cycle, Homology

Layout = ArrayLike | Mapping[Any, ArrayLike]  # a row per vertex, or as networkx lays out a graph


def layout_rows(layout: Layout, complex: Complex) -> Any:
    """A place for each vertex of the complex, by its number."""
    if not isinstance(layout, Mapping):
        return layout
    names = complex.names_of(np.arange(complex.num_points)).tolist()
    _require_places(names, layout)
    return [layout[name] for name in names]


def numbered(cycles: Sequence[Cycle], complex: Complex) -> list[Cycle]:
    """The cycles with the numbers of their vertices in place of their names."""
    return [cycle._replace(cells=complex.numbers_of(cycle.cells)) for cycle in cycles]


def on_rows(
    cycles: Sequence[Cycle], layout: Layout, homology: Homology | None
) -> tuple[list[Cycle], Any]:
    """The cycles on the numbers of rows, and those rows. Their homology may be unknown."""
    if homology is not None:
        return numbered(cycles, homology._complex), layout_rows(layout, homology._complex)
    if not isinstance(layout, Mapping):
        if any(cycle.cells.dtype.kind not in "iu" for cycle in cycles):
            raise ValueError("these cycles name their vertices; give data as a dict by those names")
        return list(cycles), layout
    rows = {name: row for row, name in enumerate(layout)}
    found = []
    for cycle in cycles:
        names = cycle.cells.ravel().tolist()
        _require_places(names, layout)
        cells = np.array([rows[name] for name in names], np.int64).reshape(cycle.cells.shape)
        found.append(cycle._replace(cells=cells))
    return found, list(layout.values())


def _require_places(names: list[Any], layout: Mapping[Any, ArrayLike]) -> None:
    absent = [name for name in names if name not in layout]
    if absent:
        raise ValueError(f"data has no place for the vertex {brief(absent[0])}")
