"""Keeping a morphism valid where shifts round the grades of its two ends differently.

A shifted module's grades are rounded once, from the exact sum of its shifts. So two modules that
are shifted by the same v need not move alike, and a coordinate of the target that was at or below
one of the source can end a last digit above it. A matrix stays a morphism under any change of
grades that keeps all such inequalities, and :func:`restoring_order` finds the least such change.
The module that it makes remembers the *nominal* one that it stands for.
"""

from __future__ import annotations

import numpy as np

from ..runtime import Floats
from .module import Module


def nominal(module: Module) -> Module:
    """The module as it was before any of its grades was moved for rounding."""
    return module if module._nominal is None else module._nominal


def agree_up_to_rounding(first: Module, second: Module) -> bool:
    """Whether the two have one matrix, and grades that only the rounding of shifts tells apart."""
    first = nominal(first)
    second = nominal(second)
    if first == second:
        return True
    offsets = [module._origin[1] for module in (first, second) if module._origin is not None]
    if not offsets or first._graded.poset_grades is not None:
        return False
    if second._graded.poset_grades is not None or first.num_parameters != second.num_parameters:
        return False
    if not first._graded.entries.equals(second._graded.entries):
        return False
    here = first._graded.all_grades()
    there = second._graded.all_grades()
    largest_shift = abs(np.array(offsets, np.float64)).max(axis=0)
    with np.errstate(invalid="ignore", over="ignore"):  # an infinite grade must be equal
        last_digit = np.spacing(np.maximum(abs(here), largest_shift))
        return bool(((here == there) | (abs(here - there) <= 4 * last_digit)).all())


def restoring_order(
    source: Module, target: Module, old_source: Floats, old_target: Floats
) -> tuple[Module, Module]:
    """The two modules, with the target at or below the source wherever it was in the old grades.

    ``old_source`` and ``old_target`` have a row for each generator and relation. The target's
    coordinates are lowered; but a target that is no shift is the caller's own module, and then
    those of the source are raised.
    """
    new_source = source._graded.all_grades()
    new_target = target._graded.all_grades()
    if target._origin is None and target._nominal is None:
        floor = greatest_below(old_source, old_target, new_target)
        return with_grades(source, np.maximum(new_source, floor)), target
    ceiling = -greatest_below(-old_target, -old_source, -new_source)
    return source, with_grades(target, np.minimum(new_target, ceiling))


def greatest_below(queries: Floats, keys: Floats, values: Floats) -> Floats:
    """On each axis, the greatest value whose key is at or below each query, or else -inf."""
    greatest = np.empty_like(queries)
    for axis in range(queries.shape[1]):
        order = keys[:, axis].argsort()
        running = np.maximum.accumulate(np.append(-np.inf, values[order, axis]))
        greatest[:, axis] = running[keys[order, axis].searchsorted(queries[:, axis], "right")]
    return greatest


def with_grades(module: Module, grades: Floats) -> Module:
    """A stand-in for the module, with these grades for its generators and then its relations."""
    if np.array_equal(grades, module._graded.all_grades()):
        return module
    generators, relations = np.split(grades + 0.0, [module.num_generators])
    moved = module._derived(module._graded._replace(row_grades=generators, column_grades=relations))
    moved._nominal = nominal(module)
    return moved
