"""From other libraries, data and files to modules, and back."""

from .cubical import from_image
from .files import read, read_points, write
from .points import from_points
from .slicers import from_multipers, to_multipers
from .trees import from_gudhi

__all__ = [
    "from_gudhi",
    "from_image",
    "from_multipers",
    "from_points",
    "read",
    "read_points",
    "to_multipers",
    "write",
]
