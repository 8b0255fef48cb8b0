"""Which features are real: holes, voids and clusters, each with a score, a place and a p-value."""

from .compute import features
from .findings import Fate, Feature
from .table import Features

__all__ = ["Fate", "Feature", "Features", "features"]
