"""The live generators at many grades at once, in time close to the size of the answer.

One sweep along the last axis keeps each generator's *reach*: the first coordinate from which it is
certainly dead. A query looks only into blocks of places whose greatest reach passes it. With up to
two parameters that test is exact; with more, the Groebner basis has the last word.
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
    thread_count,
    top_bit,
)
from .groebner import GroebnerBasis, reducer
from .matrix import below

_BITS = 4  # a block is 16 places, and a group 16 blocks
_LAST = (1 << _BITS) - 1
_FOR_THREADS = 1_000_000
_LARGEST = float(np.finfo(np.float64).max)


class LocalBases(NamedTuple):
    """The places alive at grade i are ``places[ptr[i]:ptr[i + 1]]``, ascending."""

    ptr: Integers
    places: Indices

    def part(self, chosen: Integers, keys: Indices, table: Indices) -> tuple[LocalBases, Indices]:
        """The chosen bases, with the entries k whose ``table[keys[k]]`` is not 0; and those k."""
        ptr, places, numbers = _part(self, chosen, keys, table)
        return LocalBases(ptr, places), numbers


class _Reaches(NamedTuple):
    """The reach of each place, and a bound on those in each block and group.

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
        )

    if size < _FOR_THREADS or 8 * len(grades) < len(groebner.order) or thread_count() == 1:
        return LocalBases(*sweep(grades))
    ptrs, places = zip(
        *in_threads(sweep, np.array_split(grades, thread_count()), None), strict=True
    )
    return LocalBases(offsets(np.concatenate(list(map(np.diff, ptrs)))), np.concatenate(places))


@helper
def _passing(reaches: Floats, node: Index, x: float) -> int:
    """Which children of a node reach past x, as bits from the highest down."""
    children = reaches[node << _BITS :]
    bits = int64(0)
    for k in range(1 << _BITS):
        bits |= int64(children[k] > x) << (_LAST - k)
    return bits


@helper
def _greatest(reaches: Floats, node: Index) -> float:
    children = reaches[node << _BITS :]
    most = -np.inf
    for k in range(1 << _BITS):
        most = children[k] if children[k] > most else most
    return most


@helper
def _reaching(levels: _Reaches, births: Floats, x: float, found: Indices, end: Index) -> Index:
    """Append the places that are born by the first coordinate ``x`` and reach past it."""
    reach, blocks, groups = levels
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
        candidates = _passing(blocks, group, x)
        if candidates == 0:
            groups[group] = _greatest(blocks, group)
        while candidates:
            block = (group << _BITS) + _LAST - top_bit(candidates)
            candidates ^= 1 << (_LAST - (block & _LAST))
            if block << _BITS >= born:
                break
            hits = _passing(reach, block, x)
            if hits == 0:
                blocks[block] = _greatest(reach, block)
            while hits:
                found[end] = (block << _BITS) + _LAST - top_bit(hits)
                hits ^= 1 << top_bit(hits)
                end += found[end] < born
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
    columns = groebner.columns
    size = len(births)
    last = births.shape[1] - 1
    groups = (size >> 2 * _BITS) + 1
    levels = _Reaches(np.empty(groups << 2 * _BITS), np.empty(groups << _BITS), np.empty(groups))
    for level in range(3):
        for k in range(len(levels[level])):
            levels[level][k] = -np.inf
    ptr = np.zeros(len(grades) + 1, np.int64)
    starts = np.empty(len(grades), np.int64)
    found = np.empty(size + 1, np.int32)
    born = 0
    died = 0
    used = 0
    for step in range(len(order)):
        i = order[step]
        while born < size and births[birth_order[born], last] <= grades[i, last]:
            new = birth_order[born]
            levels.places[new] = levels.blocks[new >> _BITS] = np.inf
            levels.groups[new >> 2 * _BITS] = np.inf
            born += 1
        while died < len(deaths) and deaths[died, last] <= grades[i, last]:
            place = int64(columns.rows[columns.ptr[died + 1] - 1])
            certain = deaths[died, 0] < levels.places[place]
            for axis in range(1, last):
                certain &= deaths[died, axis] == births[place, axis]
            if certain:
                whole = deaths[died, 0] == births[place, 0]
                levels.places[place] = -np.inf if whole else deaths[died, 0]
            died += 1
        if used + size >= len(found):
            found = reserve(found, used, size + 1, control)
        if stopped(control, step):
            return ptr, found
        end = _reaching(levels, births, min(grades[i, 0], _LARGEST), found, used)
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
def _part(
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
            end += table[keys[k]] != 0
        ptr[i + 1] = end
    return ptr, places[:end], numbers[:end]
