"""Multipers' objects. Their class names change with every release, so they are known by methods."""

from __future__ import annotations

from functools import partial
from itertools import chain, pairwise
from typing import Any

import numpy as np

from multipers_hom.filtered import Level, ListedSimplices
from multipers_hom.filtered.complexes import check_cells, dimensions_around, padded
from multipers_hom.filtered.homology import warn_of_no_cells_above
from multipers_hom.filtered.simplex_trees import tree_levels
from multipers_hom.graded import GradedMatrix
from multipers_hom.graded.homology import Cells, first_inexact, homology, lowest_homology
from multipers_hom.graded.resolutions import resolve
from multipers_hom.linalg import Columns, inverse_order, offsets
from multipers_hom.modules import Module, Morphism, as_module, internals
from multipers_hom.modules.arguments import as_count, as_numbers
from multipers_hom.runtime import Floats, Integers, require_memory

_BYTES_PER_CELL = 250  # older releases of multipers give each boundary as a tuple


def is_slicer(value: Any) -> bool:
    return hasattr(value, "get_boundaries") and hasattr(value, "minpres_degree")


def is_multi_tree(value: Any) -> bool:
    return hasattr(value, "get_simplices") and hasattr(value, "num_parameters")


def presented_degree(value: Any) -> int | None:
    """The degree of the homology that a Slicer is marked as presenting."""
    degree = max(getattr(value, "minpres_degree", -1), getattr(value, "pres_degree", -1))
    return int(degree) if degree >= 0 else None


def slicer_module(slicer: Any, degree: int | None = None) -> Module:
    """What a Slicer presents; or, for a complex that is not marked, its homology in ``degree``."""
    cells = _slicer_cells(slicer)
    marked = presented_degree(slicer)
    if marked is not None and degree not in (None, marked):
        raise ValueError(
            f"the Slicer presents homology in degree {marked}, not {degree}; "
            "leave degree out, or pass the unreduced complex"
        )
    if degree is None or marked is not None or len(slicer) == 0:
        check_cells(cells, partial(_name_cell, slicer))
        return _presented_module(cells, marked)
    cells = padded([_cells_of_dimension(cells, k) for k in dimensions_around(degree)], degree)
    check_cells(cells, partial(_name_cell, slicer))
    if cells[-1].boundary.num_columns == 0:
        warn_of_no_cells_above(degree)
    return internals.module(homology(cells, degree).presentation)


def to_multipers(module_or_morphism: Module | Morphism, degree: int = 0) -> Any:
    """A module over F_2 as a multipers ``Slicer``, or a morphism as ``multipers.ops`` takes it.

    Parameters
    ----------
    module_or_morphism : Module or Morphism
    degree : int
        The dimension in which the generators are put.

    Returns
    -------
    Slicer or dict
        A free resolution with the module's generators in their order. It is marked as a minimal
        presentation, which AIDA requires, if the module is one. For a morphism, a dict with the
        keys ``map``, ``source``, ``target`` and ``degree``.

    Raises
    ------
    ValueError
        Over another field, or over a poset.

    Examples
    --------
    >>> mh.to_multipers(mh.Module([[0, 0]], [[1, 1]], [[1]]), degree=1).minpres_degree
    1
    """
    degree = as_count(degree, "degree")
    if isinstance(module_or_morphism, Morphism):
        f = module_or_morphism
        source = to_multipers(f.source, degree)
        target = to_multipers(f.target, degree)
        lift = _to_slicer([internals.graded_map(f)], degree)
        return {"map": lift, "source": source, "target": target, "degree": degree}
    module = as_module(module_or_morphism, "module_or_morphism")
    if module.p != 2 or not internals.is_euclidean(module):
        raise ValueError(f"multipers holds only modules over F_2 and R^d; got {module!r}")
    slicer = _to_slicer(resolve(internals.presentation(module)), degree)
    minimal = internals.minimized(module).matrix
    if minimal.entries.shape == internals.presentation(module).entries.shape:
        slicer.minpres_degree = degree
    return slicer


def _to_slicer(maps: list[GradedMatrix], degree: int) -> Any:
    """The chain complex of these maps, whose lowest cells have the dimension ``degree``."""
    try:
        import multipers
    except ImportError as error:
        raise ImportError("to_multipers needs multipers: install the extra 'multipers'") from error
    blocks = [maps[0].row_grades, *(matrix.column_grades for matrix in maps)]
    starts = offsets([len(block) for block in blocks])
    slicer_class = multipers.Slicer(return_type_only=True, dtype=np.float64)
    if starts[-1] == 0:
        return slicer_class()
    boundaries: list[list[int]] = [[] for _ in blocks[0]]
    for start, matrix in zip(starts, maps, strict=False):
        rows = (matrix.entries.rows + start).tolist()
        ptr = matrix.entries.ptr.tolist()
        boundaries += [rows[first:end] for first, end in pairwise(ptr)]
    dimensions = np.arange(degree, degree + len(blocks), dtype=np.int32).repeat(np.diff(starts))
    return slicer_class(boundaries, dimensions, np.concatenate(blocks))


def _presented_module(cells: list[Cells], marked: int | None) -> Module:
    occupied = [k for k, level in enumerate(cells) if level.boundary.num_columns]
    lowest = marked if marked is not None else min(occupied, default=0)
    if marked is None and first_inexact(cells[lowest:]) is not None:
        raise ValueError(
            "the Slicer is a complex, not a presentation or resolution: "
            "say which homology with from_multipers(slicer, degree=...)"
        )
    return internals.module(
        lowest_homology(
            [_cells_of_dimension(cells, lowest), _cells_of_dimension(cells, lowest + 1)]
        )
    )


