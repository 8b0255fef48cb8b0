"""Filtered complexes on the caller's vertex numbers: their homology, its cycles, and maps."""

from .complexes import Complex, Level, Listed, Simplicial
from .cubes import Cubical
from .delaunay import FunctionDelaunay
from .homology import Cycle, Homology, homology_of
from .rips import DegreeRips, Rips

__all__ = [
    "Complex",
    "Cubical",
    "Cycle",
    "DegreeRips",
    "FunctionDelaunay",
    "Homology",
    "Level",
    "Listed",
    "Rips",
    "Simplicial",
    "homology_of",
]
