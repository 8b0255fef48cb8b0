"""The incremental Delaunay complex: all that is ever Delaunay while points are inserted in order.

A new point destroys the simplices whose spheres hold it strictly, its *cavity*, and is joined to
the cavity's boundary (Bowyer and Watson). The complex has each destroyed simplex joined with the
point that destroyed it, and all faces (Alonso, Kerber, Lam and Lesnick, arXiv:2310.15902).

A point on a sphere counts as outside, which is the same as giving each point a weight that is tiny,
and far greater than the earlier ones'. The insertion starts from a *frame*, one large simplex (the
"super-triangle"), so flat clouds and hulls need no cases of their own. The frame is so far away
that balls around it reach the cloud only after the cloud's own have all met: leaving it out changes
no homology.
"""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..runtime import (
    Floats,
    Index,
    Indices,
    Integers,
    grown_rows,
    helper,
    int64,
    interruptible,
    kernel,
    require_memory,
    run,
    steps,
    stopped,
)
from .big_integers import ExactPoints
from .predicates import INSIDE, locate, new_scratch
from .simplices import distinct_rows

_MARGIN = 16.0  # from the cloud to the frame, in diameters
_BYTES_PER_VERTEX = 50  # of each face, until it is graded
_BATCH = 4000  # simplices whose faces are sorted together, within the processor's cache
_BYTES_PER_POINT = 200  # mostly in the k-d tree
_ALIVE = -1
# A row of the mesh has a simplex's d + 1 vertices, then the simplex opposite each (or -1), then:
_SEEN = -3  # the last point that was tested against it
_NEXT = -2  # the next simplex in its cavity
_DESTROYER = -1  # the point that destroyed it, or _ALIVE


class Cavities(NamedTuple):
    """Every destroyed simplex. Points are numbered in their order, and the frame's are negative."""

    simplices: Integers  # each row ascending
    destroyers: Integers

    def faces(self, dimension: int, count: int) -> Integers:
        """The simplices of one dimension on the ``count`` points, each row ascending.

        Those whose last point is x are x joined with the faces of x's cavity.
        """
        if dimension == 0:
            return np.arange(count)[:, np.newaxis]
        size = self.simplices.shape[1]
        choices = [(0, *face) for face in combinations(range(1, size + 1), dimension)]
        total = len(choices) * len(self.destroyers)
        what = f"sorting {total:,} simplices of a function-Delaunay complex"
        require_memory(_BYTES_PER_VERTEX * total * dimension, what)
        order = interruptible(self.destroyers.argsort, len(self.destroyers))
        joins = np.column_stack([self.destroyers, self.simplices]).take(order, axis=0)
        cuts = joins[:, 0].searchsorted(joins[_BATCH::_BATCH, 0])  # between two cavities
        found = []
        for batch in steps(np.split(joins, cuts), "listing simplices"):
            faces = distinct_rows(batch.take(choices, axis=1).reshape(-1, dimension + 1))
            found.append(np.roll(faces[faces[:, 1] >= 0], -1, axis=1))
        return np.concatenate(found)


def cavities(points: Floats) -> Cavities:
    """Insert distinct points with up to four coordinates, in their order."""
    from scipy.spatial import KDTree

    n, d = points.shape
    if n == 0:
        return Cavities(np.empty((0, d + 1), np.int64), np.empty(0, np.int64))
    what = f"triangulating {n:,} points"
    first_mesh = 8 * n * 4 * (2 * d + 5)
    require_memory(_BYTES_PER_POINT * n + first_mesh, what)
    framed = _framed(points)
    tree = interruptible(lambda: KDTree(framed[d + 1 :], leafsize=1), 20 * n)
    spatial_order = tree.indices.astype(np.int64)
    del tree
    mesh = run(
        _insert_all,
        ExactPoints.of(framed),
        spatial_order,
        size=100 * n,
        label="triangulating",
        total=n,
        memory=first_mesh,
    )
    require_memory(mesh.nbytes + 16 * (d + 2) * len(mesh), what)
    dead = mesh[mesh[:, _DESTROYER] != _ALIVE]
    first = np.int64(d + 1)
    return Cavities(np.sort(dead[:, : d + 1], axis=1) - first, dead[:, _DESTROYER] - first)


def _framed(points: Floats) -> Floats:
    """A positively oriented frame, then the points; all scaled exactly to below 2**10."""
    d = points.shape[1]
    exponent = np.frexp(abs(points).max())[1]
    scaled = np.ldexp(points, -exponent)
    if not np.array_equal(np.ldexp(scaled, exponent), points):
        raise ValueError("the coordinates span over 300 powers of ten; round the smallest to 0")
    low = scaled.min(axis=0)
    margin = np.ldexp(_MARGIN, np.frexp(max((scaled - low).max(), 2.0**-48))[1])
    corner = np.floor(low / margin) * margin - margin  # few digits keep the integers short
    return np.vstack([corner + 4 * d * margin * np.eye(d), corner, scaled])


@helper
def _choose_starts(spatial_order: Integers, sides: Integers) -> None:
    """For each point, the earlier points next to it on either side in the spatial order, or -1.

    Taking the points out of a linked list, last first, leaves just those in its links.
    """
    n = len(spatial_order)
    for i in range(n):
        sides[spatial_order[i], 0] = spatial_order[i - 1] if i > 0 else -1
        sides[spatial_order[i], 1] = spatial_order[i + 1] if i + 1 < n else -1
    for x in range(n - 1, -1, -1):
        for side in range(2):
            if sides[x, side] >= 0:
                sides[sides[x, side], 1 - side] = sides[x, 1 - side]


