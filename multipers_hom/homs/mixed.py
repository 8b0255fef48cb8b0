"""Algorithm A-1/2: QM = NP with Q in a sharp restriction system and P free. It needs no kernel."""

from __future__ import annotations

from .coordinates import Coordinates
from .squares import commuting_squares, free_staircase, q_part
from .system import System


def mixed_system(coordinates: Coordinates) -> System:
    source, target = coordinates.source, coordinates.target
    all_relations = free_staircase(target._graded.column_grades, target.p)
    equations, _ = commuting_squares("mixed", source, target, target._stairs, all_relations)
    return System(equations, lambda found: q_part(found, len(coordinates)))
