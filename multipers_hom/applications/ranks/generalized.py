"""Generalised ranks: the rank from the limit of a module on an interval to its colimit."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple, overload

import numpy as np

from ... import graded
from ...graded import GroebnerBasis
from ...graded.corners import Corners
from ...linalg import Columns, echelon, hstack, ranges, vstack
from ...modules import Interval, Module, as_module, internals
from ...modules.arguments import brief
from ...modules.display import counted
from ...runtime import Floats, Integers, in_threads, require_memory, work
from ...runtime.chunks import INTERVALS
from .outlines import Outlines, outlines

_BYTES_PER_VECTOR = 250


@overload
def generalized_rank(
    X: Module, interval: Interval, *, progress: bool = ..., max_memory: float | None = ...
) -> int: ...


@overload
def generalized_rank(
    X: Module, interval: Iterable[Interval], *, progress: bool = ..., max_memory: float | None = ...
) -> Integers: ...


def generalized_rank(
    X: Module,
    interval: Interval | Iterable[Interval],
    *,
    progress: bool = False,
    max_memory: float | None = None,
) -> int | Integers:
    """The rank of the map from the limit of X on an interval to its colimit there.

    It counts the classes that live on the whole interval: the summands of the restriction of X
    that are the interval's own module. On a rectangle it is the rank from corner to corner.

    Parameters
    ----------
    X : Module
    interval : Interval, or a list of them
        Bounded or not. One call for many is far faster than many calls.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    int, or an array with one for each interval

    Notes
    -----
    An interval costs a sparse linear system in the dimensions of X at its corners.

    References
    ----------
    Kim and Memoli, Generalized persistence diagrams for persistence modules over posets.

    Examples
    --------
    Two classes are born apart and become one. No class lives on the union of their quadrants
    unless they are one wherever both are there.

    >>> union = mh.Interval([[0, 1], [1, 0]])
    >>> late = mh.Module([[0, 1], [1, 0]], [[2, 2]], [[1], [1]])
    >>> mh.generalized_rank(late, union), mh.generalized_rank(union.module(), union)
    (0, 1)
    >>> mh.generalized_rank(late, [mh.Interval([[1, 1]]), mh.Interval([[1, 1]], [[2, 2]])])
    array([1, 2])
    """
    module = as_module(X)
    internals.require_euclidean(module, "intervals with corners")
    corners = _corners(interval, module)
    ranks = np.zeros(len(corners), np.int64)
    with work(progress, max_memory):
        if corners and module.num_generators:
            ranks = _ranks(internals.groebner_basis(module), corners)
    return int(ranks[0]) if isinstance(interval, Interval) else ranks


def _corners(given: Interval | Iterable[Interval], module: Module) -> list[Corners]:
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    intervals = list(given) if is_list else [given]  # type: ignore[arg-type]
    found = []
    for i, interval in enumerate(intervals):
        name = f"interval[{i}]" if is_list else "interval"
        if not isinstance(interval, Interval):
            raise ValueError(
                f"{name} must be an Interval, such as Interval(births, deaths); "
                f"got {brief(interval)}"
            )
        d = interval.births.shape[1]
        if module.num_generators and d != module.num_parameters:
            raise ValueError(
                f"{name} has {counted(d, 'parameter')}, but X has {module.num_parameters}"
            )
        found.append(internals.corners(interval))
    return found


def _ranks(groebner: GroebnerBasis, intervals: list[Corners]) -> Integers:
    """Only the intervals at all of whose outline the module is non-zero need a linear system."""
    count = len(intervals)
    p = groebner.columns.p
    outline = outlines(intervals, p)
    sides = (outline.minima, outline.joins, outline.maxima, outline.meets)
    owners = np.concatenate([side.owners for side in sides])
    dimensions = graded.dimensions(groebner, np.concatenate([side.grades for side in sides]))
    weights = np.bincount(owners, dimensions, count).astype(np.int64)
    open_ones = np.flatnonzero(np.bincount(owners, dimensions == 0, count) == 0)
    chunks = [open_ones[run] for run in INTERVALS.runs(weights[open_ones]) if len(run)]

    def solve(chunk: Integers) -> Integers:
        size = _BYTES_PER_VECTOR * weights[chunk].sum()
        require_memory(size, "the system of the limits and colimits")
        some = outline if len(chunk) == count else outlines([intervals[i] for i in chunk], p)
        return _limits_to_colimits(groebner, some)

    ranks = np.zeros(count, np.int64)
    for chunk, found in zip(chunks, in_threads(solve, chunks, "intervals"), strict=True):
        ranks[chunk] = found
    return ranks


class _Spaces(NamedTuple):
    """The direct sum of the module's spaces at some grades."""

    grades: Floats
    ptr: Integers  # where the basis at each grade begins
    generators: Integers  # of each basis vector
    keys: Integers  # ascending: the number of its grade and its place, as one integer

    @staticmethod
    def at(groebner: GroebnerBasis, grades: Floats) -> _Spaces:
        ptr, places = graded.local_bases(groebner, grades)
        keys = (len(groebner.order) * np.arange(len(grades))).repeat(np.diff(ptr)) + places
        return _Spaces(grades, ptr, groebner.order[places], keys)


def _structure_maps(
    groebner: GroebnerBasis, source: _Spaces, target: _Spaces, scalars: Columns
) -> Columns:
    """A block for each entry of ``scalars``: that multiple of the module's own map."""
    size = len(groebner.order)
    p = scalars.p
    blocks = scalars.entry_columns()
    widths = np.diff(source.ptr)[blocks]
    columns = ranges(source.ptr[blocks], widths)
    entries = np.arange(scalars.nnz).repeat(widths)
    ends = scalars.rows[entries].astype(np.int64)
    vectors = Columns.units(source.generators[columns], size, p)
    images = graded.normal_form(groebner, vectors, target.grades[ends])
    each = images.entry_columns()
    rows = target.keys.searchsorted(ends[each] * size + groebner.places[images.rows])
    values = images.values.astype(np.int64) * scalars.values[entries[each]]
    shape = (len(target.keys), len(source.keys))
    return Columns.from_entries(rows, columns[each], values, shape, p)


def _limits_to_colimits(groebner: GroebnerBasis, outline: Outlines) -> Integers:
    """The limit is the kernel from the minima to the joins, and the colimit a cokernel likewise.

    One elimination takes the relations of the colimit first. A column of the minima that then ends
    among the rows of the maxima is a vector of the limit with a new image in the colimit.
    """
    p = groebner.columns.p
    minima = _Spaces.at(groebner, outline.minima.grades)
    joins = _Spaces.at(groebner, outline.joins.grades)
    maxima = _Spaces.at(groebner, outline.maxima.grades)
    meets = _Spaces.at(groebner, outline.meets.grades)
    shape = (len(maxima.grades), len(minima.grades))
    ones = np.ones_like(outline.ends)
    across = Columns.from_entries(outline.ends, outline.starts, ones, shape, p)
    to_maxima = _structure_maps(groebner, minima, maxima, across)
    to_joins = _structure_maps(groebner, minima, joins, outline.at_joins.transposed())
    relations = _structure_maps(groebner, meets, maxima, outline.at_meets)
    limit = vstack([to_maxima, to_joins])
    basis, sources = echelon(hstack([relations._replace(num_rows=limit.num_rows), limit]))
    pivots = basis.pivots()
    survivors = pivots[(sources >= relations.num_columns) & (pivots < to_maxima.num_rows)]
    owners = outline.maxima.owners.repeat(np.diff(maxima.ptr))
    return np.bincount(owners[survivors], minlength=len(outline.starts))
