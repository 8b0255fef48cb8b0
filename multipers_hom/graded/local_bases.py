"""The live generators at many grades at once, in time close to the size of the answer.

One sweep along the last axis keeps each generator's *reach*: the first coordinate from which it is
certainly dead. A query looks only into blocks of places whose greatest reach passes it. With up to
two parameters that test is exact; with more, the staircase has the last word.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..runtime import Floats, Index, Indices, Integers, helper, int64, kernel, reserve, run, stopped
from .matrix import below
from .staircase import Staircase, reducer

_BITS = 4  # a block is 16 places, and a group 16 blocks
_LARGEST = float(np.finfo(np.float64).max)


class LocalBases(NamedTuple):
    """The places alive at grade i are ``places[ptr[i]:ptr[i + 1]]``, ascending."""

    ptr: Integers
    places: Indices


class _Reaches(NamedTuple):
    """The reach of each place, and the greatest in each block and in each group."""

    places: Floats
    blocks: Floats
    groups: Floats


def local_bases(stairs: Staircase, grades: Floats) -> LocalBases:
    return _query(stairs, grades, listing=True)


def dimensions(stairs: Staircase, grades: Floats) -> Integers:
    """The dimension of the cokernel at each grade. Coordinates may be infinite."""
    ptr = _query(stairs, grades, listing=False).ptr
    return ptr[1:] - ptr[:-1]


def _query(stairs: Staircase, grades: Floats, *, listing: bool) -> LocalBases:
    ptr, places = run(
        _sweep,
        *(stairs, stairs.births[:, -1].argsort(), grades, grades[:, -1].argsort(), listing),
        size=len(grades) * len(stairs.order) // 64,
        label="finding local bases",
        total=len(grades),
    )
    return LocalBases(ptr, places)


@helper
def _set_reach(levels: _Reaches, place: Index, value: float) -> None:
    levels.places[place] = value
    for level in range(2):
        place >>= _BITS
        most = -np.inf
        for k in range(place << _BITS, (place + 1) << _BITS):
            most = max(most, levels[level][k])
        if levels[level + 1][place] == most:
            return
        levels[level + 1][place] = most


@helper
def _reaching(levels: _Reaches, births: Floats, x: float, found: Indices, end: Index) -> Index:
    """Append the places that are born by the first coordinate ``x`` and reach past it."""
    reach, blocks, groups = levels
    born, high = 0, len(births)
    while born < high:
        middle = (born + high) >> 1
        if births[middle, 0] <= x:
            born = middle + 1
        else:
            high = middle
    num_blocks = ((born - 1) >> _BITS) + 1
    for group in range(((num_blocks - 1) >> _BITS) + 1):
        if groups[group] > x:
            for block in range(group << _BITS, min((group + 1) << _BITS, num_blocks)):
                if blocks[block] > x:
                    for place in range(block << _BITS, min((block + 1) << _BITS, born)):
                        found[end] = place
                        end += reach[place] > x
    return end


@helper
def _confirm(
    stairs: Staircase, grades: Floats, i: Index, found: Indices, start: Index, end: Index
) -> Index:
    """Keep the candidates ``start`` to ``end`` that are alive at ``grades[i]``."""
    kept = start
    for k in range(start, end):
        place = int64(found[k])
        if below(stairs.births, place, grades, i) and reducer(stairs, place, grades, i) < 0:
            found[kept] = place
            kept += 1
    return kept


@kernel
def _sweep(
    stairs: Staircase,
    birth_order: Integers,
    grades: Floats,
    order: Integers,
    listing: bool,
    control: Integers,
) -> tuple[Integers, Indices]:
    births, deaths, columns = stairs.births, stairs.grades, stairs.columns
    size, last = len(births), births.shape[1] - 1
    groups = (size >> 2 * _BITS) + 1
    levels = _Reaches(np.empty(groups << 2 * _BITS), np.empty(groups << _BITS), np.empty(groups))
    for level in range(3):
        for k in range(len(levels[level])):
            levels[level][k] = -np.inf
    ptr, starts = np.zeros(len(grades) + 1, np.int64), np.empty(len(grades), np.int64)
    found = np.empty(size, np.int32)
    born, died, used = 0, 0, 0
    for step in range(len(order)):
        i = order[step]
        while born < size and births[birth_order[born], last] <= grades[i, last]:
            _set_reach(levels, birth_order[born], np.inf)
            born += 1
        while died < len(deaths) and deaths[died, last] <= grades[i, last]:
            place = int64(columns.rows[columns.ptr[died + 1] - 1])
            certain = deaths[died, 0] < levels.places[place]
            for axis in range(1, last):
                certain &= deaths[died, axis] == births[place, axis]
            if certain:
                whole = deaths[died, 0] == births[place, 0]
                _set_reach(levels, place, -np.inf if whole else deaths[died, 0])
            died += 1
        if used + size > len(found):
            found = reserve(found, used, size, control)
        if stopped(control, step):
            return ptr, found
        end = _reaching(levels, births, min(grades[i, 0], _LARGEST), found, used)
        if last > 1:
            end = _confirm(stairs, grades, i, found, used, end)
        starts[i], ptr[i + 1] = used, end - used
        if listing:
            used = end
    places = np.empty(used, np.int32)
    for i in range(len(grades)):
        ptr[i + 1] += ptr[i]
        if listing:
            for k in range(ptr[i + 1] - ptr[i]):
                places[ptr[i] + k] = found[starts[i] + k]
    return ptr, places
