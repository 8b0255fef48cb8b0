"""RIVET's points and distances, as Rips complexes: by function or degree, and then by scale."""

from __future__ import annotations

from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from multipers_hom.filtered import DegreeRips, Rips
from multipers_hom.filtered.complexes import NamedComplex
from multipers_hom.filtered.distance_matrices import as_distances
from multipers_hom.filtered.edges import is_sparse, sparse_distances
from multipers_hom.filtered.points import as_degrees
from multipers_hom.filtered.spaces import as_cloud
from multipers_hom.geometry.clouds import Euclidean
from multipers_hom.geometry.metrics import Distances, Graph
from multipers_hom.modules.arguments import warn
from multipers_hom.modules.display import counted
from multipers_hom.runtime import Floats

from .distance_layouts import breaks_triangle_inequality, require_room_for_matrix
from .distances import DistanceMatrix, MatrixOptions, distances_from_text
from .points import describe_points
from .rivet_headers import RivetHeader, parse_max_distance
from .text import Cursor, FileFormatError, NumberRow

_RIVET_DIGITS = 7  # that RIVET keeps of a distance between two points


class MetricSpace(NamedTuple):
    """The body of a file of points or of distances."""

    distances: Distances
    function: Floats | None  # a value for each point
    description: str  # of what was read, for the user

    def points(self) -> Floats | None:
        return self.distances.table if isinstance(self.distances, Euclidean) else None


def read_metric_space(
    cursor: Cursor, header: RivetHeader, layout: str | None, *, is_type_certain: bool
) -> MetricSpace:
    """From a cursor after the header. An old header ends only here, so ``header`` is completed."""
    if header.is_old and header.datatype == "points":
        return _read_old_points(cursor, header)
    if header.is_old:
        return _read_old_metric(cursor, header)
    first = None
    if header.datatype.endswith("_fn") and (content := cursor.next()) is not None:
        first = NumberRow(cursor.line, cursor.numbers(content))
    function = None if first is None else np.array(first.values)
    if header.datatype.startswith("points"):
        space = _of_points(_read_rectangle(cursor), function, cursor)
    elif not cursor.peek():
        size = 1 if function is not None and len(function) == 1 else 0
        space = MetricSpace(Distances(np.zeros((size, size))), function, counted(size, "point"))
    else:
        found = _read_matrix(cursor, layout, function)
        if function is None and not is_type_certain:
            _warn_of_function_row(found, cursor, header)
        matrix = found.matrix
        distances = sparse_distances(matrix) if is_sparse(matrix) else Distances(matrix)
        space = MetricSpace(distances, function, found.description)
    if first is not None and len(first.values) != len(space.distances):
        cursor.fail(
            f"there are {len(first.values):,} function values for {len(space.distances):,} points",
            first.line,
        )
    return space


def _read_matrix(cursor: Cursor, layout: str | None, function: Floats | None) -> DistanceMatrix:
    """All lines that are left. RIVET knows no labels, so a row of numbers is never skipped."""
    size = None if function is None else len(function)
    options = MatrixOptions(layout, labels=False, size=size)
    try:
        return distances_from_text(cursor.rest(), cursor.path, options, cursor.line + 1)
    except FileFormatError:
        if function is None:
            _refuse_function_row(cursor.copy(), options)
        raise


def _refuse_function_row(cursor: Cursor, options: MatrixOptions) -> None:
    """Name the cause, if the lines are a matrix but for a first one with a value per point."""
    try:
        count = len(cursor.numbers(cursor.next() or ""))
        options = options._replace(size=count)
        size = distances_from_text(cursor.rest(), cursor.path, options).matrix.shape[0]
    except FileFormatError:
        return
    if size == count:
        cursor.fail("this row seems to be a function, not distances; use --datatype metric_fn")


def _warn_of_function_row(found: DistanceMatrix, cursor: Cursor, header: RivetHeader) -> None:
    """A function on n points above their upper triangle is the upper triangle of n + 1 points."""
    matrix = found.matrix
    if found.layout != "upper" or len(matrix) < 4:
        return
    ahead = cursor.copy()
    line_numbers = [ahead.line for _ in iter(ahead.next, None)]
    first_step, *other_steps = [later - earlier for earlier, later in pairwise(line_numbers)] or [0]
    if not other_steps:
        return
    others = matrix[1:, 1:]
    label = header.labels[0] or "degree"
    if first_step > max(other_steps):
        sign = "it stands apart from the others"
    elif breaks_triangle_inequality(matrix, 0) and not breaks_triangle_inequality(others, 0):
        sign = "it breaks the triangle inequality"
    elif "degree" not in label.lower():
        sign = f"the first axis is named {label!r}"
    else:
        return
    warn(
        f"{cursor.path}, line {line_numbers[0]}: this row is read as the distances of one of "
        f"{len(matrix):,} points, but may be a function, as {sign}; "
        "say which with datatype='metric_fn' or datatype='metric'"
    )


def _read_old_points(cursor: Cursor, header: RivetHeader) -> MetricSpace:
    (dimension,) = cursor.integers("the dimension of the points", 1)
    header.max_distance = parse_max_distance(cursor.next() or "", cursor)
    if not _read_function_label(cursor, header):
        return _of_points(_read_rectangle(cursor, dimension), None, cursor)
    table = _read_rectangle(cursor, dimension + 1)
    return _of_points(table[:, :-1], table[:, -1], cursor)


