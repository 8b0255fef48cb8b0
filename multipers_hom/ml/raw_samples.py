"""Telling apart the kinds of data that :class:`Presentations` takes, and the usual mix-ups."""

from __future__ import annotations

from collections.abc import Iterator
from numbers import Real
from typing import Any

import numpy as np

from ..adapters.slicers import is_multi_tree, is_slicer, presented_degree
from ..filtered import Filtration
from ..filtered.distance_matrices import as_distances
from ..filtered.edges import is_sparse
from ..filtered.graph_inputs import is_networkx
from ..modules import Module
from ..modules.arguments import warn
from .samples import is_nested


def is_gudhi(value: Any) -> bool:
    is_simplex_tree = hasattr(value, "get_skeleton") and not is_multi_tree(value)
    return is_simplex_tree or hasattr(value, "all_cells")


def is_one_array(value: Any) -> bool:
    """Whether a nested value is an array written as lists, and not a list of parts."""
    if any(isinstance(part, np.ndarray) and part.ndim > 1 for part in value):
        return False  # several clouds or images
    while isinstance(value, (list, tuple, np.ndarray)) and len(value):
        value = value[0]
    return isinstance(value, (Real, list, tuple, np.ndarray))


def array_shape(value: Any) -> tuple[int, ...] | None:
    """The shape of a rectangular array of numbers, in any container; None for all else."""
    if not is_nested(value):
        return () if isinstance(value, Real) else getattr(value, "shape", None)
    try:
        return np.shape(value) if is_one_array(value) else None
    except ValueError:  # a ragged list has its own error later
        return None


def table_shapes(samples: list[Any]) -> Iterator[tuple[int, ...]]:
    """The shapes of the samples, or of their first parts, that are arrays with two axes."""
    for sample in samples:
        while is_nested(sample) and len(sample) and not is_one_array(sample):
            sample = sample[0]
        shape = array_shape(sample)
        if shape is not None and len(shape) == 2 and not is_sparse(sample):
            yield shape


def _row_length(samples: list[Any]) -> int | None:
    """Their length if the samples are the rows of one table. Plain numbers are refused."""
    shape = array_shape(samples[0]) if samples else None
    if shape is None or len(shape) > 1 or any(array_shape(row) != shape for row in samples):
        return None
    if shape == ():
        raise _not_a_list(f"one list of {len(samples):,} numbers")
    return shape[0]


def _not_a_list(what: str) -> ValueError:
    return ValueError(f"X must be a list of samples, but it is {what}. Wrap one as [X]")


def check_clouds(samples: list[Any], *, are_distances: bool) -> None:
    """Refuse one cloud or one matrix. The rows of another table can be condensed distances."""
    length = _row_length(samples)
    if length and not are_distances:
        raise _not_a_list(f"one table of {len(samples):,} points")
    if length == len(samples) and _is_distance_matrix(samples):
        raise _not_a_list(f"one {length} x {length} matrix of distances")


def check_images(samples: list[Any], degree: int) -> None:
    """The rows of one grey image are valid signals, but those have no homology above degree 0."""
    if _row_length(samples) and degree > 0:
        warn(
            f"each of the {len(samples):,} rows of X is taken as a signal, which has no homology "
            f"in degree {degree}; if X is one image, wrap it as [X]"
        )


def check_series(samples: list[Any]) -> None:
    """Refuse one series. The rows of a table are series."""
    _row_length(samples)


def check_is_not_one_graph(X: Any) -> None:
    if is_networkx(X) or is_sparse(X):
        raise _not_a_list("one graph or sparse matrix")


def check_graphs(samples: list[Any]) -> None:
    """Refuse one list of edges."""
    first = samples[0] if samples else ()
    is_row = isinstance(first, (list, tuple, np.ndarray)) and len(first) in (2, 3)
    if is_row and all(isinstance(entry, (Real, str)) for entry in first):
        raise _not_a_list(f"one list of {len(samples):,} edges")


def is_graph_with_values(sample: Any) -> bool:
    """Whether it is a pair ``(graph, values)``, and neither two edges nor two graphs."""
    if not is_nested(sample) or len(sample) != 2:
        return False
    graph, values = sample
    if is_networkx(values) or is_sparse(values):
        return False
    if is_networkx(graph) or getattr(graph, "ndim", None) == 2:
        return True
    is_list = isinstance(graph, (list, tuple))
    # An edge is a tuple, whose ends may be tuples too; so a list of edges here is a list.
    has_rows = is_list and all(isinstance(row, (list, tuple, np.ndarray)) for row in graph)
    return has_rows and (isinstance(graph, list) or not isinstance(values, tuple))


def has_built_parts(sample: Any) -> bool:
    """Whether it is a list of graphs, filtrations or modules, and so no list of edges."""
    if not is_nested(sample) or len(sample) == 0 or is_graph_with_values(sample):
        return False
    first = sample[0]
    return isinstance(first, (Filtration, Module)) or is_networkx(first) or is_sparse(first)


def _is_distance_matrix(rows: list[Any]) -> bool:
    if len(rows) == 1:
        return False
    try:
        as_distances(rows)
    except ValueError:
        return not np.diagonal(rows).any()
    return True


def check_is_not_points_with_values(sample: Any) -> None:
    """``(complex, vertex_values)`` is for graphs and gudhi; after an array, values are a part."""
    if not is_nested(sample) or len(sample) != 2:
        return
    table, values = map(array_shape, sample)
    if table is None or len(table) != 2:
        return
    remedy = "use function=, a callable that gives the values for an array"
    if values == (table[0],):
        raise ValueError(
            f"it looks like {table[0]} points and their vertex values, but only a graph or a "
            f"gudhi complex takes values beside it; {remedy}"
        )
    if values == (table[0], 1) and table[1] > 1:
        warn(
            f"a sample's second part, of shape {values}, is taken as a cloud of its own and not as "
            f"vertex values; for those {remedy}"
        )


def has_one_slicer_per_degree(parts: tuple[Any, ...]) -> bool:
    if not all(map(is_slicer, parts)):
        return False
    degrees = [presented_degree(slicer) for slicer in parts if len(slicer)]
    return None not in degrees and len(set(degrees)) == len(degrees)


def slicer_of_degree(slicers: tuple[Any, ...], degree: int) -> Any:
    """Of multipers' presentations, one per degree, the right one. An empty one has no degree."""
    degrees = list(map(presented_degree, slicers))
    if degree in degrees:
        return slicers[degrees.index(degree)]
    if None in degrees:
        return slicers[degrees.index(None)]
    raise ValueError(
        f"it holds presentations in the degrees {degrees}, and none in degree {degree}"
    )
