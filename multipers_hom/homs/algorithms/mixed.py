"""Algorithm A-1/2: QM = NP with Q in a sharp restriction system and P free. It needs no kernel."""

from __future__ import annotations

from ...modules import internals
from ..coordinates import Coordinates
from .squares import commuting_squares, free_groebner_basis, q_part
from .system import System


def mixed_system(coordinates: Coordinates) -> System:
    source = coordinates.source
    target = coordinates.target
    all_relations = free_groebner_basis(internals.presentation(target).column_grades, target.p)
    squares = commuting_squares(
        "mixed", source, target, internals.groebner_basis(target), all_relations
    )
    return System(squares.equations, lambda found: q_part(found, len(coordinates)))
