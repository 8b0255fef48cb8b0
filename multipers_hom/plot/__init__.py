"""Pictures, with matplotlib. Each function draws on ``ax``, or on new axes, and returns them."""

try:
    import matplotlib  # noqa: F401
except ImportError as error:
    raise ImportError("multipers_hom.plot needs matplotlib: install the extra 'plot'") from error

from .barcodes import barcode
from .found_features import features
from .invariants import relative_betti, shift_profile
from .planes import hilbert, morphism_rank, pruning, summands
from .representatives import cycles
from .signed_bars import signed_barcode

__all__ = [
    "barcode",
    "cycles",
    "features",
    "hilbert",
    "morphism_rank",
    "pruning",
    "relative_betti",
    "shift_profile",
    "signed_barcode",
    "summands",
]
