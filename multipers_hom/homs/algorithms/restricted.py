"""Algorithm A: QM = NP with Q and P in sharp restriction systems, so each map has one solution."""

from __future__ import annotations

from ...graded import graded_kernel, groebner_basis
from ...modules import internals
from ..coordinates import Coordinates
from .squares import commuting_squares, q_part
from .system import System


def restricted_system(coordinates: Coordinates) -> System:
    source = coordinates.source
    target = coordinates.target
    syzygy_module = groebner_basis(graded_kernel(internals.presentation(target)))
    squares = commuting_squares(
        "restricted", source, target, internals.groebner_basis(target), syzygy_module
    )
    return System(squares.equations, lambda found: q_part(found, len(coordinates)))
