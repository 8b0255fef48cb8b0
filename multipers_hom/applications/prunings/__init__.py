"""Bjerkevik's pruning, and the spaces Hom(X, X[2 eps]) that define it."""

from .pruning import prune, pruning_pair
from .shifts import ShiftSpace, default_shifts, pruning_shifts, shift_profile

__all__ = [
    "ShiftSpace",
    "default_shifts",
    "prune",
    "pruning_pair",
    "pruning_shifts",
    "shift_profile",
]
