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
from .evaluation import MapEvaluator

_BYTES_PER_NODE = 40  # of the search
_BYTES_PER_CONDITION = 80  # while the repeated ones are sorted out


class FreeConditions(NamedTuple):
    """Each map sends one free generator to one generator, and is defined on the ``bound``."""

    bound: GradedMatrix  # generators of a submodule of the free summands that holds their part of I
    maps: MapEvaluator


def free_conditions(source: Module, target: Module, free: Integers) -> FreeConditions:
    """For the ascending numbers of the generators that are in no relation."""
    matrix = internals.presentation(source)
    groebner = internals.groebner_basis(target)
    size = source.num_generators
    births = matrix.row_grades[free]
    components = _strong_components(births, internals.presentation(target).row_grades[free])
    leaders = np.arange(size)
    leaders[free] = free[components]

    # The maximal members of a component are the minimal ones in the opposite order.
    members = Columns.units(components, len(free), source.p)
    joins = births.copy()
    np.maximum.at(joins, components, births)
    maximal = minimal_columns(GradedMatrix(-joins, -births, members))
    alive = local_bases(groebner, births[maximal])
    require_memory(_BYTES_PER_CONDITION * len(alive.places), "the maps out of free summands")
    owners = leaders[free[maximal]].repeat(np.diff(alive.ptr))
    images = groebner.order[alive.places]
    _, firsts = np.unique(owners * size + leaders[images], return_index=True)

    owners = np.concatenate([owners[firsts], free])
    images = np.concatenate([images[firsts], leaders[free]])
    is_needed = (owners != leaders[owners]) | (owners != leaders[images])
    keys = np.sort((owners * size + groebner.places[images])[is_needed])
    owners, places = np.divmod(keys, size)
    bases = LocalBases(offsets(np.bincount(owners, minlength=size)), places.astype(np.int32))
    units = Columns.identity(len(keys), source.p)
    bound = matrix.with_columns(joins[components], Columns.units(free, size, source.p))
    return FreeConditions(bound, MapEvaluator(bases, groebner.order, units, units))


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
