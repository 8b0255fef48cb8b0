"""The forms in which a caller has a graph: a matrix, a list of edges, or a networkx graph."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from operator import length_hint
from typing import Any, NamedTuple

import numpy as np

from ..geometry.metrics import Graph
from ..modules.arguments import as_numbers, brief, warn
from ..runtime import Floats, require_memory
from .edges import GRAPH_REMEDY, Arcs, is_sparse, require_graph, simple_graph, stored_entries
from .vertex_names import Names, VertexNames, as_name_array

DEFAULT_WEIGHT = "weight"
END_COLUMNS = ("source", "target"), ("from", "to"), ("src", "dst"), ("fromnodeid", "tonodeid")
_BYTES_PER_LISTED_EDGE = 350  # as Python objects


class NamedGraph(NamedTuple):
    graph: Graph
    names: VertexNames
    attributes: Sequence[Mapping[Any, Any]] | None = None  # of each vertex
    # For an edge list without a list of vertices: those that it names, in the order of first use.
    first_uses: Names | None = None


class _EdgeList(NamedTuple):
    ends: Names  # tail, head, tail, head, ...
    weights: Any = None


def is_networkx(value: object) -> bool:
    return all(hasattr(value, name) for name in ("nodes", "edges", "is_directed"))


def as_graph(graph: Any, vertices: Any, weight: Hashable | None) -> NamedGraph:
    """The arguments are those of ``Filtration.from_graph``."""
    names = None if vertices is None else VertexNames.of(vertices)
    if is_networkx(graph):
        return _from_networkx(graph, names, weight)
    if is_sparse(graph):
        return _from_matrix(stored_entries(graph), graph.shape[0], names, weight)
    if _is_dense_matrix(graph):
        if names is None and hasattr(graph, "iloc"):
            names = VertexNames.of(graph.index)
        return _from_matrix(_dense_entries(graph), len(graph), names, weight)
    listed = _frame_edges(graph, weight) if hasattr(graph, "iloc") else _listed_edges(graph, weight)
    if names is not None:
        return _from_edges(listed, names)
    first_uses = _distinct(listed.ends)
    return _from_edges(listed, ascending(first_uses))._replace(first_uses=first_uses)


def ascending(names: Names) -> VertexNames:
    """Names that have no order stay as they come."""
    with suppress(TypeError):
        names = np.sort(names)
    return VertexNames(names)


def _distinct(ends: Names) -> Names:
    if ends.dtype != object:
        return ends[np.sort(np.unique(ends, return_index=True)[1])]
    names = as_name_array(dict.fromkeys(ends.tolist()))
    # NaN and pandas' NA are not equal to themselves.
    if any(name is None or str(name == name) != "True" for name in names.tolist()):
        raise ValueError("an edge has None or NaN for one of its vertices")
    return names


def _refuse_named_weight(weight: Hashable | None) -> None:
    if weight not in (None, DEFAULT_WEIGHT):
        raise ValueError(f"weight={weight!r} is no column or attribute of these edges")


def _from_matrix(
    arcs: Arcs, n: int, names: VertexNames | None, weight: Hashable | None
) -> NamedGraph:
    _refuse_named_weight(weight)
    if names is None:
        names = VertexNames(np.arange(n))
    if len(names) != n:
        raise ValueError(f"vertices must name the {n:,} rows of the matrix; got {len(names):,}")
    if weight is None:
        arcs = arcs._replace(weights=np.where(arcs.weights == np.inf, np.inf, 1.0))
    return NamedGraph(simple_graph(arcs, n, names.show), names)


def _is_dense_matrix(graph: Any) -> bool:
    """A square table of up to three columns is a list of edges, unless it could be both."""
    is_lists = isinstance(graph, list) and all(isinstance(row, list) for row in graph)
    if is_lists and any(len(row) != len(graph) for row in graph):
        return False
    shape: Any = (len(graph), len(graph)) if is_lists else getattr(graph, "shape", ())
    if len(shape) != 2 or shape[0] != shape[1] or shape[0] == 0:
        return False
    if hasattr(graph, "iloc"):
        if not graph.index.equals(graph.columns):
            return False
        if list(graph.columns) != list(range(shape[0])):
            return True
    if shape[0] not in (2, 3):
        return True
    table = np.asarray(graph, None if not is_lists else object)
    if not all(isinstance(entry, (int, float)) for entry in table.ravel().tolist()):
        return False
    table = table.astype(np.float64)
    has_loop = (table[:, 0] == table[:, 1]).any()
    if np.isin(table.diagonal(), (0, np.inf)).all() or (has_loop and (table == table.T).all()):
        raise ValueError(
            f"this {shape[0]} x {shape[0]} table may be an adjacency matrix or a list of edges; "
            "pass a matrix as scipy.sparse.csr_array(table), and edges as a list of tuples"
        )
    return False


def _dense_entries(matrix: Any) -> Arcs:
    n = len(matrix)
    require_memory(12 * n * n, f"a dense matrix of {n:,} vertices", GRAPH_REMEDY)
    table = as_numbers(matrix, "graph", masked=np.inf)
    np.fill_diagonal(table, np.nan)
    is_zero = table == 0
    is_infinite = table == np.inf
    if is_zero.any() and is_infinite.any():
        raise ValueError(
            "in a dense matrix either 0 or inf stands for no edge, and this one has both; "
            "pass a list of edges, in which a weight may be 0"
        )
    is_edge = ~(is_zero | is_infinite | np.isnan(table))
    require_graph(int(is_edge.sum()), n)
    tails, heads = np.nonzero(is_edge)
    return Arcs(tails, heads, table[is_edge], getattr(matrix, "dtype", None) == np.float32)


def _frame_edges(frame: Any, weight: Hashable | None) -> _EdgeList:
    if frame.ndim != 2 or frame.shape[1] < 2:
        raise _not_a_graph(frame)
    columns = list(frame.columns)
    weight_last = sorted(range(len(columns)), key=lambda i: columns[i] == weight)
    ends = end_columns(list(map(str, columns))) or weight_last[:2]
    others = [i for i in range(len(columns)) if i not in ends]
    names = _interleaved(*(frame.iloc[:, i].to_numpy() for i in ends))
    if weight is not None and weight in columns:
        return _EdgeList(names, frame[weight].to_numpy())
    _refuse_named_weight(weight)
    if weight is None or not others:
        return _EdgeList(names)
    if len(others) > 1 or frame.dtypes.iloc[others[0]].kind not in "iuf":
        raise ValueError(
            f"no column of {brief(columns)} is plainly that of the weights; "
            "name it with weight=, or pass weight=None"
        )
    return _EdgeList(names, frame.iloc[:, others[0]].to_numpy())


def end_columns(columns: list[str]) -> list[int] | None:
    """The places of the two columns whose names say that they hold the ends of edges."""
    folded = [name.casefold() for name in columns]
    pairs = [pair for pair in END_COLUMNS if set(pair) <= set(folded)]
    return [folded.index(name) for name in pairs[0]] if pairs else None


def _listed_edges(edges: Any, weight: Hashable | None) -> _EdgeList:
    if isinstance(edges, np.ndarray) and edges.ndim == 2:
        return _array_edges(np.asarray(edges), weight)
    if isinstance(edges, (str, bytes, dict)) or not np.iterable(edges):
        raise _not_a_graph(edges)
    rows = list(edges)
    require_memory(_BYTES_PER_LISTED_EDGE * len(rows), f"{len(rows):,} edges", GRAPH_REMEDY)
    for i, row in enumerate(rows):
        is_row = isinstance(row, (tuple, list)) or np.ndim(row) == 1
        if not is_row or len(row) not in (2, 3) or len(row) != len(rows[0]):
            raise ValueError(
                f"the edges must all be (u, v), or all be (u, v, weight); edge {i} is {brief(row)}"
            )
    ends = as_name_array([end for row in rows for end in row[:2]])
    thirds = [row[2] for row in rows if len(row) == 3]
    if thirds and all(isinstance(third, Mapping) for third in thirds):
        return _EdgeList(_whole(ends), _attribute_weights(thirds, weight))
    _refuse_named_weight(weight)
    return _EdgeList(_whole(ends), thirds if thirds and weight is not None else None)


def _array_edges(table: Names, weight: Hashable | None) -> _EdgeList:
    _refuse_named_weight(weight)
    if table.shape[1] not in (2, 3):
        problem = f"an array of edges must have shape (m, 2) or (m, 3); got {table.shape}"
        if len(table) in (2, 3):
            problem += "; if an edge is a column, transpose it"
        raise ValueError(problem)
    has_weights = table.shape[1] == 3 and weight is not None
    return _EdgeList(_interleaved(table[:, 0], table[:, 1]), table[:, 2] if has_weights else None)


def _not_a_graph(value: object) -> ValueError:
    return ValueError(
        "graph must be a SciPy sparse matrix, a list of edges or a networkx graph; "
        f"got {brief(value)}"
    )


def _interleaved(tails: Names, heads: Names) -> Names:
    require_graph(len(tails), 2 * len(tails))
    kind = tails.dtype if tails.dtype == heads.dtype else object
    ends = np.column_stack([tails.astype(kind), heads.astype(kind)]).ravel()
    return _whole(ends if ends.dtype.kind == "f" else as_name_array(ends))


def _whole(ends: Names) -> Names:
    """Beside weights, the numbers of vertices become floats. Other floats are no names."""
    if ends.dtype == object and all(isinstance(end, (int, float, np.number)) for end in ends):
        has_floats = any(isinstance(end, (float, np.floating)) for end in ends)
        ends = as_numbers(ends, "the list of the edges' ends") if has_floats else ends
    if ends.dtype.kind != "f":
        return ends
    is_whole = (ends == ends.round()) & (abs(ends) < 2.0 ** (np.finfo(ends.dtype).nmant + 1))
    if not is_whole.all():
        i = int(is_whole.argmin())
        raise ValueError(
            f"edge {i // 2} has {ends[i]} for a vertex, which is no exact whole number; "
            "for coordinates use from_points"
        )
    return ends.astype(np.int64)


def _attribute_weights(attributes: list[Mapping[Any, Any]], weight: Hashable | None) -> Any:
    missing = sum(weight not in own for own in attributes)
    if weight is None or missing == len(attributes):
        if attributes:
            _refuse_named_weight(weight)
        return None
    if missing:
        warn(
            f"{missing:,} of the {len(attributes):,} edges have no attribute {weight!r}, and get "
            "the weight 1; give it to all, or pass weight=None"
        )
    return [own.get(weight, 1) for own in attributes]


def _from_networkx(graph: Any, names: VertexNames | None, weight: Hashable | None) -> NamedGraph:
    nodes = dict(graph.nodes(data=True))
    edges = graph.edges(data=True)
    count = length_hint(edges)
    require_memory(_BYTES_PER_LISTED_EDGE * (count + len(nodes)), f"{count:,} edges", GRAPH_REMEDY)
    rows = list(edges)
    if names is None:
        names = VertexNames.of(nodes)
    ends = as_name_array([end for row in rows for end in row[:2]])
    listed = _EdgeList(ends, _attribute_weights([row[2] for row in rows], weight))
    found = _from_edges(listed, names, is_directed=graph.is_directed())
    return found._replace(attributes=[nodes.get(name, {}) for name in names.array.tolist()])


def _from_edges(listed: _EdgeList, names: VertexNames, *, is_directed: bool = True) -> NamedGraph:
    require_graph(len(listed.ends) // 2, len(names))
    numbers = names.numbers(listed.ends)
    if (numbers < 0).any():
        stray = VertexNames(listed.ends).show(int(numbers.argmin()))
        raise ValueError(f"an edge has the vertex {stray}, which vertices does not list")
    ends = numbers.reshape(-1, 2)
    tails, heads = (ends if is_directed else np.sort(ends)).T
    is_single = getattr(listed.weights, "dtype", None) == np.float32
    arcs = Arcs(tails, heads, _as_weights(listed.weights, len(ends)), is_single)
    return NamedGraph(simple_graph(arcs, len(names), names.show), names)


def _as_weights(given: Any, count: int) -> Floats:
    if given is None:
        return np.ones(count)
    if isinstance(given, np.ndarray) and given.dtype.kind == "U":  # NumPy's way with mixed rows
        given = given.astype(object)
    weights = as_numbers(given, "weight")
    if weights.ndim != 1:
        raise ValueError(f"each edge must have one number for its weight; got {brief(given[0])}")
    return weights
