"""The values on a graph's vertices: named, or given in order, or given by vertex."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..geometry.heat_kernel import heat_kernel_signature
from ..modules.arguments import as_numbers, brief, warn
from ..runtime import Floats
from .graph_inputs import NamedGraph, ascending
from .vertex_functions import function_names, given_values
from .vertex_names import Names, VertexNames, as_name_array

_AXIS_NAMES = {"degree": "degree", "hks": "heat kernel signature"}


class GraphFunction(NamedTuple):
    graph: NamedGraph  # with the vertices that only the function has
    values: Floats
    axes: tuple[str, ...]


def as_function_names(function: Any) -> list[str] | None:
    """None if it holds values."""
    names = list(function) if isinstance(function, (list, tuple)) else [function]
    return names if names and all(isinstance(name, str) for name in names) else None


def graph_function(graph: NamedGraph, function: Any, time: float) -> GraphFunction:
    if (names := as_function_names(function)) is not None:
        columns = [_named_values(graph, name, time) for name in names]
        axes = [axis for column in columns for axis in column.axes]
        return GraphFunction(graph, np.hstack([column.values for column in columns]), tuple(axes))
    if type(function).__module__.startswith("networkx"):  # a view of pairs, such as G.degree
        function = dict(function)
    if isinstance(function, Mapping):
        graph, values = _by_vertex(graph, as_name_array(function), list(function.values()))
    elif hasattr(function, "iloc") and not _is_in_order(graph, function):
        graph, values = _by_vertex(graph, as_name_array(function.index), function)
    else:
        graph, values = _in_order(graph, function)
    return GraphFunction(graph, values, function_names(function, values.shape[1]))


def _named_values(graph: NamedGraph, name: str, time: float) -> GraphFunction:
    """An attribute of that name comes first."""
    n = len(graph.names)
    attributes = graph.attributes or []
    has_it = np.array([name in own for own in attributes], bool)
    if has_it.any():
        if not has_it.all():
            vertex = graph.names.show(int(has_it.argmin()))
            raise ValueError(f"the vertex {vertex} has no attribute {name!r}")
        listed = as_numbers([own[name] for own in attributes], f"the attribute {name!r}")
        values = given_values(listed, n)
        numbered = tuple(f"{name} {i + 1}" for i in range(values.shape[1]))
        return GraphFunction(graph, values, numbered if len(numbered) != 1 else (name,))
    if name not in _AXIS_NAMES:
        raise ValueError(
            "function must be 'degree', 'hks', an attribute of a networkx graph's nodes, or "
            f"values; got {brief(name)}"
        )
    if name == "hks":
        column = heat_kernel_signature(graph.graph.edges, n, time)
    else:
        column = graph.graph.degrees(n).astype(np.float64)
    return GraphFunction(graph, column[:, np.newaxis], (_AXIS_NAMES[name],))


def _is_in_order(graph: NamedGraph, frame: Any) -> bool:
    """Whether the index of a pandas object is not about the vertices, but its length is right."""
    is_known = graph.names.numbers(as_name_array(frame.index)) >= 0
    return len(frame) == len(graph.names) and not is_known.any()


def _by_vertex(graph: NamedGraph, keys: Names, rows: Any) -> tuple[NamedGraph, Floats]:
    """An edge list gains the other keys as isolated vertices. Other graphs pass them over."""
    listed = VertexNames.of(keys)
    places = listed.numbers(graph.names.array)
    if (places < 0).any():
        vertex = graph.names.show(int(places.argmin()))
        raise ValueError(f"function has no value for the vertex {vertex}")
    if graph.first_uses is not None:
        graph = _on_more_vertices(graph, ascending(keys))
        places = listed.numbers(graph.names.array)
    return graph, given_values(rows, len(keys))[places]


def _in_order(graph: NamedGraph, function: Any) -> tuple[NamedGraph, Floats]:
    names = graph.names
    count = len(function) if hasattr(function, "__len__") else 0
    are_row_numbers = names.are_integers and ((names.array >= 0) & (names.array < count)).all()
    if graph.first_uses is not None and are_row_numbers:
        return _on_more_vertices(graph, VertexNames(np.arange(count))), given_values(
            function, count
        )
    values = given_values(function, len(names))
    if graph.first_uses is not None and not names.are_integers:
        if not np.array_equal(values, values[names.numbers(graph.first_uses)]):
            raise ValueError(
                "a list of edges gives its named vertices no order, so it is not clear whose "
                "value each row of function is; pass a dict, or the order as vertices="
            )
    elif are_row_numbers and not np.array_equal(values, values[names.array]):
        warn(
            "the rows of function go to the vertices in the graph's own order, "
            f"{brief(names.array[:7].tolist())}, and not by their numbers; pass a dict"
        )
    return graph, values


def _on_more_vertices(graph: NamedGraph, names: VertexNames) -> NamedGraph:
    edges = np.sort(names.numbers(graph.names.array)[graph.graph.edges])
    order = np.lexsort(edges.T[::-1])
    renumbered = graph.graph._replace(edges=edges[order], lengths=graph.graph.lengths[order])
    return NamedGraph(renumbered, names)
