"""Bilinear equations over F_p: a local search that finds solutions, and a complete one."""

from .backtracking import OPEN, REFUTED, SOLVED, backtrack
from .repairing import repair
from .system import Bilinear

__all__ = ["OPEN", "REFUTED", "SOLVED", "Bilinear", "backtrack", "repair"]
