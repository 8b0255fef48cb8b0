"""Algorithm A: QM = NP with Q and P in sharp restriction systems, so each map has one solution."""

from __future__ import annotations

from ..graded import graded_kernel, staircase
from .coordinates import Coordinates
from .squares import commuting_squares, q_part
from .system import System


def restricted_system(coordinates: Coordinates) -> System:
    source, target = coordinates.source, coordinates.target
    syzygy_module = staircase(graded_kernel(target._graded))
    equations, _ = commuting_squares("restricted", source, target, target._stairs, syzygy_module)
    return System(equations, lambda found: q_part(found, len(coordinates)))
