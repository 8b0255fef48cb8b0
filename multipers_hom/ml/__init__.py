"""scikit-learn transformers.

A *sample* is a module, or a tuple of modules (say one per degree) whose features are concatenated.
``n_jobs`` goes to joblib, so its backends, Dask's among them, run the batches.
"""

try:
    import sklearn  # noqa: F401
except ImportError as error:
    raise ImportError("multipers_hom.ml needs scikit-learn: install the extra 'ml'") from error

from ..homs import pairwise_hom_dim
from .barcodes import SignedBarcodes
from .distances import InterleavingDistances
from .features import RelativeBettiFeatures, ShiftProfile, ThicknessFeatures
from .mean_ranks import MeanRanks
from .presentations import Presentations, Pruning
from .probes import HomFeatures

__all__ = [
    "HomFeatures",
    "InterleavingDistances",
    "MeanRanks",
    "Presentations",
    "Pruning",
    "RelativeBettiFeatures",
    "ShiftProfile",
    "SignedBarcodes",
    "ThicknessFeatures",
    "pairwise_hom_dim",
]
