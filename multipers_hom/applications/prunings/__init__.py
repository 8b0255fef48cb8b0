"""Bjerkevik's pruning, and the spaces Hom(X, X[2 eps]) that define it."""

from .pair import prune, pruning_pair
from .shifts import ShiftSpace, pruning_shifts, shift_profile

__all__ = ["ShiftSpace", "prune", "pruning_pair", "pruning_shifts", "shift_profile"]
