"""The live generators at many grades at once, in time close to the size of the answer.

One sweep along the last axis keeps, for each generator, the first coordinate from which it is
certainly dead. A tree of maxima over these lets a query skip the places that are dead at its grade.
With up to two parameters that test is exact; with more, the Groebner basis has the last word.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..linalg import offsets
from ..runtime import (
    Floats,
    Index,
    Indices,
    Integers,
    helper,
    in_threads,
    int64,
    kernel,
    reserve,
    run,
    stopped,
    top_bit,
)
from ..runtime.chunks import QUERIED_GRADES
from .groebner import GroebnerBasis, reducer
from .matrix import below

_BITS = 4  # a block is 16 places, and a group 16 blocks
_LAST = (1 << _BITS) - 1
_LARGEST = float(np.finfo(np.float64).max)


class LocalBases(NamedTuple):
    """The places alive at grade i are ``places[ptr[i]:ptr[i + 1]]``, ascending."""

    ptr: Integers
    places: Indices

    def select(self, chosen: Integers, keys: Indices, table: Indices) -> tuple[LocalBases, Indices]:
        """The chosen bases, with the entries k whose ``table[keys[k]]`` is not 0; and those k."""
        ptr, places, numbers = _select(self, chosen, keys, table)
        return LocalBases(ptr, places), numbers


class _MaxTree(NamedTuple):
    """The first coordinate from which each place is dead, and upper bounds by block and group.

    A bound is lowered only once a query has looked in vain.
    """

    places: Floats
    blocks: Floats
    groups: Floats


def local_bases(groebner: GroebnerBasis, grades: Floats) -> LocalBases:
    return _query(groebner, grades, listing=True)


def dimensions(groebner: GroebnerBasis, grades: Floats) -> Integers:
    """The dimension of the cokernel at each grade. Coordinates may be infinite."""
    ptr = _query(groebner, grades, listing=False).ptr
    return ptr[1:] - ptr[:-1]


def _query(groebner: GroebnerBasis, grades: Floats, *, listing: bool) -> LocalBases:
    birth_order = groebner.births[:, -1].argsort()
    size = len(grades) * len(groebner.order) // 64

    def sweep(some: Floats) -> tuple[Integers, Indices]:
        return run(
            _sweep,
            groebner,
            birth_order,
            some,
            some[:, -1].argsort(),
            listing,
            size=size,
            label="finding local bases",
            total=len(some),
            memory=16 * (len(groebner.order) + len(some)),
        )

    # Each share sweeps the whole Groebner basis, which counts as one query for every place.
    shares = QUERIED_GRADES.shares(size, overhead=len(groebner.order) ** 2 // 64)
    if shares == 1:
        return LocalBases(*sweep(grades))
    found = in_threads(sweep, np.array_split(grades, shares), None)
    counts = np.concatenate([np.diff(ptr) for ptr, _ in found])
    return LocalBases(offsets(counts), np.concatenate([places for _, places in found]))


@helper
def _children_above(level: Floats, node: Index, x: float) -> int:
    """Which children of a node are greater than x, as bits from the highest down."""
    children = level[node << _BITS :]
    bits = int64(0)
    for k in range(1 << _BITS):
        bits |= int64(children[k] > x) << (_LAST - k)  # without a branch, for speed
    return bits


@helper
def _greatest(level: Floats, node: Index) -> float:
    children = level[node << _BITS :]
    most = -np.inf
    for k in range(1 << _BITS):
        most = children[k] if children[k] > most else most
    return most


@helper
def _list_candidates(tree: _MaxTree, births: Floats, x: float, found: Indices, end: Index) -> Index:
    """Append the places that are born by the first coordinate ``x`` and not yet dead there."""
    dead_from, blocks, groups = tree
    born = 0
    high = len(births)
    while born < high:
        middle = (born + high) >> 1
        if births[middle, 0] <= x:
            born = middle + 1
        else:
            high = middle
    for group in range(((born - 1) >> 2 * _BITS) + 1):
        if groups[group] <= x:
            continue
        candidates = _children_above(blocks, group, x)
        if candidates == 0:
            groups[group] = _greatest(blocks, group)
        while candidates:
            block = (group << _BITS) + _LAST - top_bit(candidates)
            candidates ^= 1 << (_LAST - (block & _LAST))
            if block << _BITS >= born:
                break
            hits = _children_above(dead_from, block, x)
            if hits == 0:
                blocks[block] = _greatest(dead_from, block)
            while hits:
                found[end] = (block << _BITS) + _LAST - top_bit(hits)
                hits ^= 1 << top_bit(hits)
                end += found[end] < born  # without a branch, for speed
    return end


@helper
def _confirm(
    groebner: GroebnerBasis, grades: Floats, i: Index, found: Indices, start: Index, end: Index
) -> Index:
    """Keep the candidates ``start`` to ``end`` that are alive at ``grades[i]``."""
    kept = start
    for k in range(start, end):
        place = int64(found[k])
        if below(groebner.births, place, grades, i) and reducer(groebner, place, grades, i) < 0:
            found[kept] = place
            kept += 1
    return kept


@helper
def _note_birth(tree: _MaxTree, place: Index) -> None:
    tree.places[place] = np.inf
    tree.blocks[place >> _BITS] = np.inf
    tree.groups[place >> 2 * _BITS] = np.inf


@helper
def _note_column(tree: _MaxTree, groebner: GroebnerBasis, j: Index) -> None:
    """Column j is certain to kill its pivot only if their grades agree on the middle axes."""
    births = groebner.births
    grades = groebner.grades
    place = int64(groebner.columns.rows[groebner.columns.ptr[j + 1] - 1])
    certain = grades[j, 0] < tree.places[place]
    for axis in range(1, births.shape[1] - 1):
        certain &= grades[j, axis] == births[place, axis]
    if certain:
        is_dead_throughout = grades[j, 0] == births[place, 0]
        tree.places[place] = -np.inf if is_dead_throughout else grades[j, 0]


@kernel
def _sweep(
    groebner: GroebnerBasis,
    birth_order: Integers,
    grades: Floats,
    order: Integers,
    listing: bool,
    control: Integers,
) -> tuple[Integers, Indices]:
    births = groebner.births
    deaths = groebner.grades
    size = len(births)
    last = births.shape[1] - 1
    groups = (size >> 2 * _BITS) + 1
    tree = _MaxTree(np.empty(groups << 2 * _BITS), np.empty(groups << _BITS), np.empty(groups))
    for level in range(3):
        for k in range(len(tree[level])):
            tree[level][k] = -np.inf
    ptr = np.zeros(len(grades) + 1, np.int64)
    starts = np.empty(len(grades), np.int64)
    found = np.empty(size + 1, np.int32)
    born = 0
    died = 0
    used = 0
    for step in range(len(order)):
        i = order[step]
        while born < size and births[birth_order[born], last] <= grades[i, last]:
            _note_birth(tree, birth_order[born])
            born += 1
        while died < len(deaths) and deaths[died, last] <= grades[i, last]:
            _note_column(tree, groebner, died)
            died += 1
        if used + size >= len(found):
            found = reserve(found, used, size + 1, control)
        if stopped(control, step):
            return ptr, found
        end = _list_candidates(tree, births, min(grades[i, 0], _LARGEST), found, used)
        if last > 1:
            end = _confirm(groebner, grades, i, found, used, end)
        starts[i] = used
        ptr[i + 1] = end - used
        if listing:
            used = end
    places = np.empty(used, np.int32)
    for i in range(len(grades)):
        ptr[i + 1] += ptr[i]
        if listing:
            for k in range(ptr[i + 1] - ptr[i]):
                places[ptr[i] + k] = found[starts[i] + k]
    return ptr, places


@kernel
def _select(
    bases: LocalBases, chosen: Integers, keys: Indices, table: Indices
) -> tuple[Integers, Indices, Indices]:
    total = 1
    for x in chosen:
        total += bases.ptr[x + 1] - bases.ptr[x]
    ptr = np.zeros(len(chosen) + 1, np.int64)
    places = np.empty(total, np.int32)
    numbers = np.empty(total, np.int32)
    end = 0
    for i in range(len(chosen)):
        for k in range(bases.ptr[chosen[i]], bases.ptr[chosen[i] + 1]):
            places[end], numbers[end] = bases.places[k], k
            end += table[keys[k]] != 0  # without a branch, for speed
        ptr[i + 1] = end
    return ptr, places[:end], numbers[:end]
