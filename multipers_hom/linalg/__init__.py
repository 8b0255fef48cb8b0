"""Sparse matrices over F_p. Nothing here knows about grades."""

from .batches import Batch
from .columns import (
    Columns,
    block_diagonal,
    hstack,
    inverse_order,
    kronecker,
    offsets,
    ranges,
    vstack,
)
from .echelon import echelon, invert, rank, reduced_echelon, remainder, solve
from .field import check_prime
from .systems import Solutions, free_unknowns, nullspace, solutions

__all__ = [
    "Batch",
    "Columns",
    "Solutions",
    "block_diagonal",
    "check_prime",
    "echelon",
    "free_unknowns",
    "hstack",
    "inverse_order",
    "invert",
    "kronecker",
    "nullspace",
    "offsets",
    "ranges",
    "rank",
    "reduced_echelon",
    "remainder",
    "solutions",
    "solve",
    "vstack",
]
