"""From other libraries and from files to filtrations and modules, and back."""

# Released programs may import these five from here.
from multipers_hom.filtered import Filtration, from_image, from_points, induced_map, least_shift

from .files import read, read_distances, read_filtration, read_points, write
from .shortcuts import from_gudhi, from_multipers
from .slicers import to_multipers

__all__ = [
    "Filtration",
    "from_gudhi",
    "from_image",
    "from_multipers",
    "from_points",
    "induced_map",
    "least_shift",
    "read",
    "read_distances",
    "read_filtration",
    "read_points",
    "to_multipers",
    "write",
]
