"""Hom between interval modules, from their corners alone.

A map V_I -> V_J is a scalar at each birth of I that lies in J. Two births that meet inside J share
it, and it is zero if I dies above it while J lives. So the basis is the components of the
intersection that are closed downwards in I and upwards in J.
"""

from __future__ import annotations

import numpy as np

from ...graded.corners import IntervalForm, corner_below, interval_presentation
from ...linalg import Columns, inverse_order
from ...linalg.field import inverses
from ...modules import Module, internals
from ..coordinates import Coordinates
from .system import System


def interval_system(coordinates: Coordinates) -> System:
    source = coordinates.source
    p = source.p
    first, source_scalars = _recognised(source, "X")
    second, target_scalars = _recognised(coordinates.target, "Y")
    presentation = interval_presentation(first, p, internals.presentation(source).poset_grades)
    grades = presentation.column_grades
    relations = presentation.entries
    unknowns = (second.birth_below(first.births) >= 0).nonzero()[0]
    equations = relations.take((second.birth_below(grades) >= 0).nonzero()[0]).take_rows(unknowns)

    def on_generators(found: Columns) -> Columns:
        everything = np.arange(len(coordinates))
        x = coordinates.columns(everything)
        y = coordinates.rows(everything)
        births = corner_below(internals.presentation(source).row_grades[x], first.births)
        rows = np.append(inverse_order(unknowns, len(first.births)), -1)[births]
        values = source_scalars[x] * inverses(target_scalars[y], p)
        used = rows >= 0
        shape = (len(coordinates), len(unknowns))
        return Columns.from_entries(everything[used], rows[used], values[used], shape, p) @ found

    return System(equations.take(equations.lengths().nonzero()[0]), on_generators)


def _recognised(module: Module, name: str) -> IntervalForm:
    if (form := internals.interval_form(module)) is None:
        raise ValueError(
            f"algorithm='interval' needs interval modules, and {name} is not one; "
            "use algorithm='auto'"
        )
    return form
