"""Pictures, with matplotlib. Each function draws on ``ax``, or on new axes, and returns them."""

try:
    import matplotlib  # noqa: F401
except ImportError as error:
    raise ImportError("multipers_hom.plot needs matplotlib: install the extra 'plot'") from error

from .invariants import relative_betti, shift_profile
from .on_data import barcode, cycles
from .planes import hilbert, morphism_rank, pruning, summands

__all__ = [
    "barcode",
    "cycles",
    "hilbert",
    "morphism_rank",
    "pruning",
    "relative_betti",
    "shift_profile",
    "summands",
]
