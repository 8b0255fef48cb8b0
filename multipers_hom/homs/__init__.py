"""Spaces of homomorphisms, End as an algebra, Ext and the Hom module."""

from .algebra import EndAlgebra
from .choice import ALGORITHMS
from .compute import end, hom, hom_dim
from .enriched import HomModule, hom_module
from .extensions import ExtSpace, ext
from .pairwise import pairwise_hom_dim
from .space import HomSpace, HomStats
from .storage import load_hom, save_hom

__all__ = [
    "ALGORITHMS",
    "EndAlgebra",
    "ExtSpace",
    "HomModule",
    "HomSpace",
    "HomStats",
    "end",
    "ext",
    "hom",
    "hom_dim",
    "hom_module",
    "load_hom",
    "pairwise_hom_dim",
    "save_hom",
]
