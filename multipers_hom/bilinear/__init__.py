"""Bilinear equations over F_p: a local search that finds solutions, and a complete one."""

from .backjumping import REFUTED, SOLVED, UNDECIDED, backjump
from .local_search import breakout_search
from .system import BilinearSystem

__all__ = ["REFUTED", "SOLVED", "UNDECIDED", "BilinearSystem", "backjump", "breakout_search"]
