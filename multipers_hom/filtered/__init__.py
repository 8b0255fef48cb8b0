"""Filtrations on the caller's vertex numbers: their homology, its cycles, and maps."""

from .complexes import Complex, Level, ListedSimplices, Simplicial
from .cubes import Cubical
from .delaunay import FunctionDelaunay
from .filtration import Filtration, induced_map, least_shift
from .homology import Cycle, Homology, homology_of
from .rips import DegreeRips, Rips
from .shortcuts import from_image, from_points

__all__ = [
    "Complex",
    "Cubical",
    "Cycle",
    "DegreeRips",
    "Filtration",
    "FunctionDelaunay",
    "Homology",
    "Level",
    "ListedSimplices",
    "Rips",
    "Simplicial",
    "from_image",
    "from_points",
    "homology_of",
    "induced_map",
    "least_shift",
]
