"""From other libraries, data and files to filtrations and modules, and back."""

from .files import read, read_filtration, read_points, write
from .filtration import Filtration, induced_map, least_shift
from .shortcuts import from_gudhi, from_image, from_multipers, from_points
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
    "read_filtration",
    "read_points",
    "to_multipers",
    "write",
]
