"""Cubical complexes, held as gudhi holds them: an array in which odd indices are edges.

An axis of even length is periodic. Vertices are numbered in C order, so in an image they are the
flat indices of the pixels. A cube is oriented along each of its axes in turn, from the lower vertex
number to the higher.
"""

from __future__ import annotations

from math import prod

import numpy as np

from ..graded.homology import Cells
from ..linalg import Columns
from ..runtime import Floats, Integers
from .complexes import Complex, Level

Shape = tuple[int, ...]


class Cubical(Complex):
    kind = "cubical"
    remedy = "Pass a larger max_memory, or take a smaller image."

    def __init__(self, grades: Floats) -> None:
        """``grades`` has one more axis than the complex, for the parameters."""
        self._grades = grades
        self.shape = grades.shape[:-1]
        self.num_parameters = grades.shape[-1]
        self.vertex_shape = tuple((side + 1) // 2 for side in self.shape)
        self.num_points = prod(self.vertex_shape)
        self._dimensions = (np.indices(self.shape, np.int32) % 2).sum(axis=0, dtype=np.int8)

    def level(self, k: int) -> Level:
        where = np.argwhere(self._dimensions == k)
        # The corners of a cube: each of its odd indices goes down or up.
        which = np.maximum((where % 2).cumsum(axis=1) - 1, 0)[:, np.newaxis]
        corners = (where[:, np.newaxis] + (np.arange(2**k)[:, np.newaxis] >> which & 1)) // 2
        vertices = np.ravel_multi_index(tuple(corners.T), self.vertex_shape, mode="wrap").T
        return Level(np.sort(vertices), self._grades[self._dimensions == k])

    def cells(self, k: int, p: int) -> Cells:
        where = (self._dimensions == k).nonzero()
        is_face = self._dimensions == k - 1
        numbers = is_face.cumsum().reshape(self.shape) - 1
        rows = []
        columns = []
        signs = []
        edges_before = np.zeros(len(where[0]), np.int64)
        for axis, side in enumerate(self.shape):
            along = np.flatnonzero(where[axis] % 2)
            flips = edges_before[along] + (where[axis][along] == side - 1)  # the edge that wraps
            for step in (-1, 1):
                face = [index[along] for index in where]
                face[axis] = (face[axis] + step) % side
                rows.append(numbers[tuple(face)])
                columns.append(along)
                signs.append(step * (1 - 2 * (flips % 2)))
            edges_before[along] += 1
        size = int(is_face.sum()), len(where[0])
        return Cells.of(
            self._grades[where],
            Columns.from_entries(
                np.concatenate(rows), np.concatenate(columns), np.concatenate(signs), size, p
            ),
        )

    def subset(self, points: Integers) -> Complex:
        """The other vertices, and the cubes at them, never enter."""
        absent = np.full(self.num_points, np.inf)
        absent[points] = -np.inf
        floor = from_vertices(absent.reshape(*self.vertex_shape, 1), self.shape)
        return Cubical(np.maximum(self._grades, floor))

    def points(self) -> Integers:
        return np.flatnonzero((self.level(0).grades < np.inf).all(axis=1))

    def dimension_of(self, vertices: Integers) -> int:
        return int(vertices.shape[1]).bit_length() - 1


def from_vertices(values: Floats, shape: Shape) -> Floats:
    """Each cell takes the greatest value of its vertices."""
    for axis, side in enumerate(shape):
        ends = np.arange(side) // 2, (np.arange(side) + 1) // 2
        values = np.maximum(*(values.take(end, axis, mode="wrap") for end in ends))
    return values


def from_top_cells(values: Floats, shape: Shape) -> Floats:
    """Each cell takes the least value of the top cells around it."""
    for axis, side in enumerate(shape):
        ends = (np.arange(side) - 1) // 2, np.arange(side) // 2
        tops = (end.clip(0, side // 2 - 1) if side % 2 else end for end in ends)
        values = np.minimum(*(values.take(top, axis) for top in tops))
    return values