@helper
def _nearer_start(points: Floats, sides: Integers, point: Index) -> Index:
    """The one of its two starts that is nearer to a point; a vertex of the frame if it has none."""
    first = points.shape[1] + 1
    best = 0
    least = np.inf
    for side in range(2):
        other = sides[point - first, side] + first
        distance = 0.0
        for axis in range(points.shape[1]):
            distance += abs(points[other, axis] - points[point, axis])
        if other >= first and distance < least:
            best = other
            least = distance
    return best


@helper
def _find_cavity(
    exact: ExactPoints, mesh: Indices, start: Index, point: Index, scratch: Floats
) -> tuple[Index, int]:
    """Walk to the point's cavity and list it through _NEXT. Returns its first simplex and size."""
    size = exact.points.shape[1] + 1
    while True:
        beyond = locate(exact, mesh, start, point, scratch)
        if beyond == INSIDE:
            break
        start = int64(mesh[start, size + beyond])
    mesh[start, _SEEN] = point
    mesh[start, _NEXT] = -1
    mesh[start, _DESTROYER] = point
    s = start
    last = start
    count = 1
    while s >= 0:
        for i in range(size):
            other = int64(mesh[s, size + i])
            if other >= 0 and mesh[other, _SEEN] != point:
                mesh[other, _SEEN] = point
                if locate(exact, mesh, other, point, scratch) == INSIDE:
                    mesh[last, _NEXT] = other
                    mesh[other, _NEXT] = -1
                    mesh[other, _DESTROYER] = point
                    last = other
                    count = count + 1
        s = int64(mesh[s, _NEXT])
    return start, count


@helper
def _column_of(mesh: Indices, s: Index, first: Index, value: Index) -> Index:
    """Where a vertex, or a neighbour, stands in the part of row s that begins at ``first``."""
    i = 0
    while mesh[s, first + i] != value:
        i += 1
    return i


@helper
def _join_to_boundary(mesh: Indices, cavity: Index, point: Index, count: int, size: int) -> int:
    """Join the point to each boundary facet, as the simplices from ``count`` on; returns their end.

    A new simplex is an old one with the point in place of a vertex, so it is positively oriented.
    It becomes the neighbour across that facet both of the outer simplex and of the destroyed one.
    """
    s = cavity
    while s >= 0:
        for i in range(size):
            outer = int64(mesh[s, size + i])
            if outer < 0 or mesh[outer, _DESTROYER] != point:
                for j in range(size):
                    mesh[count, j] = mesh[s, j]
                mesh[count, i] = point
                mesh[count, size + i] = outer
                mesh[s, size + i] = count
                mesh[count, _SEEN] = point
                mesh[count, _NEXT] = s
                mesh[count, _DESTROYER] = _ALIVE
                if outer >= 0:
                    mesh[outer, size + _column_of(mesh, outer, size, s)] = count
                count += 1
        s = int64(mesh[s, _NEXT])
    return count


@helper
def _connect_neighbours(mesh: Indices, new: Index, point: Index, size: int) -> None:
    """Find the other neighbours of a new simplex, whose _NEXT is the one that it was made from.

    Each shares a ridge of the cavity's boundary with it. Turn around that ridge through destroyed
    simplices until a new one comes.
    """
    origin = int64(mesh[new, _NEXT])
    own = _column_of(mesh, new, int64(0), point)
    for j in range(size):
        if j != own:
            s = origin
            kept = int64(mesh[origin, own])
            left = j  # two vertices are off the ridge
            following = int64(mesh[s, size + left])
            while mesh[following, _DESTROYER] == point:
                entered = int64(mesh[following, _column_of(mesh, following, size, s)])
                s = following
                left = _column_of(mesh, s, int64(0), kept)
                kept = entered
                following = int64(mesh[s, size + left])
            mesh[new, size + j] = following


@kernel
def _insert_all(exact: ExactPoints, spatial_order: Integers, control: Integers) -> Indices:
    """Every simplex that was ever made. None is removed: the destroyed ones are the answer."""
    points = exact.points
    size = exact.points.shape[1] + 1
    scratch = new_scratch()
    sides = np.empty((len(spatial_order), 2), np.int64)
    _choose_starts(spatial_order, sides)
    mesh = np.empty((8 * len(points), 2 * size + 3), np.int32)
    count = int64(1)
    for i in range(size):
        mesh[0, i] = i
        mesh[0, size + i] = -1
    mesh[0, _SEEN] = -1
    mesh[0, _DESTROYER] = _ALIVE
    incident = np.zeros(len(points), np.int64)  # a living simplex at each vertex
    for point in range(size, len(points)):
        cavity, destroyed = _find_cavity(
            exact, mesh, incident[_nearer_start(points, sides, point)], point, scratch
        )
        mesh = grown_rows(mesh, count + size * destroyed, control)
        if stopped(control, point):
            break
        first = count
        count = _join_to_boundary(mesh, cavity, point, count, size)
        for new in range(first, count):
            _connect_neighbours(mesh, new, point, size)
            for i in range(size):
                incident[mesh[new, i]] = new
    return mesh[:count]