def _cells_of_dimension(cells: list[Cells], k: int) -> Cells:
    if k < len(cells):
        return cells[k]
    faces = cells[-1].boundary.num_columns if k == len(cells) else 0
    return Cells.none(cells[0].grades.shape[1], faces, 2)


def _name_cell(slicer: Any, k: int, cell: int) -> str:
    return f"cell {(np.asarray(slicer.get_dimensions()) == k).nonzero()[0][cell]} of the Slicer"


def _slicer_cells(slicer: Any) -> list[Cells]:
    """By dimension. A Slicer numbers all its cells in one list, and in any order."""
    if len(slicer) == 0:
        return [Cells.none(slicer.num_parameters or 2, 0, 2)]
    require_memory(_BYTES_PER_CELL * len(slicer), f"a Slicer of {len(slicer):,} cells")
    dimensions = np.asarray(slicer.get_dimensions(), np.int64)
    ptr, faces = _slicer_boundaries(slicer)
    cofaces = np.arange(len(dimensions)).repeat(np.diff(ptr))
    wrong = (faces < 0) | (faces >= len(dimensions))
    if not wrong.any():
        wrong = dimensions[faces] != dimensions[cofaces] - 1
    if wrong.any():
        raise ValueError(
            f"cell {cofaces[wrong][0]} of the Slicer has {faces[wrong][0]} in its boundary, "
            "which is not a cell of the dimension below"
        )
    if dimensions.min() < 0:
        raise ValueError(f"cell {dimensions.argmin()} of the Slicer has a negative dimension")
    grades, owners = _slicer_grades(slicer)
    whole = Columns(ptr, faces.astype(np.int32), np.ones(len(faces), np.int32), len(ptr) - 1, 2)
    cells = []
    numbers = np.full(len(dimensions), -1)
    below = 0
    for k in range(dimensions.max() + 1):
        members = (dimensions == k).nonzero()[0]
        boundary = whole.take(members).renumbered(numbers, below)
        numbers = inverse_order(members, len(dimensions))
        below = len(members)
        own = dimensions[owners] == k
        cells.append(Cells.of(grades[own], boundary, numbers[owners[own]]))
    return cells


def _slicer_boundaries(slicer: Any) -> tuple[Integers, Integers]:
    try:
        ptr, faces = slicer.get_boundaries(packed=True)
        return np.array(ptr, np.int64), np.array(faces, np.int64)
    except TypeError:  # before multipers 2.4
        lists = slicer.get_boundaries()
        return offsets(list(map(len, lists))), np.fromiter(chain.from_iterable(lists), np.int64)


def _slicer_grades(slicer: Any) -> tuple[Floats, Integers]:
    """All grades, and the cell that owns each."""
    if not slicer.is_kcritical:
        return _real_grades(slicer, np.asarray(slicer.get_filtrations_values())), np.arange(
            len(slicer)
        )
    try:
        ptr, values = slicer.get_filtrations(packed=True)
        return _real_grades(slicer, values), np.arange(len(slicer)).repeat(np.diff(ptr))
    except TypeError:  # before multipers 2.4
        return _multicritical_grades(slicer, slicer.get_filtrations())


def _multicritical_grades(source: Any, lists: list[Any]) -> tuple[Floats, Integers]:
    owners = np.arange(len(lists)).repeat(list(map(len, lists)))
    return _real_grades(source, _stack_grades(source, list(chain.from_iterable(lists)))), owners


def _stack_grades(source: Any, grades: list[Any]) -> Any:
    """Stack grades, of which an infinite one may have come as a single number."""
    d = max(source.num_parameters, *map(len, grades), 1)
    if any(len(grade) != d for grade in grades):
        grades = [np.broadcast_to(grade, d) for grade in grades]
    return np.array(grades).reshape(-1, d)


def _real_grades(source: Any, stored: Any) -> Floats:
    """Grades as real numbers. An integer type's extremes stand for infinity."""
    if stored.dtype.kind == "i":
        most = np.iinfo(stored.dtype).max
        infinite = (stored == most) | (stored <= -most)
        grades = as_numbers(np.where(infinite, 0, stored), "the filtration")
        grades[infinite] = np.copysign(np.inf, stored[infinite])
    else:
        grades = stored.astype(np.float64)
    if source.is_squeezed:
        for axis, grid in enumerate(source.filtration_grid):
            values = np.concatenate([[-np.inf], np.asarray(grid, np.float64), [np.inf]])
            grades[:, axis] = values[np.clip(grades[:, axis], -1, len(grid)).astype(np.int64) + 1]
    return as_numbers(grades, "the filtration")


def multi_tree_complex(tree: Any, top: int | None = None) -> ListedSimplices:
    if not is_multi_tree(tree):
        raise ValueError(
            f"tree must be a multipers SimplexTreeMulti; got {type(tree).__name__}. "
            "A Slicer has no vertices: use mh.from_multipers for its homology"
        )
    levels = []
    for simplices, values in tree_levels(tree.get_simplices(), top):
        if tree.is_kcritical:
            grades, owners = _multicritical_grades(tree, values)
            levels.append(Level(simplices, grades, owners))
        else:
            levels.append(Level(simplices, _real_grades(tree, _stack_grades(tree, values))))
    return ListedSimplices(levels).check()
