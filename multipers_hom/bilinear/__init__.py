"""Bilinear equations over F_p: a local search that finds solutions, and a complete one."""

from .backjumping import OPEN, REFUTED, SOLVED, backjump
from .local_search import breakout_search
from .system import Bilinear

__all__ = ["OPEN", "REFUTED", "SOLVED", "Bilinear", "backjump", "breakout_search"]