def _read_old_metric(cursor: Cursor, header: RivetHeader) -> MetricSpace:
    """This header fixes the number of points and the layout, and lines may break anywhere."""
    function = None
    if _read_function_label(cursor, header):
        function = np.array(cursor.numbers(cursor.next() or ""))
        n = len(function)
    else:
        (n,) = cursor.integers("the number of points", 1)
    header.read_label(cursor, 1)
    header.max_distance = parse_max_distance(cursor.next() or "", cursor)
    listed = list(chain.from_iterable(row.values for row in cursor.rows_of_numbers()))
    due = n * (n - 1) // 2
    if len(listed) != due:
        cursor.fail(f"{n:,} points have {due:,} distances, but {len(listed):,} are given")
    require_room_for_matrix(n)
    with cursor.naming_the_file():
        matrix = as_distances(listed)[:n, :n]  # an empty list is one point, or none
    return MetricSpace(Distances(matrix), function, f"the distances of {counted(n, 'point')}")


def _read_function_label(cursor: Cursor, header: RivetHeader) -> bool:
    """Returns whether there is a function."""
    if cursor.peek().lower().split() == ["no", "function"]:
        cursor.next()
        return False
    header.read_label(cursor, 0)
    return True


def _read_rectangle(cursor: Cursor, width: int | None = None) -> Floats:
    """All lines that are left, each with ``width`` numbers; by default as many as the first."""
    rows = list(cursor.rows_of_numbers())
    if not width:
        width = len(rows[0].values) if rows else 1
    for row in rows:
        if len(row.values) != width:
            problem = f"expected {width:,} numbers; got {len(row.values):,}"
            if row is rows[min(1, len(rows) - 1)] and width == len(rows) - 1:
                problem += "; if the first row is a function, use --datatype points_fn"
            cursor.fail(problem, row.line)
    return np.array([row.values for row in rows]).reshape(len(rows), width)


def _of_points(points: Floats, function: Floats | None, cursor: Cursor) -> MetricSpace:
    with cursor.naming_the_file():
        if _looks_like_distances(points):
            # The warning of as_cloud would name an argument that the readers do not have.
            cloud = as_cloud(points.reshape(-1, 1)).reshape(points.shape)
            warn(
                f"{cursor.path} looks like a distance matrix, but each row is taken as a point; "
                "for distances use --datatype metric, or metric_fn with a function"
            )
        else:
            cloud = as_cloud(points)
    return MetricSpace(Euclidean(cloud), function, describe_points(cloud))


def _looks_like_distances(points: Floats) -> bool:
    n, dimension = points.shape
    return n == dimension > 2 and not points.diagonal().any() and np.allclose(points, points.T)


def is_degree_rips(space: MetricSpace, header: RivetHeader) -> bool:
    if header.bifiltration == "degree":
        return True
    return space.function is None and not header.wants_function()


def rips_complex(
    space: MetricSpace, header: RivetHeader, degrees: ArrayLike | None, cursor: Cursor
) -> NamedComplex:
    """Degree-Rips, with the given ``degrees`` or all; or function-Rips."""
    if header.function not in (None, "user"):
        cursor.fail(
            f"RIVET's built-in function {header.function[:40]!r} is not computed here; list its "
            "values under --datatype points_fn or metric_fn, and remove --function",
            1,
        )
    graph = _graph_as_rivet_cuts_it(space.distances, header.max_distance)
    n = len(space.distances)
    header.is_reversed[1] = False  # as in RIVET, the scale cannot descend
    if is_degree_rips(space, header):
        header.is_reversed[0] = True
        if space.function is not None:
            header.labels[0] = None  # it names the function, which is not used
        complex = DegreeRips(graph, as_degrees(degrees), np.arange(n), n, scale_last=True)
        return NamedComplex(complex, header.names("degree", "distance"))
    if space.function is None:
        cursor.fail(
            "a function is asked for, but there is none; use --datatype points_fn or metric_fn", 1
        )
    sign = -1.0 if header.is_reversed[0] else 1.0
    values = sign * space.function[:, np.newaxis] + 0.0  # the sum takes the sign off a zero
    names = header.names("function", "distance")
    return NamedComplex(Rips(graph, values, np.arange(n), scale_last=True), names)


def _graph_as_rivet_cuts_it(distances: Distances, max_distance: float) -> Graph:
    """RIVET rounds the distance of two points down before it compares it with ``--maxdist``.

    An edge that is kept only for this reason enters at ``max_distance``. The others keep all their
    digits. The entries of a matrix are compared as they are written.
    """
    if not isinstance(distances, Euclidean) or not 0 < max_distance < np.inf:
        return distances.graph(max_distance)
    edges, lengths = distances.graph(max_distance * (1 + 2 * 10.0 ** (1 - _RIVET_DIGITS)))
    is_kept = lengths <= max_distance
    longer = lengths[~is_kept]
    decimals = _RIVET_DIGITS - 1 - np.floor(np.log10(longer))
    scale = 10.0 ** np.maximum(decimals, 0)
    is_kept[~is_kept] = np.floor(longer * scale) / scale <= max_distance
    return Graph(edges[is_kept], np.minimum(lengths[is_kept], max_distance))
