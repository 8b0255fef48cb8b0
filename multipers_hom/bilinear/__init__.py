"""Bilinear equations over F_p: a local search that finds solutions, and two complete ones."""

from .backjumping import REFUTED, SOLVED, UNDECIDED, backjump
from .clause_learning import learn_clauses
from .local_search import breakout_search
from .system import BilinearSystem

__all__ = [
    "REFUTED",
    "SOLVED",
    "UNDECIDED",
    "BilinearSystem",
    "backjump",
    "breakout_search",
    "learn_clauses",
]
