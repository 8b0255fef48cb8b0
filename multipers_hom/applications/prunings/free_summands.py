"""The few conditions on I that imply those of all maps out of the free summands of X.

A map from the free summand with generator g is any element of X[2 eps] at the grade of g. So if a
free generator h is born there by then, I holds g only where it holds h. Generators that lead to
each other in this way form a strong component, on all of which I has the same grades. One *leader*
then stands for the component, and it takes on the conditions of the maximal members.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...graded import GradedMatrix, LocalBases, lexicographic_order, local_bases, minimal_columns
from ...graded.matrix import below
from ...linalg import Columns, inverse_order, offsets
from ...modules import Module, internals
from ...runtime import Floats, Index, Integers, helper, kernel, require_memory, run, stopped
from .common_kernel import distinct
from .evaluation import MapEvaluator

_BYTES_PER_NODE = 40  # of the search
_BYTES_PER_CONDITION = 80  # while the repeated ones are sorted out


class FreeSummands(NamedTuple):
    """The generators of a presentation that are in no relation, by strong components."""

    presentation: GradedMatrix
    free: Integers  # their numbers, ascending
    leaders: Integers  # of every generator; one that is not free is its own
    joins: Floats  # for each free one, of the grades in its component
    maximal: Integers  # the generators whose grades are maximal in their component

    @staticmethod
    def of(matrix: GradedMatrix, shifted: GradedMatrix) -> FreeSummands:
        """For the presentations of X and X[2 eps]."""
        size = matrix.entries.num_rows
        free = np.flatnonzero(np.bincount(matrix.entries.rows, minlength=size) == 0)
        births = matrix.row_grades[free]
        components = _strong_components(births, shifted.row_grades[free])
        leaders = np.arange(size)
        leaders[free] = free[components]
        # The maximal members of a component are the minimal ones in the opposite order.
        members = Columns.units(components, len(free), matrix.p)
        joins = births.copy()
        np.maximum.at(joins, components, births)
        maximal = minimal_columns(GradedMatrix(-joins, -births, members))
        return FreeSummands(matrix, free, leaders, joins[components], free[maximal])

    def bound(self) -> GradedMatrix:
        """Generators of a submodule that holds I. The maps below are defined on it."""
        everything = self.presentation.identity()
        grades = everything.column_grades.copy()
        grades[self.free] = self.joins
        return everything._replace(column_grades=grades)

    def maps_within(self, target: Module) -> MapEvaluator:
        """The maps into the shift of this module, where a leader stands for its component too."""
        owners, images = self._images(target)
        size = len(self.leaders)
        _, firsts = np.unique(owners * size + self.leaders[images], return_index=True)
        owners = np.concatenate([owners[firsts], self.free])
        images = np.concatenate([images[firsts], self.leaders[self.free]])
        is_needed = (owners != self.leaders[owners]) | (owners != self.leaders[images])
        return self._units(owners[is_needed], images[is_needed], target)

    def maps_into(self, target: Module) -> MapEvaluator:
        """The maps into another module."""
        return self._units(*self._images(target), target)

    def _images(self, target: Module) -> tuple[Integers, Integers]:
        """Each leader, with each generator of the target that is alive at a maximal member."""
        groebner = internals.groebner_basis(target)
        alive = local_bases(groebner, self.presentation.row_grades[self.maximal])
        require_memory(_BYTES_PER_CONDITION * len(alive.places), "the maps out of free summands")
        return self.leaders[self.maximal].repeat(np.diff(alive.ptr)), groebner.order[alive.places]

    def _units(self, owners: Integers, images: Integers, target: Module) -> MapEvaluator:
        """The distinct maps that send one of these owners to the image beside it."""
        groebner = internals.groebner_basis(target)
        size = target.num_generators
        owners, places = np.divmod(distinct(owners * size + groebner.places[images]), size)
        counts = np.bincount(owners, minlength=len(self.leaders))
        bases = LocalBases(offsets(counts), places.astype(np.int32))
        units = Columns.identity(len(places), target.p)
        return MapEvaluator(bases, groebner.order, units, units)


def _strong_components(births: Floats, shifted: Floats) -> Integers:
    """A member of each one's component, where g leads to h if ``shifted[h] <= births[g]``.

    This is the algorithm of Kosaraju and Sharir, on edges that are never listed.
    """
    finished, _ = _searched(shifted, births, np.arange(len(births)))
    return _searched(-births, -shifted, finished[::-1])[1]


def _searched(points: Floats, reach: Floats, starts: Integers) -> tuple[Integers, Integers]:
    """The nodes in the order in which a depth-first search leaves them, and the root of each."""
    order = lexicographic_order(points)
    places = inverse_order(order)
    finished, roots = run(
        _depth_first,
        points[order],
        reach[order],
        places[starts],
        size=len(order) ** 2 // 64,
        label="grouping free summands",
        total=len(order),
        memory=_BYTES_PER_NODE * len(order),
    )
    return order[finished], order[roots[places]]


@helper
def _first_unseen(following: Integers, node: Index) -> Index:
    """The first node from this one on that the search has not seen: a union-find."""
    while following[node] != node:
        following[node] = following[following[node]]
        node = following[node]
    return node


@kernel
def _depth_first(
    points: Floats, reach: Floats, starts: Integers, control: Integers
) -> tuple[Integers, Integers]:
    """Node g leads to h if ``points[h] <= reach[g]``. The points ascend on the first axis."""
    size = len(points)
    following = np.empty(size + 1, np.int64)
    for node in range(size + 1):
        following[node] = node
    resume = np.zeros(size, np.int64)  # for each node, the first that it has not looked at
    stack = np.empty(size, np.int64)
    finished = np.empty(size, np.int64)
    roots = np.empty(size, np.int64)
    count = 0
    for root in starts:
        if following[root] != root:
            continue
        following[root] = root + 1
        stack[0] = root
        depth = 1
        while depth > 0 and not stopped(control, count):
            node = stack[depth - 1]
            other = _first_unseen(following, resume[node])
            while other < size and not below(points, other, reach, node):
                is_beyond = points[other, 0] > reach[node, 0]
                other = size if is_beyond else _first_unseen(following, other + 1)
            if other < size:
                resume[node] = other
                following[other] = other + 1
                stack[depth] = other
                depth += 1
            else:
                finished[count] = node
                roots[node] = root
                count += 1
                depth -= 1
    return finished, roots
